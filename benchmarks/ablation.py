"""Each component of `hybrid`, switched off on the shape that it is for: `python -m benchmarks.ablation [SHAPE ...]`.

It prints the mean loss in score without the component, over all problems and seeds, with its standard error.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

import numpy as np

from benchmarks import loads, towns
from runner.datasets.sources import Supply
from runner.experiment.instances import benchmarks_matching
from solver import Problem, solve


class Shape(NamedTuple):
    problems: Callable[[], list[Problem]]
    seconds: float
    seeds: int
    components: str


def public(*patterns: str, step: int = 1) -> list[Problem]:
    found = [each for pattern in patterns for each in benchmarks_matching(pattern)][::step]
    return [problem for problem in map(Supply().get, found) if problem]


def uniform(points: int, routes: int, budget: float, is_one_way: bool = False) -> Problem:
    random = np.random.default_rng([points, routes])
    places, scores = np.vstack([(0.5, 0.5), random.random((points - 1, 2))]), random.integers(1, 100, points)
    if not is_one_way:
        return Problem(coordinates=places, scores=scores, routes=routes, budget=budget)
    matrix = np.linalg.norm(places[:, None] - places, axis=2) * random.uniform(1, 1.2, (points, points))
    return Problem(matrix=matrix, scores=scores, routes=routes, budget=budget)


def trails() -> list[Problem]:
    return [import_module("tests.problems").trail_network(size, 3, 1)[0] for size in (100, 300)]


def hardest() -> list[Problem]:
    return public("chao/p4.[2-4].[k-t]", "dang/rd400*", "dang/gr229*", "dang/lin318*")


SHAPES = {
    "short routes": Shape(hardest, 0.5, 3, "combination crowding soft_budget forced_insertion"),
    "four routes with windows": Shape(
        lambda: public("toptw/r10[2-9]-m4", "toptw/rc10?-m4", "toptw/c10?-m4"), 0.25, 6, "set_packing"
    ),
    "time windows": Shape(lambda: public("toptw/pr*-m[34]", "toptw/r11?-m[34]"), 0.5, 3, "tail_swap"),
    "one long route": Shape(
        lambda: public("oplib/dsj1000*", "oplib/pr1002*", "oplib/rat783*", "oplib/u724*"), 2, 2, "eax"
    ),
    "very long routes": Shape(lambda: public("oplib/pr2392-gen2*", "oplib/fnl4461-gen2*"), 2, 4, "two_opt"),
    "several long routes": Shape(
        lambda: [uniform(1500, 5, 3.5), uniform(1000, 2, 7, True), *public("oplib/dsj1000-gen2*")], 2, 8, "lagrangian"
    ),
    "many routes": Shape(lambda: [uniform(500, 20, 1.0), uniform(1000, 12, 1.4)], 2, 8, "decomposition"),
    "sparse matrices": Shape(trails, 1, 3, "worm"),
    "all stops fit": Shape(lambda: public("toptw/all-visited"), 1, 2, "completion"),
    "loads": Shape(lambda: [loads.problem("load", *size) for size in loads.SIZES], 1, 2, "knapsack"),
    "towns": Shape(lambda: [towns.towns(3000, 4), towns.towns(6000, 12)], 5, 3, "segments"),
}


def scores(shape: Shape, problems: list[Problem], without: str | None) -> list[float]:
    runs = ((problem, seed) for problem in problems for seed in range(1, shape.seeds + 1))
    return [solve(problem, time_limit=shape.seconds, seed=seed, without=without).score for problem, seed in runs]


if __name__ == "__main__":
    for name in sys.argv[1:] or SHAPES:
        shape = SHAPES[name]
        whole = np.array(scores(shape, problems := shape.problems(), None))
        for component in shape.components.split():
            losses = 100 * (1 - np.array(scores(shape, problems, component)) / whole)
            runs = f"{len(problems)} × {shape.seeds} × {shape.seconds:g} s"
            error = losses.std(ddof=1) / np.sqrt(len(losses))
            print(f"| `{component}` | {name} | {runs} | {losses.mean():.2f}% ± {error:.2f} |", flush=True)
