import json
import secrets
import shutil
import sys
from pathlib import Path

import psutil
import yaml

from tests.study import write_study
from tests.support import ROOT, RUNNER, need, routes_in, rows_of, run, stored_lines, wait_until

SMALL = (
    "instances: [chao/p5.2.h, {file: stops.csv, budget: 200, speed: 60}]\nseeds: 2\nalgorithms: {ss: {solver: paper}}\n"
)
NODE = ["--object-store-memory=100000000", "--dashboard-agent-listen-port=0", "--min-worker-port=0"]
NODE += ["--max-worker-port=0"]


def start_head(host, *flags):
    host.env |= {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(16)}
    temp = f"--temp-dir={host.folder}/r"
    host.run("ray", "start", "--head", f"--node-ip-address={host.address}", temp, *NODE, *flags, cwd="/")
    return f"{host.address}:6379"


def start_node(host, name, address, **env):
    command = ["ray", "start", "--block", f"--address={address}", f"--node-ip-address={host.address}", "--num-cpus=1"]
    return host.start(name, *command, *NODE, env={"TEST_NODE": name, **env})


def kill_family(process):
    for member in psutil.Process(process.pid).children(recursive=True):
        member.kill()
    process.wait(30)


def workers_waiting_on(node):
    return {path.name.split("-")[1] for path in Path().glob(f"waiting-*-{node}")}


def test_each_run_is_stored_once_although_a_worker_a_node_and_the_driver_die(host, gated):
    address = start_head(host, "--num-cpus=0", "--include-dashboard=false")
    start_node(host, "early", address)
    command = [*RUNNER, gated, "--address", address, "--out", "out"]
    driver = host.start("driver", *command)
    (worker,) = wait_until(lambda: workers_waiting_on("early"))
    shutil.move(gated.parent, "elsewhere")  # from now on, only the driver has the solver's source
    host.run("bash", "-c", f"kill -9 {worker}")
    wait_until(lambda: workers_waiting_on("early") - {worker})

    late = start_node(host, "late", address)
    wait_until(lambda: workers_waiting_on("late"))
    wait_until(lambda: "pending tasks" in host.run("ray", "status", f"--address={address}").stdout)
    kill_family(late)
    Path("go").touch()
    wait_until(lambda: len(stored_lines("out")) >= 6)
    kill_family(driver)

    shutil.move("elsewhere", gated.parent)
    (gated).write_text(gated.read_text().replace("seeds: 6", "seeds: 7"))
    host.run(*command)
    run(*RUNNER, gated, "--backend", "serial", "--out", "serial")
    records = [json.loads(line) for line in stored_lines("out")]
    assert [record["status"] for record in records] == ["ok"] * 14
    assert routes_in(Path("out")) == routes_in(Path("serial"))


def test_a_command_reaches_a_node_without_the_drivers_disk(host, compiled, tmp_path, write):
    address = start_head(host, "--num-cpus=0", "--include-dashboard=false")
    hiding = ["unshare", "--mount", "sh", "-c", f'cd / && mount -t tmpfs none {tmp_path} && exec "$@"', "-"]
    node = ["ray", "start", "--block", f"--address={address}", f"--node-ip-address={host.address}", "--num-cpus=1"]
    host.start("node", *hiding, *node, *NODE)
    host.run(*RUNNER, compiled, "--address", address, "--out", "out")
    assert list(routes_in(Path("out")).values()) == ["[[28]]"] * 2

    file, commits = write_study(write)
    host.run(*RUNNER, file, "--address", address, "--out", "built", env={"XDG_CACHE_HOME": str(tmp_path / "cache")})
    assert {(row["algorithm"], row["solver_commit"]) for row in rows_of("built/runs.csv")} == commits.items()


def test_ray_jobs_work_and_another_version_is_an_error(host, write):
    address = start_head(host, "--num-cpus=1")
    write("job/small.yaml", SMALL), shutil.copy(ROOT / "examples/stops.csv", "job")
    job = ["ray", "job", "submit", "--address=http://127.0.0.1:8265", "--working-dir=job", "--"]
    host.run(*job, "python", "-m", "runner", "small.yaml", "--address", "auto", "--out", Path("out").resolve())
    run(*RUNNER, "job/small.yaml", "--backend", "serial", "--out", "serial")
    assert routes_in(Path("out")) == routes_in(Path("serial"))

    plan = Path("newer.py")
    plan.write_text(
        "import sys\nfrom runner.solvers import registry\nfrom runner.cli.main import main\n"
        "registry.shipped_fingerprint = lambda *_: 'newer'\nsys.exit(main())\n"
    )
    done = host.run("python", plan, "job/small.yaml", "--address", address, "--out", "mixed", check=False)
    assert done.returncode == 1 and "another version of paper" in done.stderr
    assert all(json.loads(line)["status"] == "failed" for line in stored_lines("mixed"))


def test_ray_up_submit_and_fetch(host, write, tmp_path):
    sshd = shutil.which("sshd", path=host.env["PATH"])
    need(sshd and shutil.which("rsync"), "needs sshd and rsync")
    head_home = host.folder / "head"
    head_home.mkdir()
    (head_home / ".bash_profile").write_text(". ~/.bashrc\n")
    (head_home / "top-scatter-env").symlink_to(Path(sys.executable).parents[1])
    for key in ("host_key", "user_key"):
        run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", host.folder / key)
    passed_on = ("XDG_CACHE_HOME", "RAY_USAGE_STATS_REPORT_URL", "TOP_OFFLINE", "TOP_NO_PLOTS")
    settings = f"""
        ListenAddress {host.address}
        HostKey {host.folder}/host_key
        AuthorizedKeysFile {host.folder}/user_key.pub
        StrictModes no
        UsePAM no
        PidFile none
        SetEnv HOME={head_home} RAY_TMPDIR={host.folder} {" ".join(f"{name}={host.env[name]}" for name in passed_on)}
    """
    host.run("mkdir", "/run/sshd")
    host.run(sshd, "-f", write("sshd_config", settings))

    run(*RUNNER, "examples", "project")
    write("project/examples/small.yaml", SMALL)
    cluster_file = tmp_path / "project/slurm/cluster.yaml"
    cluster = yaml.safe_load(cluster_file.read_text())
    assert "top-scatter" in cluster["auth"]["ssh_private_key"]
    cluster["provider"]["head_ip"] = host.address
    cluster["auth"] = {"ssh_user": "root", "ssh_private_key": f"{host.folder}/user_key"}
    # This host has no way out, so it gets the installed package and is told its own address.
    cluster["setup_commands"] = [line for line in cluster["setup_commands"] if "pip install" not in line]
    cluster["head_start_ray_commands"][-1] += f" --node-ip-address={host.address} {NODE[0]}"
    cluster_file.write_text(yaml.safe_dump(cluster))

    def ray(*words):
        return host.run("ray", *words, cwd=tmp_path / "project", env={"RAY_TMPDIR": str(host.folder)})

    ray("get-auth-token", "--generate")
    ray("up", "--yes", "--no-config-cache", "slurm/cluster.yaml")
    submit = (sys.executable, "slurm/ray_submit.py", "examples/small.yaml")
    old = write("project/examples/old.py", "")
    for text in (SMALL, SMALL.replace("seeds: 2", "seeds: 3")):
        write("project/examples/small.yaml", text)
        assert (
            "last sent" not in host.run(*submit, cwd=tmp_path / "project", env={"RAY_TMPDIR": str(host.folder)}).stdout
        )
        old.unlink(missing_ok=True)
    assert not (head_home / "top-scatter/examples/old.py").exists()
    bare = ray("submit", "slurm/cluster.yaml", "slurm/ray_submit.py", "--", "examples/small.yaml", "--dry-run")
    assert "the copy that was last sent" in bare.stdout + bare.stderr
    ray("rsync-down", "slurm/cluster.yaml", "~/top-scatter/results/", "results/")
    run(*RUNNER, "project/examples/small.yaml", "--backend", "serial", "--out", "serial")
    assert routes_in(Path("project/results/small")) == routes_in(Path("serial"))
