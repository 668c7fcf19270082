"""What one annealing step costs as problems grow: `python benchmarks/step_cost.py`."""

import math
import time

import numpy as np

from solver import Problem
from solver.diagnosis.reach import find_reach
from solver.hybrid.improvement import Annealing
from solver.search.context import Context
from solver.search.control import Control
from solver.search.network import build_network, in_spatial_order
from solver.solving import prepare

STEPS = 300_000


def microseconds_a_step(points: int, routes: int) -> float:
    random = np.random.default_rng(1)
    places = np.vstack([(0.5, 0.5), random.random((points - 1, 2))])
    budget = 0.4 * math.sqrt(points) / routes  # for a little over half of the points
    problem = Problem(coordinates=places, scores=random.integers(1, 100, points), routes=routes, budget=budget)
    prepare("hybrid", problem)
    net = build_network(problem, in_spatial_order(problem, problem.stops), find_reach(problem))
    context = Context(net, Control(1, math.inf, lambda: False))
    annealing = Annealing(context, frozenset())
    grown = annealing.improve([[]] * routes, 30 * points, temperature=5.0)
    started = time.perf_counter()
    annealing.improve(grown.routes, STEPS, temperature=0.3)
    return 1e6 * (time.perf_counter() - started) / STEPS


if __name__ == "__main__":
    for route_count in (1, 3):
        costs = (f"{size:,}: {microseconds_a_step(size, route_count):.1f}" for size in (100, 1_000, 10_000))
        print(f"{route_count} route(s), microseconds by points:", *costs)
