"""Problems and solutions as JSON."""

import json
import math
from collections import Counter
from pathlib import Path
from typing import Any

from solver.errors import InputError, suggestion
from solver.formats.stops import COLUMNS, TIME_WINDOW, stops_from
from solver.formats.table import Row, Table, column_name

KEYS = ("points", "routes", "budget", "start", "end", "open_end", "speed", "matrix", "metric", "base_score")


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


def read_json(path: Path, text: str, ends: set[str]) -> dict[str, Any]:
    document = parse_json(path, text)
    points = document.get("points") if isinstance(document, dict) else None
    if not isinstance(points, list) or not points or not all(isinstance(point, dict) for point in points):
        raise InputError(f'{path}: a problem is an object with "points", a list of objects with x, y and score.')
    for key in document:
        if key not in KEYS and TIME_WINDOW.fullmatch(column_name(key)):
            raise InputError(f"{path}: '{key}': time windows are not yet supported.")
        if key not in KEYS:
            raise InputError(f"{path}: unknown key '{key}'. {suggestion(key, KEYS)}")
    if not isinstance(document.get("open_end", False), bool):
        raise InputError(f"{path}: open_end must be true or false.")

    keys = list(dict.fromkeys(key for point in points for key in point))
    rows = [
        Row(f"{path}, point {number}", ["" if point.get(key) is None else str(point[key]) for key in keys])
        for number, point in enumerate(points, 1)
    ]
    ends = ends | {str(document[key]) for key in ("start", "end") if key in document}
    problem = stops_from(Table(Row(f"{path}, points", keys), rows), ends)
    id_key = next((key for key in keys if COLUMNS.get(column_name(key)) == "id"), None)
    if id_key:
        problem["ids"] = [point[id_key] for point in points]  # numbers stay numbers
    problem |= {key: value for key, value in document.items() if key != "points" and value is not None}
    if isinstance(problem.get("routes"), float) and problem["routes"].is_integer():
        problem["routes"] = int(problem["routes"])
    if "matrix" in problem:
        if not isinstance(problem["matrix"], list) or not all(isinstance(row, list) for row in problem["matrix"]):
            raise InputError(f"{path}: matrix must be a list of rows, with null for a forbidden trip.")
        problem["matrix"] = [[math.inf if trip is None else trip for trip in row] for row in problem["matrix"]]
    return problem
