import ctypes
import os
import sys

import pytest

from solver.compiling.interrupts import heeding_interrupts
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


@pytest.mark.parametrize(
    "problems",
    [
        "ruled_problem(['windows', 'fleet'][: 1 + seed % 2], seed, size, 'service') for seed in range(6)",
        "make(seed, size) for make in (workday_problem, mixture) for seed in range(15)",
    ],
    ids=["one window", "general"],
)
@pytest.mark.slow
def test_the_other_kinds_index_within_bounds(tmp_path, problems):
    script = f"""
from contextlib import suppress
from tests.problems import mixture, ruled_problem, workday_problem
from solver import InfeasibleError, solve
from solver.search.network import is_sparse, kind_of

for size in (4, 9, 70):
    found = list({problems})
    for problem in (each for each in found if kind_of(each) == max(map(kind_of, found[:1])) and not is_sparse(each)):
        with suppress(InfeasibleError):
            solve(problem, without="exact", **{BRIEFLY})
"""
    env = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(ROOT)}
    assert run(sys.executable, "-c", script, env=env).stderr.count("Compiling") == 1


def test_ctrl_c_in_a_callback_from_c_is_not_dropped():
    def interrupted():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), heeding_interrupts():
        ctypes.CFUNCTYPE(None)(interrupted)()
