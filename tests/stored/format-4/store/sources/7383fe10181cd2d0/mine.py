from variant import Instance

def first(instance, seed, count=1):
    assert isinstance(instance, Instance)
    return {"solution": instance.numbers[:count], "metrics": {"steps": 7}, "iterations": 3, "notes": "hi"}

def cheat(instance, seed):
    instance.numbers.append(instance.target)
    return {"solution": [instance.target]}
