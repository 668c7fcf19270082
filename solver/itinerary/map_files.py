"""A plan for maps and navigation devices: GeoJSON and GPX."""

import json
import math
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from solver.itinerary.goods import remarks
from solver.itinerary.itinerary import Itinerary
from solver.itinerary.sheets import visit_rows
from solver.itinerary.streets import CREDIT
from solver.model.problem import Problem
from solver.text import printable


def as_geojson(plan: Itinerary) -> str:
    problem, places = plan.problem, _east_and_north(plan.problem)

    def feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
        return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}

    features = []
    for route in plan.routes:
        line = plan.streets.line(route.index)[:, ::-1].tolist() if plan.streets else [places[row] for row in route.path]
        parts = _cut_at_date_line(line) if problem.metric == "great_circle" else [line]
        kind, coordinates = ("LineString", line) if len(parts) == 1 else ("MultiLineString", parts)
        facts = {"route": route.id, "length": route.length, "duration": route.duration}
        facts |= {"overtime": route.overtime} if route.overtime else {}
        facts |= ({"km": route.km} if plan.streets else {}) | ({"date": str(route.date)} if route.date else {})
        features.append(feature(kind, coordinates, {**facts, "stops": plan.result.routes[route.index]}))
    features += [feature("Point", places[row], visit) for row, visit in visit_rows(plan)]
    for row, reason in sorted(plan.left_out.items()):
        facts = {
            "id": problem.ids[row],
            "kind": "left out",
            "score": float(problem.scores[row]),
            "reason": reason.text,
            "visits": reason.visits,
        }
        features.append(
            feature("Point", places[row], facts) | ({} if math.isfinite(places[row][0]) else {"geometry": None})
        )
    credit = {"attribution": CREDIT} if plan.streets else {}
    return json.dumps({"type": "FeatureCollection", **credit, "features": features}, ensure_ascii=False)


def as_gpx(plan: Itinerary) -> str:
    """A waypoint for each stop, a route for each route, and by road a track too.

    GPX's own times need a date, so ours are in `desc`.
    """
    places = _east_and_north(plan.problem)
    root = Element("gpx", version="1.1", creator="top-scatter", xmlns="http://www.topografix.com/GPX/1/1")

    def add(parent: Element, tag: str, name: str, description: str, row: int | None = None) -> Element:
        place = (
            {}
            if row is None
            else {"lat": f"{places[row][1]:.7f}", "lon": f"{-180 if places[row][0] == 180 else places[row][0]:.7f}"}
        )
        element = SubElement(parent, tag, place)
        SubElement(element, "name").text, SubElement(element, "desc").text = printable(name), printable(description)
        return element

    for route in plan.routes:
        for order, visit in enumerate(route.stops, 1):
            add(
                root,
                "wpt",
                plan.name(visit.row),
                "; ".join(
                    [
                        f"{plan.heading(route)}, stop {order}, {plan.score.of(visit.score)}",
                        *remarks(plan, visit, route),
                        *plan.facts(visit.row),
                    ]
                ),
                visit.row,
            )
    for route in plan.routes:
        element = add(root, "rte", plan.heading(route), plan.summary(route))
        for visit in route.visits:
            for row in visit.via:
                add(element, "rtept", plan.name(row), "On the way", row)
            times = (
                f"Arrive {plan.time(visit.arrival, route)}, start {plan.time(visit.start, route)}, "
                f"leave {plan.time(visit.departure, route)}"
            )
            add(
                element,
                "rtept",
                plan.name(visit.row),
                "; ".join([times, *remarks(plan, visit, route), *plan.facts(visit.row)]),
                visit.row,
            )
    for route in plan.routes if plan.streets else ():
        assert plan.streets is not None
        segment = SubElement(add(root, "trk", plan.heading(route), f"{plan.summary(route)}. {CREDIT}"), "trkseg")
        for lat, lon in plan.streets.line(route.index).tolist():
            SubElement(segment, "trkpt", lat=f"{lat:.6f}", lon=f"{lon:.6f}")
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _east_and_north(problem: Problem) -> list[list[float]]:
    assert problem.coordinates is not None
    places: list[list[float]] = problem.coordinates.tolist()
    if problem.metric != "great_circle":
        return places
    return [[lon if abs(lon) <= 180 else (lon + 180) % 360 - 180, lat] for lat, lon in places]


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
