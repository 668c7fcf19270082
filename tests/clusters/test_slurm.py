import json
import re
import secrets
import shutil
from pathlib import Path

import pytest

from runner.slurm.packing import pack, seconds_allowed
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
    assert "4 done, 0 failed, 8 missing" in slurm.run(*RUNNER, "status", ODD_FOLDER, check=False).stdout
    slurm.run("scancel", re.search(r"array job (\d+)", first)[1])
    wait_for_queue(slurm)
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
    Path("go").touch()
    slurm.run("scontrol", "update", f"jobid={job}", "starttime=now")
    wait_for_queue(slurm)
    assert len(stored_lines("out")) == 8

    Path("go").unlink()
    slurm.run(*RUNNER, "slurm", gated, "--out", "hung", "--cpus", 2, "--timeout", 2, "--submit")
    wait_for_queue(slurm)
    assert sorted(row["error"][:7] for row in rows_of("hung/runs.csv")) == [""] * 4 + ["timeout"] * 4

    done = slurm.run(*RUNNER, "slurm", gated, "--out", "hung", "--partition", "nowhere", "--submit", check=False)
    assert done.returncode == 1 and "invalid partition" in done.stderr.lower()


def test_the_shipped_scripts(slurm, gated):
    Path("go").touch()
    slurm.run("sbatch", "--array=0-1", ROOT / "slurm/array.sbatch", gated, "array out")
    slurm.run("sbatch", "--cpus-per-task=1", ROOT / "slurm/ray-cluster.sbatch", gated, "ray out")
    wait_for_queue(slurm)
    assert len(routes_in(Path("array out"))) == 12 and routes_in(Path("ray out")) == routes_in(Path("array out"))
    wait_until(lambda: "raylet" not in slurm.run("sh", "-c", "cat /proc/[0-9]*/comm", check=False).stdout, 30)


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


def test_packing_and_times():
    assert pack([1, 5, 2, 2, 4], 2) == [[1, 3], [4, 2, 0]]
    assert [seconds_allowed(time) for time in ("5", "5:10", "1:00:00", "1-2", "1-0:30")] == [
        300,
        310,
        3600,
        93600,
        88200,
    ]
