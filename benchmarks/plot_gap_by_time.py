"""Draws the manual's plot from the results of experiments/measurements/gap-by-time.yaml: `… RESULTS OUT.svg`."""

import sys

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.figure import Figure

from runner import load_runs

NAMES = {"hybrid": "top-scatter", "pyvrp": "PyVRP", "ortools": "OR-Tools"}

if __name__ == "__main__":
    folder, target = sys.argv[1:]
    best_known = pd.read_csv(f"{folder}/instances.csv").groupby("instance")["best_known"].first()
    moments, figure = np.geomspace(0.01, 1, 60), Figure((6, 3.2), layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log", xlabel="Seconds", ylabel="Mean gap, %")
    for algorithm, runs in load_runs(folder).groupby("algorithm", sort=False):
        gaps = [
            100 * (1 - np.append(0, trace[:, 1])[np.searchsorted(trace[:, 0], moments, "right")] / best_known[instance])
            for instance, trace in zip(runs["instance"], runs["trace"], strict=True)
        ]
        axes.plot(moments, np.mean(gaps, axis=0), label=NAMES[str(algorithm)])
    axes.legend(frameon=False)
    axes.grid(alpha=0.3)
    rcParams["svg.fonttype"] = "none"
    figure.savefig(target, metadata={"Creator": None, "Date": None})
