"""A table that is formatted once, and then shown in the terminal, the page, LaTeX and Markdown alike."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from runner.analysis.labels import ShortLabels
from solver.text import amount

NOTHING = "–"


class Cell(NamedTuple):
    text: str
    value: float | None = None  # to sort by
    is_best: bool = False
    is_record: bool = False  # it beats the best known

    @property
    def flagged(self) -> str:
        return self.text + " ▲" * self.is_record


@dataclass(frozen=True)
class Table:
    name: str  # of its export files
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    text_columns: int = 1  # these come first, and numbers follow
    groups: Sequence[tuple[str, int]] = ()  # headings above the headings, and the columns that each spans
    has_own_reference: bool = False  # its gaps are not those of the summary

    @property
    def full_headings(self) -> list[str]:
        """For formats that have one row of headings."""
        above = [name for name, span in self.groups for _ in range(span)] or [""] * len(self.headings)
        return [f"{name} {heading}".strip() for name, heading in zip(above, self.headings, strict=True)]


def number(value: float | None, digits: int | None = None, is_best: bool = False, is_record: bool = False) -> Cell:
    if value is None or math.isnan(value):
        return Cell(NOTHING)
    return Cell(amount(value) if digits is None else f"{value:z.{digits}f}", float(value), is_best, is_record)


def seconds_cell(seconds: float, digits: int = 2) -> Cell:
    """With more decimals where fewer than two figures would show."""
    return number(seconds, min(max(digits, 1 - math.floor(math.log10(seconds))), 6) if seconds > 0 else digits)


def gap_text(gap: float) -> str:
    """Three decimals, and more where that would pass a small gap off as none."""
    return f"{gap:z.3f}" if gap == 0 or abs(gap) >= 0.0005 else f"{gap:.1g}"


def gap_cell(gap: float, is_best: bool = False) -> Cell:
    return Cell(NOTHING) if math.isnan(gap) else Cell(gap_text(gap), float(gap), is_best)


def mean_digits(scale: float) -> int:
    """Decimals for a mean or a deviation of scores of this size."""
    return 2 if not 0 < abs(scale) < 10 else 3 - math.floor(math.log10(abs(scale)))


def interval_cell(interval: tuple[float, float] | None) -> Cell:
    return Cell(f"{gap_text(interval[0])} to {gap_text(interval[1])}", interval[0]) if interval else Cell(NOTHING)


def p_text(p: float) -> str:
    return "< 0.0001" if p < 1e-4 else f"{p:.4f}"


def p_clause(p: float) -> str:
    text = p_text(p)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def with_short_labels(table: Table, labels: ShortLabels) -> Table:
    if not labels.by_label:
        return table
    has_labels = [
        place < 2 and name not in ("Instance", "Set", "Verdict", "Rival") for place, name in enumerate(table.headings)
    ]
    rows = [
        [cell._replace(text=labels(cell.text)) if named else cell for cell, named in zip(row, has_labels, strict=True)]
        for row in table.rows
    ]
    headings = list(map(labels, table.headings))
    groups = [(labels(name), span) for name, span in table.groups]
    is_changed = (
        groups != list(table.groups) or headings != list(table.headings) or rows != [list(row) for row in table.rows]
    )
    return replace(
        table, headings=headings, groups=groups, rows=rows, note=f"{table.note} {labels.key * is_changed}".strip()
    )
