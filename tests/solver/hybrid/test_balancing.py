import math

import pytest

from solver import InfeasibleError, solve
from solver.hybrid import step_budget
from tests.problems import best_plan, mixture, random_problem


@pytest.fixture(autouse=True)
def few_steps(monkeypatch):
    monkeypatch.setattr(step_budget, "STEPS_WITHOUT_TIME_LIMIT", 120_000)


def test_balance_matches_brute_force():
    for seed in range(40):
        problem = mixture(seed, 7) if seed % 2 else random_problem("service", seed, 8, routes=2 + seed % 3 // 2)
        score, longest = best_plan(problem)
        if score == -math.inf:
            with pytest.raises(InfeasibleError):
                solve(problem, balance=True, max_no_improvement=10)
            continue
        result = solve(problem, balance=True, max_no_improvement=40, without="exact" if seed % 2 else None)
        assert (result.score, max(result.durations)) == pytest.approx((problem.base_score + score, longest)), seed
