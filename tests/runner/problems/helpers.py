"""A problem of a user's own: choose numbers whose sum comes near a target."""

from tests.support import rows_of

SERIAL = ("--backend", "serial", "--out", "out")
VARIANT = """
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
"""
SOLVERS = """
from variant import Instance

def first(instance, seed, count=1):
    assert isinstance(instance, Instance)
    return {"solution": instance.numbers[:count], "metrics": {"steps": 7}, "iterations": 3, "notes": "hi"}

def cheat(instance, seed):
    instance.numbers.append(instance.target)
    return {"solution": [instance.target]}
"""
HEAD = "problem: variant.py\nobjective: minimize\ninstances: [data]\nalgorithms:\n"


def project(write, algorithms, variant=VARIANT, solvers=SOLVERS):
    for name, text in {
        "variant.py": variant,
        "mine.py": solvers,
        "data/a.txt": "10 4 6 1",
        "data/b.txt": "9 5 2",
    }.items():
        write(name, text)
    return write("e.yaml", HEAD + algorithms)


def table(name, *columns, folder="out"):
    return [tuple(row[column] for column in columns) for row in rows_of(f"{folder}/{name}.csv")]
