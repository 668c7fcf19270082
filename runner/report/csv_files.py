"""runs.csv, instances.csv and summary.csv."""

import json
from pathlib import Path

import pandas as pd

from runner.analysis.study import Study
from runner.messages import spreadsheet_text
from runner.store import write_whole

_RUN_COLUMNS = ["algorithm", "instance", "seed", "status", "score", "seconds", "routes", "cpu_seconds", "solver"]
_RUN_COLUMNS += ["parameters", "digest", "host", "cpu", "commit", "error"]
_USERS_TEXT = {"algorithm", "instance", "solver", "error"}


def write_csv_files(study: Study, folder: Path) -> None:
    runs = study.results.runs[_RUN_COLUMNS].copy()
    as_json = json.JSONEncoder(ensure_ascii=False).encode
    runs["routes"] = [as_json(routes or []) for routes in runs["routes"]]
    runs["parameters"] = [as_json(parameters) for parameters in runs["parameters"]]
    for name, table in (("runs", runs), ("instances", study.instances), ("summary", study.summary)):
        write_whole(folder / f"{name}.csv", _as_csv(table))


def _as_csv(table: pd.DataFrame) -> str:
    inert = {name: table[name].map(spreadsheet_text, na_action="ignore") for name in _USERS_TEXT & set(table.columns)}
    floats = table.select_dtypes(float)  # pandas' own float_format is several times slower
    numbers = {str(name): column.map("{:.15g}".format, na_action="ignore") for name, column in floats.items()}
    return table.assign(**inert, **numbers).to_csv(index=False, lineterminator="\n")
