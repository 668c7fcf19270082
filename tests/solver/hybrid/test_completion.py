import pytest

from solver import read, solve
from solver.hybrid import step_budget


@pytest.fixture(autouse=True)
def few_steps(monkeypatch):
    monkeypatch.setattr(step_budget, "STEPS_WITHOUT_TIME_LIMIT", 120_000)


@pytest.mark.slow
def test_the_last_few_stops_are_fitted_in_by_weighting_them(data, monkeypatch):
    monkeypatch.setattr(step_budget, "STEPS_WITHOUT_TIME_LIMIT", 600_000)
    problems = [read(data / "toptw" / f"{name}.txt", routes=routes) for name, routes in (("r112", 9), ("rc106", 11))]
    left = {
        without: sum(len(solve(each, without=without).unvisited) for each in problems)
        for without in (None, "completion")
    }
    assert left[None] < left["completion"]
