import os
import sys

import pytest

from tests.solver.helpers import BRIEFLY, SOLVERS
from tests.support import ROOT, run


@pytest.mark.slow
def test_kernels_compile_once_for_many_processes_and_index_within_bounds(tmp_path):
    script = f"""
import sys
from concurrent.futures import ProcessPoolExecutor
from tests.problems import KINDS, random_problem
from solver import InfeasibleError, Problem, solve

def search(kind):
    for size, routes in [(2, 1), (3, 3), (9, 2), (70, 1), (70, 4), (70, 30)]:
        for solver in {SOLVERS}:
            try:
                problem = random_problem(kind, 1, max(size, 4 * (kind == "required")), routes)
                solve(problem, solver=solver, without={{"hybrid": "exact"}}.get(solver), **{BRIEFLY})
            except InfeasibleError:
                pass

if __name__ == "__main__":
    with ProcessPoolExecutor(3) as processes:
        list(processes.map(search, KINDS))
    assert not {{"ray", "pandas", "yaml", "rich", "runner"}} & set(sys.modules)
    large = random_problem("round trip", 1, 450, 2)
    large = Problem(coordinates=large.coordinates, scores=large.scores, routes=2, budget=500)
    for without in (None, "assembly"):
        solve(large, threads=2, time_limit=1, without=without)
"""
    (tmp_path / "script.py").write_text(script)
    env = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(ROOT)}
    said = [line for line in run(sys.executable, "script.py", env=env).stderr.splitlines() if "Compiling" in line]
    assert len(said) == len(set(said)) == 4  # hybrid, paper, worm, eax
