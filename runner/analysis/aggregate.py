"""Runs to figures by instance, and those to figures by algorithm."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from runner.analysis.run_table import steps_of
from runner.storage.run_plan import Instance

RUNS_AT_ONCE = 50_000  # where all at once would take much memory
SAME_SCORE = 1e-12  # relative; sums of fractional scores differ by this much


def difference(score: Any, other: Any) -> NDArray[np.float64]:
    score, other = np.asarray(score, dtype=float), np.asarray(other, dtype=float)
    return np.where(np.isclose(score, other, rtol=SAME_SCORE, atol=0), 0.0, score - other)


def gap(best_known: Any, score: Any) -> NDArray[np.float64]:
    """In percent. Against a best known of 0, it is 0 for a score of 0 and -100 for any other."""
    best_known, score = np.asarray(best_known, dtype=float), np.asarray(score, dtype=float)
    base = np.where(best_known > 0, best_known, np.where(score > 0, score, 1.0))
    return 100 * difference(best_known, score) / base


def with_primal_integral(runs: pd.DataFrame, instances: Mapping[str, Instance]) -> pd.DataFrame:
    """Adds each run's gap, averaged over its time limit or else its own time. It is 100 before the first solution."""
    scores = runs["score"].where(runs["status"] == "ok")
    published = runs["instance"].map({name: known.best_known for name, known in instances.items()}).astype(float)
    best_known = published.fillna(scores.groupby(runs["instance"]).transform("max")).to_numpy()
    span = np.maximum(runs["time_limit"].fillna(runs["seconds"]).to_numpy(), 1e-9)
    integral = np.empty(len(runs))
    for first in range(0, len(runs), RUNS_AT_ONCE):
        part = slice(first, first + RUNS_AT_ONCE)
        integral[part] = _integrals(runs["trace"].iloc[part], best_known[part], span[part])
    return runs.assign(primal_integral=np.where(scores.notna(), integral, np.nan))


def _integrals(traces: "pd.Series[bytes]", best_known: Any, span: Any) -> NDArray[np.float64]:
    sizes, steps = steps_of(traces)
    owner = np.repeat(np.arange(len(traces)), sizes)
    if ((np.diff(steps[:, 0]) < 0) & (np.diff(owner) == 0)).any():
        steps = steps[np.lexsort((steps[:, 0], owner))]
    gaps = pd.Series(gap(best_known[owner], steps[:, 1])).groupby(owner).cummin().to_numpy()
    before = np.where(np.diff(owner, prepend=-1) != 0, 100.0, np.roll(gaps, 1))
    lasting = np.clip(1 - steps[:, 0] / span[owner], 0, 1)
    return np.asarray(100.0 - np.bincount(owner, (before - gaps) * lasting, len(traces)))


def by_instance(
    runs: pd.DataFrame, instances: Mapping[str, Instance], planned: Mapping[tuple[str, str], int]
) -> pd.DataFrame:
    """One row for each algorithm and instance with a finished run."""
    figures = runs[["algorithm", "instance", "score", "seconds", "peak_memory_mb", "primal_integral"]]
    groups = figures[runs["status"] == "ok"].groupby(["algorithm", "instance"], sort=False)
    table = groups["score"].agg(runs="count", max="max", min="min", avg="mean", sd="std").reset_index()
    published = table["instance"].map({name: known.best_known for name, known in instances.items()}).astype(float)
    table["best_known"] = published.fillna(table.groupby("instance")["max"].transform("max"))
    table["gap_best"] = gap(table["best_known"], table["max"])
    table["gap_avg"] = gap(table["best_known"], table["avg"])
    table["seconds"] = groups["seconds"].mean().to_numpy()
    table["best_known_source"] = np.where(published.isna(), "experiment", "published")
    table["above_best_known"] = table["gap_best"] < 0
    table["set"] = [instances[name].group for name in table["instance"]]
    table["partial"] = table["runs"] < [
        planned[pair] for pair in zip(table["algorithm"], table["instance"], strict=True)
    ]
    table["peak_memory_mb"] = groups["peak_memory_mb"].max().to_numpy()
    table["primal_integral"] = groups["primal_integral"].mean().to_numpy()
    return table


def by_algorithm(instance_table: pd.DataFrame, planned: Mapping[tuple[str, str], int]) -> pd.DataFrame:
    """One row for each planned algorithm. Every instance weighs the same."""
    wanted: dict[str, int] = {}
    for (algorithm, _), count in planned.items():
        wanted[algorithm] = wanted.get(algorithm, 0) + count
    table = instance_table.assign(
        reached=instance_table["gap_best"] <= 0, all_seconds=instance_table["seconds"] * instance_table["runs"]
    )
    summary = table.groupby("algorithm").agg(
        instances=("instance", "count"),
        best_count=("reached", "sum"),
        gap_best=("gap_best", "mean"),
        gap_avg=("gap_avg", "mean"),
        seconds=("all_seconds", "sum"),
        above_best_known=("above_best_known", "sum"),
        runs=("runs", "sum"),
        peak_memory_mb=("peak_memory_mb", "max"),
        primal_integral=("primal_integral", "mean"),
    )
    summary = summary.reindex(pd.Index(wanted, name="algorithm"))
    counts = ["instances", "best_count", "above_best_known", "runs"]
    summary[counts] = summary[counts].fillna(0).astype(int)
    summary["seconds"] = summary["seconds"].astype(float) / summary["runs"]
    summary["planned_runs"] = list(wanted.values())
    summary["partial"] = summary["runs"] < summary["planned_runs"]
    return summary.reset_index()


def completed_gaps(instance_table: pd.DataFrame) -> pd.DataFrame:
    """Mean gaps, instances down and algorithms across. A cell is empty unless all its seeds finished."""
    complete = instance_table[~instance_table["partial"]]
    gaps = complete.pivot(index="instance", columns="algorithm", values="gap_avg")
    return gaps[list(dict.fromkeys(complete["algorithm"]))]
