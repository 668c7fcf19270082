import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil
import pytest

from tests.support import need, run, wait_until

ADDRESS = "10.213.0.1"
GATED_SOLVER = """
import os, psutil, time
from pathlib import Path
from solver import solve as scatter_search

def solve(problem, seed, signals):
    # A run with a seed above 2 waits for the file `go`, and says meanwhile which worker and node it is on.
    signals = Path(signals)
    worker = psutil.Process().parent().ppid()
    note = signals / f"waiting-{worker}-{os.getenv('TEST_NODE')}"
    while seed > 2 and not (signals / "go").exists():
        note.touch()
        time.sleep(0.1)
    return scatter_search(problem, seed=seed, solver="paper", population_size=4, max_no_improvement=5)
"""


class Host:
    """A machine of its own: private network, processes and home. All that runs in it ends with it."""

    address = ADDRESS

    def __init__(self, folder):
        self.folder = folder
        self.home = folder / "home"
        self.home.mkdir()
        (self.home / "ray_bootstrap_config.yaml").write_text("{}")
        (folder / "hosts").write_text(f"127.0.0.1 localhost\n{ADDRESS} testhost\n")
        self.env = os.environ | {
            "HOME": str(self.home),
            "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}:/usr/sbin",
            "XDG_CACHE_HOME": os.getenv("XDG_CACHE_HOME", str(Path.home() / ".cache")),
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9",
        }
        setup = f"""
            hostname testhost && mount --bind {folder}/hosts /etc/hosts && mount -t tmpfs none /run &&
            ip link set lo up && ip link add v0 type veth peer name v1 && ip address add {ADDRESS}/24 dev v0 &&
            ip link set v0 up && ip link set v1 up && touch {folder}/up && while true; do sleep 1; done"""
        isolation = ["--net", "--pid", "--uts", "--fork", "--kill-child", "--mount-proc"]
        self._processes = [subprocess.Popen(["unshare", *isolation, "bash", "-c", setup], env=self.env)]
        wait_until((folder / "up").exists, 20)
        self._first_process = psutil.Process(self._processes[0].pid).children()[0]

    def _inside(self, command, cwd):
        namespaces = ["--net", "--pid", "--uts", "--mount", f"--target={self._first_process.pid}"]
        return ["nsenter", *namespaces, "env", f"--chdir={cwd or Path.cwd()}", *map(str, command)]

    def run(self, *command, cwd=None, env=None, **options):
        return run(*self._inside(command, cwd), env=self.env | (env or {}), stdin=subprocess.DEVNULL, **options)

    def start(self, name, *command, env=None):
        with open(self.folder / f"{name}.log", "w") as log:
            options = {"env": self.env | (env or {}), "stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            self._processes.append(subprocess.Popen(self._inside(command, None), **options))
        return self._processes[-1]

    def close(self):
        self._first_process.kill()
        for process in self._processes:
            process.wait(60)


@pytest.fixture
def host():
    has_tools = shutil.which("unshare") and shutil.which("ip", path=f"{os.environ['PATH']}:/usr/sbin")
    need(has_tools and run("unshare", "--net", "true", check=False).returncode == 0, "needs Linux namespaces (root)")
    with tempfile.TemporaryDirectory(prefix="h", dir="/tmp") as folder:  # short, for sockets
        host = Host(Path(folder))
        yield host
        host.close()


@pytest.fixture
def gated(write, tmp_path):
    """An experiment of 12 runs, of which 8 wait until the test lets them go."""
    write("analysis/gated.py", GATED_SOLVER)
    text = f"""
        instances: [chao/p5.2.h, chao/p5.3.k]
        seeds: 6
        algorithms:
          own: {{solver: "gated:solve", signals: "{tmp_path}"}}
    """
    return write("analysis/gated.yaml", text)


@pytest.fixture
def compiled(write):
    """An experiment whose solver is a C program that reads a data file."""
    need(shutil.which("g++"), "needs g++")
    source = (
        '#include <stdio.h>\nint main(int, char **v) { int n; fscanf(fopen(v[1], "r"), "%d", &n); printf("%d", n); }'
    )
    write("program/stop.txt", "28")
    run("g++", write("mine.cpp", source), "-o", "program/mine")
    entry = "{solver: command, command: './mine stop.txt {instance}'}"
    return write("program/a.yaml", f"instances: [chao/p5.2.h]\nseeds: 2\nalgorithms: {{c: {entry}}}")
