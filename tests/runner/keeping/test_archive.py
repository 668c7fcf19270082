import re
import shutil
import socket
import zipfile
from pathlib import Path

import numpy as np
import pytest

from runner import load_runs
from tests.runner.helpers import tiny_study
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


@pytest.mark.slow
def test_an_archive_names_no_host_no_folder_and_no_shown_column(cli, write, tmp_path, monkeypatch):
    write("work/s.csv", "name,x,y,score,Phone\nHome,0,0,0,\nA,1,0,5,555-0100\n")
    write("lib/table.txt", "")
    text = """
        import socket
        def solve(problem, seed, table):
            print(__file__, socket.gethostname(), file=open("note.txt", "w") if seed == 1 else None)
            return [["A"]][: 1 // (2 - seed)]
    """
    write("lib/mine.py", text)
    entry = f"{{solver: '{tmp_path}/lib/mine.py:solve', table: {tmp_path}/lib/table.txt}}"
    write("work/e.yaml", f"instances: [{{file: s.csv, budget: 9, show: Phone}}]\nseeds: 2\nalgorithms: {{a: {entry}}}")
    cli("work/e.yaml", *SERIAL, status=1)
    out = cli("archive", "out", "a.zip").out
    assert "It holds 2 runs" in out and "mine.py, table.txt" in out
    zipfile.ZipFile("a.zip").extractall("there")
    for path in filter(Path.is_file, Path("there").rglob("*")):
        content = path.read_bytes() + bytes(path) + b"".join(_texts_in(path))
        assert not re.search(rf"{tmp_path.name}|\b{socket.gethostname()}\b|555-0100".encode(), content), path
    cli("verify", "there/results/e")


def _texts_in(path):
    return [str(np.load(path)["facts"]).encode()] if path.suffix == ".npz" else []


@pytest.mark.slow
def test_merged_folders_are_a_whole_result_folder(cli, write):
    for folder, stop, seeds in (("old/out", 1, 2), ("new/out", 2, 3)):
        write("mine.py", f"def solve(problem, seed):\n    return [[{stop}]]")
        cli(tiny_study(write, more=f"seeds: {seeds}"), "--backend", "serial", "--out", folder)
    assert "another experiment" in cli("report", "old/out", "--out", "new/out", status=2).err
    merged = cli("report", "old/out", "new/out", "--baseline", "old/out", "--out", "both").out
    shutil.rmtree("old"), shutil.rmtree("new")
    assert cli("report", "both").out == merged and "baseline m@old/out" in merged
    assert "5 done" in cli("status", "both").out and "Checked 5" in cli("verify", "both").out
    assert len(load_runs("both")) == 5
    assert "holds merged results" in cli("e.yaml", "--out", "both", status=2).err
    cli("archive", "both", "a.zip")
    zipfile.ZipFile("a.zip").extractall("there")
    assert len(table("runs", "score", folder="there")) == 5
    experiments = list(Path("there").glob("*/experiment.yaml"))
    done = [cli(each, "--out", each.parent / "results/e", "--dry-run").out for each in experiments]
    assert [" 0 to make" in each for each in done] == [True, True]


@pytest.mark.slow
def test_an_interpreter_in_the_users_home_is_left_to_the_path(cli, write, tmp_path, monkeypatch):
    write("env/pyvenv.cfg", ""), write("env/bin/special", "#!/bin/sh\necho 1").chmod(0o755)
    cli(tiny_study(write, f"solver: command, command: '{tmp_path}/env/bin/special {{instance}}'", folder="a"), *SERIAL)
    assert "not packed: special" in cli("archive", "out", "a.zip").out
    zipfile.ZipFile("a.zip").extractall("there")
    monkeypatch.setenv("PATH", str(tmp_path / "env/bin"), prepend=":")
    assert "1 stored, 0 to make" in cli("there/experiment.yaml", "--out", "there/results/e", "--dry-run").out
