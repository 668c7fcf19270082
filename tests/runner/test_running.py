import importlib
import json
import os
import re
import resource
import shutil
import signal
import subprocess
import sys
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from runner import load_runs
from runner.backends import ray_tasks
from runner.execution.sandbox import Task
from runner.plan import Instance, Run
from solver import Problem, check
from tests.problems import KINDS, RULES, optimum, random_problem, ruled_problem
from tests.support import ROOT, RUNNER, heed_ctrl_c, need, routes_in, rows_of, run, stored_lines, wait_until

SMALL = """
instances: [chao/p5.2.h, chao/p6.3.k]
seeds: 3
algorithms:
  ss: {solver: paper, population_size: 6, refset_size: 4, max_no_improvement: 5}
  new: {population_size: 3, max_no_improvement: 3}
"""
OWN = "instances: [chao/p5.2.h]\nseeds: {seeds}\nalgorithms:\n  own: {{solver: '{module}:solve'}}\n"
SLOW = "import time\ndef solve(problem, seed):\n    time.sleep(0.05)\n    return [[seed % 3 + 28]]\n"
SERIAL = ("--backend", "serial", "--out", "out")
OUT = Path("out")


def test_every_backend_gives_the_same_routes(cli, write):
    path = write("small.yaml", SMALL)
    cli(path, *SERIAL)
    cli(path, "--in-process", "--out", "debugged")
    run(*RUNNER, path, "--workers", 2, "--out", "ray")
    for shard in ("0/2", "1/2"):
        cli(path, "--shard", shard, "--out", "shared", "--workers", 2)
        cli(path, "--shard", shard, "--out", f"part{shard[0]}")
    cli("report", "part0", status=1)
    cli("report", "part0", "part1", "shared", "--out", "merged")
    assert len(routes_in(OUT)) == 12
    for folder in ("debugged", "ray", "shared", "merged"):
        assert routes_in(Path(folder)) == routes_in(OUT) and len(rows_of(f"{folder}/runs.csv")) == 12

    record = json.loads(stored_lines("ray")[0])
    assert {"routes", "parameters", "seed", "digest", "seconds", "cpu_seconds"} <= record.keys()
    assert (
        record["trace"][-1][1] == record["score"] and {"host", "cpu", "commit", "numba"} <= record["provenance"].keys()
    )


def test_local_ray_keeps_to_loopback_and_out_of_the_home(write, tmp_path):
    need(shutil.which("strace") and run("unshare", "--net", "true", check=False).returncode == 0, "needs strace, root")
    write(
        "homely.py", "import os\ndef solve(problem, seed):\n    open(os.path.expanduser('~/seen'), 'w')\n    return []"
    )
    path, home, long_temp = (
        write("a.yaml", OWN.format(seeds=1, module="homely")),
        tmp_path / "home",
        tmp_path / ("t" * 90),
    )
    home.mkdir(), long_temp.mkdir()
    tracing = ["strace", "-f", "--seccomp-bpf", "-e", "trace=connect,bind,sendto,sendmmsg", "-o", "calls"]
    isolated = ["unshare", "--net", "--pid", "--fork", "--kill-child", "--mount-proc", "sh", "-c"]
    env = os.environ | {"HOME": str(home), "TMPDIR": str(long_temp)}
    done = run(*isolated, 'ip link set lo up && "$@"', "-", *tracing, *RUNNER, path, "--workers", 1, env=env)
    assert "auth_token" not in done.stderr
    addresses = set(re.findall(r'inet_(?:addr\(|pton\(AF_INET6, )"(.*?)"', Path("calls").read_text()))
    assert addresses and addresses <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}
    assert {path.name for path in home.iterdir()} - {".cache", ".config"} == {"seen"}


def test_only_what_is_new_runs_and_nothing_is_mixed_or_lost(cli, write):
    def rerun(text):
        done = cli(write("small.yaml", text), *SERIAL)
        return int(re.search(r"(\d+) to do", done.err)[1]), "Kept but not counted" in done.out

    assert rerun(SMALL) == (12, False)
    assert rerun(grown := SMALL.replace("seeds: 3", "seeds: 4").replace("size: 4", "size: [4, 5]")) == (12, False)
    assert rerun(grown.replace("improvement: 3", "improvement: 4")) == (8, True)
    assert (len(load_runs("out")), load_runs("out", everything=True)["in_plan"].tolist().count(False)) == (24, 8)
    assert rerun(grown) == (0, True)


def test_a_changed_instance_or_solver_runs_again_and_is_not_merged(cli, write):
    def rerun(folder="out"):
        cli("in/a.yaml", "--backend", "serial", "--out", folder)
        return [row["score"] for row in rows_of(f"{folder}/runs.csv")]

    write("in/a.yaml", "instances: [{file: a.csv, budget: 9}]\nalgorithms: {own: {solver: 'mine:solve'}}")
    write("in/mine.py", "from helper import STOP\ndef solve(problem, seed):\n    return [[STOP]]")
    write("in/helper.py", "STOP = 1")
    write("in/a.csv", "x,y,score\n0,0,0\n1,0,5\n0,1,6")
    assert rerun() == ["5"]
    shutil.copytree("out", "old")
    write("in/a.csv", "x,y,score\n0,0,0\n1,0,7\n0,1,6")
    assert rerun() == ["7"]
    assert "the instance 'a' differs" in cli("report", "old", "out", status=2).err
    write("in/helper.py", "STOP = 2")
    assert rerun() == ["6"] and len(stored_lines(OUT)) == 3


def test_a_torn_or_damaged_record_runs_again(cli, write):
    cli(path := write("small.yaml", SMALL), *SERIAL)
    expected, (file,) = routes_in(OUT), OUT.glob("store/runs/*")
    file.write_bytes(b"\0" * 50 + file.read_bytes()[50:-20])
    assert "10 done, 0 failed, 2 missing" in cli("status", "out", status=1).out
    error = cli(path, *SERIAL).err
    assert "2 to do" in error and "line 1 is damaged" in error and routes_in(OUT) == expected


def test_a_newer_format_is_refused(cli, write):
    cli(write("small.yaml", SMALL), *SERIAL)
    write("out/store/runs/new.jsonl", stored_lines(OUT)[0].replace('"format":2', '"format":3'))
    assert "newer top-scatter" in cli("report", "out", status=2).err


def test_results_stored_in_format_1_open_whole(cli):
    shutil.copytree(ROOT / "tests/stored/format-1", "old")
    cli("report", "old", status=1)
    runs = load_runs("old")
    assert runs["status"].tolist() == ["ok", "ok", "failed", "failed"] and runs["score"].tolist()[:2] == [560, 560]
    assert runs["trace"][0][-1][1] == 560 and Path("old/export/map.svg").exists()


def test_results_stored_in_format_2_open_whole(cli):
    shutil.copytree(ROOT / "tests/stored/format-2", "old")
    assert "proof 1 of 1" in cli("report", "old", status=1).out
    runs = load_runs("old").set_index("algorithm")
    assert runs["status"].tolist() == ["ok", "ok", "failed"] and runs.loc["proof", "optimal"]
    assert runs.loc["program", "routes"] == [["Palace"]] and "no luck" in runs.loc["broken", "output"]
    assert "baseline program" in Path("old/report.html").read_text() and Path("old/export/map.svg").exists()


@pytest.mark.parametrize(("seconds_a_run", "is_grouped"), [(0.001, True), (6, False)])
def test_only_short_runs_are_grouped_by_instance(monkeypatch, seconds_a_run, is_grouped):
    instances = [Instance(name, name, "") for name in "abcde"]
    tasks = [Task(Run(None, instance, seed), None, None) for seed in range(200) for instance in instances]
    given = []
    monkeypatch.setattr(ray_tasks, "time", SimpleNamespace(monotonic=lambda: len(given) * seconds_a_run))
    for task in ray_tasks.grouped_by_instance(iter(tasks)):
        given.append(task)
    assert len(given) == len(tasks) and set(given) == set(tasks)
    switches = sum(one.run.instance != other.run.instance for one, other in pairwise(given))
    assert switches < 50 if is_grouped else given == tasks


def command_of(process):
    try:
        return " ".join(process.cmdline())
    except psutil.NoSuchProcess:
        return ""


@pytest.mark.parametrize(
    ("backend", "stop"), [("ray", signal.SIGINT), ("ray", signal.SIGKILL), ("serial", signal.SIGKILL)]
)
def test_an_interrupted_experiment_resumes(write, backend, stop):
    write("slow.py", SLOW)
    command = [*RUNNER, write("a.yaml", OWN.format(seeds=60, module="slow")), "--out", "out", "--backend"]
    with subprocess.Popen([*command, backend], stderr=subprocess.PIPE, text=True, preexec_fn=heed_ctrl_c) as process:
        wait_until(lambda: len(stored_lines(OUT)) >= 3)
        family = psutil.Process(process.pid).children(recursive=True)
        commands = {member: command_of(member) for member in family}
        busy = [
            each
            for each in family
            if re.match(r"\S*(raylet|gcs_server|ray::_execute)|(?s:.*)execution.child", commands[each])
        ]
        folders = set(re.findall(r"--temp_dir=(\S+)", " ".join(commands.values())))
        process.send_signal(stop)
        error = process.communicate(timeout=60)[1]

    def is_alive(member):
        try:
            return member.is_running() and member.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    assert busy and wait_until(lambda: not any(map(is_alive, busy)))
    assert "Traceback" not in error and len(stored_lines(OUT)) < 60
    run(*command, "serial")
    assert len(stored_lines(OUT)) == len(routes_in(OUT)) == 60
    # Ray's helpers would take a minute to notice, so the next start ends them and clears their folder.
    assert wait_until(lambda: not any(map(is_alive, family)), 10)
    assert len(folders) == (backend == "ray") and not any(map(os.path.exists, folders))


def test_a_full_disk_loses_nothing(write):
    write("slow.py", SLOW)
    command = [*RUNNER, write("a.yaml", OWN.format(seeds=20, module="slow")), *SERIAL]
    done = run(*command, check=False, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000)))
    assert done.returncode == 1 and "Cannot write" in done.stderr and "Traceback" not in done.stderr
    assert 0 < len(stored_lines(OUT)) < 20
    run(*command)
    assert len(stored_lines(OUT)) == 20


TROUBLE = """
import ctypes, os, time

def solve(problem, seed):
    print("chatter")
    if os.path.exists(os.path.join(os.path.dirname(__file__), "mended")):
        return [[28]]
    if seed == 1:
        raise ValueError("no luck")
    if seed == 2:
        time.sleep(600)
    if seed == 3:
        ctypes.string_at(0)
    if seed == 4:
        hoard = [b"x" * 50_000_000 for _ in range(10)]
        time.sleep(600)
    if seed == 5:
        problem.budget = 1e9
        return [list(range(1, 60))]
    if seed == 6:
        return {"routes": [[28]], "score": 999}
    if seed == 7:
        os._exit(0)
    return None if seed == 8 else [[28]]
"""
CAUSES = ["no luck", "timeout", "Segmentation", "out of memory", "over the budget", "claims", "status 0", "must return"]


@pytest.mark.parametrize("backend", ["serial", "ray"])
def test_a_bad_solver_fails_only_its_own_runs(cli, write, backend):
    write("trouble.py", TROUBLE)
    path = write("a.yaml", OWN.format(seeds=10, module="trouble") + "timeout: 5\nmemory_limit: 0.25\n")
    done = run(*RUNNER, path, "--backend", backend, "--out", "out", check=False)
    rows, status = rows_of("out/runs.csv"), cli("status", "out", status=1).out
    assert done.returncode == 1 and "chatter" not in done.stdout
    assert [row["status"] for row in rows] == ["failed"] * 8 + ["ok"] * 2
    for row, cause in zip(rows, CAUSES, strict=False):
        assert cause in row["error"] and cause in done.stdout and cause in status
    write("mended", "")
    assert "8 to do" in cli(path, *SERIAL).err


def test_a_terminal_gets_a_bar_with_the_time_left(write):
    write("slow.py", SLOW)
    script = "import pty, sys; pty.spawn(sys.argv[1:])"
    path, env = write("a.yaml", OWN.format(seeds=4, module="slow")), os.environ | {"TERM": "xterm"}
    out = run(sys.executable, "-c", script, *RUNNER, path, *SERIAL, env=env, stdin=subprocess.DEVNULL).stdout
    assert "━" in out and "left" in out


@pytest.mark.parametrize("peer", ["pyvrp", "ortools"])
def test_peers_return_valid_routes_and_keep_exact_fits(peer):
    solve = importlib.import_module(f"runner.solvers.{peer}_adapter").solve
    exact = Problem(coordinates=[(0, 0), (0.1, 0), (0.3, 0)], scores=[0, 1, 1], budget=0.6)
    assert check(exact, solve(exact, 1, 0.3)).score == 2
    plain = [random_problem(kind, 3) for kind in sorted(set(KINDS) - {"required", "forbidden"})]
    ruled = [ruled_problem(rules, 3, kind="service") for rules in [*([rule] for rule in RULES[:7]), RULES[:7]]]
    for number, problem in enumerate(plain + ruled):
        verdict = check(problem, solve(problem, 1, 0.1))
        assert verdict.valid and 0.5 * optimum(problem) <= verdict.score <= optimum(problem) * (1 + 1e-12), number
