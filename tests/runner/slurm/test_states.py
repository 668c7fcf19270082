"""These answers have the form of SLURM 22.05's. The tests of clusters ask a real one."""

from pathlib import Path

import pytest

GONE = "echo 'slurm_load_jobs error: Invalid job id specified' >&2; exit 1"
TIMEOUTS = "for n in 0 1 2 3 4 5 6 7 8; do echo \"7_$n|TIMEOUT\"; done; echo '7_9|COMPLETED'"


@pytest.mark.parametrize(
    ("squeue", "sacct", "states", "has_ended"),
    [
        ("echo '7_9|COMPLETED|None'", TIMEOUTS, "9 timeout, 1 completed", True),
        (GONE, TIMEOUTS, "9 timeout, 1 completed", True),
        ("echo '7_9|COMPLETED|None'", "exit 1", "9 ended, but SLURM no longer knows how, 1 completed", True),
        (GONE, "echo '7_0|FAILED'; echo '7_[1,2-9%2]|CANCELLED by 5'", "9 cancelled, 1 failed", True),
        ("echo '7_0|REQUEUE_HOLD|JobHeldUser'", TIMEOUTS, "8 timeout, 1 requeue hold, 1 completed", False),
        ("echo '7_0|SPECIAL_EXIT|JobHeldUser'", TIMEOUTS, "8 timeout, 1 special exit, 1 completed", False),
        ("echo '7_0|PENDING|JobHeldAdmin'", TIMEOUTS, "8 timeout, 1 held, 1 completed", False),
        ("echo 'Socket timed out' >&2; exit 1", TIMEOUTS, "10 unknown, as SLURM cannot be asked from here", False),
    ],
)
def test_every_task_has_its_state(cli, write, monkeypatch, squeue, sacct, states, has_ended):
    path = write("a.yaml", "instances: [chao/p5.2.h]\nseeds: 10\nalgorithms: {a: {time_limit: 100}}")
    for name, line in {"scontrol": "echo UP", "squeue": squeue, "sacct": sacct}.items():
        write(f"bin/{name}", f"#!/bin/sh\n{line}").chmod(0o755)
    monkeypatch.setenv("PATH", str(Path("bin").resolve()), prepend=":")
    cli("slurm", path, "--tasks", 10, "--out", "out")
    (next(Path("out/slurm").iterdir()) / "array-7.job").touch()
    out = cli("status", "out", status=1).out
    assert f"SLURM array job 7: {states}." in out
    assert ("No job is left" in out) == has_ended
