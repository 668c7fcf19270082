"""A run counts for as long as the files that it read stay as they were."""

import json
import os
import shutil
import sqlite3
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from runner import load_runs
from runner.storage.run_plan import Reading
from runner.storage.store import Store
from tests.runner.helpers import SERIAL, tiny_study
from tests.runner.problems.helpers import VARIANT, project, table
from tests.runner.solvers.helpers import column
from tests.support import ROOT, stored_lines

pytestmark = pytest.mark.slow
HEAD = "import glob, importlib, os, sqlite3, subprocess, sys\nfrom pathlib import Path\nimport numpy\n"


def to_make(cli, path="e.yaml", folder="out"):
    return json.loads(cli(path, "--out", folder, "--dry-run", "--json").out)["to_make"]


def solver_of(stop):
    return f"{HEAD}def solve(problem, seed):\n    return [[int({stop})]]"


@pytest.mark.parametrize(
    ("file", "text", "stop"),
    [
        ("data/stop.txt", "{}", "open('data/stop.txt').read()"),
        ("stop.txt", "{}", "numpy.loadtxt(Path(__file__).with_name('stop.txt'))"),
        (".stop", "{}", "Path('.stop').read_text()"),
        ("../far/stop.txt", "{}", "Path('../far/stop.txt').read_text()"),
        ("../far/stop.txt", "{}", "Path('HERE/../far/stop.txt').read_text()"),
        ("large.txt", "{}" + " " * 2_000_000, "subprocess.check_output('cat lar*', shell=True)"),
        ("stop.txt", "{}", "subprocess.check_output('cat st*', shell=True)"),
        ("../far/stop", "#!/bin/sh\necho {}", "subprocess.check_output(['HERE/../far/stop'])"),
        ("moves/first.py", "STOP = {}", "importlib.import_module('moves.' + 'first').STOP"),
        ("../far/lib.py", "STOP = {}", "sys.path.append('HERE/../far') or __import__('lib').STOP"),
    ],
    ids=lambda value: value[:30],
)
def test_an_edit_makes_the_run_again_and_undoing_it_brings_it_back(cli, write, monkeypatch, file, text, stop):
    path = tiny_study(write, folder="study")
    write("study/mine.py", solver_of(stop.replace("HERE", str(path.parent))))
    monkeypatch.chdir("study")
    for number, made in ((1, 1), (2, 2), (1, 2)):
        write(f"study/{file}", text.format(number)).chmod(0o755)
        os.utime(file, (1e9, 1e9))  # as after a quick edit, neither time nor size tells
        cli(path, *SERIAL)
        assert (column("routes"), len(stored_lines("out"))) == ([f"[[{number}]]"], made)
    assert load_runs("out", everything=True)["in_plan"].tolist() == [True, False]
    cli("verify", "out")


@pytest.mark.parametrize(
    "stop",
    [
        "1 + os.path.exists('more/a.txt')",
        "1 + Path('more/a.txt').is_file()",
        "1 + len(glob.glob('more/*.txt'))",
        "1 + len(list(Path().rglob('a.txt')))",
        "len(os.listdir('more'))",
    ],
)
def test_a_file_that_appears_counts(cli, write, stop):
    write("mine.py", solver_of(stop)), write("more/other", "")
    cli(tiny_study(write), *SERIAL)
    write("notes.md", "unrelated")
    assert to_make(cli) == 0
    write("more/a.txt", "")
    cli("e.yaml", *SERIAL)
    assert column("routes") == ["[[2]]"]


def test_a_database_counts(cli, write):
    write("mine.py", solver_of("sqlite3.connect('a.db').execute('pragma user_version').fetchone()[0]"))
    for number in (1, 2):
        with closing(sqlite3.connect("a.db")) as database:
            database.execute(f"pragma user_version = {number}")
        cli(tiny_study(write), *SERIAL)
        assert column("routes") == [f"[[{number}]]"]


def test_only_the_runs_that_read_a_module_are_made_again_and_not_for_a_comment(cli, write):
    write("mine.py", "import importlib\ndef solve(problem, seed, move):\n    return importlib.import_module(move).R")
    write("one.py", "R = [[1]]"), write("two.py", "R = [[2]]")
    cli(tiny_study(write, "solver: 'mine.py:solve', move: [one, two]"), *SERIAL)
    write("one.py", "R = [[1]]  # the first"), write("two.py", "R = [[3]]")
    done = cli("e.yaml", "--out", "out", "--dry-run")
    assert "one]: 1 stored\n" in done.out and "two]: 0 stored; 1 to make: code changed" in done.out
    assert "Changed since stored runs read them: two.py." in done.err


@pytest.mark.parametrize(
    "script", ["cat data/stop.txt", "cat HERE/data/stop.txt", f"{sys.executable} -c 'import data.stop'"]
)
def test_what_a_command_reads_counts(cli, write, tmp_path, script):
    write("go.sh", script.replace("HERE", str(tmp_path)))
    path = tiny_study(write, "solver: command, command: '/bin/sh go.sh {instance}'", "seeds: 2")
    for number in (1, 2):
        write("data/stop.txt", f"{number}"), write("data/stop.py", f"print({number})")
        cli(path, *SERIAL)
        assert column("routes") == [f"[[{number}]]"] * 2
    assert sum(path.stat().st_size for path in Path("out/store/files").iterdir()) < 1000  # the shell is not stored


def test_another_current_folder_with_other_data_is_noticed(cli, write, monkeypatch, tmp_path):
    write("mine.py", solver_of("open('stop.txt').read()")), write("stop.txt", "1"), write("other/stop.txt", "2")
    cli(path := tiny_study(write), *SERIAL)
    monkeypatch.chdir("other")
    cli(path, "--backend", "serial", "--out", tmp_path / "out")
    assert column("routes", tmp_path / "out") == ["[[2]]"]


def test_a_study_can_be_moved_and_archived_with_what_its_runs_read(cli, write, monkeypatch, tmp_path):
    write("study/code/mine.py", solver_of("open('data/stop.txt').read()")), write("study/data/stop.txt", "3")
    tiny_study(write, folder="study/code")
    monkeypatch.chdir("study")
    cli("code/e.yaml", *SERIAL)
    monkeypatch.chdir(shutil.move(tmp_path / "study", tmp_path / "moved"))
    assert to_make(cli, "code/e.yaml") == 0
    assert "stop.txt" in cli("archive", "out", tmp_path / "a.zip").out
    monkeypatch.chdir(tmp_path)
    shutil.rmtree("moved"), zipfile.ZipFile("a.zip").extractall("there")
    assert to_make(cli, "there/experiment.yaml", "there/results/e") == 0
    cli("there/experiment.yaml", *SERIAL)
    assert column("routes") == ["[[3]]"]


def test_an_edit_during_the_experiment_is_not_mixed_in(cli, write, tmp_path):
    edit = f"open('{tmp_path}/.hidden/stop', 'w').write('2') if seed == 2 else 0"
    write("mine.py", f"def solve(problem, seed):\n    {edit}\n    return [[int(open('.hidden/stop').read())]]")
    write(".hidden/stop", "1")
    cli(tiny_study(write, more="seeds: 3"), *SERIAL, status=1)
    assert column("status") == ["ok", "failed", "failed"]


def test_of_two_versions_that_tasks_found_the_first_counts(cli, write):
    write("mine.py", solver_of("open('stop.txt').read()")), write("stop.txt", "1")
    cli(tiny_study(write, more="seeds: 2"), *SERIAL)
    (path,) = Path("out/store/runs").iterdir()
    first, second = map(json.loads, stored_lines("out"))
    second["reading"] = Store(Path("out")).keep_reading(Reading({"stop.txt": "another version"}, "."))
    path.write_text(f"{json.dumps(first)}\n{json.dumps(second)}\n")
    assert "1 done, 0 failed, 1 missing" in cli("status", "out", status=1).out


def test_what_evaluate_reads_counts_and_verify_uses_it_as_it_was(cli, write):
    variant = VARIANT.replace("sum(solution)) - 2", "sum(solution)) - int(open('bonus').read())")
    path = project(write, "  a: {solver: 'mine:first'}", variant)
    for bonus, scores in (("2", [("4",), ("2",)]), ("3", [("3",), ("1",)])):
        write("bonus", bonus)
        cli(path, *SERIAL)
        assert table("runs", "score") == scores
    assert "Checked 4 stored solutions: all match" in cli("verify", "out").out


def test_a_pattern_leaves_a_file_out(cli, write):
    write("mine.py", solver_of("open('stop.txt').read()")), write("stop.txt", "1")
    cli(tiny_study(write, "solver: 'mine.py:solve', files: ['!stop.*']"), *SERIAL)
    write("stop.txt", "2")
    assert to_make(cli) == 0


def test_a_run_of_an_earlier_format_is_made_again_if_its_data_is_newer(cli, write):
    write("mine.py", solver_of("open('stop.txt').read()")), write("stop.txt", "1")
    cli(tiny_study(write), *SERIAL)
    (path,), record = Path("out/store/runs").iterdir(), json.loads(stored_lines("out")[0])
    del record["reading"]
    path.write_text(json.dumps(record | {"format": 5, "untracked": ["stop.txt"]}, separators=(",", ":")) + "\n")
    assert to_make(cli) == 0
    write("stop.txt", "2")
    assert to_make(cli) == 1


def test_a_damaged_store_is_mended(cli, write):
    write("mine.py", solver_of("open('stop.txt').read()")), write("stop.txt", "1" + " " * 20), write("named", "x" * 20)
    cli(path := tiny_study(write, "solver: 'mine.py:solve', files: [named]"), *SERIAL)
    for folder in ("instances", "sources", "files", "readings", "plans"):
        for file in filter(Path.is_file, Path("out/store", folder).rglob("*")):
            os.truncate(file, 10)
        assert cli("verify", "out", status=None).out.count("all match") == 0
        cli(path, *SERIAL)
        cli("verify", "out")


def test_results_stored_in_format_6_open_whole():
    shutil.copytree(ROOT / "tests/stored/format-6", "old")
    runs = load_runs("old", everything=True)
    assert runs[["score", "in_plan"]].to_numpy().tolist() == [[10, False], [20, True]]
    assert Path("old", runs["files"][1], "note.txt").read_text() == "2"
