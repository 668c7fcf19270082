import json
import shutil
from pathlib import Path

import pytest

from tests.support import ROOT, rows_of, stored_lines

SERIAL = ("--backend", "serial")
SOLVER = "def solve(problem, seed, stop=28):\n    return [[stop]]\n"
PROBLEM = """
def read(path):
    return int(path.read_text())

def evaluate(instance, solution):
    return {"score": instance * solution, "old": 1}
"""


@pytest.fixture
def forecast(cli):
    return lambda *more: json.loads(cli("a.yaml", "--dry-run", "--json", *more).out)


def experiment(write, algorithms):
    write("a.yaml", f"instances: [chao/p5.2.h]\nseeds: 2\nalgorithms: {{{algorithms}}}")


@pytest.mark.slow
def test_names_comments_and_layout_make_no_run_again(cli, write, forecast):
    write("mine.py", SOLVER), experiment(write, "one: {solver: 'mine:solve'}")
    assert forecast()["algorithms"]["one"] == {"stored": 0, "to_make": 2, "why": {"new": 2}}
    cli("a.yaml", *SERIAL)
    write("mine.py", '"""Mine."""\n# a remark\ndef solve(problem,\n    seed, stop = 28,):\n\n  return ([[stop]])')
    experiment(write, "two: {solver: 'mine:solve'}")
    cli("a.yaml", *SERIAL)
    assert len(stored_lines("results/a")) == 2
    assert {row["algorithm"] for row in rows_of("results/a/runs.csv")} == {"two"}

    experiment(write, "one: {solver: 'mine:solve'}, two: {solver: 'mine:solve'}")
    assert [each["stored"] for each in forecast()["algorithms"].values()] == [0, 2]
    cli("a.yaml", *SERIAL), cli("a.yaml", *SERIAL), cli("verify", "results/a")
    assert len({json.loads(line)["key"] for line in stored_lines("results/a")}) == len(stored_lines("results/a")) == 4


def test_a_dry_run_says_why(cli, write, forecast):
    def why():
        return {label: each["why"] for label, each in forecast()["algorithms"].items()}

    write("mine.py", SOLVER), experiment(write, "a: {solver: 'mine:solve', stop: [28, 999]}")
    cli("a.yaml", *SERIAL, status=1)
    experiment(write, "a: {solver: 'mine:solve', stop: [28, 999, 29]}")
    assert list(why().values()) == [{}, {"failed": 2}, {"new": 2}]
    experiment(write, "a: {solver: 'mine:solve', stop: 29}")
    assert why() == {"a": {"parameters changed": 2}}
    write("mine.py", SOLVER + "x = 1"), experiment(write, "a: {solver: 'mine:solve', stop: 28}")
    assert "a: 0 stored; 2 to make: code changed" in cli("a.yaml", "--dry-run").out
    write("mine.py", SOLVER), write("p5.2.h.csv", "x,y,score\n0,0,0\n1,1,1")
    write("a.yaml", "instances: [{file: p5.2.h.csv, budget: 9}]\nalgorithms: {a: {solver: 'mine:solve', stop: 28}}")
    assert why() == {"a": {"instance changed": 1}}


@pytest.mark.slow
def test_a_new_pattern_reads_the_output_where_it_is_whole(cli, write):
    write("mine.sh", 'echo x >> "$3"; echo steps: 7$2; [ $2 = 1 ] || seq 9000; echo 28 > "$1"')
    entry = f"solver: command, command: 'sh mine.sh {{solution}} {{seed}} {Path.cwd()}/calls', files: ['!*calls']"
    experiment(write, f"a: {{{entry}}}"), cli("a.yaml", *SERIAL)
    experiment(write, f"a: {{{entry}, metrics: {{steps: 'steps: (.+)'}}}}"), cli("a.yaml", *SERIAL)
    assert [row["metric_steps"] for row in rows_of("results/a/runs.csv")] == ["71", "72"]
    assert Path("calls").read_text().count("x") == 3
    cli("verify", "results/a")


@pytest.mark.slow
def test_stored_solutions_are_scored_again_only_on_request(cli, write, forecast):
    write("problem.py", PROBLEM), write("data/one.txt", "5")
    write("mine.py", "import problem\ndef solve(instance, seed):\n    return {'solution': seed, 'steps': 4}")
    write("a.yaml", "problem: problem.py\ninstances: [data]\nseeds: 2\nalgorithms: {a: {solver: 'mine:solve'}}")
    cli("a.yaml", *SERIAL)
    write("problem.py", PROBLEM + "\ndef describe(instance):\n    return {'size': instance}")
    assert forecast()["to_make"] == 0
    write("problem.py", PROBLEM.replace('* solution, "old"', '+ solution, "new"'))
    assert "--rescore" in cli("a.yaml", "--dry-run").err
    assert (forecast()["to_make"], forecast("--rescore")["to_make"]) == (2, 0)
    assert "2 rescored runs" in cli("a.yaml", *SERIAL, "--rescore").out
    rows = rows_of("results/a/runs.csv")
    assert [(row["score"], row["rescored"], row["metric_steps"]) for row in rows] == [
        ("6", "True", "4"),
        ("7", "True", "4"),
    ]
    assert "metric_old" not in rows[0] and rows[0]["metric_new"] == "1"
    cli("verify", "results/a")


@pytest.mark.parametrize("remark", ["", "# a remark\n"])
def test_a_released_store_resumes(cli, write, forecast, remark):
    shutil.copytree(ROOT / "tests/stored/format-4", "results/a")
    plan = json.loads(Path("results/a/store/plan.json").read_text())
    for code in plan["solvers"].values():
        for name, text in code["sources"].items():
            Path(name).write_text(remark + text)
    for file in plan["files"].values():
        for path, digest in file["files"].items():
            write(f"data/{Path(path).name}", "").write_bytes(Path("results/a/store/files", digest).read_bytes())
    write("a.yaml", plan["file_text"])
    before = len(stored_lines("results/a"))
    assert (forecast()["stored"], forecast()["to_make"]) == (before, 0)
    cli("a.yaml", *SERIAL), cli("a.yaml", *SERIAL), cli("verify", "results/a")
    assert len(stored_lines("results/a")) == before


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("time_limit: 0.05", "solver: hybrid, time_limit: 0.050, threads: 1, prove: false"),
        ("solver: 'mine:solve'", "solver: './mine.py:solve', stop: 28, threads: 1"),
        (
            "solver: command, command: 'sh go.sh {seed}'",
            "solver: command, command: 'sh  ./go.sh {seed}', instance_format: json",
        ),
    ],
)
@pytest.mark.slow
def test_another_spelling_makes_no_run_again(cli, write, forecast, one, other):
    write("mine.py", SOLVER), write("go.sh", "echo 28")
    for entry in (one, other, one):
        experiment(write, f"a: {{{entry}}}"), cli("a.yaml", *SERIAL)
    assert len(stored_lines("results/a")) == 2
    cli("verify", "results/a")
