"""Both ends of days_apart count from last_visit."""

from itertools import pairwise, product

import numpy as np
import pytest

from solver import InfeasibleError, Problem, Vehicle, check, read, solve

pytestmark = pytest.mark.filterwarnings("ignore")
SEARCH = {"without": "exact", "population_size": 6, "max_no_improvement": 20}
SOLVERS = pytest.mark.parametrize("settings", [{}, pytest.param(SEARCH, marks=pytest.mark.slow)])
MONTH = {"speed": 60, "depart": "8:00", "budget": "2h", "date": "2027-03-01", "days": 14}
HOME = {"name": "Home", "x": 0, "y": 0, "score": 0}
STORE = {"name": "Store", "x": 10, "y": 0, "score": 5, "service_time": 30, "days_apart": "21-28", "required": "yes"}
NEIGHBOUR = {"name": "Neighbour", "x": 11, "y": 0, "score": 5, "service_time": 10, "date": "2027-03-12"}


def days_of(result, stop):
    return [day for day, route in enumerate(result.routes) if stop in route]


@SOLVERS
def test_the_first_visit_keeps_the_most_days(settings):
    problem = read([HOME, STORE | {"last_visit": "2027-02-05"}, NEIGHBOUR], **MONTH)
    result = solve(problem, **settings)
    assert days_of(result, "Store")[0] <= 4 and not result.warnings
    assert "35 days after its last_visit, but may have 28" in check(problem, [[]] * 11 + [["Store"]]).violations[0]


@SOLVERS
@pytest.mark.parametrize("required", ["yes", "no"])
def test_an_overdue_stop_comes_first_with_a_warning(settings, required):
    rows = [HOME, STORE | {"last_visit": "2027-01-05", "required": required}, NEIGHBOUR]
    result = solve(read(rows, **MONTH), **settings)
    assert days_of(result, "Store") == [0] and "'Store' (due by 2027-02-02)" in result.warnings[0]


@pytest.mark.parametrize("count", [3, pytest.param(14, marks=pytest.mark.slow)])
def test_overdue_stops_that_do_not_fit_in_one_day_fill_the_first_days(count):
    rows = [STORE | {"name": f"s{n}", "service_time": 45, "last_visit": "2027-01-05"} for n in range(count)]
    result = solve(read([HOME, *rows, NEIGHBOUR], **MONTH), max_no_improvement=5)
    assert [len(route) for route in result.routes[: count // 2]] == [2] * (count // 2)
    assert max(days_of(result, row["name"])[0] for row in rows) == (count - 1) // 2


def test_an_overdue_stop_gives_way_to_those_that_have_no_other_days():
    fixed = [STORE | {"name": name, "service_time": 90, "last_visit": "2027-02-02"} for name in "AB"]  # due by the 2nd
    result = solve(read([HOME, STORE | {"last_visit": "2027-01-05"}, *fixed], **MONTH))
    assert days_of(result, "Store") == [2]


def test_a_stop_that_cannot_come_in_time_says_so():
    fleet = [Vehicle(0, day=0, budget=5), Vehicle(1, day=1, budget=50)]
    given = {"coordinates": [(0, 0), (9, 0)], "scores": [0, 1], "days_apart": [None, "1-1"], "last_visits": [None, -1]}
    assert "due by Day 1" in solve(Problem(**given, fleet=fleet)).left_out[1]
    with pytest.raises(InfeasibleError, match=r"proved impossible.*due by Day 1"):
        solve(Problem(**given, fleet=fleet, required=[1]))


def test_a_visit_that_falls_due_in_an_absence_is_made_up_by_a_colleague_at_once():
    fleet = [{"id": "Ann", "days": "Mon"}, {"id": "Ben", "days": "Wed-Fri"}]
    rows, options = [HOME, STORE | {"last_visit": "2027-02-01"}, NEIGHBOUR], MONTH | {"fleet": fleet}
    again = solve(read(rows, **options, replan=solve(read(rows, **options)), now="2027-03-01 7:00", absent="Ann"))
    assert again.to_frame().query("id == 'Store'")["start"].dt.strftime("%F").tolist() == ["2027-03-03"]


@SOLVERS
def test_the_best_plan_is_that_of_an_enumeration(settings):
    """A day has room for one visit."""
    for seed in range(40):
        random = np.random.default_rng(seed)
        least, counts, scores = random.integers(1, 3, 3), random.integers(1, 3, 3), random.integers(1, 9, 3)
        most = least + random.integers(0, 3, 3)
        last = -random.integers(1, most + 1)

        def is_valid(plan):
            visits = [[day for day, stop in enumerate(plan) if stop == row] for row in range(3)]
            gaps = [(row, b - a) for row in range(3) for a, b in pairwise([last[row], *visits[row]])]  # noqa: B023
            return all(least[row] <= gap <= most[row] and len(visits[row]) <= counts[row] for row, gap in gaps)  # noqa: B023

        plans = filter(is_valid, product(range(4), repeat=5))
        problem = Problem(
            coordinates=[(0, 0), (4, 0), (0, 4), (-4, 0)],
            scores=[0, *scores],
            fleet=[Vehicle(day, day=day, budget=9) for day in range(5)],
            visit_counts=[None, *counts],
            days_apart=[None, *zip(least, most, strict=True)],
            last_visits=[None, *last],
        )
        assert solve(problem, **settings).score == max(sum([*scores, 0][row] for row in plan) for plan in plans), seed
