import numpy as np

from solver import Problem, Vehicle
from solver.hybrid.large.paths import Paths
from solver.hybrid.large.selection import best_cover

PLACES = [(0, 0), (1, 0), (2, 0), (0, 1), (0, 2), (-1, 0)]


def chosen(plans, **routes):
    problem = Problem(coordinates=PLACES, scores=[0, 5, 4, 3, 3, 1], **routes)
    paths = Paths(problem, problem.stops)
    plans = [[paths.of(route, np.array(rows)) for route, rows in enumerate(plan)] for plan in plans]
    return [path[1:-1].tolist() for path in best_cover(paths, plans, 10)]


def test_takes_the_best_routes_of_each_plan_and_counts_a_stop_once():
    assert chosen([[[1, 2], [5]], [[1], [3, 4]], [[5], [1, 3]]], routes=2, budget=4) == [[1, 2], [3, 4]]
    assert chosen([[[1, 2], [5]], [[5], [1, 3]]], routes=2, budget=4) == [[1, 2], [3]]


def test_a_route_stays_with_its_own_kind_of_vehicle():
    fleet = [Vehicle("long", budget=4), Vehicle("short", budget=2)]
    assert chosen([[[1, 2], [5]], [[4], [3]], [[3, 4], [5]]], fleet=fleet) == [[1, 2], [3]]
