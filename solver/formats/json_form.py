"""Problems and solutions as JSON."""

import json
import math
from collections import Counter
from pathlib import Path
from typing import Any

from solver.errors import InputError, suggestion
from solver.formats.draft import Draft, Source
from solver.formats.rows import Row
from solver.formats.stops import stops_from
from solver.formats.table import Table, column_name
from solver.limits import refuse_oversize

KEYS = (
    *("points", "routes", "budget", "start", "end", "open_end", "speed", "matrix", "metric", "base_score"),
    *("depart", "capacity", "max_stops", "fleet", "pass_through", "clock"),
)


def parse_json(path: Path, text: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(mapping := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{path}: the key '{key}' is repeated within one object.")
        return mapping

    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}.") from None
    except RecursionError:
        raise InputError(f"{path}: the JSON is nested too deeply.") from None


def table_of(path: Path, objects: list[dict[str, Any]], noun: str) -> Table:
    """Objects as rows, with their keys as headings."""
    refuse_oversize(len(objects))

    def text(key: str, value: Any) -> str:
        is_route_list = isinstance(value, list) and "allowed" in key.lower()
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

    table = table_of(path, points, "point")
    draft = stops_from(table, source, "key")
    problem = draft.fields
    for key in (key for key in table.header.cells if column_name(key) == "id"):
        problem["ids"] = (
            [point[key] for point in points] if "id" not in source.columns else problem["ids"]
        )  # numbers stay numbers
    problem |= {key: value for key, value in document.items() if key != "points" and value is not None}
    for key in ("routes", "max_stops"):
        if isinstance(problem.get(key), float) and problem[key].is_integer():
            problem[key] = int(problem[key])
    if "matrix" in problem:
        if not isinstance(problem["matrix"], list) or not all(isinstance(row, list) for row in problem["matrix"]):
            raise InputError(f"{path}: matrix must be a list of rows, with null for a forbidden trip.")
        problem["matrix"] = [[math.inf if trip is None else trip for trip in row] for row in problem["matrix"]]
    return draft
