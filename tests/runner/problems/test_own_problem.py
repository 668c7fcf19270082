import json
import sys
from pathlib import Path

import pytest

from runner import load_runs
from runner.slurm.jobs import run_task
from tests.runner.problems.helpers import HEAD, SERIAL, VARIANT, project, table
from tests.support import RUNNER, run

GRID = "  first: {solver: 'mine.py:first', count: [1, 2], title: First & last}\n"


@pytest.mark.slow
@pytest.mark.parametrize("flags", [SERIAL, pytest.param(("--out", "out"), marks=pytest.mark.slow)])
def test_lower_is_better_also_at_zero_and_below(write, flags):
    done = run(*RUNNER, project(write, GRID), *flags)
    assert table("instances", "instance", "best", "best_known", "gap_best", "metric_chosen", "metric_iterations") == [
        ("a", "4", "-2", "300", "1", "3"),
        ("b", "2", "0", "100", "1", "3"),
        ("a", "-2", "-2", "0", "2", "3"),
        ("b", "0", "0", "0", "2", "3"),
    ]
    assert table("summary", "best_count", "mean_score", "primal_integral") == [("0", "3", ""), ("2", "-1", "")]
    assert (
        "First & last[count=2] has the lowest mean gap" in done.stdout and "returned notes, which is not" in done.stdout
    )
    assert load_runs("out")["solution"].tolist() == [[4], [5], [4, 6], [5, 2]]
    assert r"First \& last" in (latex := Path("out/export/summary.tex").read_text()) and "{tab:e:summary}" in latex


@pytest.mark.slow
def test_own_best_known_scores_may_be_negative_and_can_be_beaten(cli, write, with_plots):
    write("known.csv", "instance,best_known\na.txt,-1\nb,-2\n")
    path = project(write, GRID + "best_known: known.csv\n")
    assert "Below the recorded best-known score on 1 instance: a (-2 < -1)" in cli(path, *SERIAL).out
    assert table("instances", "gap_best")[2:] == [("-100",), ("100",)]
    assert Path("out/export/gaps.pdf").exists() and not Path("out/export/map.pdf").exists()


def test_a_solver_cannot_change_the_instance_that_it_is_judged_on(cli, write):
    cli(project(write, "  cheat: {solver: 'mine.py:cheat'}\n"), *SERIAL, status=1)
    assert set(table("runs", "error")) == {("invalid solution: no such number (variant.py, line 14)",)}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "status", "message"),
    [
        ("def read(path):", "def read(path)", 2, "SyntaxError: expected ':' (variant.py, line 8)"),
        ("path.read_text()", "path.text", 2, "read failed on a.txt: AttributeError"),
        ("def evaluate", "def value", 2, "must define read(path) or read_many(path), and evaluate"),
        ("instance.target -", "instance.aim -", 1, "no attribute 'aim' (variant.py, line 15)"),
        ("- 2,", "* float('nan'),", 1, "evaluate must return a finite number"),
        ("    if not set(", "    import time; time.sleep(60)\n    if not set(", 1, "evaluate failed: timeout"),
    ],
)
def test_a_fault_in_the_module_is_named_without_a_traceback_of_ours(cli, write, old, new, status, message):
    path = project(write, "  first: {solver: 'mine.py:first'}\n", VARIANT.replace(old, new))
    done = cli(path, *SERIAL, "--timeout", 1 if "timeout" in message else 60, status=status)
    logs = "".join(log.read_text() for log in Path("out/logs").glob("*.log"))
    assert message in done.err and "runner/" not in done.err + logs


@pytest.mark.slow
def test_an_edit_of_the_problem_or_of_a_file_that_it_reads_makes_new_runs(cli, write):
    variant = VARIANT.replace("Instance(target,", "Instance(target + int((path.parents[1] / 'more').read_text()),")
    path, more = project(write, "  first: {solver: 'mine.py:first'}\n", variant), write("more", "0")
    cli(path, *SERIAL)
    assert "2 done, 0 to do" in cli(path, *SERIAL).err
    more.write_text("1")
    assert "0 done, 2 to do" in cli(path, *SERIAL).err and table("runs", "score") == [("5",), ("3",)]
    write("variant.py", variant.replace("- 2,", "- 3,"))
    cli(path, *SERIAL)
    assert table("runs", "score") == [("4",), ("2",)] and "Checked 6 stored solutions: all" in cli("verify", "out").out
    assert {"- 2," in kept.read_text() for kept in Path("out/store/sources").glob("*/variant.py")} == {True, False}


def test_a_slurm_task_needs_only_the_store(cli, write):
    cli("slurm", project(write, GRID), "--out", "out", "--tasks", 1)
    for path in (*Path().glob("*.py"), *Path("data").iterdir()):
        path.unlink()
    assert run_task(next(Path("out/slurm").iterdir()).resolve(), 0)
    assert load_runs("out")["score"].tolist() == [4, 2, -2, 0]


MANY = VARIANT + "\ndef read_many(path):\n    return {f'{path.stem}{n}': Instance(n, [1, 2, 3]) for n in range(5)}\n"
BATCHED = """
def solve(instances, seed):
    return [{"solution": [1 if each.target else 9], "size": len(instances)} for each in instances]
"""


def test_a_batch_spans_files_and_each_instance_is_one_run(cli, write):
    cli(project(write, "  all: {solver: 'mine.py:solve', batch: 4}\n", MANY, BATCHED), *SERIAL, status=1)
    runs = load_runs("out")
    assert runs["instance"][runs["status"] != "ok"].tolist() == ["a0", "b0"]
    assert runs["metric_size"].tolist() == [4] * 8 + [2] * 2 and runs["seconds"][:4].nunique() == 1


PROGRAM = """
import json, sys, time
target, *numbers = map(int, open(sys.argv[1]).read().split())
print("cost 50"); time.sleep(0.3); print("cost 60")
print("cost", abs(target - numbers[0]) - 2); time.sleep(0.3)
print("nodes 1"); print("nodes 12 in", sys.argv[2], file=sys.stdout)
print(json.dumps(numbers[:1]))
"""


@pytest.mark.slow
def test_a_command_gets_the_original_file_and_its_lines_are_timed_as_they_are_printed(cli, write):
    write("program.py", PROGRAM)
    entry = {"solver": "command", "command": f"{sys.executable} program.py {{instance}} {{name}}"}
    entry |= {"metrics": {"nodes": r"nodes (\d+)", "cuts": r"cuts (\d+)"}, "progress": r"cost (\S+)"}
    done = cli(project(write, f"  program: {json.dumps(entry)}\n"), *SERIAL)
    first = load_runs("out").iloc[0]
    assert first["trace"][:, 1].tolist() == [50, 4] and first["metric_nodes"] == 12 and "in a" in first["output"]
    assert first["trace"][0, 0] + 0.2 < first["seconds_to_best"] < first["seconds"] - 0.2
    assert "printed no number that matches cuts" in done.out


def test_what_a_command_writes_may_go_through_read_solution(cli, write):
    variant = VARIANT + "\ndef read_solution(text):\n    return [int(text.split()[1])]\n"
    cli(project(write, "  cat: {solver: command, command: 'cat {instance}'}\n", variant), *SERIAL)
    assert table("runs", "solution") == [("[4]",), ("[5]",)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "  a: {solver: hybrid}", "hybrid needs a Problem. Add as_problem"),
        (HEAD.replace("[data]", "[chao]") + "  a: {solver: 'mine.py:first'}", "reads files, not the set chao"),
        (HEAD.replace("[data]", "[{file: data, routes: 2}]") + "  a: {}", "routes cannot be applied to a.txt"),
        (HEAD + "  a: {solver: 'mine.py:first', batch: 0}", "batch must be one whole number"),
        (HEAD + "  a: {solver: 'mine.py:first', progress: x}", "progress is for a command"),
        (HEAD + "  a: {solver: command, command: cat, progress: '('}", "no regular expression"),
        ("objective: minimize\ninstances: [chao/p5.2.h]\nalgorithms: {a: {}}", "needs a problem of your own"),
    ],
)
def test_what_cannot_work_is_refused_before_any_run(cli, write, text, message):
    project(write, "")
    assert message in cli(write("e.yaml", text), "--dry-run", status=2).err


@pytest.mark.slow
def test_a_tuning_minimises_and_tests_the_winner_against_its_start(cli, write):
    write("test/c.txt", "8 3 5 9")
    block = "tune: {runs: 12, test_instances: [test], start: {count: 3}}\n"
    path = project(write, "  first: {solver: 'mine.py:first', count: [1, 2, 3]}\n" + block)
    assert "The winner is count=2" in (done := cli("tune", path, *SERIAL)).out and "starting values" in done.out
    cli("out/best.yaml", "--backend", "serial", "--out", "best")
    assert table("runs", "algorithm", "score", folder="best")[::3] == [("tuned", "-2"), ("start", "7")]


@pytest.mark.parametrize("signature", ["batch, title", "**more"])
def test_a_released_solver_keeps_parameters_with_the_names_of_new_options(cli, write, signature):
    body = "    assert {'batch', 'title'} <= locals().get('more', locals()).keys() and problem.size\n    return []\n"
    write("old.py", f"def solve(problem, seed, {signature}):\n{body}")
    path = write("e.yaml", "instances: [chao/p5.2.h]\nalgorithms:\n  a: {solver: 'old:solve', batch: 8, title: x}")
    cli(path, *SERIAL)
    assert json.loads(table("runs", "parameters")[0][0]) == {"batch": 8, "title": "x"}
