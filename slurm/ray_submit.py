"""Runs an experiment on the cluster of cluster.yaml. From the project's folder:

    python slurm/ray_submit.py [tune] EXPERIMENT.yaml [FLAGS]

`ray submit` copies only this file. So this first sends the project as it is now, and then has `ray submit` run the
same script on the head.
"""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

CLUSTER_FILE = Path(__file__).with_name("cluster.yaml")
SENT, SENT_BEFORE = Path(".sent.json"), Path(".sent-before.json")  # the project's files
NOT_SENT = {".venv", "results", "__pycache__", ".git"}


def send_and_submit(arguments: list[str]) -> int:
    files = []
    for folder, inner, names in os.walk("."):
        inner[:] = set(inner) - NOT_SENT
        files += [Path(folder, name).as_posix() for name in names]
    ray = [sys.executable, "-m", "ray.scripts.scripts"]
    SENT.write_text(json.dumps(files))
    try:
        status = subprocess.call([*ray, "rsync-up", CLUSTER_FILE])
    finally:
        SENT.unlink()
    # `ray submit` hands its arguments to a shell as they are.
    return status or subprocess.call([*ray, "submit", CLUSTER_FILE, __file__, "--", *map(shlex.quote, arguments)])


def run_on_head(arguments: list[str]) -> None:
    os.chdir(Path.home() / "top-scatter")
    if SENT.exists():  # rsync leaves the files that the user has since removed
        before = json.loads(SENT_BEFORE.read_text()) if SENT_BEFORE.exists() else []
        for name in set(before) - set(json.loads(SENT.read_text())):
            Path(name).unlink(missing_ok=True)
        SENT.replace(SENT_BEFORE)
    else:
        print(
            "Warning: this runs the copy that was last sent to the cluster, without any edit made since. "
            "To send your files first, use: python slurm/ray_submit.py EXPERIMENT.yaml",
            file=sys.stderr,
            flush=True,
        )
    command = arguments.pop(0) if arguments[:1] == ["tune"] else "run"
    os.execv(sys.executable, [sys.executable, "-P", "-m", "runner", command, "--address", "auto", *arguments])


if __name__ == "__main__":
    if CLUSTER_FILE.exists():
        sys.exit(send_and_submit(sys.argv[1:]))
    run_on_head(sys.argv[1:])
