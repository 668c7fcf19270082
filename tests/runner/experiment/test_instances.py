import json
import shutil
from pathlib import Path

import pytest

from runner.experiment.loading import load_experiment
from tests.solver.formats.helpers import SAMPLES
from tests.support import rows_of


@pytest.mark.slow
def test_an_experiment_tells_of_a_file_once(cli, with_plots, write):
    shutil.copy(SAMPLES / "window_from_to.csv", "a.csv")
    text = (
        "instances: [{file: a.csv, speed: 60, depart: 8:00, capacity: 3}]\nseeds: 3\nalgorithms: {a: "
        "{time_limit: 0.01}}"
    )
    error = cli(write("a.yaml", text), "--backend", "serial", "--out", "out").err
    assert error.count("earliest from 'From'") == error.count("no stop has a demand") == 1
    assert [row["score"] for row in rows_of("out/runs.csv")] == ["10"] * 3 and Path("out/export/map.svg").exists()


@pytest.mark.parametrize(
    ("entries", "names"),
    [
        ("[{file: a/x, set: easy}, {file: b/x, set: hard}]", ["easy/01", "02", "hard/01"]),
        ("[a/x, b/x]", ["a/x/01", "02", "b/x/01"]),
        ("['*/x/*.txt', a/x]", ["a/x/01", "02", "b/x/01"]),
    ],
)
@pytest.mark.parametrize("problem", ["", "problem: own.py\n"])
def test_files_of_one_name_are_told_apart_by_set_or_folder(write, entries, names, problem):
    write("own.py", "def read(path): return 1\ndef evaluate(instance, solution): ...\ndef solve(problem, seed): ...")
    for score, name in enumerate(["a/x/01", "a/x/02", "b/x/01"], 1):
        write(f"{name}.txt", f"n 3\nm 1\ntmax 100\n0 0 0\n1 0 {score}\n5 0 0\n")
    path = write("e.yaml", f"{problem}instances: {entries}\nalgorithms: {{a: {{solver: 'own.py:solve'}}}}")
    assert [each.name for each in load_experiment(path).plan.instances] == names


@pytest.mark.parametrize(("pattern", "count"), [("chao/paper/p6.*", 24), ("chao/157/p6.*", 15), ("chao/p6.*", 42)])
def test_a_pattern_may_follow_a_part_of_a_set(cli, write, pattern, count):
    path = write("e.yaml", f"instances: ['{pattern}']\nalgorithms: {{a: {{solver: paper}}}}")
    assert json.loads(cli(path, "--dry-run", "--json").out)["to_make"] == count
