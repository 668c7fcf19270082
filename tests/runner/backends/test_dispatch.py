import json
import os
import re
import shutil
import signal
import subprocess
import sys
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from runner.backends import ray_tasks
from runner.execution.sandbox import Task
from runner.storage.run_plan import Instance, Run
from tests.runner.helpers import OUT, OWN, SERIAL, SLOW, SMALL
from tests.support import RUNNER, heed_ctrl_c, need, routes_in, rows_of, run, stored_lines, wait_until


@pytest.mark.slow
def test_every_backend_gives_the_same_routes(cli, write):
    path = write("small.yaml", SMALL)
    cli(path, *SERIAL)
    debugged = cli(path, "--in-process", "--out", "debugged").out
    assert re.findall(r"score (\d+)", debugged) == [str(int(json.loads(each)["score"])) for each in stored_lines(OUT)]
    assert not Path("debugged").exists()
    run(*RUNNER, path, "--workers", 2, "--out", "ray")
    for shard in ("0/2", "1/2"):
        cli(path, "--shard", shard, "--out", "shared", "--workers", 2)
        cli(path, "--shard", shard, "--out", f"part{shard[0]}")
    cli("report", "part0", status=1)
    cli("report", "part0", "part1", "shared", "--out", "merged")
    assert len(routes_in(OUT)) == 12
    for folder in ("ray", "shared", "merged"):
        assert routes_in(Path(folder)) == routes_in(OUT) and len(rows_of(f"{folder}/runs.csv")) == 12

    record = json.loads(stored_lines("ray")[0])
    assert {"routes", "parameters", "seed", "digest", "seconds", "cpu_seconds"} <= record.keys()
    assert (
        record["trace"][-1][1] == record["score"] and {"host", "cpu", "commit", "numba"} <= record["provenance"].keys()
    )


@pytest.mark.slow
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


@pytest.mark.parametrize(("seconds_a_run", "is_grouped"), [(0.001, True), (6, False)])
def test_only_short_runs_are_grouped_by_instance(monkeypatch, seconds_a_run, is_grouped):
    instances = [Instance(name, name, "") for name in "abcde"]
    tasks = [Task((Run(None, instance, seed),), None, None) for seed in range(200) for instance in instances]
    given = []
    monkeypatch.setattr(ray_tasks, "time", SimpleNamespace(monotonic=lambda: len(given) * seconds_a_run))
    for task in ray_tasks.grouped_by_instance(iter(tasks)):
        given.append(task)
    assert len(given) == len(tasks) and set(given) == set(tasks)
    switches = sum(one.instances != other.instances for one, other in pairwise(given))
    assert switches < 50 if is_grouped else given == tasks


def command_of(process):
    try:
        return " ".join(process.cmdline())
    except psutil.NoSuchProcess:
        return ""


@pytest.mark.parametrize(
    ("backend", "stop"), [("ray", signal.SIGINT), ("ray", signal.SIGKILL), ("serial", signal.SIGKILL)]
)
@pytest.mark.slow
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


TROUBLE = """
import ctypes, os, time

def solve(problem, seed):
    print("chatter")
    if os.getenv("IS_MENDED"):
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
@pytest.mark.slow
def test_a_bad_solver_fails_only_its_own_runs(cli, write, monkeypatch, backend):
    write("trouble.py", TROUBLE)
    path = write("a.yaml", OWN.format(seeds=10, module="trouble") + "timeout: 5\nmemory_limit: 0.25\n")
    done = run(*RUNNER, path, "--backend", backend, "--out", "out", check=False)
    rows, status = rows_of("out/runs.csv"), cli("status", "out", status=1).out
    assert done.returncode == 1 and "chatter" not in done.stdout
    assert [row["status"] for row in rows] == ["failed"] * 8 + ["ok"] * 2
    for row, cause in zip(rows, CAUSES, strict=False):
        assert cause in row["error"] and cause in done.stdout and cause in status
    monkeypatch.setenv("IS_MENDED", "1")
    assert "8 to do" in cli(path, *SERIAL).err


@pytest.mark.slow
def test_a_terminal_gets_a_bar_with_the_time_left(write):
    write("slow.py", SLOW)
    script = "import pty, sys; pty.spawn(sys.argv[1:])"
    path, env = write("a.yaml", OWN.format(seeds=4, module="slow")), os.environ | {"TERM": "xterm"}
    out = run(sys.executable, "-c", script, *RUNNER, path, *SERIAL, env=env, stdin=subprocess.DEVNULL).stdout
    assert "━" in out and "left" in out
