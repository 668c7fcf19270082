"""With nothing changed, planning again keeps the past, and scores between the old plan and the optimum."""

import json
from pathlib import Path

import numpy as np
import pytest

from solver import InfeasibleError, InputError, Problem, check, read, solve
from solver.formats import problem_text
from tests.extended import extended_arguments, ride_arguments
from tests.family import family_arguments

pytestmark = pytest.mark.filterwarnings("ignore")


def with_break(seed):
    """Its times are no round numbers, as only then do two ways to the same moment differ."""
    random = np.random.default_rng(seed)
    opens = float(random.uniform(5, 30))
    given = {"coordinates": random.uniform(0, 20, (5, 2)), "scores": [0, 5, 6, 7, 8], "service_times": [0, 3, 4, 5, 6]}
    return given | {"budget": 90, "depart": 480, "break_": 10, "break_window": (480 + opens, 490 + opens)}


def faults_of(given, seed, moments=4):
    Path("a.json").write_text(problem_text(Problem(**given), ".json"))
    try:
        best = solve(read("a.json"))
    except InfeasibleError:
        return
    best.write("plan.json")
    random, turns = np.random.default_rng(seed), [time for times in (*best.leaves, *best.all_breaks) for time in times]
    for now in (random.choice(turns, moments) + random.choice([-0.5, 0, 0, 0.5, 3], moments)).clip(0).tolist():
        problem = read("a.json", replan="plan.json", now=repr(now))
        again = solve(problem)
        is_bound = best.optimal and (all(best.routes) or "time_cost" not in given)  # a late start is paid less
        if again.score < best.score - 1e-5 or (is_bound and again.score > best.score + 1e-5):
            yield seed, now, "score", best.score, again.score
        for route, leaves in enumerate(best.leaves):
            made = sum(time < now for time in leaves) * bool(best.routes[route])
            if again.routes[route][:made] != best.routes[route][:made]:
                yield seed, now, "past", best.routes, again.routes
            if again.starts[route][:made] != pytest.approx(best.starts[route][:made]):
                yield seed, now, "times", best.starts, again.starts
        same = check(problem, best)
        if not same.valid or ("break_" in given and same.durations != pytest.approx(best.durations)):
            yield seed, now, "the old plan", same.violations, best.durations, same.durations


@pytest.mark.parametrize("arguments", [with_break, family_arguments, extended_arguments, ride_arguments])
def test_with_nothing_changed_the_past_and_the_score_are_kept(arguments):
    assert not [fault for seed in range(40) for fault in faults_of(arguments(seed), seed)]


def test_a_break_that_is_just_ahead_is_still_taken():
    rows = [("H", 0, 0), ("A", -9, 7), ("B", 10, 12), ("C", 8, 4)]
    rows = [{"name": name, "x": x, "y": y, "score": 5, "service_time": 10 * bool(x)} for name, x, y in rows]
    options = {"speed": 30, "budget": 300, "depart": "8:00", "break_": 30, "break_window": "8:25-8:55"}
    first = solve(read(rows, **options))
    assert solve(read(rows, **options, replan=first, now="8:29")).durations == pytest.approx(first.durations)


ROWS = [{"name": "Home", "x": 0, "y": 0, "score": 0}, {"name": "A", "x": 30, "y": 0, "score": 5, "service_time": 30}]
PAIR = {"fleet": [{"id": "Ann", "depart": "9:00"}, {"id": "Ben", "depart": "10:30"}], "date": "2027-03-01"}
PAIR |= {"speed": 30, "budget": "8h"}


@pytest.mark.parametrize(("now", "routes"), [("9:05", [[], ["A"]]), ("9:59", [[], ["A"]]), ("10:01", [["A"], []])])
def test_a_visit_that_a_stopped_vehicle_had_not_reached_is_open_again(write, now, routes):
    first = solve(read(ROWS, **PAIR, keep=write("kept.json", '{"routes": [["A"], []]}')))
    solve(read(ROWS, **PAIR, replan=first, now=now, stopped="Ann")).write("second.json")
    assert json.loads(Path("second.json").read_text())["routes"] == routes
    assert solve(read(ROWS, **PAIR, replan="second.json", now="10:05")).routes == routes


def test_a_moment_after_the_last_day_is_refused_unless_a_route_runs_into_it():
    with pytest.raises(InputError, match="after the plan's last day, 2027-03-01"):
        read(ROWS, **PAIR, replan=solve(read(ROWS, **PAIR)), now="2027-03-02 9:05")
    night = {"date": "2027-03-01", "speed": 30, "budget": "8h", "depart": "23:00"}
    assert solve(read(ROWS, **night, replan=solve(read(ROWS, **night)), now="2027-03-02 0:10")).routes == [["A"]]
