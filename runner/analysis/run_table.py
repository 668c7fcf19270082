"""Stored records as a table with one row for each run, small enough for a million of them.

Routes and parameters are JSON text in it, and a trace is packed numbers. `unpacked` gives users the objects.
"""

import json
from array import array
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic_core import PydanticSerializationError, to_json

from runner.output.messages import tell
from runner.storage.run_plan import RunPlan
from runner.storage.store import Record, Store

Row = tuple[Any, ...]
_FIELDS = ("algorithm", "instance", "seed", "status", "score", "seconds", "routes", "lengths", "cpu_seconds", "error")
_ORIGIN = ("solver", "parameters", "fingerprint", "digest", "finished", "trace")
_LIMITS = ("time_limit", "false_progress", "untracked", "output", "traceback", "peak_memory_mb")
AS_JSON = ("solution", "route_starts", "route_ends")  # only some problems have these
METRIC = "metric_"  # begins the column of each
MOST_METRIC_COLUMNS = 500
_STORED = (
    *_FIELDS,
    *_ORIGIN,
    *_LIMITS,
    "upper_bound",
    "optimal",
    *AS_JSON,
    "ignored",
    "unmatched",
    "attempt",
    "solver_commit",
    "rescored",
    "files",
    "not_kept",
    "metrics",
)
_PROVENANCE = ("host", "cpu", "commit", "top-scatter", "python", "numpy", "numba", "ray", "pyvrp", "ortools", "pyvroom")
_NUMBERS = ("score", "seconds", "cpu_seconds", "time_limit", "upper_bound", "peak_memory_mb", "attempt")
_STATUS, _FINISHED, _ATTEMPT = map(_STORED.index, ("status", "finished", "attempt"))
_STEP_BYTES = 16


def rows_by_key(stores: list[Store], plans: list[RunPlan], without: tuple[str, ...] = ()) -> dict[str, Row]:
    """The first success of the last attempt counts, whatever its score. Failing that, the latest failure does.

    To save time and memory, a success loses the fields that `without` names.
    """
    rows, parameters = dict[str, Row](), dict[str, str]()
    for record in chain.from_iterable(map(Store.judged_records, stores, plans)):
        if (old := rows.get(record["key"])) is None or _replaces(record, old):
            for name in without if record["status"] == "ok" else ():
                record.pop(name, None)
            rows[record["key"]] = _row(record, parameters)
    return rows


def table_of(rows: list[Row]) -> pd.DataFrame:
    columns: dict[str, Any] = {}
    for place, name in enumerate(_STORED):
        kind = float if name in _NUMBERS else np.int64 if name == "seed" else None
        columns[name] = pd.Series([row[place] for row in rows], dtype=kind)
    columns["false_progress"], columns["optimal"] = columns["false_progress"].notna(), columns["optimal"].eq(True)
    columns["rescored"] = columns["rescored"].eq(True)
    for place, name in enumerate(_PROVENANCE):
        columns[name] = pd.Series([row[-1][place] for row in rows])
    columns["attempt"], metrics = columns["attempt"].fillna(0).astype(int), columns.pop("metrics")
    names = dict.fromkeys(name for each in metrics.dropna() for name in each)
    if len(names) > MOST_METRIC_COLUMNS:
        tell(f"Warning: the runs have {len(names):,} metrics. Only the store holds over {MOST_METRIC_COLUMNS}.")
    for name in islice(names, MOST_METRIC_COLUMNS):
        columns[METRIC + name] = pd.Series([each and each.get(name) for each in metrics], dtype=float)
    return pd.DataFrame(columns, copy=False)


def unpacked(table: pd.DataFrame) -> pd.DataFrame:
    def objects(values: Iterable[Any]) -> "pd.Series[Any]":
        return pd.Series(list(values), table.index, dtype=object)

    return table.assign(
        **{
            name: objects(json.loads(text) if isinstance(text, str) else None for text in table[name])
            for name in ("routes", *AS_JSON)
        },
        parameters=objects(map(json.loads, table["parameters"])),
        trace=objects(np.frombuffer(trace).reshape(-1, 2).copy() for trace in table["trace"]),
    )


def packed_trace(steps: Iterable[Iterable[float]]) -> bytes:
    return array("d", list(chain.from_iterable(steps))).tobytes()


def steps_of(traces: "pd.Series[bytes]") -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """The number of steps in each trace, and the seconds and the score of all steps."""
    packed = traces.tolist()
    sizes = np.fromiter(map(len, packed), np.intp, len(packed)) // _STEP_BYTES
    return sizes, np.frombuffer(b"".join(packed)).reshape(-1, 2)


def _routes_text(routes: list[list[int | str]]) -> str:
    """As `json` writes it, but several times quicker for ids that are numbers."""
    with suppress(PydanticSerializationError):  # text that is no valid Unicode
        if b'"' not in (text := to_json(routes)):
            return text.decode().replace(",", ", ")
    return json.dumps(routes, ensure_ascii=False)


def _replaces(record: Record, old: Row) -> bool:
    is_earlier = record["finished"] < old[_FINISHED]
    if record["status"] == "ok":
        newer = record.get("attempt", 0) - (old[_ATTEMPT] or 0)
        return bool(old[_STATUS] != "ok" or newer > 0 or (newer == 0 and is_earlier))
    return bool(old[_STATUS] != "ok" and not is_earlier)


def _row(record: Record, parameters: dict[str, str]) -> Row:
    """`parameters` holds the text of each algorithm's, by its key."""
    if record["format"] == 1:
        record.setdefault("time_limit", record["parameters"].get("time_limit"))
    record["trace"] = packed_trace(record.get("trace", ()))
    if (algorithm := record["key"].partition("-")[0]) not in parameters:
        parameters[algorithm] = json.dumps(record["parameters"], ensure_ascii=False)
    record["parameters"] = parameters[algorithm]
    if "routes" in record:
        record["routes"] = _routes_text(record["routes"])
    for name in record.keys() & AS_JSON:
        record[name] = json.dumps(record[name], ensure_ascii=False)
    return (*map(record.get, _STORED), _shared(tuple(map(record["provenance"].get, _PROVENANCE))))


@cache
def _shared(facts: tuple[str | None, ...]) -> tuple[str, ...]:
    return tuple(fact or "" for fact in facts)
