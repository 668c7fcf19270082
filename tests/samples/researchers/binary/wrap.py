import subprocess
from pathlib import Path


def solve(problem, seed):
    text = f"{problem.size} {problem.routes} {problem.budget}\n" + "".join(
        f"{x} {y} {s}\n" for (x, y), s in zip(problem.coordinates, problem.scores, strict=True)
    )
    out = subprocess.run(
        [Path(__file__).with_name("greedy"), str(seed)], input=text, text=True, capture_output=True, check=True
    ).stdout
    return [list(map(int, line.split())) for line in out.splitlines()]
