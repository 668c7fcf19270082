"""What upper bounds show: the instances that are proved, and the gaps that remain."""

import pandas as pd

from runner.analysis.aggregate import gap
from runner.analysis.analysis import Analysis
from runner.report.result_tables import MOST_ROWS, records_of
from runner.report.table import Cell, Table, gap_cell, gap_text, number
from solver.errors import listing
from solver.text import amount

MOST_SPELLED_OUT = 3


def proof_tables(analysis: Analysis) -> list[Table]:
    bounds = _bounds(analysis)
    if bounds.empty:
        return []
    rows = [
        [Cell(row.Index), *map(number, (row.instances, row.proved)), *map(gap_cell, (row.mean, row.worst))]
        for row in records_of(_by_algorithm(bounds))
    ]
    headings = ["Algorithm", "Instances", "Proved", "Mean remaining gap %", "Largest %"]
    note = "The remaining gap is the shortfall of an algorithm's best score from its least upper bound, over all seeds."
    details = [
        [
            Cell(row.instance),
            Cell(row.algorithm),
            number(row.score),
            number(row.bound, is_best=row.proved),
            gap_cell(row.remaining),
        ]
        for row in records_of(bounds.head(MOST_ROWS))
    ]
    columns = ["Instance", "Algorithm", "Score", "Upper bound", "Remaining gap %"]
    return [
        Table("proofs", "Proofs", headings, rows, note, has_own_reference=True),
        Table("bounds", "Bounds by instance", columns, details, "Bold marks a proof.", 2, has_own_reference=True),
    ]


def proof_notes(analysis: Analysis) -> list[str]:
    """The count of proofs, and a warning for bounds that a known score contradicts."""
    bounds = _bounds(analysis)
    if bounds.empty:
        return []
    summary = _by_algorithm(bounds).sort_values("proved", ascending=False, kind="stable").head(MOST_SPELLED_OUT)
    counts = (
        f"{analysis.labels(row.Index)} {row.proved} of {row.instances} (mean remaining gap {gap_text(row.mean)}%)"
        for row in records_of(summary)
    )
    doubts = [
        f"{analysis.labels(row.algorithm)} on {row.instance} ({amount(row.bound)} < {amount(row.known)})"
        for row in records_of(bounds[bounds["bound"] < bounds["known"] - 1e-9 * bounds["known"].abs()])
    ]
    warning = f"Warning: a bound is below a known score, so one of the two is wrong: {listing(doubts, 3)}."
    return [f"Proved optimal: {'; '.join(counts)}.", *([warning] if (doubts) else [])]


def _bounds(analysis: Analysis) -> pd.DataFrame:
    """A bound that a checked solution refutes proves nothing."""
    runs = analysis.results.successes
    bounded = runs[runs["upper_bound"].notna()]
    table = (
        bounded.groupby(["algorithm", "instance"], sort=False)
        .agg(score=("score", "max"), bound=("upper_bound", "min"))
        .reset_index()
    )
    checked = table["instance"].map(analysis.instances.groupby("instance")["max"].max())
    return table.assign(
        known=checked.clip(lower=table["instance"].map(analysis.best_known)),
        proved=(table["bound"] <= table["score"] + 1e-9 * table["score"].abs())
        & (table["bound"] >= checked - 1e-9 * checked.abs()),
        remaining=gap(table["bound"], table["score"]),
    )


def _by_algorithm(bounds: pd.DataFrame) -> pd.DataFrame:
    return bounds.groupby("algorithm", sort=False).agg(
        instances=("instance", "count"),
        proved=("proved", "sum"),
        mean=("remaining", "mean"),
        worst=("remaining", "max"),
    )
