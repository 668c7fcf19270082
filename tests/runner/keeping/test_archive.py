import shutil
import zipfile
from pathlib import Path

import pytest

from tests.runner.problems.helpers import SERIAL, project, table
from tests.support import ROOT

OURS = """
instances: [chao/p5.2.h, {file: ../stops.csv, budget: 9, at_most: fee=3, start: 'A;B', name: town}]
seeds: [3, 5]
best_known: ../known.csv
algorithms:
  script: {solver: command, command: './go.sh {instance} {level}', level: [0.10, 2], title: Shell}
  mine: {solver: 'WHOLE/lib/mine.py:solve', table: WHOLE/lib/table.txt}
"""
ENDS = '{"routes": [[]], "route_starts": ["A"], "route_ends": ["A"]}'


def unpacked_and_run(cli, folder):
    """With the originals gone."""
    before = table("runs", "algorithm", "instance", "seed", "score"), table("instances", "best_known", "set")
    cli("archive", "out", "a.zip")
    with zipfile.ZipFile("a.zip") as archive:
        for path in Path().iterdir():
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        archive.extractall(folder)
    cli(f"{folder}/experiment.yaml", *SERIAL)
    assert (table("runs", "algorithm", "instance", "seed", "score"), table("instances", "best_known", "set")) == before


@pytest.mark.slow
def test_an_own_problem_runs_anywhere_and_finds_its_results(cli, write, monkeypatch):
    cli(project(write, "  first: {solver: 'mine.py:first', count: [1, 2]}\n"), *SERIAL)
    unpacked_and_run(cli, "far away")
    monkeypatch.chdir("far away")
    assert "4 done, 0 to do" in cli("experiment.yaml", "--backend", "serial").err


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_benchmarks_programs_and_files_from_other_folders_are_packed(cli, write, tmp_path):
    write("stops.csv", "id,x,y,score,fee\nA,0,0,0,0\nB,1,0,0,0\nC,2,0,5,1\n")
    write("known.csv", "instance,best_known\ntown,5.125\n")
    write("lib/table.txt", ENDS)
    write("lib/mine.py", "import json\ndef solve(problem, seed, table):\n    return json.load(open(table))\n")
    write("work/go.sh", f"#!/bin/sh\necho '{ENDS}'\n").chmod(0o755)
    cli(write("work/e.yaml", OURS.replace("WHOLE", str(tmp_path))), *SERIAL)
    unpacked_and_run(cli, "there")


def test_an_older_store_is_packed_and_no_other_file_is_overwritten(cli, write):
    shutil.copytree(ROOT / "tests/stored/format-3", "out")
    assert "no archive of ours" in cli("archive", "out", write("thesis.zip", "mine"), status=2).err
    cli("archive", "out", "a.zip")
    assert "experiment.yaml" in zipfile.ZipFile("a.zip").namelist() and Path("thesis.zip").read_text() == "mine"
