import math

import highspy
import pytest

from solver import InputError, solve
from solver.toolkit import model_text
from tests.problems import KINDS, optimum, random_problem, ruled_problem
from tests.solver.bounds.helpers import tied


@pytest.mark.parametrize("kind", KINDS)
def test_the_papers_model_and_its_files_match_brute_force(kind, write):
    for seed, suffix in enumerate([".lp", ".mps"]):
        problem = random_problem(kind, seed, size=6, routes=1 + seed)
        best = pytest.approx(problem.base_score + optimum(problem), rel=1e-6)
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False), highs.setOptionValue("mip_rel_gap", 0.0)
        highs.readModel(str(write(f"model{suffix}", model_text(problem, suffix))))
        highs.run()
        if optimum(problem) == -math.inf:
            assert highs.getModelStatus().name == "kInfeasible"
            continue
        result = solve(problem, solver="mip")
        assert highs.getObjectiveValue() == best and result.score == best and result.upper_bound == best


@pytest.mark.slow
def test_the_papers_model_holds_with_ties_and_refuses_windows():
    for seed in range(30):
        result = solve(problem := tied(seed), solver="mip")
        assert result.optimal and result.score == pytest.approx(problem.base_score + optimum(problem)), seed
    with pytest.raises(InputError, match="cannot hold time windows"):
        solve(ruled_problem(["windows"], 1), solver="mip")
