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
    grid = run(root / f"{solver}-grid", file | {"seeds": REPEATS})
    points = {each.label: each.parameters for each in load_experiment(grid.with_suffix(".yaml")).plan.algorithms}
    best_known = pd.read_csv(grid / "instances.csv").groupby("instance")["best_known"].first()
    runs = pd.read_csv(grid / "runs.csv")
    shares = (runs["score"] / runs["instance"].map(best_known)).groupby([runs["seed"], runs["algorithm"]]).mean()
    winners = {}
    for seed in range(1, REPEATS + 1):  # a grid's winner is a matter of luck too, so each repeat has its own
        winners[f"grid{seed}"] = points[shares[seed].idxmax()]
        race = run(
            root / f"{solver}-race{seed}", file | {"tune": {"runs": RUNS, "test_instances": TEST, "seed": seed}}, "tune"
        )
        winners[f"race{seed}"] = load_experiment(race / "best.yaml").plan.algorithms[0].parameters
    entries = {name: fixed | parameters for name, parameters in winners.items()}
    test = run(root / f"{solver}-test", {"instances": TEST, "seeds": [11, 12, 13], "algorithms": entries})
    gaps = pd.read_csv(test / "instances.csv").pivot(index="instance", columns="algorithm", values="gap_avg")
    for seed in range(1, REPEATS + 1):
        of_grid, of_race = gaps[f"grid{seed}"], gaps[f"race{seed}"]
        p = stats.ttest_rel(of_race, of_grid, alternative="greater").pvalue if (of_race != of_grid).any() else 1.0
        print(f"{solver} {seed}: grid {of_grid.mean():.2f}%, race {of_race.mean():.2f}%, p of being worse {p:.2f}")
        print(f"  {winners[f'grid{seed}']}\n  {winners[f'race{seed}']}", flush=True)


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    for solver_name in GRIDS:
        compare(solver_name, Path(sys.argv[1]))
