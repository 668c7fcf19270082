"""A grid of 60 points against races with a fifth of its runs: `python benchmarks/tune_or_grid.py DIR [FLAGS]`."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import pandas as pd
from scipy import stats

from runner.experiment.loading import load_experiment

GRIDS: dict[str, dict[str, Any]] = {
    "paper": {
        "population_size": [10, 15, 25, 50, 100],
        "refset_size": [2, 4, 6, 10],
        "max_no_improvement": [5, 50, 5000],
    },
    "pyvrp": {"prize_scale": [1, 1.5, 2, 3, 5, 7, 10, 20, 50, 100], "max_penalty": [3, 10, 30, 100, 1000, 100_000]},
}
TRAINING = ["chao/p4.2.[fln]", "chao/p4.3.[hp]", "chao/p7.2.[kq]", "chao/p7.3.[kos]"]
TEST = ["chao/p4.2.[hjp]", "chao/p4.3.[gkos]", "chao/p7.2.[hnpt]", "chao/p7.3.[mqt]"]
REPEATS, RUNS, SECONDS = 5, 120, 0.1


def run(folder: Path, content: dict[str, Any], *command: str) -> Path:
    (file := folder.with_suffix(".yaml")).write_text(json.dumps(content))
    words = [sys.executable, "-m", "runner", *command, str(file), "--out", str(folder), *sys.argv[2:]]
    subprocess.run(words, check=True, capture_output=True)
    return folder


def compare(solver: str, root: Path) -> None:
    fixed = {"solver": solver, "time_limit": SECONDS}
    file = {"instances": TRAINING, "algorithms": {"a": fixed | GRIDS[solver]}}
    grid = run(root / f"{solver}-grid", file)
    best = pd.read_csv(grid / "summary.csv").sort_values("gap_avg")["algorithm"].iloc[0]
    points = load_experiment(grid.with_suffix(".yaml")).plan.algorithms
    winners = {"grid": next(each.parameters for each in points if each.label == best)}
    for seed in range(1, REPEATS + 1):
        race = run(
            root / f"{solver}-race{seed}", file | {"tune": {"runs": RUNS, "test_instances": TEST, "seed": seed}}, "tune"
        )
        winners[f"race{seed}"] = load_experiment(race / "best.yaml").plan.algorithms[0].parameters
    entries = {name: fixed | parameters for name, parameters in winners.items()}
    test = run(root / f"{solver}-test", {"instances": TEST, "seeds": [11, 12, 13], "algorithms": entries})
    gaps = pd.read_csv(test / "instances.csv").pivot(index="instance", columns="algorithm", values="gap_avg")
    for name, parameters in winners.items():
        behind = gaps[name] - gaps["grid"]
        p = stats.ttest_1samp(behind, 0.0, alternative="greater").pvalue if behind.any() else 1.0
        print(f"{solver} {name}: test gap {gaps[name].mean():.2f}%, p of being worse {p:.2f}, {parameters}", flush=True)


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    for solver_name in GRIDS:
        compare(solver_name, Path(sys.argv[1]))
