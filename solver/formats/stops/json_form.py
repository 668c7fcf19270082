"""The JSON form of a problem."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from solver.errors import InputError, suggestion
from solver.formats.draft import Draft, Source
from solver.formats.options import Options
from solver.formats.stops.table import stops_from
from solver.formats.tables.rows import Row
from solver.formats.tables.table import Table, column_name
from solver.model.limits import refuse_oversize
from solver.roads.router import is_url

OPTIONS = (
    "routes",
    "budget",
    "start",
    "end",
    "open_end",
    "speed",
    "depart",
    "capacity",
    "max_stops",
    "pass_through",
    *(
        "roads",
        "profile",
        "date",
        "days",
        "date_order",
        "unreadable_hours",
        "back_by",
        "break",
        "break_window",
        "initial",
        "keep",
    ),
)
KEYS = ("points", *OPTIONS, "matrix", "metric", "base_score", "fleet", "clock", "excluded", "unit")


def table_of(path: Path, objects: list[dict[str, Any]], noun: str) -> Table:
    """Objects as rows, with their keys as headings."""
    refuse_oversize(len(objects))

    def text(key: str, value: Any) -> str:
        is_route_list = isinstance(value, list) and ("allowed" in key.lower() or "skill" in key.lower())
        return "" if value is None else ";".join(map(str, value)) if is_route_list else str(value)

    keys = list(dict.fromkeys(key for each in objects for key in each))
    rows = [
        Row(f"{path}, {noun} {number}", [text(key, each.get(key)) for key in keys])
        for number, each in enumerate(objects, 1)
    ]
    return Table(Row(f"{path}, {noun}s", keys), rows)


def is_list_of_objects(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


def read_json(source: Source, document: Any) -> Draft:
    path = source.path
    document = {"points": document} if isinstance(document, list) else document
    if not isinstance(document, dict) or not is_list_of_objects(points := document.get("points", [])):
        raise InputError(f'{path}: a problem is an object with "points", a list of objects with x, y and score.')
    for key in document:
        if key not in KEYS:
            raise InputError(f"{path}: unknown key '{key}'. {suggestion(key, KEYS)}")
    for key in ("open_end", "pass_through", "clock"):
        if not isinstance(document.get(key, False), bool):
            raise InputError(f"{path}: {key} must be true or false.")
    if document.get("fleet") is not None and not is_list_of_objects(document["fleet"]):
        raise InputError(f"{path}: fleet must be a list of objects, each with an id.")
    if not isinstance(document.get("excluded") or {}, dict):
        raise InputError(f"{path}: excluded must be an object with a reason for each id.")

    given = {key: value for key, value in document.items() if value is not None}
    table = table_of(path, points, "point")
    draft = stops_from(table, source, "key")
    id_keys = [key for key in table.header.cells if column_name(key) == "id" and "id" not in source.columns]
    return replace(
        draft,
        ids=[point[id_keys[0]] for point in points] if id_keys else draft.ids,  # numbers stay numbers
        options=Options(
            **{"break_" if key == "break" else key: _option(path, key, given[key]) for key in OPTIONS if key in given}
        ),
        metric=given.get("metric", draft.metric),
        base_score=given.get("base_score", 0.0),
        clock=given.get("clock", False),
        matrix=_matrix(path, given["matrix"]) if "matrix" in given else None,
        travel_unit=None if "matrix" in given else draft.travel_unit,
        unit=given.get("unit"),
        excluded={
            draft.find(point, f"{path}: The excluded stop"): str(why)
            for point, why in given.get("excluded", {}).items()
        },
        fleet_table=table_of(path, given["fleet"], "vehicle") if "fleet" in given else None,
        fleet_ids=[vehicle.get("id") for vehicle in given.get("fleet", ())],
    )


def _option(path: Path, key: str, value: Any) -> Any:
    """A file's name is relative to this file, and a count may be written as 2.0."""
    if key in ("roads", "initial", "keep") and isinstance(value, str) and not is_url(value):
        return path.parent / value
    return (
        int(value)
        if key in ("routes", "max_stops", "days") and isinstance(value, float) and value.is_integer()
        else value
    )


def _matrix(path: Path, rows: Any) -> list[list[float]]:
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise InputError(f"{path}: matrix must be a list of rows, with null for a forbidden trip.")
    return [[math.inf if trip is None else trip for trip in row] for row in rows]
