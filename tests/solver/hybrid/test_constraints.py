"""Windows, fleets and loads, in the checker and in the search."""

import math

import pytest

from solver import InfeasibleError, InputError, Problem, Vehicle, check, read, solve
from solver.formats import problem_text
from tests.problems import RULES, mixture, optimum, ruled_problem
from tests.solver.helpers import BRIEFLY, score_of
from tests.support import ROOT

LINE = {"coordinates": [(0, 0), (10, 0), (20, 0), (30, 0)], "scores": [0, 1, 2, 4], "ids": ["home", "a", "b", "c"]}


SMALL = {"population_size": 12, "max_no_improvement": 40, "without": "exact"}


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_matches_brute_force(rule):
    for seed in range(15):
        problem = ruled_problem([rule], seed)
        assert score_of(problem, **SMALL) == pytest.approx(optimum(problem), rel=1e-13), seed


@pytest.mark.parametrize("batch", range(4))
@pytest.mark.slow
def test_mixtures_match_brute_force(batch):
    for seed in range(batch, 240, 4):
        problem = mixture(seed)
        best = pytest.approx(optimum(problem), rel=1e-13)
        assert score_of(problem, **SMALL) == best and score_of(problem) == best, seed


def test_the_search_finds_a_route_that_fits_to_the_minute_among_unlike_vehicles():
    problem = read(ROOT / "tests/samples/typed/six_stops.json")
    assert [solve(problem, without="exact", seed=seed).score for seed in range(5)] == [20] * 5


@pytest.mark.slow
def test_larger_mixtures_pass_the_checker_and_survive_json(write):
    for seed in range(30):
        problem = mixture(seed, size=70)
        score_of(problem, **BRIEFLY)  # which raises if the checker objects
        assert read(write("a.json", problem_text(problem, ".json"))).digest == problem.digest, seed


def test_waiting_counts_against_the_budget_and_is_reported():
    problem = Problem(
        **LINE, budget=60, depart=5, service_times=[0, 2, 0, 0], time_windows=[None, (40, 50), None, None]
    )
    verdict = check(problem, [["a"]])
    assert (verdict.lengths, verdict.durations, verdict.arrivals, verdict.starts) == ([22], [47], [[15]], [[40]])
    assert "takes 67 with its waiting, over the budget of 60" in check(problem, [["a", "b"]]).violations[0]


def test_the_checker_names_each_fault():
    problem = Problem(
        **LINE,
        opening_hours=[(0, 55), (0, 12), None, (0, 20)],
        service_times=[0, 3, 0, 0],
        demands=[0, 2, 2, 2],
        allowed_routes=[None, None, "bike", None],
        fleet=[Vehicle("van", capacity=5, max_stops=2), Vehicle("bike")],
    )
    assert check(problem, [["a", "b", "c"]]).violations == [
        "Route 'van' is late at 'a': it starts at 10, but must by 9.",
        "Route 'van' is late at 'c': it starts at 33, but must by 20.",
        "Route 'van' returns at 63, but must by 55.",
        "Route 'van' is not allowed at 'b', which takes only bike.",
        "Route 'van' carries 6, over its capacity of 5.",
        "Route 'van' has 3 stops, over its limit of 2.",
    ]
    assert solve(problem).routes == [[], ["b"]] and "has no vehicle" in check(problem, [[], [], ["b"]]).violations[0]


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"time_windows": [None, None, (0, 5), None]}, "must start by 5, and no route gets there before 20"),
        ({"time_windows": [None, None, (90, 95), None]}, "opens at 90, too late"),
        ({"demands": [0, 0, 9, 0], "capacity": 8}, "demand of 9 is over the capacity of 8"),
        (
            {"fleet": [Vehicle("x"), Vehicle("y", budget=9)], "allowed_routes": ["", "", "y", ""]},
            "no other route is allowed",
        ),
    ],
)
def test_a_required_stop_that_no_route_can_serve_says_why(fields, reason):
    with pytest.raises(InfeasibleError, match=reason):
        solve(Problem(**LINE, budget=100, required=["b"], **fields))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"budget": 9, "time_windows": [None, (5, 4), None, None]}, "'a' closes before it opens"),
        ({"budget": 9, "allowed_routes": [None, [2], None, None]}, "'2', which does not exist"),
        ({"fleet": [Vehicle("x", budget=3), Vehicle("y")]}, "budget of route 'y' is missing"),
        ({"budget": 9, "routes": 2, "fleet": [Vehicle("x")]}, "fleet has 1 routes"),
        ({"depart": 10, "time_windows": [(0, 9), None, None, None]}, "after the latest return"),
    ],
)
def test_a_bad_rule_is_named(fields, message):
    with pytest.raises(InputError, match=message):
        Problem(**LINE, **fields)


def test_what_cannot_hold_a_rule_refuses_it():
    problem = Problem(**LINE, budget=99, max_stops=1)
    with pytest.raises(InputError, match="cannot hold a limit on stops"):
        solve(problem, solver="paper")
    with pytest.raises(InputError, match="cannot hold a limit on stops"):
        problem_text(problem, ".txt")


def test_rules_that_limit_nothing_keep_the_digest():
    idle = Problem(**LINE, budget=9, time_windows=[(None, math.inf)] * 4, allowed_routes=[None] * 4, demands=[0] * 4)
    assert idle.digest == Problem(**LINE, budget=9).digest != Problem(**LINE, budget=9, depart=1).digest
