"""Travel as JSON: plain rows, what pandas writes, and the table replies of OSRM, Valhalla and openrouteservice.

By their own docs, all three give durations in seconds. Distances are metres for OSRM, the `units` of the request for
openrouteservice (metres by default), and the reply's `units` for Valhalla (kilometres by default).
"""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from solver.errors import InputError
from solver.formats.cells.units import UNITS
from solver.formats.draft import Draft
from solver.formats.files.json_text import parse_json
from solver.formats.files.summary import Summary
from solver.formats.files.text import read_text
from solver.formats.questions import assuming
from solver.formats.travel.matching import Travel
from solver.model.arrays import Floats, Rows
from solver.model.metrics import METRICS
from solver.notices import warn

USUAL_SNAP, FARTHEST_SNAP = 0.05, 2.0  # km from a stop to the road point that a router takes for it


def read_json_matrix(path: Path, draft: Draft, encoding: str | None, summary: Summary, wants_distance: bool) -> Travel:
    document = parse_json(path, read_text(path, encoding))
    try:
        if isinstance(document, list):
            return Travel(_numbers(document))
        if document.get("code", "Ok") != "Ok" or "error" in document:
            raise InputError(
                f"{path}: this reply is an error: "
                f"{document.get('message') or document.get('error') or document['code']}"
            )
        if document.keys() & {"durations", "distances", "sources_to_targets"}:
            rows, columns = (
                _order_of_stops(path, document, draft, keys) for keys in (("sources",), ("destinations", "targets"))
            )
            has_both = document.get("sources") and (document.get("destinations") or document.get("targets"))
            rows, columns = (
                (rows, columns) if has_both else (rows, rows) if document.get("sources") else (columns, columns)
            )
            return _in_order(_reply(path, document, summary, wants_distance, draft.counts_distance), rows, columns)
        if "matrix" in document:
            return Travel(_numbers(document["matrix"]))
        if "data" in document:
            origins, targets = (
                list(map(str, document[key])) if key in document else None for key in ("index", "columns")
            )
            return Travel(_numbers(document["data"]), None, origins, targets)
        matrix = _numbers([[document[outer].get(inner) for inner in document] for outer in document])
    except InputError:
        raise
    except (AttributeError, KeyError, IndexError, TypeError, ValueError):
        raise InputError(
            f"{path}: this JSON is no matrix. Give a list of rows of numbers, or the table reply of OSRM, "
            "Valhalla or openrouteservice."
        ) from None
    if not np.array_equal(matrix, matrix.T):
        raise InputError(f"{path}: its outer keys may be origins or targets. Write it with orient='split', or as CSV.")
    return Travel(matrix, None, list(document), list(document))


def _numbers(rows: Any) -> Floats:
    matrix = np.array(rows, dtype=float)
    if matrix.ndim != 2:
        raise ValueError
    return np.where(np.isnan(matrix), math.inf, matrix)


def _reply(path: Path, document: dict[str, Any], summary: Summary, wants_distance: bool, wants_both: bool) -> Travel:
    tables = document.get("sources_to_targets", document)
    if isinstance(tables, list):  # Valhalla's verbose form
        cells = [cell for row in tables for cell in (row if isinstance(row, list) else [row])]
        tables = {name: np.full((math.isqrt(len(cells)),) * 2, np.nan) for name in ("durations", "distances")}
        for cell in cells:
            for name, key in (("durations", "time"), ("distances", "distance")):
                tables[name][cell["from_index"], cell["to_index"]] = cell.get(key)
    given = [name for name in ("durations", "distances") if tables.get(name) is not None]
    used = [given[-1]] if wants_distance else given if wants_both else [given[0]]
    stated = document.get("units") or document.get("metadata", {}).get("query", {}).get("units")
    summary.leave_out("matrix key", [f"'{other}'" for other in given if other not in used])
    if estimated := document.get("fallback_speed_cells"):
        warn(f"{path}: the router found no road for {len(estimated):,} trips, and estimated them as the crow flies.")
    found = []
    for name in used:
        unit = (
            "seconds" if name == "durations" else UNITS[stated or ("km" if "sources_to_targets" in document else "m")]
        )
        summary.state(f"{path}: a router's {name}, in {unit}.")
        matrix = _numbers(tables[name])
        if "durations" in given:  # Valhalla gives a distance of 0 to a trip that does not exist
            matrix[np.isinf(_numbers(tables["durations"]))] = math.inf
        found.append(Travel(matrix, unit))
    return replace(found[0], distances=found[1] if len(found) > 1 else None)


def _order_of_stops(path: Path, document: dict[str, Any], draft: Draft, keys: tuple[str, ...]) -> Rows:
    """For each stop, its place in a reply. That has no names, but it may tell where its places are."""
    order, distance = np.arange(len(draft.ids)), METRICS["great_circle"]
    points = [
        each
        for key in keys
        for each in document.get(key) or ()
        if isinstance(each, dict) and each.keys() & {"location", "lat"}
    ]
    if draft.metric != "great_circle" or len(points) != len(order) or draft.options.assumes("same-order"):
        return order
    places = np.array([each["location"][::-1] if "location" in each else [each["lat"], each["lon"]] for each in points])
    stops = np.asarray(draft.coordinates)
    apart = distance(places, stops)
    for row in np.flatnonzero(apart > USUAL_SNAP).tolist():
        away = distance(places, stops[row])
        order[row] = away.argmin() if away.min() < apart[row] / 3 else row
    is_order = len(set(order.tolist())) == len(order)
    left = distance(places[order], stops) if is_order else apart
    if np.nanmax(left) > FARTHEST_SNAP:
        row = int(np.nanargmax(left))
        text = (
            f"its place {row + 1} is {left[row]:.3g} km from '{draft.ids[row]}'. Is it for these stops, in this order?"
        )
        draft.source.summary.ask(path, text, assuming("same-order", "it is"))
    elif is_order and (order != np.arange(len(order))).any():
        draft.source.summary.state(f"{path}: its places are in another order, and were matched by their positions.")
        return order
    return np.arange(len(order))


def _in_order(travel: Travel, rows: Rows, columns: Rows) -> Travel:
    if travel.matrix.shape != (len(rows), len(columns)):
        return travel
    distances = travel.distances and _in_order(travel.distances, rows, columns)
    return replace(travel, matrix=travel.matrix[np.ix_(rows, columns)], distances=distances)
