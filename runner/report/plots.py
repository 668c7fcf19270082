"""The report's figures."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from runner.analysis.analysis import Analysis
from runner.report.comparison_plots import comparison_plots
from runner.report.figure import WIDTH, Plot, add_legend, from_zero, stacked
from runner.report.plot_choices import PlotChoices
from runner.report.progress_plots import progress_plots
from runner.report.route_maps import best_routes_plot
from runner.report.scope import scope_of
from runner.report.selection import Selection
from runner.report.table import gap_text
from runner.storage.run_plan import value_text
from solver.errors import listing
from solver.text import shortened

MOST_GRIDS, MOST_PARAMETERS = 4, 5
LONGEST_NAME_BESIDE = 12  # longer ones would leave the dots no room, and go in a legend
MOST_STRIPS = 40  # of dots, and the sets' titles count double; more would not fit on a page


def plots(analysis: Analysis, choices: PlotChoices) -> Iterator[Plot]:
    """Call it within `report_style`."""
    if analysis.instances.empty:
        return
    shown = Selection(analysis)
    gaps = [_gaps_by_set(shown)] if shown.complete["gap_avg"].notna().any() else []
    for plot in (
        *gaps,
        *progress_plots(shown),
        *comparison_plots(shown, choices.scatter),
        *_parameter_effects(analysis),
    ):
        yield replace(plot, note=" ".join([plot.note, *scope_of(analysis)]))
    yield from best_routes_plot(analysis, choices.map_instance)


def _gaps_by_set(shown: Selection) -> Plot:
    table, styles = shown.complete.dropna(subset="gap_avg"), shown.styles(shown.labels)
    if table["set"].nunique() * (len(styles) + 2) > MOST_STRIPS:
        table = table.assign(set="All sets")
    sets = table.groupby("set", sort=False)
    figure, panels = stacked(len(sets), 0.35 + 0.15 * len(styles), sharex=True)
    has_names = max(map(len, styles)) <= LONGEST_NAME_BESIDE
    jitter, is_uneven = np.random.default_rng(0), False
    for axes, (name, rows) in zip(panels, sets, strict=True):
        for index, (label, style) in enumerate(zip(shown.labels, styles.values(), strict=True)):
            gaps = rows.loc[rows["algorithm"] == label, "gap_avg"]
            dots = jitter.permutation(gaps.to_numpy(copy=True))[:300]
            axes.plot(dots, index + jitter.uniform(-0.2, 0.2, len(dots)), alpha=0.6, mew=0, **style | {"ls": ""})
            axes.plot(gaps.mean(), index, "|", color="black", ms=9, mew=1.6)
            has_all = len(gaps) == rows["instance"].nunique()
            text = f"{gap_text(gaps.mean())}{'' if has_all else f' (on {len(gaps)})'}" if len(gaps) else "none"
            axes.text(1.02, index, text, va="center", transform=axes.get_yaxis_transform())
            axes.plot(-0.04, index, transform=axes.get_yaxis_transform(), clip_on=False, **style)
            is_uneven |= not has_all
        axes.set_yticks(range(len(styles)), list(styles) if has_names else [""] * len(styles))
        axes.tick_params(axis="y", length=0, pad=10)
        axes.set_ylim(len(styles) - 0.5, -0.5)
        axes.axvline(0, color="#888888", lw=0.6, zorder=0)
        axes.set_title(shortened(str(name), 40), loc="left")
        axes.grid(axis="x")
    panels[-1].set_xlabel("Mean gap (%)")
    if not has_names:
        add_legend(figure, {label: style | {"ls": ""} for label, style in styles.items()})
    note = "A dot is an instance. The bar and the figure are the set's mean gap in percent."
    note += " Where runs failed or are missing, the figure says on how many instances it rests." * is_uneven
    return Plot("gaps", "Gaps by algorithm and instance set", note + shown.note, figure)


def _parameter_effects(analysis: Analysis) -> Iterator[Plot]:
    grids: dict[str, list[Any]] = {}
    for algorithm in analysis.results.algorithms.values():
        if algorithm.varied:
            grids.setdefault(algorithm.entry, []).append(algorithm)
    for number, (entry, grid) in enumerate(list(grids.items())[:MOST_GRIDS], 1):
        points = [point for point in grid if point.label in analysis.gaps]
        gaps = analysis.gaps[[point.label for point in points]].dropna()
        if gaps.empty:
            continue
        rows = analysis.instances[analysis.instances["instance"].isin(gaps.index)]
        seconds = rows.groupby("algorithm")["seconds"].mean()[gaps.columns]
        names = list(dict.fromkeys(name for point in points for name in point.varied))
        figure = Figure(figsize=(WIDTH, 0.2 + 1.4 * len(names[:MOST_PARAMETERS])))
        panels = figure.subplots(len(names[:MOST_PARAMETERS]), 2, squeeze=False)
        for name, pair in zip(names, panels, strict=False):
            for axes, figures, title in zip(
                pair, (gaps.mean(), seconds), ("Mean gap (%)", "Seconds a run"), strict=True
            ):
                _effect(axes, {point.label: point.parameters.get(name) for point in points}, figures)
                axes.set(xlabel=shortened(name, 22), ylabel=title)
        note = "A grey dot is a grid point. Black is the mean over the other parameters' values."
        left_out = [analysis.labels(point.label) for point in grid if point not in points] + names[MOST_PARAMETERS:]
        left_out += sorted(set(analysis.gaps.index) - set(gaps.index))
        note += f" Left out, for want of results or of room: {listing(left_out, 6)}." * bool(left_out)
        yield Plot(f"parameters-{number}", f"Effect of each parameter of {points[0].title or entry}", note, figure)


def _effect(axes: Any, by_label: dict[str, Any], figures: "pd.Series[float]") -> None:
    settings = pd.Series({label: value_text(value) for label, value in by_label.items()})
    is_numeric = all(type(value) in (int, float) for value in by_label.values())
    values = sorted(settings.unique(), key=float) if is_numeric else list(settings.unique())
    axes.plot(settings.map(values.index), figures, "o", color="#b4b4b4", ms=3)
    axes.plot(
        range(len(values)), figures.groupby(settings).mean()[values], "o-" if is_numeric else "o", color="k", ms=4
    )
    ticks = range(0, len(values), 1 + (len(values) - 1) // 6)
    names = [shortened(values[tick], 12) for tick in ticks]
    axes.set_xticks(ticks, names, rotation=90 * (sum(len(name) + 1 for name in names) > 16))
    axes.grid(axis="y")
    axes.margins(x=0.15)
    from_zero(axes, figures)
