"""Helpers that several test files use."""

import csv
import os
import resource
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
RUNNER = [sys.executable, "-m", "runner"]


def need(condition, reason):
    """Skips on a user's machine, but fails in CI."""
    if not condition:
        (pytest.fail if os.getenv("CI") else pytest.skip)(reason)


def rows_of(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def routes_in(folder):
    return {(row["algorithm"], row["instance"], row["seed"]): row["routes"] for row in rows_of(folder / "runs.csv")}


def stored_lines(folder):
    files = sorted(Path(folder).glob("store/runs/*.jsonl"))
    return [line for file in files for line in file.read_text().splitlines(keepends=True) if line.endswith("\n")]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited too long"
        time.sleep(0.1)
    return value


def run(*command, check=True, timeout=400, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=timeout, **options)
    assert not check or done.returncode == 0, done.stdout[-2000:] + done.stderr[-4000:]
    return done


def heed_ctrl_c():
    """For `preexec_fn`: a suite that runs in the background passes on an ignored SIGINT."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def run_with_small_files(size, *command):
    """It writes no bytecode, which Python would leave cut short for every later test."""
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (size, size))
    return run(*command, check=False, preexec_fn=limit, env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"})
