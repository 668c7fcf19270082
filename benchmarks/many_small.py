"""10,000 instances of 50 points in one .npz file, and a trivial solver in batches of 500."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

COUNT, POINTS = 10_000, 50
SOLVER = "def solve(problems, seed):\n    return [[[1]] for _ in problems]\n"

if __name__ == "__main__":
    random = np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as folder:
        places, prizes = random.random((COUNT, POINTS + 1, 2), np.float32), random.random((COUNT, POINTS), np.float32)
        np.savez(Path(folder, "op"), depot=places[:, 0], locs=places[:, 1:], prize=prizes, max_length=np.full(COUNT, 3))
        Path(folder, "first.py").write_text(SOLVER)
        Path(folder, "e.yaml").write_text(
            "instances: [op.npz]\nalgorithms: {first: {solver: 'first:solve', batch: 500}}"
        )
        for flags in (["--dry-run"], []):
            started = time.perf_counter()
            subprocess.run([sys.executable, "-m", "runner", "e.yaml", *flags], cwd=folder, check=True)
            print(*flags, f"{time.perf_counter() - started:.1f} s", flush=True)
