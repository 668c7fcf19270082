"""What the report's plots have in common.

Each is drawn at the width of a journal's column, which is also that of a phone, so its text never has to shrink.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter

from solver.itinerary.drawing import COLOURS, house_style
from solver.text import shortened

WIDTH, PANEL_HEIGHT, LINE_HEIGHT = 3.4, 1.9, 0.17  # inches
CHARACTERS_A_LINE = 48
MARKERS = "os^DvP*X"
_DASHES = ("-", "--", "-.", ":")  # for print without colour


@dataclass(frozen=True)
class Plot:
    name: str
    title: str
    note: str
    figure: Figure


@contextmanager
def report_style() -> Iterator[None]:
    with house_style(), matplotlib.rc_context({"font.size": 8, "axes.titlesize": 8, "lines.linewidth": 1.2}):
        yield


def stacked(panels: int, height: float = PANEL_HEIGHT, **options: Any) -> tuple[Figure, Any]:
    """A figure with so many panels, one below the other."""
    figure = Figure(figsize=(WIDTH, 0.3 + panels * height))
    return figure, figure.subplots(panels, squeeze=False, **options)[:, 0]


def line_style(index: int) -> dict[str, Any]:
    """That of the algorithm with this place among those shown. Nothing else has these colours."""
    return {"color": COLOURS[index], "ls": _DASHES[index % len(_DASHES)], "marker": MARKERS[index], "ms": 3.5}


def add_legend(figure: Figure, styles: dict[str, dict[str, Any]]) -> None:
    """Below the panels, for which the figure grows."""
    labels = [shortened(label, CHARACTERS_A_LINE - 6) for label in styles]
    columns = int(np.clip(CHARACTERS_A_LINE // (7 + max(map(len, labels))), 1, 3))
    figure.set_figheight(figure.get_figheight() + LINE_HEIGHT * (1 + (len(labels) - 1) // columns))
    marks = [Line2D([], [], **style) for style in styles.values()]
    figure.legend(marks, labels, loc="outside lower center", ncols=columns, columnspacing=1.2, labelspacing=0.3)


def number_log_axis(axis: Any) -> None:
    """Call it once all is drawn. It spans a factor of ten at least, so that noise does not look like an effect."""
    low, high = axis.get_view_interval()
    if (lacking := (10 * low / high) ** 0.5) > 1:
        low, high = low / lacking, high * lacking
        (axis.axes.set_xlim if axis is axis.axes.xaxis else axis.axes.set_ylim)(low, high)
    steps = (1.0,) if high > 300 * low else (1.0, 3.0) if high > 30 * low else (1.0, 2.0, 5.0)
    axis.set_major_locator(LogLocator(subs=steps, numticks=6 if len(steps) == 1 else None))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def from_zero(axes: Any, values: Sequence[float] | Any) -> None:
    """An upright axis that shows the true size of its values."""
    low, high = np.nanmin([0.0, *values]), np.nanmax([0.0, *values])
    margin = 0.06 * (high - low) or 1.0
    axes.set_ylim(low - margin, high + margin)
