import shutil
from pathlib import Path

import pytest

from tests.support import ROOT, RUNNER, rows_of, run


@pytest.mark.slow
def test_a_second_checkout_runs_its_own_code(write):
    for package in ("runner", "solver"):
        shutil.copytree(ROOT / package, Path("copy", package))
    write(
        "mine.py",
        "import sys\ndef solve(problem, seed):\n    return [[28] * ('/copy/' in sys.modules['solver'].__file__)]",
    )
    file = write("a.yaml", "instances: [chao/p5.2.h]\nalgorithms: {a: {solver: 'mine:solve'}}")
    run(*RUNNER, file, "--backend", "serial", "--out", "../out", cwd="copy")
    assert rows_of("out/runs.csv")[0]["routes"] == "[[28]]"
