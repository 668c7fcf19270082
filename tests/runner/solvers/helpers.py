"""What several test files of this package share."""

import shutil
from pathlib import Path

from tests.support import ROOT, need, rows_of, run

SERIAL = ("--backend", "serial", "--out", "out")


ONE = "instances: [chao/p5.2.h]\nalgorithms:\n"


def sample(name):
    return Path(shutil.copytree(ROOT / "tests/samples/researchers" / name, name)).resolve()


def column(name, folder="out"):
    return [row[name] for row in rows_of(f"{folder}/runs.csv")]


def build(folder, rounds):
    need(shutil.which("g++"), "needs g++")
    run("g++", f"-DITERS={rounds}", "-o", "greedy", "greedy.cpp", cwd=folder)
