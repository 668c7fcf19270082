"""runs.csv, instances.csv and summary.csv."""

import json
from pathlib import Path

import pandas as pd

from runner.analysis.analysis import Analysis
from runner.output.messages import spreadsheet_text
from runner.storage.store import write_whole

_RUN_COLUMNS = ["algorithm", "instance", "seed", "status", "score", "seconds", "routes", "cpu_seconds", "solver"]
_RUN_COLUMNS += ["parameters", "digest", "host", "cpu", "commit", "error", "time_limit", "false_progress"]
_RUN_COLUMNS += ["upper_bound", "optimal"]
_ADDED_COLUMNS = ["peak_memory_mb", "primal_integral"]  # last, so that released columns keep their places
_USERS_TEXT = {"algorithm", "instance", "solver", "error"}


def write_runs(analysis: Analysis, folder: Path) -> pd.DataFrame:
    runs = analysis.results.runs[_RUN_COLUMNS].join(analysis.violations.runs)
    runs = runs.join(analysis.results.runs[_ADDED_COLUMNS])
    as_json = json.JSONEncoder(ensure_ascii=False).encode
    runs["routes"] = [as_json(routes or []) for routes in runs["routes"]]
    runs["parameters"] = [as_json(parameters) for parameters in runs["parameters"]]
    write_whole(folder / "runs.csv", as_csv(runs))
    return runs


def write_csv_files(analysis: Analysis, folder: Path) -> None:
    flagged = write_runs(analysis, folder).groupby(["algorithm", "instance"])[["over_time", "over_cores"]].sum()
    instances = analysis.instances.join(flagged, on=["algorithm", "instance"])
    summary = analysis.summary.join(
        flagged.groupby("algorithm").sum().reindex(analysis.summary["algorithm"], fill_value=0), on="algorithm"
    )
    for name, table in (("instances", instances), ("summary", summary)):
        write_whole(folder / f"{name}.csv", as_csv(table[[*table.columns.drop(_ADDED_COLUMNS), *_ADDED_COLUMNS]]))


def as_csv(table: pd.DataFrame) -> str:
    inert = {name: table[name].map(spreadsheet_text, na_action="ignore") for name in _USERS_TEXT & set(table.columns)}
    floats = table.select_dtypes(float)  # pandas' own float_format is several times slower
    numbers = {str(name): column.map("{:.15g}".format, na_action="ignore") for name, column in floats.items()}
    return table.assign(**inert, **numbers).to_csv(index=False, lineterminator="\n")
