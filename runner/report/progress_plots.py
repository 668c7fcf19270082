"""Gaps against time, for the algorithms that report their progress."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from runner.analysis.progress_curves import USUAL_TARGETS, progress_curves
from runner.report.figure import Plot, add_legend, number_log_axis, stacked
from runner.report.selection import Selection


def progress_plots(shown: Selection) -> Iterator[Plot]:
    analysis = shown.analysis
    runs = analysis.runs[["algorithm", "instance", "status", "seconds", "trace", "seconds_to_best"]]
    runs = runs[runs["instance"].map(analysis.reference).notna()]
    reporting = set(runs.dropna(subset="seconds_to_best")["algorithm"])
    labels = [label for label in shown.labels if label in reporting]
    note = (
        shown.named("Left out, as they reported no progress", [e for e in shown.labels if e not in labels]) + shown.note
    )
    kept, shared, left_out = shown.shared(labels, shown.complete.dropna(subset="gap_avg"))
    if not shared.empty:
        yield _gap_over_time(shown, kept, runs[runs["instance"].isin(shared["instance"])], left_out + note)
    runs = runs[runs["instance"].isin(shown.tried)]
    if labels and not runs.empty:
        targets = next((plan.targets for plan in analysis.results.plans if plan.targets), USUAL_TARGETS)
        yield _time_to_target(shown, labels, runs, targets, shown.untried + note)


def _gap_over_time(shown: Selection, labels: list[str], runs: pd.DataFrame, scope: str) -> Plot:
    (figure, (axes,)), analysis = stacked(1, 2.1), shown.analysis
    for label, style in zip(labels, shown.styles(labels).values(), strict=True):
        curves = progress_curves(runs[runs["algorithm"] == label], analysis.reference, analysis.results.sign, ())
        axes.plot(*curves.mean_gap, markevery=[-1], **style)
    axes.set_yscale("symlog", linthresh=0.01, linscale=0.5)
    axes.yaxis.set_major_formatter("{x:g}")
    gaps = np.concatenate([line.get_ydata() for line in axes.lines])
    axes.set_ylim(gaps.min() / 10 if gaps.min() > 0.1 else min(2 * gaps.min(), 0) - 0.002, max(3 * gaps.max(), 0.1))
    axes.set_ylabel("Mean gap (%)")
    _against_time(axes)
    add_legend(figure, shown.styles(labels))
    note = (
        "The mean over runs of the best score so far. A line starts when nine runs in ten have a solution; the "
        f"others count as 100%, as does a larger gap. The scale is linear below 0.01%.{scope}"
    )
    return Plot("gap-over-time", "Gap against time", note, figure)


def _time_to_target(
    shown: Selection, labels: list[str], runs: pd.DataFrame, targets: Sequence[float], scope: str
) -> Plot:
    (figure, panels), analysis = stacked(len(targets), min(1.6, 6.4 / len(targets)), sharex=True), shown.analysis
    for label, style in zip(labels, shown.styles(labels).values(), strict=True):
        own = runs[runs["algorithm"] == label]
        if (succeeded := own[own["status"] == "ok"]).empty:
            continue
        shares = progress_curves(succeeded, analysis.reference, analysis.results.sign, targets).shares
        for axes, (seconds, share) in zip(panels, shares, strict=True):
            axes.plot(seconds, share * len(succeeded) / len(own), markevery=[-1], **style)
    for axes, target in zip(panels, targets, strict=True):
        title = f"Within {target:g}% of" if target > 0 else f"{-target:g}% beyond" if target else "At"
        axes.set_title(f"{title} the best known", loc="left")
        axes.set(ylabel="Share of runs (%)", ylim=(-3, 103))
        _against_time(axes)
        axes.label_outer()
    add_legend(figure, shown.styles(labels))
    return Plot("time-to-target", "Runs that reach a target, by time", f"A run that failed never does.{scope}", figure)


def _against_time(axes: Any) -> None:
    axes.set(xscale="log", xlabel="Seconds")
    axes.grid()
    number_log_axis(axes.xaxis)
