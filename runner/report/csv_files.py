"""runs.csv, instances.csv, summary.csv and groups.csv."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from runner.analysis.aggregate import RUNS_AT_ONCE
from runner.analysis.analysis import Analysis
from runner.analysis.groups import ATTRIBUTE
from runner.analysis.run_table import AS_JSON, METRIC
from runner.storage.store import write_whole
from solver.text import spreadsheet_text

_RUN_COLUMNS = ["algorithm", "instance", "seed", "status", "score", "seconds", "routes", "cpu_seconds", "solver"]
_RUN_COLUMNS += ["parameters", "digest", "host", "cpu", "commit", "error", "time_limit", "false_progress"]
_RUN_COLUMNS += ["upper_bound", "optimal"]
# Last, and in this order, so that released columns keep their places
_ADDED_COLUMNS = ["peak_memory_mb", "primal_integral", "seconds_to_best", "best", "mean_score", "low_cpu", *AS_JSON]
_NEWEST = ["solver_commit", "rescored", "mean_score_se", "files", "gap_instances"]  # after the metrics
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_USERS_TEXT = re.compile(r"algorithm|instance(_.*)?|solver|error|set|by|group|cause|parameter_.*", re.DOTALL)


def write_runs(analysis: Analysis, folder: Path) -> pd.DataFrame:
    stored, flags = analysis.results.runs, analysis.violations.runs
    further = [
        name
        for name in stored
        if str(name).startswith(METRIC) or (name in (*AS_JSON, "files") and stored[name].notna().any())
    ]
    runs = pd.concat(
        [
            stored[_RUN_COLUMNS],
            flags,
            stored[["peak_memory_mb", "primal_integral", "seconds_to_best", *further, *_NEWEST[:2]]],
        ],
        axis=1,
    )
    runs = _in_released_order(runs)
    runs["routes"] = runs["routes"].fillna("[]")
    firsts = range(0, max(len(runs), 1), RUNS_AT_ONCE)
    write_whole(folder / "runs.csv", (as_csv(runs.iloc[first : first + RUNS_AT_ONCE], not first) for first in firsts))
    return runs


def write_csv_files(analysis: Analysis, folder: Path) -> None:
    flagged = write_runs(analysis, folder).groupby(["algorithm", "instance"])[list(analysis.violations.runs)].sum()
    instances = analysis.instances.join(flagged, on=["algorithm", "instance"])
    summary = analysis.summary.join(
        flagged.groupby("algorithm").sum().reindex(analysis.summary["algorithm"], fill_value=0), on="algorithm"
    )
    for name, table in (("instances", instances), ("summary", summary)):
        write_whole(folder / f"{name}.csv", as_csv(_in_released_order(table)))
    write_whole(folder / "groups.csv", as_csv(pd.concat(map(analysis.groups, analysis.group_by or ["set"]))))


def _in_released_order(table: pd.DataFrame) -> pd.DataFrame:
    last = [name for name in _ADDED_COLUMNS if name in table] + [
        name for name in table.columns if name.startswith(METRIC)
    ]
    last += [name for name in table.columns if name in _NEWEST or name.startswith((ATTRIBUTE, "published_"))]
    return table[[*table.columns.drop(last), *last]]


def as_csv(table: pd.DataFrame, with_headings: bool = True) -> str:
    """pandas' own writer is several times slower."""
    columns = [_cells(str(name), column) for name, column in table.items()]
    headings = [",".join(_quoted(str(name)) for name in table.columns)] if (with_headings) else []
    return "\n".join([*headings, *map(",".join, zip(*columns, strict=True)), ""])


def _cells(name: str, column: "pd.Series[Any]") -> list[str]:
    """Each distinct value is formatted once."""
    (codes, values), is_users = pd.factorize(column), _USERS_TEXT.fullmatch(name)
    if column.dtype == float:
        texts = [f"{value:.15g}" for value in values.tolist()]
    else:
        texts = [
            _quoted(str(spreadsheet_text(value) if is_users and isinstance(value, str) else value))
            for value in values.tolist()
        ]
    return list(np.array([*texts, ""], dtype=object)[codes].tolist())


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
