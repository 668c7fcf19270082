"""Algorithms against each other: by instance, as performance profiles, and against an attribute."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from runner.analysis.analysis import Analysis
from runner.analysis.groups import by_group
from runner.report.figure import MARKERS, Plot, add_legend, from_zero, number_log_axis, stacked
from runner.report.group_tables import export_name
from runner.report.selection import Selection
from solver.errors import listing
from solver.text import counted, shortened

MOST_DOTS = 2000  # beyond, they are drawn as a picture
LEAST_FACTORS = {"score": 1.01, "time": 2.0}  # that a profile's axis reaches


def comparison_plots(shown: Selection, chosen: Sequence[str] | None) -> Iterator[Plot]:
    analysis = shown.analysis
    ranked = [label for label in analysis.ranked["algorithm"] if label in analysis.gaps]
    baseline = [label for label in ranked if label == analysis.results.baseline]
    pair = list(chosen or [*dict.fromkeys(baseline + ranked[1:2] * (not baseline) + ranked)][:2])
    if len(set(pair)) == 2 and set(pair) <= set(ranked) and len(analysis.gaps[pair].dropna()):
        yield _scatter(analysis, *pair)
    if len(shown.labels) > 1 and shown.tried:
        yield _profile(shown)
    table = shown.complete.dropna(subset="gap_avg") if analysis.has_reference else shown.complete
    labels, shared, left_out = shown.shared(shown.labels, table)
    for by in dict.fromkeys(["size", *analysis.group_by]) if not shared.empty else ():
        figures = by_group(shared, analysis.results.instances, by)
        figures = figures[[not isinstance(group, str) for group in figures["group"]]]
        if figures["group"].nunique() > 1:
            yield _against(shown, by, figures, labels, left_out)


def _scatter(analysis: Analysis, across: str, up: str) -> Plot:
    gaps, (figure, (axes,)) = analysis.gaps[[across, up]].dropna(), stacked(1, 3.0)
    sets = [analysis.results.instances[name].group for name in gaps.index]
    styles = {}  # colours stand for algorithms, so sets differ by shape
    for index, (name, own) in enumerate(
        gaps.groupby(sets if len(set(sets)) <= len(MARKERS) else [""] * len(sets), sort=False)
    ):
        styles[str(name)] = {"marker": MARKERS[index], "ls": "", "ms": 4, "color": "#444444", "mfc": "none", "mew": 0.7}
        axes.plot(own[across], own[up], rasterized=len(gaps) > MOST_DOTS, **styles[str(name)])
    if len(styles) > 1:
        add_legend(figure, styles)
    low, high = min(gaps.min().min(), 0.0), max(gaps.max().max(), 0.01)
    span = (low - 0.04 * (high - low), high + 0.04 * (high - low))
    axes.plot(span, span, color="#888888", lw=0.8, zorder=1)
    first, second = (shortened(analysis.labels(label), 32) for label in (across, up))
    axes.set(
        xlim=span, ylim=span, aspect="equal", xlabel=f"Mean gap (%) of\n{first}", ylabel=f"Mean gap (%) of\n{second}"
    )
    leads = (gaps[across] - gaps[up]).round(9)
    note = (
        f"A dot is an instance. Below the line, {second} is better, which holds for "
        f"{counted(int((leads > 0).sum()), 'instance')}. "
        f"{(leads < 0).sum():,} lie above it, and {(leads == 0).sum():,} on it."
    )
    if lacking := sorted(set(analysis.reference.dropna().index) - set(gaps.index)):
        note += f" Left out, as not both completed them: {listing(lacking, 6)}."
    return Plot("scatter", f"{second} against {first}, by instance", note, figure)


def profile_ratios(values: pd.DataFrame, sign: int) -> pd.DataFrame:
    """How many times worse each cell is than the best of its row. It is infinite where there is no result."""
    best = values.max(axis=1) if sign > 0 else values.min(axis=1)
    if (values < 0).any(axis=None):
        ratios = 1 + values.sub(best, axis=0).abs().div(best.abs(), axis=0)
    else:
        ratios = values.rdiv(best, axis=0) if sign > 0 else values.div(best, axis=0)
    return ratios.mask(values.eq(best, axis=0), 1.0).round(12).fillna(np.inf)


def _profile(shown: Selection) -> Plot:
    analysis, styles, (figure, panels) = shown.analysis, shown.styles(shown.labels), stacked(2)
    has_no_score = analysis.reference.isna() & analysis.results.references["best_known"].notna()
    instances = [name for name in shown.tried if not has_no_score[name]] or shown.tried
    for axes, column, sign, name in zip(
        panels, ("avg", "seconds"), (analysis.results.sign, -1), LEAST_FACTORS, strict=True
    ):
        values = shown.complete.pivot(index="instance", columns="algorithm", values=column)
        ratios = profile_ratios(values.reindex(index=instances, columns=shown.labels).astype(float), sign)
        end = 1 + 1.08 * np.max(
            ratios.to_numpy() - 1, where=np.isfinite(ratios.to_numpy()), initial=LEAST_FACTORS[name] - 1
        )
        for label, style in zip(shown.labels, styles.values(), strict=True):
            own = np.sort(ratios[label].to_numpy())
            steps = np.unique([1.0, *own[np.isfinite(own)], end])
            axes.step(
                steps, 100 * np.searchsorted(own, steps, "right") / len(own), where="post", markevery=[0], **style
            )
        axes.set(xlabel=f"Factor from the best mean {name}", ylabel="Share of instances (%)", ylim=(-3, 103))
        _number_from_one(axes, end)
        axes.grid()
    add_legend(figure, styles)
    note = (
        f"Of {counted(len(instances), 'instance')}, the share on which an algorithm is within a factor of the best of "
        "those shown (Dolan and Moré, 2002). An instance on which one of its runs failed is never within it."
    )
    note += " With negative scores, the factor is 1 plus the relative gap." * bool((shown.complete["avg"] < 0).any())
    return Plot("profile", "Performance profiles", note + shown.untried + shown.note, figure)


def _number_from_one(axes: Any, end: float) -> None:
    if end >= 10:
        axes.set_xscale("log")
        number_log_axis(axes.xaxis)
        axes.set_xticks([1, *(tick for tick in axes.get_xticks() if 1 < tick <= end)])
    else:
        axes.set_xticks([1 + step for step in MaxNLocator(4).tick_values(0, end - 1) if 0 <= step <= end - 1])
        axes.xaxis.set_major_formatter("{x:g}")


def _against(shown: Selection, by: str, figures: pd.DataFrame, labels: list[str], left_out: str) -> Plot:
    (figure, panels), values, styles = (
        stacked(2, 1.7, sharex=True),
        figures["group"].astype(float),
        shown.styles(labels),
    )
    quality = ("gap_avg", "Mean gap (%)") if shown.analysis.has_reference else ("mean_score", "Mean score")
    for axes, (column, title) in zip(panels, (quality, ("seconds", "Seconds a run")), strict=True):
        for label, style in zip(labels, styles.values(), strict=True):
            own = figures["algorithm"] == label
            axes.plot(values[own], figures.loc[own, column], **style)
        axes.set_ylabel(title)
        if column == "seconds" and 0 < 10 * figures[column].min() < figures[column].max():
            axes.set_yscale("log")
            number_log_axis(axes.yaxis)
        else:
            from_zero(axes, figures[column])
        axes.grid()
    panels[1].set_xlabel(shortened(by, 40))
    if 0 < 10 * values.min() < values.max():
        panels[1].set_xscale("log")
        number_log_axis(panels[1].xaxis)
    else:
        panels[1].xaxis.set_major_locator(MaxNLocator(5, integer=bool((values % 1 == 0).all())))
    add_legend(figure, styles)
    note = f"A point is the mean over the instances with that {by}.{left_out}{shown.note}"
    title = f"{'Gap' if shown.analysis.has_reference else 'Score'} and time against {by}"
    return Plot("scaling" if by == "size" else f"{export_name(by)}-plot", title, note, figure)
