"""Sparse matrices, and budgets in which everything fits: `python -m benchmarks.hard_shapes` from the checkout."""

from importlib import import_module

import numpy as np

from solver import Problem, solve

trail_network = import_module("tests.problems").trail_network
SHAPES: tuple[dict[str, float], ...] = (
    {},
    {"directed": True},
    {"required": 0.1, "share": 0.7},
    {"on_map": True, "routes": 2},
)


def sparse() -> None:
    for size, trips in ((100, 2), (300, 3), (1000, 2), (1000, 6)):
        cases = [trail_network(size, trips, 1, **shape) for shape in SHAPES]
        shares = (f"{100 * solve(problem, time_limit=3).score / planted:.1f}%" for problem, planted in cases)
        print(f"{size} points, {trips} trips each, of the planted score:", *shares, flush=True)


def ample(files: dict[str, int]) -> None:
    """The shortest tours are TSPLIB's proved optima."""
    from runner.datasets.catalog import benchmarks
    from runner.datasets.sources import Supply

    for known in (each for each in benchmarks("oplib") if each.name.removesuffix("-gen1-50") in files):
        given = Supply(True).get(known)
        assert given is not None
        problem = Problem(coordinates=given.coordinates, metric=given.metric, scores=np.ones(given.size), budget=1e9)
        excess = solve(problem, time_limit=5).lengths[0] / files[known.name.partition("-")[0]] - 1
        print(f"{known.name}: {100 * excess:.2f}% above the shortest tour", flush=True)


if __name__ == "__main__":
    sparse()
    ample({"kroA200": 29368, "pcb442": 50778, "rat575": 6773, "u724": 41910, "rat783": 8806, "dsj1000": 18660188})
