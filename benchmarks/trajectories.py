"""Seeded routes and the cost of a step, for each kind of search: `python -m benchmarks.trajectories`.

Run it before and after a change that should alter neither. With the same routes, the checksums are the same.
"""

import math
import time
import zlib
from statistics import fmean
from typing import Any

import numpy as np

from solver import Limit, Problem, Traffic, solve
from solver.diagnosis.reach import find_reach
from solver.hybrid.improvement import Annealing
from solver.model.arrays import Floats
from solver.search.context import Context
from solver.search.control import Control
from solver.search.network import build_network, in_spatial_order

STOPS, STEPS, SEEDS = 100, 30_000, range(1, 6)


def kinds() -> dict[str, dict[str, Any]]:
    random = np.random.default_rng(1)
    opens = random.integers(0, 360, STOPS).tolist()
    windows = [None, *((each, each + 120) for each in opens)]
    split = [None, *([(each / 3, 200), (280, 360 + each / 3)] for each in opens)]
    fees = [0, *random.integers(1, 10, STOPS)]
    places = np.array(problem_with({}).coordinates)

    def slowed() -> Floats:
        usual: Floats = np.linalg.norm(places[:, None] - places, axis=2)
        return usual * random.uniform(1, 2, usual.shape)

    return {
        "classic": {},
        "one window": {"time_windows": windows},
        "limits": {"time_windows": windows, "limits": [Limit("fee", fees, 150, per="plan")], "travel_cost": 0.2},
        "split hours": {"opening_hours": split},
        "break": {"opening_hours": split, "break_": 30, "break_window": (180, 300)},
        "traffic": {"opening_hours": split, "traffic": [Traffic(30, 120, factor=1.6), Traffic(360, 450, factor=1.4)]},
        "traffic as tables": {
            "opening_hours": split,
            "traffic": [Traffic(30, 120, matrix=slowed()), Traffic(360, 450, matrix=slowed())],
        },
        "break, free departure": {"time_windows": windows, "break_": 30, "break_window": (180, 300), "depart": (0, 90)},
    }


def problem_with(rules: dict[str, Any]) -> Problem:
    random = np.random.default_rng(2)
    return Problem(
        coordinates=np.vstack([(50, 50), random.random((STOPS, 2)) * 100]),
        scores=[0, *random.integers(1, 100, STOPS)],
        service_times=[0, *random.integers(5, 30, STOPS)],
        routes=3,
        budget=480,
        **rules,
    )


def microseconds_a_step(problem: Problem) -> float:
    net = build_network(problem, in_spatial_order(problem, problem.stops), find_reach(problem))
    annealing, times = Annealing(Context(net, Control(1, math.inf, lambda: False)), frozenset()), []
    grown = annealing.improve([[]] * problem.routes, 30 * STOPS, temperature=2.0)
    for _ in range(5):
        started = time.process_time()
        annealing.improve(grown.routes, STEPS, temperature=0.3)
        times.append(time.process_time() - started)
    return 1e6 * min(times) / STEPS


if __name__ == "__main__":
    for name, given in kinds().items():
        problem = problem_with(given)
        results = [solve(problem, seed=seed, population_size=6, max_no_improvement=10) for seed in SEEDS]
        checksum = zlib.crc32(repr([each.routes for each in results]).encode())
        score, cost = fmean(each.score for each in results), microseconds_a_step(problem)
        print(f"{name:22} routes {checksum:08x}  mean score {score:7.1f}  step {cost:5.2f} µs", flush=True)
