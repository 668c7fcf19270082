from dataclasses import dataclass

@dataclass
class Instance:
    target: int
    numbers: list

def read(path):
    target, *numbers = map(int, path.read_text().split())
    return Instance(target, numbers)

def evaluate(instance, solution):
    if not set(solution) <= set(instance.numbers):
        raise ValueError("no such number")
    return {"score": abs(instance.target - sum(solution)) - 2, "chosen": len(solution)}
