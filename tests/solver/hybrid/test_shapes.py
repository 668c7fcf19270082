"""The stages for long routes, many routes and trail networks; threads; and what is preferred at equal score."""

import math
import threading
from itertools import count

import numpy as np
import pytest

from solver import Problem, solve
from solver.diagnosis.reach import find_reach
from solver.hybrid import step_budget
from solver.hybrid.decomposition import Decomposition
from solver.search.context import Context
from solver.search.control import Control
from solver.search.network import build_network
from tests.problems import random_problem, ruled_problem


@pytest.fixture(autouse=True)
def few_steps(monkeypatch):
    monkeypatch.setattr(step_budget, "STEPS_WITHOUT_TIME_LIMIT", 120_000)


def spread(points, routes, budget):
    base = random_problem("round trip", 1, points)
    return Problem(coordinates=base.coordinates, scores=base.scores, routes=routes, budget=budget)


LARGE = {
    "long": lambda: spread(600, 2, 500),
    "many long": lambda: spread(1200, 5, 330),
    "many": lambda: spread(450, 12, 110),
    "ruled": lambda: ruled_problem(["windows", "fleet", "capacity"], 3, 450, "round trip"),
}


@pytest.mark.parametrize("shape", LARGE)
@pytest.mark.slow
def test_a_seed_gives_the_same_routes_with_any_number_of_threads(shape):
    problem, callers = LARGE[shape](), set()

    def note(*_):
        callers.add(threading.get_ident())

    one, *others = (solve(problem, threads=threads, progress=note, stop=note).routes for threads in (1, 2, 3))
    assert others == [one, one] and callers == {threading.get_ident()}


def test_threads_stop_when_asked_and_return_the_best_so_far():
    looks = count()
    assert solve(LARGE["long"](), threads=2, time_limit=1e5, stop=lambda: next(looks) > 100).score > 0


@pytest.mark.parametrize(
    ("component", "shape"),
    [("assembly", "long"), ("springs", "many long"), ("regrouping", "many")],
)
@pytest.mark.slow
def test_each_last_stage_can_be_switched_off(component, shape):
    assert solve(LARGE[shape](), without=component).routes != solve(LARGE[shape]()).routes


@pytest.mark.parametrize(("progress", "accepts_losses"), [(0.0, True), (1.0, False)])
def test_groups_accept_losses_only_early_and_never_lose_a_required_stop(progress, accepts_losses):
    base = spread(200, 8, 90)
    required = [stop for route in solve(base).routes for stop in route[::4]]
    problem = Problem(coordinates=base.coordinates, scores=base.scores, routes=8, budget=90, required=required)
    reach = find_reach(problem)
    rows = reach.stops.tolist()
    net = build_network(problem, reach.stops, reach)
    context = Context(net, Control(1, math.inf, lambda: False))
    context.offer(context.repaired([[rows.index(stop) for stop in route] for route in solve(problem).routes]))
    regrouping, losses = Decomposition(context, frozenset(), 1, 1, None), []
    for _ in range(100):
        regrouping.make_round(progress)
        losses.append(context.best.value - regrouping.current.value)
        assert regrouping.current.value >= 2 * len(required) > 0
    assert min(losses) > -1e-9 and (max(losses) > 1e-9) == accepts_losses


def test_with_all_score_collected_the_tour_is_shortened():
    grid = np.random.default_rng(1).permutation([(x, y) for x in range(10) for y in range(10)])
    result = solve(Problem(coordinates=grid, scores=np.ones(100), budget=1e4, routes=3), time_limit=1e3)
    assert sorted(result.lengths) == [0, 0, pytest.approx(100, rel=0.01)]


def test_no_route_is_used_that_is_not_needed():
    places = [(0, 0), (5, 1), (5, -1), (10, 0)]
    assert sorted(
        map(len, solve(Problem(coordinates=places, scores=[0, 1, 1, 0], end=3, routes=2, budget=99)).routes)
    ) == [0, 2]
