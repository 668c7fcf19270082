import contextlib
import json

import pytest

from benchmarks import chains, hotels
from benchmarks.planted import RULES, planted
from solver import InfeasibleError, Problem, Vehicle, check, solve
from solver.hybrid import components

ALL_RULES = (*RULES, "deliveries", "rhythm", "traffic")
BRIEFLY = {"population_size": 2, "max_no_improvement": 0}
pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.mark.slow
@pytest.mark.parametrize("rule", ALL_RULES)
def test_a_problem_with_a_planted_plan_gets_a_plan(rule):
    found = []
    problem = planted(ALL_RULES.index(rule), 150, (rule, "hours")).problem
    result = solve(problem, progress=found.append, stop=lambda: bool(found))
    assert check(problem, result.routes, result.route_starts, result.route_ends).valid


@pytest.mark.slow
def test_chains_get_more_than_a_greedy_plan():
    problem = chains.chains(30, 240)
    assert solve(problem, **BRIEFLY).score > 1.03 * chains.greedy_score(problem)


@pytest.mark.slow
def test_hotels_for_many_days_come_near_the_planted_plan():
    problem, known = hotels.planted(1, 10)
    assert solve(problem, **BRIEFLY).score >= 0.995 * known


def test_the_person_with_too_much_work_is_named_and_the_attempt_is_offered():
    problem = Problem(
        coordinates=[(row % 5, row // 5) for row in range(25)],
        scores=[0, *[1] * 24],
        service_times=[0, *[30] * 24],
        required=range(1, 25),
        allowed_routes=[None, *["Ada"] * 20, *["Bo"] * 4],
        fleet=[Vehicle("Ada"), Vehicle("Bo")],
        budget=480,
    )
    with pytest.raises(InfeasibleError, match="Ada has more required work than time: 20 required visits") as caught:
        solve(problem, **BRIEFLY)
    assert "Bo has" not in str(caught.value) and list(map(len, caught.value.attempt.routes)) == [15, 4]


def test_stops_that_clash_are_named_and_the_attempt_is_written_under_its_own_name(cli, write, tmp_path):
    rows = ["id,x,y,score,required,earliest,latest", "Home,0,0,0,,,", "East,9,0,1,yes,9,10", "West,-9,0,1,yes,9,10"]
    write("stops.csv", "\n".join(rows))
    said = cli("solve", "stops.csv", "--budget", "99", "--out", "plan.json", status=1).err
    assert "'East' would fit in place of one of 'West'" in said or "'West' would fit in place of one of 'East'" in said
    attempt = json.loads((tmp_path / "plan.attempt.json").read_text())
    assert attempt["valid"] is False and "is not visited" in attempt["violations"][0]
    assert "NOT A VALID PLAN" in (tmp_path / "plan.attempt.html").read_text() and not (tmp_path / "plan.json").exists()


@pytest.mark.slow
def test_the_search_for_feasibility_runs_unless_it_is_removed(monkeypatch):
    problem, calls = planted(0, 150, ("hours", "order", "least")).problem, []
    monkeypatch.setattr(components, "lacks_something", lambda _: calls.append(1))
    for without in ("feasibility", None):
        with contextlib.suppress(InfeasibleError):
            solve(problem, without=without, **BRIEFLY)
        assert bool(calls) == (without is None)
