"""`pcvrptw`, beside PyVRP with its own reader and defaults: `python -m benchmarks.prize_collecting [PATTERN]`."""

import sys
import warnings

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from runner.datasets.sources import find_file
from runner.execution.memory import peak_mb
from runner.experiment.instances import benchmarks_matching
from solver import read, solve

SECONDS = 20

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    found = [
        (each, path) for each in benchmarks_matching(f"pcvrptw/{''.join(sys.argv[1:])}") if (path := find_file(each))
    ]
    costs = []
    for known, path in found:
        prizes = float((problem := read(path)).scores.sum())
        costs.append([prizes - (known.best_known or 0), prizes - solve(problem, time_limit=SECONDS).score])
    print(f"Our peak memory: {peak_mb():.0f} MB. The costs follow: the best known, ours and PyVRP's.")
    for row, (known, path) in zip(costs, found, strict=True):
        data = pyvrp.read(path, round_func="dimacs")
        row.append(pyvrp.solve(data, MaxRuntime(SECONDS), seed=1, collect_stats=False).cost() / 10)
        print(known.name, *np.round(row, 1), flush=True)
    best, ours, theirs = np.array(costs).T
    print("Mean", *np.mean(costs, axis=0).round(1), f"; we are lower on {(ours < theirs).sum()} of {len(costs)}")
    print(f"Mean gaps: {100 * (ours / best - 1).mean():.2f}% and {100 * (theirs / best - 1).mean():.2f}%")
