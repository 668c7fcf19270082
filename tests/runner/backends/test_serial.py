"""Containers, laptops and shared file systems."""

import json
import os
import sys

import pytest

from runner.execution import capacity
from tests.support import RUNNER, rows_of, run, stored_lines


@pytest.mark.slow
def test_without_ray_and_with_portable_calls_all_cores_work_and_a_hang_fails_alone(write):
    write("mine.py", "import time\ndef solve(problem, seed):\n    time.sleep(1000 * (seed == 2))\n    return [[28]]")
    file = write("a.yaml", "instances: [chao/p5.2.h]\nseeds: 3\ntimeout: 2\nalgorithms: {a: {solver: 'mine:solve'}}")
    without_ray = [
        sys.executable,
        "-c",
        "import sys; sys.modules['ray'] = None; from runner.cli.main import main; exit(main())",
    ]
    done = run(*without_ray, file, "--out", "out", env=os.environ | {"TOP_SCATTER_PORTABLE": "1"}, check=False)
    assert f"Ray is not installed, so this uses the serial backend, on {capacity.usable_cpus()} core" in done.stderr
    assert [row["error"][:7] for row in rows_of("out/runs.csv")] == ["", "timeout", ""]
    assert "Ray is not installed" in run(*without_ray, file, "--address", "auto", check=False).stderr


@pytest.mark.parametrize("backend", ["serial", "ray"])
@pytest.mark.slow
def test_a_run_with_two_threads_has_both_cores_to_itself(backend, write):
    source = (
        "import time\ndef solve(problem, seed):\n    print(time.time()); "
        "time.sleep(0.3); print(time.time())\n    return []"
    )
    write("mine.py", source)
    file = write("a.yaml", "instances: [chao/p5.2.h]\nseeds: 4\nalgorithms: {a: {solver: 'mine:solve', threads: 2}}")
    run(*RUNNER, file, "--out", "out", "--workers", 2, "--backend", backend)
    spans = sorted(list(map(float, json.loads(line)["output"].split())) for line in stored_lines("out"))
    moments = [moment for span in spans for moment in span]
    assert len(moments) == 8 and moments == sorted(moments)
