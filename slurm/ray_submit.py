"""The script for `ray submit slurm/cluster.yaml slurm/ray_submit.py -- EXPERIMENT.yaml [FLAGS]`.

`ray submit` copies only this file. The rest is already in ~/top-scatter, by the cluster file's `file_mounts`.
"""

import os
import sys
from pathlib import Path

if __name__ == "__main__":
    os.chdir(Path.home() / "top-scatter")
    os.execv(sys.executable, [sys.executable, "-P", "-m", "runner", "run", "--address", "auto", *sys.argv[1:]])
