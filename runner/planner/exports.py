"""A solution as text, JSON, a CSV itinerary or GeoJSON."""

import csv
import io
import json
import textwrap
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

from runner.messages import amount, counted, printable, spreadsheet_text
from solver import Problem, Result, check
from solver.errors import listing

MOST_LEFT_OUT_SHOWN = 200
_ITINERARY_COLUMNS = ("route", "order", "id", "kind", "arrival", "departure", "score")


def as_text(problem: Problem, result: Result) -> str:
    unit = " min" if problem.speed else " km" if problem.metric == "great_circle" and problem.matrix is None else ""
    on_offer = problem.base_score + problem.scores[problem.stops].sum()
    visited = f"{len(problem.stops) - len(result.unvisited):,} of {counted(len(problem.stops), 'stop')}"
    lines = [f"Score {amount(result.score)} of {amount(on_offer)}, from {visited}."]
    for number, (route, length) in enumerate(zip(result.routes, result.lengths, strict=True), 1):
        if route:
            rows = _rows(problem, route)
            score = amount(problem.scores[rows[1 : 1 + len(route)]].sum())
            lines += ["", f"Route {number}: score {score}, length {length:.6g} of {amount(problem.budget)}{unit}"]
            lines += _wrapped(" -> ".join(str(problem.ids[row]) for row in rows))
    if unused := sum(not route for route in result.routes):
        lines += ["", f"Not used: {counted(unused, 'route')}."]
    if result.unvisited:
        lines += ["", f"Left out: {counted(len(result.unvisited), 'stop')}, worth {amount(on_offer - result.score)}"]
        lines += _wrapped(listing(result.unvisited, MOST_LEFT_OUT_SHOWN))
    return "\n".join(lines)


def as_json(problem: Problem, result: Result) -> str:
    fields = {name: getattr(result, name) for name in ("score", "routes", "lengths", "unvisited", "seconds")}
    fields["score"] = int(result.score) if result.score.is_integer() else result.score
    return json.dumps(fields | {"arrivals": check(problem, result.routes).arrivals}, ensure_ascii=False)


def as_itinerary(problem: Problem, result: Result) -> str:
    text = io.StringIO()
    coordinates = () if problem.coordinates is None else ("lat", "lon") if problem.metric == "great_circle" else "xy"
    writer = csv.writer(text)
    writer.writerow([*_ITINERARY_COLUMNS, *coordinates])
    for row, visit in _visits(problem, result):
        place = [] if problem.coordinates is None else problem.coordinates[row].tolist()
        numbers = {name: amount(visit[name]) for name in ("arrival", "departure", "score")}
        writer.writerow([*(visit | numbers | {"id": spreadsheet_text(str(visit["id"]))}).values(), *place])
    return ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue()  # without the mark, Excel garbles names


def as_geojson(problem: Problem, result: Result) -> str:
    assert problem.coordinates is not None
    is_on_earth = problem.metric == "great_circle"
    places = problem.coordinates.tolist()
    if is_on_earth:
        places = [[lon if abs(lon) <= 180 else (lon + 180) % 360 - 180, lat] for lat, lon in places]

    def feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
        return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}

    features = []
    for number, (route, length) in enumerate(zip(result.routes, result.lengths, strict=True), 1):
        if route:
            line = [places[row] for row in _rows(problem, route)]
            parts = _cut_at_date_line(line) if is_on_earth else [line]
            kind, coordinates = ("LineString", line) if len(parts) == 1 else ("MultiLineString", parts)
            features.append(feature(kind, coordinates, {"route": number, "length": length, "stops": route}))
    features += [feature("Point", places[row], visit) for row, visit in _visits(problem, result)]
    for row in _rows(problem, result.unvisited)[1 : 1 + len(result.unvisited)]:
        facts = {"id": problem.ids[row], "kind": "left out", "score": float(problem.scores[row])}
        features.append(feature("Point", places[row], facts))
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)


WRITERS: dict[str, Callable[[Problem, Result], str]] = {".csv": as_itinerary, ".json": as_json, ".geojson": as_geojson}


def _rows(problem: Problem, route: list[int | str]) -> list[int]:
    """The route's rows, with its start and any end."""
    rows = (problem.start, *map(problem.row, route), problem.end)
    return [row for row in rows if row is not None]


def _visits(problem: Problem, result: Result) -> Iterator[tuple[int, dict[str, Any]]]:
    verdict = check(problem, result.routes)
    for index, route in enumerate(result.routes):
        arrivals = [0.0, *verdict.arrivals[index], verdict.lengths[index]]
        for order, row in enumerate(_rows(problem, route) if route else []):
            kind = "start" if order == 0 else "end" if order > len(route) else "stop"
            service, score = (problem.service_times[row], problem.scores[row]) if kind == "stop" else (0, 0)
            times = (arrivals[order], arrivals[order] + float(service))
            values = (index + 1, order, problem.ids[row], kind, *times, float(score))
            yield row, dict(zip(_ITINERARY_COLUMNS, values, strict=True))


def _cut_at_date_line(line: list[list[float]]) -> list[list[list[float]]]:
    """RFC 7946 asks for this; otherwise a map draws the trip around the world."""
    parts = [line[:1]]
    for (lon, lat), (next_lon, next_lat) in pairwise(line):
        if abs(next_lon - lon) > 180:
            edge = 180.0 if lon > 0 else -180.0
            crossing = lat + (next_lat - lat) * (edge - lon) / ((next_lon + 2 * edge - lon) or 1.0)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_lon, next_lat])
    return parts


def _wrapped(text: str) -> list[str]:
    wrapper = textwrap.TextWrapper(100, "  ", "  ", break_long_words=False, break_on_hyphens=False)
    return wrapper.wrap(printable(text))
