"""The cost of a large store: `python benchmarks/large_store.py RUNS DIR` times the commands that read it.

The runs of one seed are real. Their records are copied for all other seeds.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, cast

from runner.storage.store import Store

INSTANCES, ALGORITHMS, RUNS_IN_SHARD = 50, 4, 100
EXPERIMENT = """
instances: ['chao/p5.2.[b-z]', 'chao/p5.3.[b-z]']
seeds: {seeds}
algorithms: {{hybrid: {{time_limit: 0.02, refset_size: [2, 3, 4, 5]}}}}
"""


def measured(*arguments: object) -> str:
    started = time.perf_counter()
    command = [sys.executable, "-m", "runner", *map(str, arguments)]
    process = subprocess.Popen(command, stdout=sys.stderr)
    _, status, usage = cast(Any, os).wait4(process.pid, 0)  # Linux only
    if status:
        raise subprocess.CalledProcessError(status, command)
    return f"{time.perf_counter() - started:.1f} s, {usage.ru_maxrss >> 10} MB"


def main(runs: int, folder: Path) -> None:
    folder.mkdir(parents=True)
    experiment, store, seeds = folder / "large.yaml", Store(folder / "results"), runs // INSTANCES // ALGORITHMS
    running = (experiment, "--out", store.folder, "--backend", "serial")
    experiment.write_text(EXPERIMENT.format(seeds=1))
    measured(*running)
    records = list(store.records())
    experiment.write_text(EXPERIMENT.format(seeds=seeds))
    shard = ("--shard", f"{runs // RUNS_IN_SHARD - 1}/{runs // RUNS_IN_SHARD}")
    print("a shard:", measured(*running, *shard), flush=True)
    for seed in range(2, seeds + 1):
        for record in records:
            copy = {"key": f"{record['key'].rpartition('-')[0]}-{seed}", "seed": seed}
            store.append(record | copy | {name: record[name] + seed * 1e-9 for name in ("seconds", "cpu_seconds")})
    store.close()
    print(f"a record: {sum(len(json.dumps(record)) for record in records) // len(records)} bytes")
    print("status:", measured("status", store.folder), flush=True)
    print("report:", measured("report", store.folder), flush=True)
    print("resuming, with the report:", measured(*running))
    print(f"the page: {(store.folder / 'report.html').stat().st_size >> 10} KB")


if __name__ == "__main__":
    main(int(sys.argv[1]), Path(sys.argv[2]))
