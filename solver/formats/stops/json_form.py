"""The JSON form of a problem."""

import json
import math
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from solver.errors import InputError, Place, Where, suggestion
from solver.formats.draft import Draft, Source
from solver.formats.fleet.limits import limited_by
from solver.formats.keys import value_of
from solver.formats.options import FIELDS, Options
from solver.formats.overriding import overridden
from solver.formats.stops.table import stops_from
from solver.formats.tables.rows import Row
from solver.formats.tables.table import Table, column_name
from solver.model.limits import Limit
from solver.model.rebuilding import replan_from
from solver.model.replan import Replan
from solver.model.sizes import refuse_oversize

_NOT_KEYS = {"matrix", "fleet", "encoding", "columns", "ignore", "skip", "unit", "assume", "sheet", "hidden_rows"}
_NOT_KEYS |= {"fleet_sheet", "matrix_sheet"}
OPTIONS = {each.key: each for each in FIELDS.values() if each.name not in _NOT_KEYS}
KEYS = (
    "points",
    *OPTIONS,
    "matrix",
    "metric",
    "base_score",
    "fleet",
    "clock",
    "excluded",
    "unit",
    "limits",
    "distances",
    "kept",
    "details",
)
_NOT_CELLS = {"day_index": "day", **{name: name for name in ("limits", "owner", "distances", "matrix", "breaks")}}


_TYPES: dict[str, tuple[tuple[type, ...], str]] = {
    **dict.fromkeys(("kept", "limits"), ((list,), "a list")),
    **dict.fromkeys(("unit", "metric"), ((str,), "text")),
    "details": ((dict,), "an object"),
    "excluded": ((dict,), "an object with a reason for each id"),
    "clock": ((bool,), "true or false"),
}


def table_of(path: Where, objects: list[dict[str, Any]], noun: str) -> Table:
    """Objects as rows, with their keys as headings."""
    refuse_oversize(len(objects))

    def text(key: str, value: Any) -> str:
        is_route_list = isinstance(value, list) and any(
            word in key.lower() for word in ("allowed", "skill", "after_stop", "one_of", "overnight", "reload")
        )
        if value == [] and key in ("overnight", "reload"):
            return "none"
        return "" if value is None else ";".join(map(str, value)) if is_route_list else str(value)

    keys = list(dict.fromkeys(key for each in objects for key in each))
    rows = [
        Row(Place(str(path), noun, number), [text(key, each.get(key)) for key in keys])
        for number, each in enumerate(objects, 1)
    ]
    return Table(Row(Place(str(path), f"{noun}s"), keys), rows)


def is_list_of_objects(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


def read_json(source: Source, document: Any) -> Draft:
    path = Path(str(source.path))
    given = _entries(path, document)
    points, table = given["points"], table_of(path, given["points"], "point")
    replan = given.pop("replan") if isinstance(given.get("replan"), dict) else None
    own = _own_options(path, given)
    vehicles, options = [dict(each) for each in given.get("fleet", ())], overridden(own, source.options)
    extras = [_extras(path, each) for each in vehicles]
    limited = limited_by(options, [key for each in vehicles for key in each])
    draft = stops_from(
        table,
        replace(
            source, options=replace(source.options, show=options.show, totals_by=options.totals_by), limited=limited
        ),
        "key",
    )
    limits, replan = _records(path, given.get("limits", ()), replan)
    id_keys = [key for key in table.header.cells if column_name(key) == "id" and "id" not in source.columns]
    return replace(
        draft,
        ids=[point[id_keys[0]] for point in points] if id_keys else draft.ids,  # numbers stay numbers
        options=own,
        is_typed=not ("routes" in given and given.keys() & {"start", "fleet"}),  # or else `convert` wrote it
        limits=limits,
        replan=replan,
        kept=given.get("kept", ()),
        details=given.get("details", {}),
        distances=_matrix(path, given["distances"]) if "distances" in given else None,
        fleet_extras=extras,
        metric=given.get("metric", draft.metric),
        base_score=given.get("base_score", 0.0),
        clock=given.get("clock", False),
        matrix=_matrix(path, given["matrix"]) if "matrix" in given else None,
        travel_unit=None if "matrix" in given else draft.travel_unit,
        unit=given.get("unit"),
        excluded=dict(draft.excluded)
        | {draft.find(point, "The excluded stop"): str(why) for point, why in given.get("excluded", {}).items()},
        fleet_table=table_of(path, vehicles, "vehicle") if "fleet" in given else None,
        fleet_ids=[vehicle.get("id") for vehicle in given.get("fleet", ())],
    )


def _entries(path: Path, document: Any) -> dict[str, Any]:
    """Those that have a value, with their types checked."""
    document = {"points": document} if isinstance(document, list) else document
    if not isinstance(document, dict) or not is_list_of_objects(document.get("points", [])):
        raise InputError(f'{path}: a problem is an object with "points", a list of objects with x, y and score.')
    for key, value in document.items():
        if key not in KEYS:
            raise InputError(f"{path}: unknown key '{key}'. {suggestion(key, KEYS)}")
        if key in _TYPES and value is not None and not isinstance(value, _TYPES[key][0]):
            raise InputError(f"{path}: {key} must be {_TYPES[key][1]}, not {json.dumps(value):.60}.")
    if document.get("fleet") is not None and not is_list_of_objects(document["fleet"]):
        raise InputError(f"{path}: fleet must be a list of objects, each with an id.")
    return {key: value for key, value in document.items() if value is not None}


def _records(path: Path, limits: Iterable[Any], replan: dict[str, Any] | None) -> tuple[list[Limit], Replan | None]:
    try:
        return [Limit(**each) for each in limits], replan_from(replan) if replan else None
    except (TypeError, KeyError) as error:
        raise InputError(f"{path}: limits or replan do not have the form that `convert` writes: {error}.") from None


def _own_options(path: Path, given: dict[str, Any]) -> Options:
    try:
        return Options(**{each.name: value_of(each, given[key], path) for key, each in OPTIONS.items() if key in given})
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _extras(path: Path, vehicle: dict[str, Any]) -> dict[str, Any]:
    """Takes out the keys that no cell can hold. A matrix may also be a file's name, which stays."""
    keys = [
        key
        for key in _NOT_CELLS
        if vehicle.get(key) is not None and not (key == "matrix" and isinstance(vehicle[key], str))
    ]
    return {
        _NOT_CELLS[key]: _matrix(path, vehicle.pop(key)) if key in ("matrix", "distances") else vehicle.pop(key)
        for key in keys
    }


def _matrix(path: Path, rows: Any) -> list[list[float]]:
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise InputError(f"{path}: matrix must be a list of rows, with null for a forbidden trip.")
    return [[math.inf if trip is None else trip for trip in row] for row in rows]
