import pytest

from solver import solve
from solver.hybrid import step_budget
from tests.problems import trail_network


@pytest.fixture(autouse=True)
def few_steps(monkeypatch):
    monkeypatch.setattr(step_budget, "STEPS_WITHOUT_TIME_LIMIT", 120_000)


@pytest.mark.parametrize("options", [{}, {"directed": True}, {"required": 0.1, "share": 0.7}, {"routes": 2}], ids=str)
@pytest.mark.slow
def test_a_trail_network_is_walked_nearly_as_well_as_planted(options):
    problem, planted = trail_network(150, 3, 1, **options)
    assert solve(problem).score >= 0.98 * planted


def test_without_the_worm_a_trail_network_is_not():
    problem, planted = trail_network(150, 3, 1)
    assert solve(problem, without="trails").score < 0.9 * planted
