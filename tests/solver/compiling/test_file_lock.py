import os
import subprocess
import sys
import time

import pytest

from tests.support import ROOT, wait_until


@pytest.mark.slow
def test_one_process_compiles_without_locks_and_another_takes_over_if_it_is_killed(tmp_path):
    script = f"""
import fcntl, os, sys, time
from pathlib import Path
del fcntl.flock, fcntl.lockf
from solver.compiling import file_lock
file_lock.SECONDS_UNTIL_ABANDONED = 6

def work():
    Path(f"began-{{os.getpid()}}").touch()
    time.sleep(float(sys.argv[1]))
    Path("done").touch()

file_lock.unless_done(Path({str(tmp_path)!r}) / "kernels", Path("done").exists, work)
"""
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    first = subprocess.Popen([sys.executable, "-c", script, "1000"], env=env)
    wait_until(lambda: list(tmp_path.glob("began-*")))
    others = [subprocess.Popen([sys.executable, "-c", script, "0.5"], env=env) for _ in range(3)]
    time.sleep(2)
    assert len(list(tmp_path.glob("began-*"))) == 1
    first.kill(), first.wait()
    assert [other.wait(90) for other in others] == [0] * 3 and len(list(tmp_path.glob("began-*"))) == 2
