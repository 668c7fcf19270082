import math
from pathlib import Path

import numpy as np
import pytest

from solver import InputError, Problem, Traffic, Vehicle, check, read, solve
from solver.evaluation.outcomes import outcome_of
from solver.formats import problem_text
from solver.model.arguments import arguments_of
from solver.model.rebuilding import problem_from
from tests.extended import RULES, extended_arguments, least_cost, random_routes, ride_arguments

pytestmark = pytest.mark.filterwarnings("ignore")
SEARCH = {"without": "exact", "population_size": 6, "max_no_improvement": 20}
LINE = {"coordinates": [(0, 0), (30, 0), (40, 0)], "scores": [0, 5, 5], "budget": 200}


def test_a_trip_advances_at_the_pace_of_each_period():
    problem = Problem(**LINE, depart=560, traffic=[Traffic(420, 570, factor=2)], parking=3)
    assert check(problem, [[1]]).arrivals == [[595 + 3]]


@pytest.mark.parametrize("arguments", [extended_arguments, ride_arguments])
def test_the_checker_and_the_evaluator_agree_with_a_simulation(arguments):
    outcomes = set()
    for seed in range(60):
        given = arguments(seed) | {"limits": None, "capacity": None}
        problem, last = Problem(**given), given.get("depart", (0, 0))[1]
        for rows in random_routes(given, 4):
            verdict, outcome = check(problem, [rows]), outcome_of(problem, problem.rules[0], rows)
            cost = least_cost(given, rows, {*np.linspace(0, last, 9), *verdict.departures})
            assert (verdict.cost if verdict.valid else None) == pytest.approx(cost, abs=1e-4), (seed, rows)
            assert (outcome and outcome.price) == pytest.approx(cost, abs=1e-4), (seed, rows)
            outcomes.add(verdict.valid)
    assert outcomes == {True, False}


@pytest.mark.slow
@pytest.mark.parametrize("arguments", [extended_arguments, ride_arguments])
def test_the_search_finds_what_the_exact_solver_proves(arguments):
    misses = []
    for seed in range(120):
        problem = Problem(**arguments(seed))
        best, found = solve(problem), solve(problem, **SEARCH)
        assert not best.optimal or found.score <= best.score + 1e-4, seed
        misses += [seed] if found.score < best.score - 1e-4 else []
    assert len(misses) <= 1, misses


@pytest.mark.slow
def test_the_stops_of_a_valid_plan_can_all_be_required():
    deliveries = 0
    for seed in range(60):
        given = extended_arguments(seed, rules=("deliveries", RULES[seed % len(RULES)]))
        best = solve(Problem(**given))
        required = [row for route in best.routes for row in route if row > 2]
        deliveries += sum(given["demands"][row] for row in required if given["deliver_to"][row]) > given["capacity"]
        assert solve(Problem(**given, required=required)).score == pytest.approx(best.score, abs=1e-4), seed
    assert deliveries >= 5


@pytest.mark.slow
def test_larger_problems_get_valid_plans_with_reasons_and_a_true_trace():
    for seed in range(24):
        result = solve(Problem(**extended_arguments(seed, 30)), population_size=2, max_no_improvement=0)
        assert result.trace[-1].score == pytest.approx(result.score) and set(result.left_out) == set(
            result.unvisited
        ), seed


def test_the_stored_form_and_json_keep_every_rule(write):
    for seed in range(30):
        problem = Problem(**extended_arguments(seed))
        assert problem_from(arguments_of(problem)).digest == problem.digest
        copy = read(write("a.json", problem_text(problem, ".json")))
        assert (copy.rules, copy.lateness, vars(copy.deliveries)) == (
            problem.rules,
            problem.lateness,
            vars(problem.deliveries),
        )
        assert [each.start for each in copy.traffic] == [each.start for each in problem.traffic]


@pytest.mark.parametrize("settings", [{}, pytest.param(SEARCH, marks=pytest.mark.slow)])
def test_visits_keep_their_rhythm(settings):
    fleet = [Vehicle(day, day=day) for day in (0, 1, 2, 4, 6, 9)]
    rhythm = {"visit_counts": [None, 4, 3], "days_apart": [None, "2-2", (2, 3)], "last_visits": [None, -1, None]}
    problem = Problem(**LINE, fleet=fleet, required=[2], **rhythm)
    assert [each.day for each, stops in zip(fleet, solve(problem, **settings).routes, strict=True) if 1 in stops] == [1]
    assert "may have 2 at most" in check(problem, [[2], [], [1, 2], [2], [1], []]).violations[0]
    assert "after its last_visit" in check(problem, [[1, 2], [], [2], [2], [], []]).violations[0]


@pytest.mark.parametrize(
    ("to", "within", "complaint"),
    [
        ([None, 7, None], None, "does not exist"),
        ([None, 1, None], None, "to itself"),
        ([None, 2, 0], None, "a chain"),
    ],
)
def test_bad_deliveries_are_refused(to, within, complaint):
    with pytest.raises(InputError, match=complaint):
        Problem(**LINE, deliver_to=to, deliver_within=within)


@pytest.mark.parametrize("settings", [{}, pytest.param(SEARCH, marks=pytest.mark.slow)])
def test_goods_on_board_are_delivered_or_said_to_be_stranded(settings):
    rows = [{"id": name, "x": x, "y": 0, "score": 0} for name, x in (("Home", 0), ("Shop", 30), ("Shelter", 40))]
    rows[1] |= {"score": 5, "deliver_to": "Shelter", "deliver_within": 15, "service_time": 5}
    again = {"budget": 99, "replan": solve(read(rows, budget=99)), "now": 32}
    assert solve(read(rows, **again), **settings).routes == [["Shop", "Shelter"]]
    stopped = solve(read(rows, **again, stopped=1), **settings)
    assert stopped.routes == [["Shop"]] and "stranded on 1, at 'Shop'" in " ".join(stopped.warnings)
    assert math.isclose(stopped.durations[0], 35)


def test_a_handout_does_not_name_the_goods_of_a_stopped_colleague():
    rows = [{"id": name, "x": x, "y": 0, "score": 5} for name, x in (("Home", 0), ("Shop", 30), ("Shelter", 40))]
    rows[1] |= {"deliver_to": "Shelter", "allowed_routes": "van", "service_time": 5}
    rows.append({"id": "Mill", "x": -45, "y": 0, "score": 1})
    options = {"budget": 99, "fleet": [{"id": "van"}, {"id": "bike"}]}
    solve(read(rows, **options, replan=solve(read(rows, **options)), now=32, stopped="van")).write("{vehicle}.html")
    assert "stranded on van" in Path("van.html").read_text() and "Shop" not in Path("bike.html").read_text()


def test_a_stop_that_traffic_alone_makes_late_is_not_blamed_on_other_visits():
    rows = [{"id": "Home", "x": 0, "y": 0, "score": 0}, {"id": "Far", "x": 20, "y": 0, "score": 1, "latest": "8:45"}]
    result = solve(read(rows, speed=40, depart="8:00", budget=300, traffic="7:00-9:30=2"))
    assert "traffic" in result.left_out["Far"]


@pytest.mark.parametrize("settings", [{}, pytest.param(SEARCH, marks=pytest.mark.slow)])
@pytest.mark.parametrize("limit", [{"capacity": 5}, {"at_most": "demand=5/load"}])
def test_required_goods_may_weigh_more_together_than_a_route_holds(settings, limit):
    rows = [{"id": x, "x": x, "y": 0, "score": 1} for x in range(5)]
    for pickup in (1, 3):
        rows[pickup] |= {"demand": 5, "deliver_to": pickup + 1, "required": "yes"}
    assert solve(read(rows, budget=8, **limit), **settings).score == 2


@pytest.mark.parametrize("per", ["route", "plan"])
def test_the_time_spent_driving_is_shown_as_a_time(per):
    rows = [{"id": "Home", "x": 0, "y": 0, "score": 0}, {"id": "Far", "x": 30, "y": 0, "score": 1}]
    result = solve(read(rows, speed=40, depart="8:00", budget=300, at_most=f"driving=4h/{per}"))
    assert "driving 1 h 30 min of 4 h 00 min" in result.to_html()


def test_with_traffic_alone_a_brief_search_reaches_the_references(data):
    problems = [read(data / "tdop" / f"{name}.json") for name in ("3.h", "3.i")]
    scores = [
        solve(each, seed=seed, population_size=6, max_no_improvement=20).score for each in problems for seed in range(8)
    ]
    assert sum(scores) >= 8 * (720 + 770) - 30
