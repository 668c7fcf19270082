"""The runner's own cost: `python benchmarks/scale.py RUNS DIR` sends trivial runs through local Ray."""

import subprocess
import sys
import time
from datetime import datetime
from pathlib import Path

import psutil

from runner import load_runs
from runner.backends.ray_start import local_ray
from runner.execution.capacity import usable_cpus

INSTANCES = 25


def measured(*arguments: str | Path) -> str:
    started, peak = time.perf_counter(), 0
    process = subprocess.Popen([sys.executable, "-m", "runner", *arguments], stdout=subprocess.DEVNULL)
    while process.poll() is None:
        peak = max(peak, psutil.Process(process.pid).memory_info().rss)
        time.sleep(0.1)
    if process.returncode:
        sys.exit(process.returncode)
    return f"{time.perf_counter() - started:.1f} s, driver {peak >> 20} MB"


def ray_alone(runs: int) -> str:
    """Tasks that do nothing, with the time to start Ray."""
    started = time.perf_counter()
    with local_ray(usable_cpus()):
        import ray

        task = ray.remote(lambda: None)
        ray.get([task.remote() for _ in range(runs)])
    return f"{time.perf_counter() - started:.1f} s"


def main(runs: int, folder: Path) -> None:
    folder.mkdir(parents=True)
    (folder / "trivial.py").write_text("def solve(problem, seed, variant):\n    return [[28]]\n")
    experiment, results = folder / "scale.yaml", folder / "results"
    experiment.write_text(
        f"instances: ['chao/p5.2.[b-z]']\nseeds: {runs // INSTANCES // 2}\n"
        "algorithms: {trivial: {solver: 'trivial:solve', variant: [1, 2]}}\n"
    )
    print("first time:", measured(experiment, "--out", results))
    print("all done:  ", measured(experiment, "--out", results))
    print("report:    ", measured("report", results))
    finished = load_runs(results)["finished"]
    span = datetime.fromisoformat(finished.max()) - datetime.fromisoformat(finished.min())
    print(f"dispatch:   {1000 * span.total_seconds() / len(finished):.2f} ms a run")
    print("Ray alone: ", ray_alone(runs))
    print(f"files:      {sum(path.is_file() for path in results.rglob('*'))}")


if __name__ == "__main__":
    main(int(sys.argv[1]), Path(sys.argv[2]))
