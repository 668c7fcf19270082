"""A table of stops, with its columns found by name."""

import math
import re
import warnings
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from solver.errors import InputError, ProblemWarning
from solver.formats.table import Row, Table, column_name, read_table
from solver.limits import refuse_oversize

_SPELLINGS = {
    "id": ["id"],
    "name": ["name"],
    "x": ["x"],
    "y": ["y"],
    "lat": ["lat", "latitude"],
    "lon": ["lon", "lng", "long", "longitude"],
    "score": ["score", "prize", "profit", "reward"],
    "service_time": ["service_time", "servicetime", "service"],
    "required": ["required"],
}
COLUMNS = {spelling: column for column, spellings in _SPELLINGS.items() for spelling in spellings}
TIME_WINDOW = re.compile(
    r"(time_?)?windows?(_.*)?|time_?window.*|tw(_.*|\d|start|end|open|close|early|late)?|deadline"
    r"|(open|opens|opening|close|closes|closing|earliest|latest|early|late|ready|due)"
    r"(_?(time|times|at|from|until|hours?|date|start|end|arrival))?|(start|end|from|to)_?time|time_(from|to|start|end)"
)
_TOTALS = {"total", "totals", "sum", "grand_total"}
_ANSWERS = dict.fromkeys(["yes", "y", "true", "1", "1.0", "x"], True)
_ANSWERS |= dict.fromkeys(["no", "n", "false", "0", "0.0", ""], False)


def read_stops(path: Path, encoding: str | None, ends: set[str]) -> dict[str, Any]:
    def likeness(cells: list[str]) -> int:
        known = sum(column_name(cell) in COLUMNS for cell in cells)
        return known if known >= 2 else 0

    expected = "header row. It needs columns such as id, x, y (or lat, lon) and score"
    return stops_from(read_table(path, likeness, expected, encoding), ends)


def stops_from(table: Table, ends: set[str]) -> dict[str, Any]:
    """`ends` holds the ids given as start or end: like the first row, they need no score."""
    columns = _find_columns(table.header)
    table.refuse_overlong_rows()
    if table.rows and _TOTALS.intersection(column_name(cell) for cell in table.rows[-1].cells[:2]):
        table = _without_totals(table, columns["score"])
    if not table.rows:
        raise InputError(f"{table.header.place}: there are no rows under the header.")
    refuse_oversize(len(table.rows))
    ids = _ids(table, columns.get("id", columns.get("name")))
    numbers = table.numbers([columns[name] for name in columns.keys() - {"id", "name", "required"}])
    axes = [axis for axis in ("x", "y", "lat", "lon") if axis in columns]

    coordinates, scores, service_times, required = [], [], [], []
    for point, row in zip(ids, table.rows, strict=True):
        cell = {name: row.cells[column] for name, column in columns.items()}
        place: dict[str, float] = {axis: numbers.number(cell[axis], row.place, axis) for axis in axes}
        for axis, limit in (("lat", 90), ("lon", 360)):
            if abs(place.get(axis, 0)) > limit:
                raise InputError(f"{row.place}: {axis} is {cell[axis]}, but must be from -{limit} to {limit} degrees.")
        coordinates.append(list(place.values()))
        is_end = row is table.rows[0] or str(point) in ends
        scores.append(numbers.amount(cell["score"] or ("0" if is_end else ""), row.place, "the score"))
        service_times.append(numbers.amount(cell.get("service_time") or "0", row.place, "the service time"))
        answer = cell.get("required", "")
        if answer.lower() not in _ANSWERS:
            raise InputError(f"{row.place}: required is '{answer}'. Write yes or no, true or false, 1 or 0.")
        if _ANSWERS[answer.lower()]:
            required.append(point)
    return {
        "ids": ids,
        "coordinates": coordinates if axes else None,
        "metric": "great_circle" if "lat" in axes else "euclidean",
        "scores": scores,
        "service_times": service_times,
        "required": required,
    }


def _without_totals(table: Table, score_column: int) -> Table:
    """Drops the last row if its score is the sum of the others. Otherwise Total may be a stop's real name."""
    numbers = table.numbers([score_column])
    *scores, total = (numbers.number(cells[score_column] or "0", place, "the score") for place, cells in table.rows)
    if not math.isclose(sum(scores), total):
        return table
    warnings.warn(f"{table.rows[-1].place}: read as a row of totals, and left out.", ProblemWarning, stacklevel=2)
    return replace(table, rows=table.rows[:-1])


def _find_columns(header: Row) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, heading in enumerate(header.cells):
        name = column_name(heading)
        if TIME_WINDOW.fullmatch(name):
            raise InputError(
                f"{header.place}: '{heading}' looks like a time window, and time windows are not yet supported. "
                "Remove it to plan without them."
            )
        if name not in COLUMNS:
            if near := get_close_matches(name, ["service_time", "required"], n=1, cutoff=0.7):
                message = f"{header.place}: '{heading}' is ignored. Did you mean '{near[0]}'?"
                warnings.warn(message, ProblemWarning, stacklevel=2)
        elif columns.setdefault(COLUMNS[name], index) != index:
            other = header.cells[columns[COLUMNS[name]]]
            raise InputError(f"{header.place}: both '{other}' and '{heading}' give the {COLUMNS[name]}. Keep one.")
    if "score" not in columns:
        raise InputError(f"{header.place}: there is no score column. Name one score, prize, profit or reward.")
    axes = [axis for axis in ("x", "y", "lat", "lon") if axis in columns]
    if axes not in ([], ["x", "y"], ["lat", "lon"]):
        raise InputError(f"{header.place}: found {', '.join(axes)}. Give either x and y, or lat and lon.")
    return columns


def _ids(table: Table, column: int | None) -> list[int] | list[str]:
    if column is None:
        return list(range(len(table.rows)))
    places: dict[str, str] = {}
    for place, cells in table.rows:
        point = cells[column]
        if not point:
            raise InputError(f"{place}: the id is empty. Give each row its own.")
        if point in places:
            raise InputError(f"{place}: the id '{point}' is repeated from {places[point].rpartition(', ')[2]}.")
        places[point] = place
    return list(places)
