"""Containers, laptops and shared file systems."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from runner.execution import capacity, cgroups
from runner.execution.capacity import GB, MemoryRule
from tests.support import ROOT, RUNNER, rows_of, run, stored_lines, wait_until

LAYOUTS = {
    "version 2": (
        "0::/pod/box",
        "30 1 0:26 / {root} rw shared:4 - cgroup2 cgroup2 rw",
        {
            "pod/cpu.max": "150000 100000",
            "pod/box/cpu.max": "max 100000",
            "pod/memory.max": "max",
            "pod/box/memory.max": 2 * GB,
            "pod/box/memory.current": 2 * GB,
            "pod/box/memory.stat": f"inactive_file {GB // 4}",
        },
    ),
    "version 1, mounted from within": (
        "4:memory:/pod/box\n3:cpu,cpuacct:/pod/box",
        "30 1 0:26 /pod {root}/m rw - cgroup cgroup rw,memory\n31 "
        "1 0:27 /pod {root}/c rw - cgroup cgroup rw,cpu,cpuacct",
        {
            "c/box/cpu.cfs_quota_us": 150000,
            "c/box/cpu.cfs_period_us": 100000,
            "m/box/memory.limit_in_bytes": 2 * GB,
            "m/box/memory.usage_in_bytes": 2 * GB,
            "m/box/memory.stat": f"total_inactive_file {GB // 4}",
        },
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_limits_are_found_in_the_own_control_group(layout, write, tmp_path, monkeypatch):
    groups, mounts, files = LAYOUTS[layout]
    write("proc/cgroup", groups), write("proc/mountinfo", mounts.format(root=tmp_path))
    for name, content in files.items():
        write(name, str(content))
    monkeypatch.setattr(cgroups, "PROCESS", tmp_path / "proc")
    assert capacity.usable_cpus() == 1 and cgroups.memories(64 * GB) == [(2 * GB, GB // 4)]
    rule = MemoryRule.for_run(None, 2)
    assert rule.is_broken_by(GB) and not rule.is_broken_by(GB // 8)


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


def test_one_process_compiles_without_locks_and_another_takes_over_if_it_is_killed(tmp_path):
    script = f"""
import fcntl, os, sys, time
from pathlib import Path
del fcntl.flock, fcntl.lockf
from solver.compiling import turns
turns.SECONDS_UNTIL_ABANDONED = 6

def work():
    Path(f"began-{{os.getpid()}}").touch()
    time.sleep(float(sys.argv[1]))

turns.unless_done(Path({str(tmp_path)!r}) / "kernels", work)
"""
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    first = subprocess.Popen([sys.executable, "-c", script, "1000"], env=env)
    wait_until(lambda: list(tmp_path.glob("began-*")))
    others = [subprocess.Popen([sys.executable, "-c", script, "0.5"], env=env) for _ in range(3)]
    time.sleep(2)
    assert len(list(tmp_path.glob("began-*"))) == 1
    first.kill(), first.wait()
    assert [other.wait(90) for other in others] == [0] * 3 and len(list(tmp_path.glob("began-*"))) == 2


def test_a_huge_grid_is_refused_without_being_expanded(cli, write):
    axis = list(range(2, 202))
    text = (
        "instances: [chao/p5.2.h]\nalgorithms: "
        f"{{a: {{time_limit: {axis}, refset_size: {axis}, population_size: {axis}}}}}"
    )
    assert "8,000,000 grid points, over the limit of 100,000" in cli(write("a.yaml", text), "--dry-run", status=2).err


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
