"""Points from GeoJSON, GPX and KML. Their properties are read as the columns of a table."""

import re
import zipfile
import zlib
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np

from solver.errors import InputError
from solver.formats.draft import Draft, Source
from solver.formats.files.size import LARGEST_TABLE, refuse_bytes, refuse_large_map
from solver.formats.files.text import as_text
from solver.formats.stops.json_form import table_of
from solver.formats.stops.projections import without_distortion
from solver.formats.stops.roles import ROLES
from solver.formats.stops.table import stops_from

Point = dict[str, Any]
LARGEST_OUTLINE, METRES_IN_A_DEGREE = 1000.0, 111_200.0  # metres across


def read_geojson(source: Source, document: dict[str, Any]) -> Draft:
    points, positions, others = [], [], []
    try:
        for number, feature in enumerate(document["features"], 1):
            geometry = feature.get("geometry") or {"type": "Point", "coordinates": [None, None]}  # not geocoded
            if (place := _place_of(geometry)) is None:
                others.append(f"{number} ({geometry.get('type')})")
                continue
            point = dict(feature.get("properties") or {})
            if "id" in feature and not any(key.lower() in ("id", "@id", "name") for key in point):
                point["id"] = feature["id"]
            east, north = place[:2]
            points.append(point)
            positions.append((east, north))
    except (AttributeError, IndexError, KeyError, TypeError, ValueError):
        raise InputError(
            f"{source.path}: not valid GeoJSON. It needs features, each a Point with two numbers."
        ) from None
    source.summary.leave_out("feature", others)
    crs = str(document.get("crs") or "CRS84")  # only old files name a system
    axes, unit = ("lon", "lat"), None
    if points and "CRS84" not in crs and not re.search(r"\b4326\b", crs):
        axes, positions, unit = without_distortion(source, document["crs"], positions)
    draft = _draft(
        source,
        [_placed(point, dict(zip(axes, each, strict=True))) for point, each in zip(points, positions, strict=True)],
    )
    return replace(draft, travel_unit=unit or draft.travel_unit)


def _place_of(geometry: dict[str, Any]) -> Any:
    """A point, or the middle of an outline that is no larger than a building or its grounds."""
    kind, places = geometry.get("type"), geometry.get("coordinates")
    if kind in ("MultiPoint", "MultiPolygon") and len(places or ()) == 1:
        kind, places = kind.removeprefix("Multi"), geometry["coordinates"][0]
    if kind != "Polygon":
        return places if kind == "Point" else None
    corners = np.array([corner[:2] for corner in (places or [])[0]], dtype=float)
    metres = np.ptp(corners, axis=0).max() * (METRES_IN_A_DEGREE if abs(corners).max() <= 180 else 1.0)
    return ((corners.min(axis=0) + corners.max(axis=0)) / 2).tolist() if metres <= LARGEST_OUTLINE else None


def _own_values(point: Element) -> Point:
    """Its own, and those of its extensions. What lies deeper in those describes something else, such as a log."""
    found: Point = {each.tag: (each.text or "").strip() for each in point if not len(each) and each.tag != "extensions"}
    for depth in range(1, 4):
        for leaf in (each for each in point.findall("extensions" + "/*" * depth) if not len(each)):
            if depth == 1 or all(role.rank(leaf.tag) is None for name, role in ROLES.items() if name != "geometry"):
                found.setdefault(leaf.tag, (leaf.text or "").strip())
    return found


def read_kmz(source: Source, path: Path) -> Draft:
    """Its main file is the first one that ends in .kml (KML's reference, 'KMZ Files')."""
    try:
        with zipfile.ZipFile(path) as archive:
            main, *others = [part for part in archive.infolist() if part.filename.lower().endswith(".kml")]
            refuse_bytes(path, main.file_size, LARGEST_TABLE)
            with archive.open(main) as file:
                refuse_large_map(path, file)
            data = archive.read(main)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, ValueError, RuntimeError):
        raise InputError(f"{path}: no KML can be read from it. Export the map again, as KML or KMZ.") from None
    source.summary.leave_out("packed file", [part.filename for part in others])
    return read_xml(source, as_text(path, data, source.options.encoding))


def read_xml(source: Source, text: str) -> Draft:
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root = ElementTree.fromstring(text.lstrip())
    except ParseError as error:
        raise InputError(f"{source.path}: not valid XML: {error}.") from None
    except DefusedXmlException:
        raise InputError(f"{source.path}: XML that defines entities is not read. Remove its DOCTYPE.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag not in ("gpx", "kml"):
        raise InputError(f"{source.path}: this XML is <{root.tag}>. Only GPX and KML are read.")
    points, others = _gpx_points(root) if root.tag == "gpx" else _kml_points(root)
    source.summary.leave_out("element", [f"{kind} ({count})" for kind, count in Counter(others).items()])
    return _draft(source, points)


def _gpx_points(root: Element) -> tuple[list[Point], list[str]]:
    """Waypoints, or failing those the points of its routes. A time there tells when the point was recorded."""
    waypoints = root.findall("wpt")
    points = [
        _own_values(point) | {"lat": point.get("lat"), "lon": point.get("lon")}
        for point in waypoints or root.iter("rtept")
    ]
    others = [each.tag for each in root if each.tag == "trk" or (each.tag == "rte" and waypoints)]
    return points, others + ["time" for point in points if point.pop("time", None)]


def _kml_points(root: Element) -> tuple[list[Point], list[str]]:
    points, others = [], []
    for mark in root.iter("Placemark"):
        places = mark.findall(".//Point/coordinates")
        has_shape = any(each.tag in ("LineString", "LinearRing", "Model", "Track") for each in mark.iter())
        if len(places) > 1 or (has_shape and not places):
            others.append("Placemark that is no single point")
            continue
        point: Point = {tag: text.strip() for tag in ("name", "description") if (text := mark.findtext(tag))}
        point |= {data.get("name", ""): (data.findtext("value") or "").strip() for data in mark.iter("Data")}
        point |= {data.get("name", ""): (data.text or "").strip() for data in mark.iter("SimpleData")}
        lon, lat, *_ = (part.strip() for part in f"{mark.findtext('.//Point/coordinates') or ''},".split(","))
        points.append(_placed(point, {"lat": lat, "lon": lon}))
    return points, others


def _placed(point: Point, place: Point) -> Point:
    """The geometry counts. A property that repeats it is set aside under another key."""

    def is_axis(key: str) -> bool:
        return any(ROLES[axis].rank(key) == 0 for axis in ("x", "y", "lat", "lon"))

    return {f"property {key}" if is_axis(key) else key: value for key, value in point.items()} | place


def _draft(source: Source, points: list[Point]) -> Draft:
    if not points:
        raise InputError(f"{source.path}: there are no points in it. Lines, areas and tracks are not stops.")
    return stops_from(table_of(source.path, points, "point"), source, "key", may_lack_scores=True)
