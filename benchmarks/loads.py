"""Problems in which the load or the number of stops runs out, beside the knapsack bound and PyVRP."""

import sys

import numpy as np
from scipy.optimize import LinearConstraint, milp

from runner.solvers import pyvrp_adapter
from solver import Problem, check, solve

SECONDS = 2.0
SIZES = ((200, 3), (300, 4), (400, 6), (500, 5), (600, 8))


def problem(family: str, stops: int, routes: int) -> Problem:
    random = np.random.default_rng([stops, routes])
    return Problem(
        coordinates=[(50, 50), *random.uniform(0, 100, (stops, 2)).round()],
        scores=[0, *random.integers(1, 101, stops)],
        demands=None if family == "stops" else [0, *random.integers(1, 21, stops)],
        routes=routes,
        budget={"load": 500, "both": 170, "stops": 190}[family],
        capacity=None if family == "stops" else 140,
        max_stops=15 if family == "stops" else None,
    )


def knapsack_bound(problem: Problem) -> float:
    limits = [sum(getattr(each, name) for each in problem.rules) for name in ("capacity", "max_stops")]
    fleet = LinearConstraint([problem.demands, np.ones(problem.size)], ub=limits)
    return float(
        -milp(-problem.scores, constraints=fleet, integrality=1, bounds=(0, 1), options={"mip_rel_gap": 0}).fun
    )


if __name__ == "__main__":
    print("family stops routes bound hybrid pyvrp")
    for family in sys.argv[1:] or ("load", "both", "stops"):
        for size in SIZES:
            each = problem(family, *size)
            ours, theirs = solve(each, time_limit=SECONDS), check(each, pyvrp_adapter.solve(each, 1, SECONDS))
            print(family, *size, round(knapsack_bound(each)), ours.score, theirs.score, flush=True)
