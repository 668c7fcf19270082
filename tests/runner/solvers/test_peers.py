import importlib

import pytest

from solver import Problem, check
from tests.problems import KINDS, RULES, optimum, random_problem, ruled_problem


@pytest.mark.parametrize("peer", ["pyvrp", "ortools"])
def test_peers_return_valid_routes_and_keep_exact_fits(peer):
    solve = importlib.import_module(f"runner.solvers.{peer}_adapter").solve
    exact = Problem(coordinates=[(0, 0), (0.1, 0), (0.3, 0)], scores=[0, 1, 1], budget=0.6)
    assert check(exact, solve(exact, 1, 0.3)).score == 2
    plain = [random_problem(kind, 3) for kind in sorted(set(KINDS) - {"required", "forbidden"})]
    ruled = [ruled_problem(rules, 3, kind="service") for rules in [*([rule] for rule in RULES[:7]), RULES[:7]]]
    for number, problem in enumerate(plain + ruled):
        verdict = check(problem, solve(problem, 1, 0.1))
        assert verdict.valid and 0.5 * optimum(problem) <= verdict.score <= optimum(problem) * (1 + 1e-12), number
