import json
import re
import secrets
import shutil
import sys
import time
from pathlib import Path

import pytest

from runner.slurm.packing import pack, seconds_allowed
from tests.runner.helpers import SCRATCHING, tiny_study
from tests.study import write_study
from tests.support import ROOT, RUNNER, need, routes_in, rows_of, run, stored_lines, wait_until

ODD_FOLDER = Path("""my "out" it's $HOME `id` 100%a #1""")


@pytest.fixture
def slurm(host):
    tools = ("slurmctld", "slurmd", "sbatch", "munged")
    need(all(shutil.which(tool, path=host.env["PATH"]) for tool in tools), "needs SLURM and munge")
    folder = host.folder
    (folder / "munge.key").write_bytes(secrets.token_bytes(64))
    (folder / "munge.key").chmod(0o600)
    (folder / "slurm.conf").write_text(f"""
        ClusterName=test
        SlurmctldHost=testhost(127.0.0.1)
        AuthInfo=socket={folder}/munge.socket
        SlurmUser=root
        ProctrackType=proctrack/linuxproc
        TaskPlugin=task/none
        SelectType=select/cons_tres
        SelectTypeParameters=CR_CPU
        MpiDefault=none
        MaxArraySize=3
        KillWait=5
        SchedulerParameters=batch_sched_delay=0,sched_interval=1
        SlurmdParameters=config_overrides
        StateSaveLocation={folder}/state
        SlurmdSpoolDir={folder}/spool-%n
        SlurmctldPidFile={folder}/slurmctld.pid
        SlurmdPidFile={folder}/%n.pid
        NodeName=one NodeHostname=testhost NodeAddr=127.0.0.1 Port=17001 CPUs=2 RealMemory=4000
        NodeName=two NodeHostname=testhost NodeAddr=127.0.0.1 Port=17002 CPUs=2 RealMemory=4000
        PartitionName=main Nodes=ALL Default=YES State=UP
        PartitionName=short Nodes=ALL DefaultTime=1 MaxTime=30 State=DOWN
    """)
    host.env["SLURM_CONF"] = str(folder / "slurm.conf")
    files = {"key-file": "munge.key", "socket": "munge.socket", "pid-file": "munge.pid", "log-file": "munge.log"}
    host.run("munged", "--force", *(f"--{flag}={folder / name}" for flag, name in files.items()), "--seed-file=/run/s")
    host.start("slurmctld", "slurmctld", "-D")
    for node in ("one", "two"):
        host.start(node, "slurmd", "-D", "-N", node)
    wait_until(lambda: host.run("sinfo", "-h", "-o", "%D %t", check=False).stdout.strip() == "2 idle", 60)
    return host


def wait_for_queue(slurm):
    wait_until(lambda: not slurm.run("squeue", "-h").stdout, 240)


def test_cancelled_and_overlapping_submissions_count_each_run_once(slurm, gated):
    def submit():
        flags = ["--cpus", 1, "--time", 10, "--memory", "1G", "--setup", "echo set up", "--submit"]
        return slurm.run(*RUNNER, "slurm", gated, "--out", ODD_FOLDER, *flags).stdout

    first = submit()
    assert "12 runs in 3 array tasks" in first  # MaxArraySize
    wait_until(lambda: len(list(Path().glob("waiting-*"))) == 3)
    state = slurm.run(*RUNNER, "status", ODD_FOLDER, check=False).stdout
    assert "4 done, 0 failed, 8 missing" in state and "3 running" in state and "No job" not in state
    slurm.run("scancel", re.search(r"array job (\d+)", first)[1])
    wait_for_queue(slurm)
    state = slurm.run(*RUNNER, "status", ODD_FOLDER, check=False).stdout
    assert "3 running" not in state and "No job is left in the queue" in state
    assert "PARTIAL: 4 done, 0 failed" in (ODD_FOLDER / "report.html").read_text()  # the report job ran all the same

    slurm.run("scontrol", "update", "partition=main", "state=down")
    assert "8 runs in" in submit() and "8 runs in" in submit()
    original, solver_source = gated.read_text(), gated.with_suffix(".py").read_text()
    gated.write_text("edited while the jobs wait")
    gated.with_suffix(".py").write_text("raise SystemExit")
    Path("go").touch()
    slurm.run("scontrol", "update", "partition=main", "state=up")
    wait_for_queue(slurm)

    gated.write_text(original), gated.with_suffix(".py").write_text(solver_source)
    run(*RUNNER, gated, "--backend", "serial", "--out", "serial")
    assert routes_in(ODD_FOLDER) == routes_in(Path("serial")) and len(rows_of(ODD_FOLDER / "runs.csv")) == 12
    logs = list(ODD_FOLDER.glob("slurm/*/task-*.log"))
    assert len(logs) == 9 and all("set up" in log.read_text() for log in logs)
    assert "No run is left" in submit()


def test_a_task_keeps_to_its_cpus_and_survives_a_requeue_and_a_hang(slurm, gated):
    gated.write_text(gated.read_text().replace("seeds: 6", "seeds: 4") + "slurm: {cpus: 1, tasks: 1}\n")
    job = re.search(r"array job (\d+)", slurm.run(*RUNNER, "slurm", gated, "--out", "out", "--submit").stdout)[1]
    wait_until(lambda: list(Path().glob("waiting-*")))
    assert len(stored_lines("out")) == 4
    slurm.run("scontrol", "requeue", job)
    wait_until(lambda: "PD" in slurm.run("squeue", "-h", "-o", "%t", "-j", job).stdout)
    slurm.run("scontrol", "hold", job)
    state = slurm.run(*RUNNER, "status", "out", check=False).stdout
    assert "1 held" in state and "No job" not in state
    slurm.run("scontrol", "release", job)
    Path("go").touch()
    time.sleep(3)  # a node may refuse a job that comes back just as its last start is revoked
    slurm.run("scontrol", "update", f"jobid={job}", "starttime=now")
    wait_for_queue(slurm)
    assert len(stored_lines("out")) == 8

    Path("go").unlink()
    slurm.run(*RUNNER, "slurm", gated, "--out", "hung", "--cpus", 2, "--timeout", 2, "--submit")
    wait_for_queue(slurm)
    assert sorted(row["error"][:7] for row in rows_of("hung/runs.csv")) == [""] * 4 + ["timeout"] * 4

    done = slurm.run(*RUNNER, "slurm", gated, "--out", "hung", "--partition", "nowhere", "--submit", check=False)
    assert done.returncode == 1 and "invalid partition" in done.stderr.lower()


def test_the_shipped_scripts_on_an_awkward_site(slurm, gated, write):
    """Its host's name means loopback, it exports nothing, no CPUs are asked for, and one node cannot start Ray."""
    Path("go").touch()
    (slurm.folder / "hosts").write_text("127.0.0.1 localhost testhost\n")
    kept = " ".join(
        f"{name}={slurm.env[name]}"
        for name in ("XDG_CACHE_HOME", "RAY_USAGE_STATS_REPORT_URL", "TOP_OFFLINE", "TOP_NO_PLOTS")
    )
    refusal = '[ "$SLURMD_NODENAME" = two ] && [ -e broken ] && exit 1'
    python = write("python", f'#!/bin/sh\n{refusal}\nexport {kept}\nexec {sys.executable} "$@"')
    python.chmod(0o755)
    script = (ROOT / "slurm/ray-cluster.sbatch").read_text().replace("#SBATCH --cpus-per-task=8\n", "")
    script = write("ray.sbatch", script.replace("set -euo", f"export SLURM_CONF={slurm.env['SLURM_CONF']}\nset -euo"))
    slurm.run("sbatch", "--array=0-1", ROOT / "slurm/array.sbatch", gated, "array out")
    slurm.run("sbatch", "--output=ray.log", script, gated, "ray out", python, env={"SBATCH_EXPORT": "NONE"})
    wait_for_queue(slurm)
    log = Path("ray.log").read_text()
    assert f"{slurm.address}:" in log and "did not join" not in log, log
    assert len(routes_in(Path("array out"))) == 12 and routes_in(Path("ray out")) == routes_in(Path("array out"))

    Path("broken").touch()
    tuning = "instances: [chao/p5.2.h]\nalgorithms: {a: {solver: paper, time_limit: 0.05, refset_size: [2, 4]}}\n"
    tuning = write("t.yaml", tuning + "tune: {runs: 8, test_instances: [chao/p5.2.i]}")
    job = slurm.run("sbatch", "--parsable", "--output=ray.log", script, "tune", tuning, "tuned", python).stdout.strip()
    wait_for_queue(slurm)
    assert "two did not join" in Path("ray.log").read_text() and Path("tuned/best.yaml").exists()
    assert not [*Path("/tmp").glob(f"top-{job}-*"), *Path("/tmp").glob(f"top-{int(job) - 1}-*")]
    wait_until(lambda: "raylet" not in slurm.run("sh", "-c", "cat /proc/[0-9]*/comm", check=False).stdout, 30)


def test_what_was_asked_wins_over_variables_and_the_partition_sets_the_time(slurm, write):
    file = write("a.yaml", "instances: [chao/p5.2.h]\nseeds: 6\nalgorithms: {a: {time_limit: 100, threads: 2}}")
    site = {"SBATCH_PARTITION": "main", "SBATCH_ARRAY_INX": "1-2", "SBATCH_OUTPUT": "x", "SBATCH_ACCOUNT": "site"}
    site |= {"SBATCH_ERROR": "x", "SBATCH_MEM_PER_NODE": "7", "SLURM_JOB_ID": "99", "SLURM_MEM_PER_NODE": "1"}
    done = slurm.run(*RUNNER, "slurm", file, "--partition", "short", "--memory", "1G", "--submit", env=site)
    assert "Each task asks for 6 minutes" in done.stderr
    array, report = (
        slurm.run("scontrol", "-o", "show", "job", job).stdout for job in re.findall(r" job (\d+)", done.stdout)
    )
    for fact in ("Partition=short", "Account=site", "TimeLimit=00:06:00", "MinMemoryNode=1G"):
        assert fact in array and fact in report
    assert "ArrayTaskId=0-2" in array and "CPUs/Task=2" in array and re.search(r"StdErr=\S+/task-", array)
    assert "ArrayTaskId" not in report and "afterany" in report
    assert "Raise --cpus" in slurm.run(*RUNNER, "slurm", file, "--cpus", 1, check=False).stderr

    text = "instances: [chao/p5.2.h]\nalgorithms: {a: {solver: paper}}\nslurm: {setup: [env > seen]}"
    slurm.run(
        *RUNNER, "slurm", write("b.yaml", text), "--submit", env={"SLURM_JOB_ID": "99", "SLURM_MEM_PER_NODE": "1"}
    )
    wait_until(Path("results/b/report.html").exists)
    assert (
        "SLURM_MEM_PER_NODE=1\n" not in Path("seen").read_text()
        and "Complete" in Path("results/b/report.html").read_text()
    )


@pytest.mark.slow
def test_limits_on_submitted_jobs_are_kept_or_explained(cli, write, monkeypatch):
    """These tools stand in for a site with an accounting database."""
    tools = {
        "scontrol": "echo 'AccountingStorageEnforce = associations,limits,qos'",
        "sacctmgr": "case $3 in user) echo lab;; assoc) printf 'lab||low|50|\\nother|||2|\\n';; "
        "qos) printf 'low|6|\\nhigh|1|\\n';; esac",
        "squeue": "printf '1_1\\n1_2\\n'",
        "sbatch": "echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2; exit 1",
    }
    for name, line in tools.items():
        write(f"bin/{name}", f"#!/bin/sh\n{line}").chmod(0o755)
    monkeypatch.setenv("PATH", str(Path("bin").resolve()), prepend=":")
    done = cli(
        "slurm", write("a.yaml", "instances: [chao/p5.2.*]\nalgorithms: {a: {time_limit: 100}}"), "--submit", status=1
    )
    assert "26 runs in 3 array tasks" in done.out and "Give a smaller --tasks" in done.err


def test_a_queued_command_runs_as_it_was_submitted(slurm, compiled):
    slurm.run("scontrol", "update", "partition=main", "state=down")
    slurm.run(*RUNNER, "slurm", compiled, "--out", "out", "--submit")
    shutil.rmtree(compiled.parent)
    slurm.run("scontrol", "update", "partition=main", "state=up")
    wait_for_queue(slurm)
    assert [row["routes"] for row in rows_of("out/runs.csv")] == ["[[28]]"] * 2


def test_scripts_can_be_read_before_submitting(cli, write):
    text = """
        instances: [chao/p5.2.*]
        algorithms: {short: {time_limit: 1}, long: {time_limit: 100}}
        slurm: {partition: a, account: my lab, time: 1:30:00, throttle: 2, tasks: 5, setup: [module load python]}
    """
    assert "Nothing was submitted" in cli("slurm", write("a.yaml", text), "--out", "out", "--partition", "b").out
    (folder,) = Path("out/slurm").iterdir()
    script = (folder / "array.sbatch").read_text()
    for line in ("--array=0-4%2", "--partition=b", '--account="my lab"', "--time=1:30:00", "\nmodule load python"):
        assert f"{line}\n" in script
    tasks = json.loads((folder / "tasks.json").read_text())
    assert sorted(index for task in tasks for index in task) == list(range(52))
    assert {sum(index % 2 for index in task) for task in tasks} == {5, 6}  # the long runs are spread evenly


def test_tasks_are_packed_evenly_and_times_are_read_as_slurm_does():
    assert pack([1, 5, 2, 2, 4], 2) == [[1, 3], [4, 2, 0]]
    assert [seconds_allowed(text) for text in ("5", "5:10", "1:00:00", "1-2", "1-0:30")] == [
        300,
        310,
        3600,
        93600,
        88200,
    ]


def test_a_study_of_two_revisions(slurm, write):
    file, commits = write_study(write)
    slurm.run(*RUNNER, "slurm", file, "--out", "out", "--submit", env={"XDG_CACHE_HOME": str(Path("cache").resolve())})
    wait_for_queue(slurm)
    assert {(row["algorithm"], row["solver_commit"]) for row in rows_of("out/runs.csv")} == commits.items()
    assert "Complete: 24 done" in Path("out/report.html").read_text()


def test_tasks_share_no_scratch_file_and_an_edit_makes_their_runs_again(slurm, write):
    write("mine.py", SCRATCHING)
    path = tiny_study(write, "solver: 'mine.py:solve', k: [3, 1]", "seeds: 3")
    for extra, scores in (("0", ["60", "10"]), ("1", ["100", "30"])):
        write("weights/extra.txt", extra)
        assert "6 runs in 2" in slurm.run(*RUNNER, "slurm", path, "--out", "out", "--tasks", 2, "--submit").stdout
        wait_for_queue(slurm)
        assert [row["score"] for row in rows_of("out/runs.csv")] == [score for score in scores for _ in range(3)]
    assert not Path("scratch").exists()
