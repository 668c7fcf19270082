"""What several test files of this package share."""

import math

from solver import Problem
from solver.diagnosis.reach import find_reach
from solver.search.context import Context
from solver.search.control import Control
from solver.search.network import build_network
from solver.solving import prepare


def context_for(stops, routes, budget=1e3):
    problem = Problem(
        coordinates=[(x, x * x % 7) for x in range(stops + 1)], scores=range(stops + 1), routes=routes, budget=budget
    )
    prepare("hybrid", problem)
    net = build_network(problem, problem.stops, find_reach(problem))
    return Context(net, Control(1, math.inf, lambda: False))
