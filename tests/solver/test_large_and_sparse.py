"""The stages for long routes, many routes and trail networks; threads; and what is preferred at equal score."""

import math
import threading
from itertools import count

import numpy as np
import pytest

from solver import InfeasibleError, Problem, read, solve
from solver.hybrid import effort
from solver.hybrid.regrouping import Regrouping
from solver.search.context import Context
from solver.search.network import build_network
from solver.search.reach import find_reach
from tests.problems import best_plan, mixture, random_problem, ruled_problem, trail_network


@pytest.fixture(autouse=True)
def few_steps(monkeypatch):
    monkeypatch.setattr(effort, "STEPS_WITHOUT_TIME_LIMIT", 120_000)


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
    [("assembly", "long"), ("springs", "many long"), ("loops", "many long"), ("regrouping", "many")],
)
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
    context = Context(net, 1, math.inf, lambda stop, route: [stop], lambda best: None, lambda: False)
    context.offer(context.repaired([[rows.index(stop) for stop in route] for route in solve(problem).routes]))
    regrouping, losses = Regrouping(context, None, 1, 1), []
    for _ in range(100):
        regrouping.make_round(progress)
        losses.append(context.best.value - regrouping.current.value)
        assert regrouping.current.value >= 2 * len(required) > 0
    assert min(losses) > -1e-9 and (max(losses) > 1e-9) == accepts_losses


@pytest.mark.parametrize("options", [{}, {"directed": True}, {"required": 0.1, "share": 0.7}, {"routes": 2}], ids=str)
def test_a_trail_network_is_walked_nearly_as_well_as_planted(options):
    problem, planted = trail_network(150, 3, 1, **options)
    assert solve(problem).score >= 0.98 * planted


def test_without_the_worm_a_trail_network_is_not():
    problem, planted = trail_network(150, 3, 1)
    assert solve(problem, without="trails").score < 0.9 * planted


def test_with_all_score_collected_the_tour_is_shortened():
    grid = np.random.default_rng(1).permutation([(x, y) for x in range(10) for y in range(10)])
    result = solve(Problem(coordinates=grid, scores=np.ones(100), budget=1e4, routes=3), time_limit=1e3)
    assert sorted(result.lengths) == [0, 0, pytest.approx(100, rel=0.01)]


def test_no_route_is_used_that_is_not_needed():
    places = [(0, 0), (5, 1), (5, -1), (10, 0)]
    assert sorted(
        map(len, solve(Problem(coordinates=places, scores=[0, 1, 1, 0], end=3, routes=2, budget=99)).routes)
    ) == [0, 2]


def test_balance_matches_brute_force():
    for seed in range(40):
        problem = mixture(seed, 7) if seed % 2 else random_problem("service", seed, 8, routes=2 + seed % 3 // 2)
        score, longest = best_plan(problem)
        if score == -math.inf:
            with pytest.raises(InfeasibleError):
                solve(problem, balance=True, max_no_improvement=10)
            continue
        result = solve(problem, balance=True, max_no_improvement=40)
        assert (result.score, max(result.durations)) == pytest.approx((problem.base_score + score, longest)), seed


def test_the_last_few_stops_are_fitted_in_by_weighting_them(data, monkeypatch):
    monkeypatch.setattr(effort, "STEPS_WITHOUT_TIME_LIMIT", 600_000)
    problems = [read(data / "toptw" / f"{name}.txt", routes=routes) for name, routes in (("r112", 9), ("rc106", 11))]
    left = {
        without: sum(len(solve(each, without=without).unvisited) for each in problems)
        for without in (None, "completion")
    }
    assert left[None] < left["completion"]
