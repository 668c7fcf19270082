import json
import random
import signal
import subprocess
from pathlib import Path

import pytest

from runner import load_runs
from runner.experiment.loading import load_experiment
from runner.storage.run_plan import Algorithm, Instance
from runner.tuning.race import Candidate, Race
from tests.support import RUNNER, heed_ctrl_c, rows_of, stored_lines, wait_until

SOLVER = """
import os, time

def solve(problem, seed, alpha=0.9, mode="half", idle=1, pause=0):
    time.sleep(pause)
    if mode == "crash":
        os._exit(3)
    if mode == "hang":
        time.sleep(1000)
    share = (1 - abs(alpha - 0.3)) * (1 if mode == "full" else 0.8)
    return [list(range(1, int(share * problem.size) - seed % 2))]
"""


SERIAL = ("--backend", "serial", "--out", "out")


@pytest.fixture
def tuning(write):
    write("analysis/mine.py", SOLVER)
    for name, size in {"train1": 90, "train2": 100, "train3": 110, "test1": 95, "test2": 105}.items():
        write(f"analysis/{name}.txt", f"n {size}\nm 1\ntmax 1\n" + "0 0 0\n" + "0 0 1\n" * (size - 2) + "0 0 0\n")

    def file(entry, runs=60, tests="test*.txt", more=""):
        text = (
            f"instances: [train*.txt]\nalgorithms:\n  a: {{{entry}}}\ntune: "
            f"{{runs: {runs}, test_instances: [{tests}]}}\n{more}"
        )
        return write("analysis/a.yaml", text)

    return file


@pytest.mark.slow
def test_it_finds_the_best_setting_and_writes_an_experiment_for_the_test(cli, with_plots, tuning):
    file = tuning(
        "solver: mine:solve, alpha: {low: 0, high: 1.0}, mode: [full, half], idle: {low: 1, high: 99, log: true}", 150
    )
    assert "The winner is" in cli("tune", file, *SERIAL).out
    runs = load_runs("out")
    assert 100 < len(runs) == len(stored_lines("out")) <= 150 and not runs["instance"].str.contains("test").any()
    counts = runs["algorithm"].value_counts()
    assert counts.max() >= 4 * counts.median() and "a" in counts  # losers go early, and the defaults race
    tuned, defaults = load_experiment(Path("out/best.yaml")).plan.algorithms
    assert (
        tuned.parameters["mode"] == "full" and abs(tuned.parameters["alpha"] - 0.3) < 0.1 and defaults.parameters == {}
    )
    assert (
        "The race" in Path("out/report.html").read_text()
        and "idle" not in Path("out/export/importance.md").read_text().split("\n|")[3]
    )
    assert "tuned differs from the baseline defaults" in cli("out/best.yaml", "--backend", "serial").out
    assert {row["instance"] for row in rows_of("results/a-best/runs.csv")} == {"test1", "test2"}

    cli("tune", file, *SERIAL)
    assert len(stored_lines("out")) == len(runs)
    assert "holds a tuning" in cli("report", "out", status=2).err


@pytest.mark.slow
def test_settings_that_crash_hang_or_are_invalid_lose(cli, tuning):
    out = cli("tune", tuning("solver: mine:solve, mode: [crash, hang, full]", 30), *SERIAL, "--timeout", 1).out
    assert "The winner is mode=full" in out and "timeout" in out and "crashed" in out
    file = tuning(
        "solver: paper, max_no_improvement: 0, population_size: {low: 2, high: 4}, refset_size: [2, 3, 9]", 20
    )
    assert "No setting was better than the defaults" in cli("tune", file, "--backend", "serial", "--out", "ties").out
    assert any("invalid: refset_size" in row["error"] for row in rows_of("ties/candidates.csv"))
    assert (
        "Every candidate failed"
        in cli("tune", tuning("solver: mine:solve, mode: crash, idle: [1, 2]"), "--backend", "serial", status=1).err
    )


@pytest.mark.slow
def test_a_command_has_no_defaults_and_its_values_stay_text(cli, tuning, write):
    write("analysis/mine.sh", 'if [ "$1" = 007 ]; then echo 1 2 3; else echo 1; fi')
    out = cli("tune", tuning("solver: command, command: 'sh mine.sh {code}', code: [7, 007, 1e3]", 20), *SERIAL).out
    assert "has no defaults" in out
    (tuned,) = load_experiment(Path("out/best.yaml")).plan.algorithms
    assert tuned.parameters["code"] == "007"


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.slow
def test_it_goes_on_without_repeating_a_stored_run(cli, tuning, ending):
    file = tuning("solver: mine:solve, pause: 0.03, alpha: {low: 0, high: 1.0}", 40)
    command = [*RUNNER, "tune", file, *SERIAL, "--workers", "2"]
    process = subprocess.Popen(command, stderr=subprocess.DEVNULL, preexec_fn=heed_ctrl_c)
    wait_until(lambda: len(stored_lines("out")) > 8)
    process.send_signal(ending)
    assert process.wait(30) != 0
    cli("tune", file, *SERIAL)
    keys = [json.loads(line)["key"] for line in stored_lines("out")]
    assert 30 < len(keys) == len(set(keys)) <= 40


@pytest.mark.parametrize(
    ("entry", "tests", "message"),
    [
        ("refset_size: [2, 3]", "train2.txt", "train2 is also a training instance"),
        ("refset_size: [2, 3]", "{file: train2.txt, name: new}", "also a training instance, as train2"),
        ("refset_size: 2", "test1.txt", "nothing is to be tuned"),
        ("refset_size: {low: 9, high: 2}", "test1.txt", "low must be below high"),
        ("refset_size: {low: 2, hihg: 9}", "test1.txt", "Did you mean 'high'"),
        ("refset_size: {low: 2.0, high: 9.5}", "test1.txt", "whole number"),
    ],
)
def test_mistakes_are_refused_before_any_run(cli, tuning, entry, tests, message):
    assert message in cli("tune", tuning(entry, tests=tests), *SERIAL, status=2).err and not Path("out").exists()


def test_run_points_to_tune(cli, tuning):
    assert "top-scatter tune" in cli(tuning("refset_size: [2, 3]"), status=2).err


def test_an_instance_on_which_all_fail_is_set_aside():
    race, noise = Race([Instance(name, name, "") for name in "abcde"], range(1, 9), 80, 1), random.Random(1)
    while race.spent < 78:
        if not (run := race.next_run(may_explore=True)):
            number = len(race.candidates)
            race.candidates.append(Candidate({"x": number}, Algorithm("a", "a", "", {"x": number})))
            continue
        number = run.algorithm.parameters["x"]
        outcome = (
            {"status": "failed", "error": "no"} if run.instance.name == next(iter(race.instances)) else {"status": "ok"}
        )
        score = 90 + 9 * (number == 5) + noise.random()
        race.enter(race.candidates[number], {"instance": run.instance.name, "seed": run.seed, "score": score} | outcome)
    assert len(race.set_aside) == 1 and race.winner().candidate.proposal == {"x": 5}
