"""How one algorithm's runs improve with time, as curves for the report's plots."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from runner.analysis.aggregate import RUNS_AT_ONCE, gap
from runner.analysis.run_table import steps_of
from solver.toolkit import Floats

POINTS = 200
USUAL_TARGETS = (1.0, 0.0)
EARLIEST = 1e-5  # seconds; the axis is logarithmic


class Curve(NamedTuple):
    seconds: Floats
    values: Floats


class ProgressCurves(NamedTuple):
    """All in percent."""

    mean_gap: Curve  # from when nine runs in ten have a solution
    shares: list[Curve]  # of the runs that are within each target


def progress_curves(
    runs: pd.DataFrame, best_known: "pd.Series[float]", sign: int, targets: Sequence[float] = USUAL_TARGETS
) -> ProgressCurves:
    """Of runs that succeeded."""
    parts = [runs.iloc[first : first + RUNS_AT_ONCE] for first in range(0, len(runs), RUNS_AT_ONCE)]
    end, first_times = max(float(runs["seconds"].max()), 1e-4), []
    for part in parts:
        sizes, steps = steps_of(part["trace"])
        first_times.append(np.maximum(steps[np.cumsum(sizes) - sizes, 0], EARLIEST))
        end = max(end, float(steps[:, 0].max()))
    starts = np.quantile(np.concatenate(first_times), [0.9, *[0.02] * len(targets)])
    curves = [Curve(np.geomspace(start, 1.001 * end, POINTS), np.zeros(POINTS)) for start in starts]
    for part in parts:
        sizes, steps = steps_of(part["trace"])
        gaps = np.minimum(gap(np.repeat(part["instance"].map(best_known).to_numpy(), sizes), steps[:, 1], sign), 100.0)
        before = np.roll(gaps, 1)
        before[np.cumsum(sizes) - sizes] = 100.0
        changes = [
            gaps - before,
            *(100.0 * (gaps <= target) - 100.0 * (before <= target) for target in np.minimum(targets, 100 - 1e-9)),
        ]
        for curve, change in zip(curves, changes, strict=True):
            point = np.searchsorted(curve.seconds, steps[:, 0])
            curve.values[:] += np.bincount(point, change, POINTS).cumsum() / len(runs)
    return ProgressCurves(Curve(curves[0].seconds, (100 + curves[0].values).round(8)), curves[1:])
