"""Runs to figures by instance, and those to figures by algorithm."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from runner.analysis.groups import ATTRIBUTE
from runner.analysis.references import PUBLISHED
from runner.analysis.run_table import METRIC, steps_of
from runner.storage.run_plan import Instance

RUNS_AT_ONCE = 50_000  # where all at once would take much memory
SAME_SCORE = 1e-12  # relative; sums of fractional scores differ by this much


def difference(score: Any, other: Any) -> NDArray[np.float64]:
    score, other = np.asarray(score, dtype=float), np.asarray(other, dtype=float)
    return np.where(np.isclose(score, other, rtol=SAME_SCORE, atol=0), 0.0, score - other)


def _rounds_to(record: NDArray[np.float64], score: NDArray[np.float64]) -> NDArray[np.bool_]:
    """A record of 1 or more that has three or four decimals is taken as rounded to four."""
    return np.asarray((abs(record) >= 1) & (record.round(2) != record) & (score.round(4) == record))


def gap(best_known: Any, score: Any, sign: int = 1) -> NDArray[np.float64]:
    """In percent of the best known's size, and above 0 for a worse score. Against 0, it is 0, 100 or -100.

    `sign` is 1 if a higher score is better, and -1 if a lower one is.
    """
    best_known, score = np.asarray(best_known, dtype=float), np.asarray(score, dtype=float)
    score = np.where(_rounds_to(best_known, score), best_known, score)
    base = np.abs(np.where(best_known != 0, best_known, np.where(score != 0, score, 1.0)))
    return 100 * sign * difference(best_known, score) / base + 0.0  # never -0.0


def best_of(sign: int) -> Literal["max", "min"]:
    """The column, and pandas' function, that gives the best score."""
    return "max" if sign > 0 else "min"


def with_progress_figures(runs: pd.DataFrame, reference: "pd.Series[float]", sign: int = 1) -> pd.DataFrame:
    """Adds when each run found its best solution, and its primal integral, if it reported its progress.

    That is its gap, at most 100, averaged over its time limit or else over its own time.
    """
    scores = runs["score"].where(runs["status"] == "ok")
    best_known = runs["instance"].map(reference).to_numpy(dtype=float)
    span = np.maximum(runs["time_limit"].fillna(runs["seconds"]).to_numpy(dtype=float), 1e-9)
    integral, to_best = np.empty(len(runs)), np.empty(len(runs))
    for first in range(0, len(runs), RUNS_AT_ONCE):
        part = slice(first, first + RUNS_AT_ONCE)
        integral[part] = _integrals(runs["trace"].iloc[part], best_known[part], span[part], sign)
        to_best[part] = _times_to_best(runs.iloc[part])
    to_best[scores.isna()] = np.nan
    return runs.assign(
        primal_integral=np.where(np.isnan(to_best + best_known), np.nan, integral), seconds_to_best=to_best
    )


def _times_to_best(runs: pd.DataFrame) -> NDArray[np.float64]:
    """The trace of a solver that reported nothing has one step, at the very end of the run."""
    sizes, steps = steps_of(runs["trace"])
    owner, times = np.repeat(np.arange(len(runs)), sizes), np.full(len(runs), np.nan)
    is_silent = (sizes[owner] == 1) & (abs(steps[:, 0] - runs["seconds"].to_numpy()[owner]) < 5.1e-6)
    counts = ~is_silent & (difference(steps[:, 1], runs["score"].to_numpy()[owner]) == 0)
    np.fmin.at(times, owner[counts], steps[counts, 0])
    return times


def _integrals(traces: "pd.Series[bytes]", best_known: Any, span: Any, sign: int) -> NDArray[np.float64]:
    sizes, steps = steps_of(traces)
    owner = np.repeat(np.arange(len(traces)), sizes)
    if ((np.diff(steps[:, 0]) < 0) & (np.diff(owner) == 0)).any():
        steps = steps[np.lexsort((steps[:, 0], owner))]
    gaps = pd.Series(np.minimum(gap(best_known[owner], steps[:, 1], sign), 100.0)).groupby(owner).cummin().to_numpy()
    before = np.where(np.diff(owner, prepend=-1) != 0, 100.0, np.roll(gaps, 1))
    lasting = np.clip(1 - steps[:, 0] / span[owner], 0, 1)
    return np.asarray(100.0 - np.bincount(owner, (before - gaps) * lasting, len(traces)))


def by_instance(
    runs: pd.DataFrame,
    instances: Mapping[str, Instance],
    references: pd.DataFrame,
    planned: Mapping[tuple[str, str], int],
    sign: int = 1,
) -> pd.DataFrame:
    """One row for each algorithm and instance with a finished run."""
    figures = runs[["algorithm", "instance", "score", "seconds", "peak_memory_mb", *_means_in(runs)]]
    groups = figures[runs["status"] == "ok"].groupby(["algorithm", "instance"], sort=False)
    table = groups["score"].agg(runs="count", max="max", min="min", avg="mean", sd="std").reset_index()
    known = references.loc[table["instance"]].reset_index(drop=True)
    table["best_known"] = known["best_known"]
    table["gap_best"] = gap(known["reference"], table[best_of(sign)], sign)
    table["gap_avg"] = gap(known["reference"], table["avg"], sign)
    table["seconds"] = groups["seconds"].mean().to_numpy()
    table["best_known_source"] = known["source"]
    table["above_best_known"] = gap(known["best_known"], table[best_of(sign)], sign) < 0
    table["set"] = [instances[name].group for name in table["instance"]]
    table["partial"] = table["runs"] < [
        planned[pair] for pair in zip(table["algorithm"], table["instance"], strict=True)
    ]
    table["peak_memory_mb"] = groups["peak_memory_mb"].max().to_numpy()
    table["best"] = table[best_of(sign)]
    table = pd.concat([table, groups[_means_in(runs)].mean().reset_index(drop=True)], axis=1)
    for name in dict.fromkeys(name for each in instances.values() for name in each.attributes):
        table[ATTRIBUTE + name] = [instances[each].attributes.get(name) for each in table["instance"]]
    return table


def by_algorithm(instance_table: pd.DataFrame, planned: Mapping[tuple[str, str], int]) -> pd.DataFrame:
    """One row for each planned algorithm. Every instance weighs the same."""
    wanted: dict[str, int] = {}
    for (algorithm, _), count in planned.items():
        wanted[algorithm] = wanted.get(algorithm, 0) + count
    table = instance_table.assign(
        reached=instance_table["gap_best"] <= 0, all_seconds=instance_table["seconds"] * instance_table["runs"]
    )
    is_published = table["best_known_source"] == PUBLISHED
    table = table.join(table[["reached", "gap_best", "gap_avg"]].where(is_published, axis=0).add_prefix("published_"))
    summary = table.groupby("algorithm").agg(
        instances=("instance", "count"),
        best_count=("reached", "sum"),
        gap_best=("gap_best", "mean"),
        gap_avg=("gap_avg", "mean"),
        seconds=("all_seconds", "sum"),
        above_best_known=("above_best_known", "sum"),
        runs=("runs", "sum"),
        peak_memory_mb=("peak_memory_mb", "max"),
        mean_score=("avg", "mean"),
        mean_score_se=("avg", "sem"),
        gap_instances=("gap_avg", "count"),
        published_instances=("published_gap_avg", "count"),
        published_best_count=("published_reached", "sum"),
        published_gap_best=("published_gap_best", "mean"),
        published_gap_avg=("published_gap_avg", "mean"),
    )
    summary = summary.join(table.groupby("algorithm")[_means_in(table)].mean())
    summary = summary.reindex(pd.Index(wanted, name="algorithm"))
    counts = ["instances", "best_count", "above_best_known", "runs"]
    counts += ["gap_instances", "published_instances", "published_best_count"]
    summary[counts] = summary[counts].astype(float).fillna(0).astype(int)
    summary["seconds"] = summary["seconds"].astype(float) / summary["runs"]
    summary["planned_runs"] = list(wanted.values())
    summary["partial"] = summary["runs"] < summary["planned_runs"]
    return summary.reset_index()


def completed_gaps(instance_table: pd.DataFrame) -> pd.DataFrame:
    """Mean gaps, instances down and algorithms across. A cell is empty unless all its seeds finished."""
    complete = instance_table[~instance_table["partial"]].dropna(subset="gap_avg")
    gaps = complete.pivot(index="instance", columns="algorithm", values="gap_avg")
    return gaps[list(dict.fromkeys(complete["algorithm"]))]


def gaps_on_shared_seeds(runs: pd.DataFrame, best_known: "pd.Series[float]", sign: int) -> pd.DataFrame:
    """As `completed_gaps`, for instances that several algorithms have run with one seed. A failure empties a cell."""
    present = runs.groupby("instance")["algorithm"].transform("nunique")
    shared = runs[(runs.groupby(["instance", "seed"])["algorithm"].transform("count") == present) & (present > 1)]
    failed = runs[runs["status"] != "ok"].groupby(["instance", "algorithm"]).size().index
    means = shared.groupby(["instance", "algorithm"])["score"].mean().drop(failed, errors="ignore")
    gaps = pd.Series(gap(best_known.reindex(means.index.get_level_values("instance")), means, sign), means.index)
    return gaps.dropna().unstack()


def _means_in(table: pd.DataFrame) -> list[str]:
    return [name for name in table.columns if name in ("primal_integral", "seconds_to_best") or name.startswith(METRIC)]
