"""The tables of an experiment's own results."""

import math
import re
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from runner.analysis.aggregate import best_of, difference
from runner.analysis.analysis import Analysis
from runner.analysis.references import FOUND
from runner.analysis.results import Results
from runner.analysis.run_table import METRIC
from runner.report.table import Cell, Table, gap_cell, mean_digits, number, seconds_cell
from solver.errors import listing
from solver.text import amount, counted, shortened

MOST_ROWS = 4000
MOST_SIDE_BY_SIDE = 6
PER_JOURNAL_TABLE, MOST_IN_JOURNAL_TABLES = 4, 16


def records_of(frame: pd.DataFrame) -> list[Any]:
    return list(frame.itertuples())


def summary_table(analysis: Analysis, best_first: bool = False, is_short: bool = False) -> Table:
    summary, is_mixed = analysis.summary, analysis.has_both_references
    is_contest = len(summary) > 1 and not analysis.results.is_partial and not analysis.violations.unfair

    def cells(row: Any) -> dict[str, Cell]:
        digits = mean_digits(row.mean_score) + (not analysis.has_reference)
        found = {
            "Algorithm": Cell(row.algorithm + _flags(row.partial, row.algorithm in analysis.violations.unfair)),
            "Instances": number(row.instances),
            "Runs": Cell(f"{row.runs} of {row.planned_runs}" if row.partial else str(row.runs), row.runs),
        }
        if analysis.has_reference:
            leads = is_contest and row.best_count == summary["best_count"].max()
            found["Best count"] = count_cell(row.best_count, row.gap_instances, row.instances, leads)
            found["Above"] = number(row.above_best_known)
            found["Gap of best %"] = gap_cell(row.gap_best, is_contest and row.gap_best == summary["gap_best"].min())
            found["Mean gap %"] = gap_cell(row.gap_avg, is_contest and row.gap_avg == summary["gap_avg"].min())
        if is_mixed:
            found["Published: best"] = count_cell(row.published_best_count, row.published_instances, row.instances)
            found["Published: gap %"] = gap_cell(row.published_gap_avg)
        found["Mean score"] = number(row.mean_score, digits)
        if not analysis.has_reference:
            found["Standard error"] = number(row.mean_score_se, digits)
        found |= {"Seconds": seconds_cell(row.seconds, 3), "To best s": number(row.seconds_to_best, 3)}
        if has_integral:
            found["Integral %"] = number(row.primal_integral, 2)
        return found | {"Peak MB": number(row.peak_memory_mb)}

    has_integral = not is_short and analysis.has_like_horizons and summary["primal_integral"].notna().any()
    rows = list(map(cells, records_of(analysis.ranked if best_first else summary)))
    notes = [
        "A gap is the shortfall from the best-known score, averaged over instances. Best count is the number of "
        "instances on which the best run reaches that score, and Above those on which it passes it."
        if analysis.has_reference
        else "The standard error is over instances.",
        "Published gives the best count and the mean gap on the instances with a published score." * is_mixed,
        "To best is the time until a run had its final score, if its solver reports its progress.",
        "Integral is the primal integral: the gap averaged over the time limit." * bool(has_integral),
        "A lower score is better." * (analysis.results.sign < 0),
    ]
    title, note = "Summary" + partial_mark(analysis), " ".join(filter(None, notes))
    return Table("summary", title, list(rows[0]), [list(row.values()) for row in rows], note)


def count_cell(count: int, of: int, expected: int, is_best: bool = False) -> Cell:
    """It says of how many instances, where those are not the expected ones."""
    return Cell(f"{count} of {of}" if of != expected else str(count), count, is_best) if of else number(None)


def metrics_table(analysis: Analysis) -> Table:
    names = [name for name in analysis.summary.columns if name.startswith(METRIC)]
    counts = analysis.instances.groupby("algorithm")[names].count()
    instances = analysis.instances["instance"].nunique()

    def cell(mean: float, count: int) -> Cell:
        plain = number(mean, mean_digits(mean))
        return plain._replace(text=f"{plain.text} (on {count:,})") if 0 < count < instances else plain

    rows = [
        [Cell(label), *map(cell, means, counts.loc[label])]
        for label, *means in analysis.summary[["algorithm", *names]].itertuples(index=False)
        if not all(map(math.isnan, means))
    ]
    headings = ["Algorithm", *(name.removeprefix(METRIC) for name in names)]
    note = f"Means over {counted(instances, 'instance')}, which weigh the same, and over the runs that gave the number."
    if ((counts > 0) & (counts < instances)).any(axis=None):
        note += " A mean over fewer instances says how many, and does not compare with the others."
    return Table("metrics", "Measurements" + partial_mark(analysis), headings, rows, note, has_own_reference=True)


def _flags(is_partial: bool, is_unfair: bool) -> str:
    flags = (["partial"] if (is_partial) else []) + (["over its limits"] if (is_unfair) else [])
    return f" ({', '.join(flags)})" if flags else ""


def journal_tables(analysis: Analysis) -> list[Table]:
    """As journals print it: each algorithm's figures side by side, and their means for each set."""
    labels = analysis.leaders(MOST_IN_JOURNAL_TABLES)
    frame = _with_marks(analysis)
    parts = [labels[first : first + PER_JOURNAL_TABLE] for first in range(0, len(labels), PER_JOURNAL_TABLE)]
    return [_journal_table(analysis, frame, part, number) for number, part in enumerate(parts, 1)]


def _journal_table(analysis: Analysis, frame: pd.DataFrame, labels: list[str], part: int) -> Table:
    rows = []
    frame = frame.assign(part=frame["set"] + np.where(stands_in(frame) & analysis.has_both_references, "*", ""))
    for name, found in frame[frame["algorithm"].isin(labels)].groupby("part", sort=False):
        by_instance: dict[str, dict[str, Any]] = {}
        for row in records_of(found):
            by_instance.setdefault(row.instance, {})[row.algorithm] = row
        for instance, results in by_instance.items():
            cells = [Cell(instance), _best_known(next(iter(results.values())))]
            for row in map(results.get, labels):
                cells += (
                    [number(None)] * 4
                    if row is None
                    else [
                        number(row.best, None, row.leads_in_best, row.above_best_known),
                        number(row.avg, mean_digits(row.max), row.leads_in_avg),
                        gap_cell(row.gap_avg),
                        seconds_cell(row.seconds),
                    ]
                )
            rows.append(cells)
        cells = [
            Cell("Mean" if frame["part"].nunique() == 1 else f"Mean, {name}", is_best=True),
            number(analysis.best_known[list(by_instance)].mean(skipna=False), 2),
        ]
        for label in labels:
            own = found[found["algorithm"] == label]
            # A mean over fewer instances would not compare with its neighbours.
            means = own[["best", "avg", "gap_avg", "seconds"]].mean() * (
                1 if len(own) == len(by_instance) else math.nan
            )
            cells += [
                number(means["best"], 2),
                number(means["avg"], 2),
                gap_cell(means["gap_avg"]),
                seconds_cell(means["seconds"]),
            ]
        rows.append(cells)
    headings = ["Instance", "Best known", *["Best", "Mean", "Gap %", "Time s"] * len(labels)]
    groups = [("", 2), *((label + _flags(False, label in analysis.violations.unfair), 4) for label in labels)]
    title, name = "Results by instance" + partial_mark(analysis), "journal" if part == 1 else f"journal-{part}"
    title += ", continued with further algorithms" * (part > 1)
    note = f"The gap is that of the mean. {_marks_note(analysis)}{_cut_note(len(rows))}"
    return Table(name, title, headings, rows[:MOST_ROWS], note, groups=groups)


def _marks_note(analysis: Analysis) -> str:
    """It explains the marks that are there."""
    table = analysis.instances
    note = (
        "Bold marks the best algorithm on an instance." if len(analysis.summary) > 1 else "Bold reaches the best known."
    )
    note += " ▲ marks a score that beats the best known." * bool(table["above_best_known"].any())
    return note + " * marks the best score of this experiment, where no other is known." * bool(stands_in(table).any())


def stands_in(instances: pd.DataFrame) -> "pd.Series[bool]":
    return instances["best_known_source"] == FOUND


def _cut_note(rows: int) -> str:
    return f" These are the first {MOST_ROWS:,} rows of {rows:,}; instances.csv has all." * (rows > MOST_ROWS)


def partial_mark(analysis: Analysis) -> str:
    return " (partial)" if analysis.results.is_partial else ""


def instance_table(analysis: Analysis) -> Table:
    frame = _with_marks(analysis)
    rows = [
        [
            Cell(row.instance),
            Cell(row.algorithm + (" (partial)" if row.partial else "")),
            number(row.runs),
            _best_known(row),
            *(
                number(getattr(row, side), None, row.leads_in_best, row.above_best_known)
                if side == best_of(analysis.results.sign)
                else number(getattr(row, side))
                for side in ("max", "min")
            ),
            number(row.avg, mean_digits(row.max), row.leads_in_avg),
            number(row.sd, mean_digits(row.max)),
            gap_cell(row.gap_best),
            gap_cell(row.gap_avg),
            seconds_cell(row.seconds, 3),
            number(row.seconds_to_best, 3),
        ]
        for row in records_of(frame.head(MOST_ROWS))
    ]
    headings = ["Instance", "Algorithm", "Runs", "Best known", "Max", "Min", "Avg", "SD"]
    headings += ["Gap of best %", "Mean gap %", "Seconds", "To best s"]
    note = _marks_note(analysis)
    note += _cut_note(len(frame))
    return Table("instances", "By instance" + partial_mark(analysis), headings, rows, note, text_columns=2)


def side_by_side_table(analysis: Analysis) -> Table | None:
    algorithms = analysis.leaders(MOST_SIDE_BY_SIDE)
    if len(algorithms) < 2:
        return None
    by_instance: dict[str, dict[str, Any]] = {}
    for row in records_of(_with_marks(analysis)):
        by_instance.setdefault(row.instance, {})[row.algorithm] = row
    rows = []
    for instance, found in list(by_instance.items())[:MOST_ROWS]:
        cells = [Cell(instance), _best_known(next(iter(found.values())))]
        for row in map(found.get, algorithms):
            is_record = row is not None and row.gap_avg < 0
            cells.append(number(row.avg, mean_digits(row.max), row.leads_in_avg, is_record) if row else number(None))
        rows.append(cells)
    note = _marks_note(analysis) + (
        f" The best {len(algorithms)} algorithms are shown." if len(analysis.summary) > len(algorithms) else ""
    )
    note += _cut_note(len(by_instance))
    return Table(
        "mean-scores", "Mean scores" + partial_mark(analysis), ["Instance", "Best known", *algorithms], rows, note
    )


def records_note(analysis: Analysis, most: int = 20) -> str:
    above = analysis.instances[analysis.instances["above_best_known"]].groupby("instance", sort=False)[
        ["best", "best_known"]
    ]
    sign = analysis.results.sign
    word, symbol = ("Above", ">") if sign > 0 else ("Below", "<")
    records = [
        f"{row.Index} ({amount(row.best)} {symbol} {amount(row.best_known)})"
        for row in records_of(above.agg(best_of(sign)))
    ]
    if not records:
        return ""
    return (
        f"{word} the recorded best-known score on {counted(len(records), 'instance')}: {listing(records, most)}. "
        "The solutions were checked; the record may lag the literature."
    )


def state_of(results: Results) -> str:
    failed, planned = len(results.failures), sum(results.planned.values())
    counts = f"{len(results.runs) - failed:,} done, {failed:,} failed, {len(results.missing):,} missing"
    return f"{'PARTIAL' if results.is_partial else 'Complete'}: {counts}, of {counted(planned, 'run')}."


def outside_plan_note(results: Results) -> str:
    if not results.outside_plan:
        return ""
    return (
        f"Kept but not counted: {counted(results.outside_plan, 'stored run')} whose instance, parameters, seed or "
        "code has since changed or left the experiment."
    )


def trouble_table(results: Results) -> Table | None:
    """Every failed run with its cause, then the missing ones."""
    seeds: dict[tuple[str, str, str], list[int]] = {}
    for row in records_of(results.failures[["algorithm", "instance", "error", "seed"]]):
        seeds.setdefault((row.algorithm, row.instance, row.error), []).append(row.seed)
    rows = [[*map(Cell, key), Cell(_ranges(found)), number(len(found))] for key, found in seeds.items()]
    missing: dict[str, Counter[str]] = {}
    for run in results.missing:
        missing.setdefault(run.algorithm.label, Counter())[run.instance.name] += 1
    for algorithm, instances in missing.items():
        rows.append(
            [Cell(algorithm), Cell(listing(instances, 4)), Cell("missing"), Cell(""), number(instances.total())]
        )
    headings = ["Algorithm", "Instance", "Cause", "Seeds", "Runs"]
    return Table("failures", "Failed and missing runs", headings, rows, text_columns=4) if rows else None


def trouble_by_cause(results: Results, with_missing: bool = True) -> list[str]:
    """A line for each cause, the commonest first. Causes that differ only in numbers or names count as one."""
    failures = results.failures
    kinds = failures["error"].map(lambda error: re.sub(r"'[^']*'|\d[\d.,e+-]*", "#", error)[:60])
    groups = sorted((runs for _, runs in failures.groupby(kinds, sort=False)), key=len, reverse=True)
    lines = [
        f"{len(runs):,} failed: {shortened(runs['error'].iloc[0], 130)} "
        f"[{listing(runs['algorithm'].unique(), 2)} on {listing(runs['instance'].unique(), 2)}]"
        for runs in groups
    ]
    instances = dict.fromkeys(run.instance.name for run in results.missing)
    return lines + (
        [f"{len(results.missing):,} missing, on {listing(instances, 3)}"] if instances and with_missing else []
    )


def _ranges(seeds: list[int]) -> str:
    is_range = len(seeds) > 2 and seeds == list(range(seeds[0], seeds[0] + len(seeds)))
    return f"{seeds[0]}-{seeds[-1]}" if is_range else ", ".join(map(str, seeds))


def _best_known(row: Any) -> Cell:
    cell = number(row.best_known)
    return cell._replace(text=cell.text + "*" * (row.best_known_source == FOUND))


def _with_marks(analysis: Analysis) -> pd.DataFrame:
    order = {name: position for position, name in enumerate(analysis.results.instances)}
    frame = analysis.instances.sort_values("instance", key=lambda names: names.map(order), kind="stable")
    sign = analysis.results.sign
    for column in ("best", "avg"):
        best = (
            frame.groupby("instance")[column].transform(best_of(sign))
            if len(analysis.summary) > 1
            else frame["instance"].map(analysis.reference)
        )
        frame[f"leads_in_{column}"] = sign * difference(frame[column], best) >= 0
    return frame
