"""A result belongs to the code that made it."""

import os
import re
from pathlib import Path

import psutil
import pytest

from runner import load_runs
from tests.runner.helpers import SERIAL
from tests.runner.solvers.helpers import ONE, build, column, sample
from tests.support import RUNNER, routes_in, run


@pytest.mark.parametrize(
    ("is_inside", "flags"), [(False, ["--in-process"]), (True, ["--backend", "serial"]), (True, [])]
)
@pytest.mark.slow
def test_a_file_named_solver_is_the_users(tmp_path, is_inside, flags):
    folder = sample("solverpy")
    (folder / "random.py").write_text("raise SystemExit('a stray file hid the standard library')")
    done = run(*RUNNER, folder / "e.yaml", "--out", tmp_path / "out", *flags, cwd=folder if is_inside else tmp_path)
    assert "seed 1: score 0" in done.stdout if "--in-process" in flags else column("score") == ["0"]


@pytest.mark.parametrize("name", ["solver", "runner", "random", "numpy", "statistics"])
@pytest.mark.slow
def test_any_name_works_and_still_sees_its_namesake(cli, write, name):
    text = f"""
        import {name}, helper
        from solver import Problem
        def solve(problem, seed):
            assert isinstance(problem, Problem) and "in" not in {name}.__file__.split("/")
            return [[helper.stop()]]
        STOP = 28
    """
    write(f"in/{name}.py", text), write("in/helper.py", f"def stop():\n    from {name} import STOP\n    return STOP")
    cli(write("in/a.yaml", ONE + f"  a: {{solver: '{name}:solve'}}"), *SERIAL)
    assert column("routes") == ["[[28]]"]


def test_our_solve_never_stands_in_for_a_missing_one(cli, write):
    write("solver.py", "def other(problem, seed): ...")
    assert "has no function solve" in cli(write("a.yaml", ONE + "  a: {solver: 'solver:solve'}"), status=2).err


@pytest.mark.slow
def test_two_versions_each_get_their_own_helpers(cli, write):
    for version, stop in (("old", 28), ("new", 20)):
        write(f"{version}/mine.py", "def solve(problem, seed):\n    import helper\n    return [[helper.STOP]]")
        write(f"{version}/helper.py", f"STOP = {stop}")
    text = ONE + "  old: {solver: 'old/mine.py:solve'}\n  new: {solver: 'new/mine.py:solve'}\nbaseline: old\nseeds: 2"
    debugged = re.findall(r"^(\w+) on .* score (\d+)", cli(write("a.yaml", text), "--in-process").out, re.MULTILINE)
    assert "new differs from the baseline old" in cli("a.yaml", *SERIAL).out
    assert column("routes") == ["[[28]]"] * 2 + ["[[20]]"] * 2
    assert set(debugged) == set(zip(column("algorithm"), column("score"), strict=True))


@pytest.mark.slow
def test_versions_in_two_folders_stand_side_by_side(cli, write):
    path = write("a.yaml", ONE + "  a: {solver: 'mine:solve'}")
    for folder, stop in (("old", 28), ("new", 20)):
        write("mine.py", f"def solve(problem, seed):\n    return [[{stop}]]")
        cli(path, "--backend", "serial", "--out", folder)
    assert (
        "a@new differs from the baseline a@old" in cli("report", "old", "new", "--baseline", "old", "--out", "out").out
    )
    assert column("algorithm") == ["a@old", "a@new"] and column("routes") == ["[[28]]", "[[20]]"]


@pytest.mark.slow
def test_a_rebuilt_program_is_another_solver(cli):
    build(folder := sample("binary"), 1)
    path = folder / "bin.yaml"
    path.write_text(path.read_text().replace("p4.2.j", "p5.2.m"))
    cli(path, *SERIAL)
    build(folder, 300)
    path.write_text(path.read_text().replace("seeds: 2", "seeds: 3"))
    done = cli(path, *SERIAL)
    assert "3 to do" in done.err and "Kept but not counted: 2" in done.out


@pytest.mark.slow
def test_named_data_counts(cli, write):
    text = """
        from pathlib import Path
        def solve(problem, seed, weights):
            return [[int(Path(weights).read_text())], [int(Path(__file__).with_name("extra.txt").read_text())]]
    """
    write("in/mine.py", text), write("in/w.txt", "28"), write("in/extra.txt", "29")
    entry = ONE + "  a: {solver: 'mine:solve', weights: w.txt%s}"
    cli(path := write("in/a.yaml", entry % ", files: [ex*.txt]"), *SERIAL)
    for name, stop in (("w", 20), ("extra", 21)):
        write(f"in/{name}.txt", str(stop))
        assert "1 to do" in cli(path, *SERIAL).err
    assert column("routes") == ["[[20], [21]]"]


@pytest.mark.parametrize("portable", ["", "1"])
@pytest.mark.slow
def test_a_run_does_not_depend_on_earlier_ones(write, portable):
    folder = sample("state")
    with open(folder / "st.py", "a") as source:
        source.write("calls = []\ndef counts(problem, seed):\n    calls.append(1)\n    return [[27 + len(calls)]]\n")
    text = (folder / "st.yaml").read_text().replace("{rng:", '{counts: {solver: "st:counts"}, rng:')
    path, env = write("state/st.yaml", text.replace("6", "3")), os.environ | {"TOP_SCATTER_PORTABLE": portable}
    run(*RUNNER, path, *SERIAL, env=env)
    run(*RUNNER, path, "--backend", "serial", "--workers", 2, "--out", "two", env=env)
    assert routes_in(Path("out")) == routes_in(Path("two")) and column("routes")[:3] == ["[[28]]"] * 3
    assert len(set(column("routes")[3:6])) > 1
    assert load_runs("out")["output"].dropna().tolist() == ["PROBE omp 1 live children 1\n"] * 3


def test_no_process_outlives_its_run(cli, write):
    text = """
        import os, subprocess, psutil
        def solve(problem, seed):
            assert [each.pid for each in psutil.Process().parent().children(recursive=True)] == [os.getpid()]
            return {"routes": [], "pid": subprocess.Popen(["sleep", "100"], start_new_session=True).pid}
    """
    write("mine.py", text)
    cli(write("a.yaml", ONE + "  a: {solver: 'mine:solve'}\nseeds: 2"), *SERIAL)
    assert not any(psutil.pid_exists(int(pid)) for pid in column("metric_pid"))


@pytest.mark.parametrize(("name", "routes"), [("progress", "[]"), ("array", "[[28], [29]]")])
def test_ordinary_signatures_and_answers(cli, name, routes):
    cli(sample(name) / "e.yaml", *SERIAL)
    assert column("routes") == [routes]


@pytest.mark.slow
def test_settings_vary_together_and_time_follows_size(cli, write):
    write("mine.py", "def solve(problem, seed, a, b, c, time_limit):\n    print(a, b, c, time_limit)\n    return []")
    entry = "{solver: 'mine:solve', settings: [{a: 1, b: 2}, {a: 3, b: 04}], c: [x, y], time_limit: {per_point: 0.01}}"
    assert "04 reaches the solver as the number 4" in cli(write("a.yaml", f"{ONE}  s: {entry}"), *SERIAL).err
    assert load_runs("out")["output"].tolist() == [f"{ab} {c} 0.66\n" for ab in ("1 2", "3 4") for c in "xy"]
    assert column("algorithm")[0] == "s[a=1,b=2,c=x]" and set(column("time_limit")) == {"0.66"}


def test_a_function_keeps_a_parameter_of_its_own_named_settings(cli, write):
    write("mine.py", "def solve(problem, seed, settings, files):\n    return [[settings['stop']], [files]]")
    cli(write("a.yaml", ONE + "  s: {solver: 'mine:solve', settings: [{stop: 28}], files: 29}"), *SERIAL)
    assert column("routes") == ["[[28], [29]]"]
