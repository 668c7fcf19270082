"""Tables by set and by attribute, as papers print them."""

import re
import zlib
from collections.abc import Iterator
from typing import Any

import pandas as pd

from runner.analysis.analysis import Analysis
from runner.analysis.groups import by_group
from runner.datasets import kool
from runner.report.result_tables import MOST_ROWS, PER_JOURNAL_TABLE, count_cell, partial_mark, records_of, stands_in
from runner.report.table import Cell, Table, gap_cell, mean_digits, number, seconds_cell
from runner.storage.run_plan import Instance
from solver.text import amount

MOST_ALGORITHMS = 16


def group_tables(analysis: Analysis) -> list[Table]:
    if analysis.instances.empty:
        return []
    labels = analysis.leaders(MOST_ALGORITHMS)
    has_sets = analysis.instances["set"].nunique() > 1
    tables = [
        _table(analysis, by, labels[first : first + PER_JOURNAL_TABLE], first // PER_JOURNAL_TABLE + 1)
        for by in dict.fromkeys((["set"] if (has_sets) else []) + analysis.group_by)
        for first in range(0, len(labels), PER_JOURNAL_TABLE)
    ]
    return [table for table in (*tables, _beside_compass(analysis, labels)) if table.rows]


def export_name(by: str) -> str:
    """An attribute may be named anything."""
    plain = re.sub(r"[^a-z0-9_]+", "-", by.lower())[:40]
    return f"by-{plain}" + f"-{zlib.crc32(by.encode(errors='replace')):08x}" * (plain != by)


def _table(analysis: Analysis, by: str, labels: list[str], part: int) -> Table:
    is_contest = len(analysis.summary) > 1 and not analysis.violations.unfair
    columns = ["Best count", "Gap %", "Score", "Time s"] if analysis.has_reference else ["Score", "SE", "Time s"]
    rows = []
    for group, mark, found in _groups(analysis, by):
        by_label = {row.algorithm: row for row in records_of(found)}
        least = found["gap_avg"].min() if is_contest and not found["partial"].any() else None
        cells = [Cell(group + mark) if isinstance(group, str) else Cell(amount(group) + mark, group)]
        cells.append(number(found["instances"].max()))
        for row in map(by_label.get, labels):
            if row is None:
                cells += [number(None)] * len(columns)
                continue
            digits = mean_digits(row.mean_score)
            own = {
                "Best count": count_cell(row.best_count, row.gap_instances, 0 if row.partial else row.instances),
                "Gap %": gap_cell(row.gap_avg, row.gap_avg == least),
                "Score": number(row.mean_score, digits),
                "SE": number(row.mean_score_se, digits + 1),
                "Time s": seconds_cell(row.seconds),
            }
            cells += [own[column] for column in columns]
        rows.append(cells)
    note = "Means over instances and seeds." + " Bold marks the lowest mean gap." * is_contest
    note += " * marks the instances that have no published score." * analysis.has_both_references
    note += " SE is the standard error over instances." * (not analysis.has_reference)
    note += f" groups.csv has more than these {MOST_ROWS:,} rows." * (len(rows) > MOST_ROWS)
    return Table(
        export_name(by) + f"-{part}" * (part > 1),
        f"Results by {by}{partial_mark(analysis)}{', continued with further algorithms' * (part > 1)}",
        [by[:1].upper() + by[1:], "Instances", *columns * len(labels)],
        rows[:MOST_ROWS],
        note,
        groups=[("", 2), *((label, len(columns)) for label in labels)],
    )


def _groups(analysis: Analysis, by: str) -> Iterator[tuple[Any, str, pd.DataFrame]]:
    """The instances without a published score come apart, with a mark, if others have one."""
    table, instances = analysis.instances, analysis.results.instances
    marked = set(table.loc[stands_in(table) & analysis.has_both_references, "instance"])
    for mark in ("", "*") if marked else ("",):
        chosen = {name: each for name, each in instances.items() if (name in marked) == bool(mark)}
        for group, found in by_group(table[table["instance"].isin(chosen)], chosen, by).groupby("group", sort=False):
            yield group, mark, found


def _beside_compass(analysis: Analysis, labels: list[str]) -> Table:
    sets: dict[str, list[Instance]] = {}
    for instance in analysis.results.instances.values():
        sets.setdefault(instance.group, []).append(instance)
    published = {name: mean for name, members in sets.items() if (mean := kool.compass_mean(members))}
    rows = [
        [
            *(Cell(row.group), Cell(row.algorithm), number(row.mean_score, 3), number(row.mean_score_se, 3)),
            *(seconds_cell(row.seconds), number(published[row.group], 2)),
        ]
        for row in (records_of(analysis.groups("set")) if published else ())
        if row.group in published and row.algorithm in labels and not row.partial
    ]
    note = "Means on all 10,000 instances, with their standard errors. Compass's are as later papers quote them."
    return Table("compass", "Beside Compass", ["Set", "Algorithm", "Score", "SE", "Time s", "Compass"], rows, note, 2)
