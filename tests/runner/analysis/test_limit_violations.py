from pathlib import Path

import pytest

from runner import load_runs
from tests.runner.problems.helpers import SERIAL, table

SOLVER = """
import os, time
def solve(problem, seed, time_limit):
    if seed == 1 and not os.getenv("IS_QUIET"):
        time.sleep(time_limit)
        return [[]]
    return [[28]]
"""


@pytest.mark.slow
def test_a_timed_run_with_little_cpu_time_is_flagged_and_can_be_made_again(cli, write, monkeypatch):
    write("slow.py", SOLVER)
    path = write(
        "e.yaml", "instances: [chao/p5.2.h]\nseeds: 2\nalgorithms: {a: {solver: 'slow:solve', time_limit: 0.2}}"
    )
    assert "got little CPU time in 1 timed run" in cli(path, *SERIAL).out
    assert (
        table("runs", "low_cpu", "score")[0] == ("True", "0")
        and "expected if it sleeps" in Path("out/report.html").read_text()
    )
    monkeypatch.setenv("IS_QUIET", "1")
    assert "0 to do" in cli(path, *SERIAL).err
    done = cli(path, *SERIAL, "--redo-low-cpu")
    assert "1 done, 1 to do" in done.err and "little CPU" not in done.out
    assert load_runs("out")["attempt"].tolist() == [1, 0] and load_runs("out")["score"].min() > 0
