"""Where the stops are: x and y, degrees, or both in one cell."""

import math
from typing import NamedTuple

import numpy as np

from solver.errors import InputError, Where
from solver.formats.cells.degrees import degree_pair, degrees_in
from solver.formats.cells.numbers import NumberReader, looks_numeric
from solver.formats.cells.units import unit_in
from solver.formats.draft import Source
from solver.formats.stops.roles import ROLES, WKT_POINT
from solver.formats.tables.columns import Columns
from solver.formats.tables.rows import NO_STORED_VALUE
from solver.formats.tables.table import Table
from solver.model.arrays import Floats

_WAYS_TO_PLACE = (("lat", "lon"), ("x", "y"), ("geometry",), ("lat_lon",))  # the first that is there counts


class Positions(NamedTuple):
    coordinates: Floats | None
    metric: str
    unit: str | None
    faults: dict[int, str]  # by row: why it has no usable position


def with_one_way_to_place(table: Table, columns: dict[str, int], source: Source) -> dict[str, int]:
    axes = [axis for way in _WAYS_TO_PLACE for axis in way if axis in columns]
    ways = [way for way in _WAYS_TO_PLACE if set(way) <= set(axes)]
    if not ways and any(
        ROLES[axis].rank(table.header.cells[columns[axis]]) == 0 or axis in source.columns for axis in axes
    ):
        raise InputError.at(table.header.place, f"found {', '.join(axes)}. Give either x and y, or lat and lon.")

    def precedence(way: tuple[str, ...]) -> int:
        return -1 if way[0] in source.columns else ROLES[way[0]].rank(table.header.cells[columns[way[0]]]) or 0

    chosen = min(ways, key=precedence, default=())
    return {role: column for role, column in columns.items() if role in chosen or role not in axes}


def read_positions(columns: Columns, numbers: NumberReader) -> Positions:
    """A row without a usable position gets NaN."""
    axes = [axis for axis in ("x", "y", "lat", "lon") if axis in columns]
    if "geometry" in columns:
        values = np.array([_wkt_point(*cell) for cell in columns.cells("geometry")])
        is_in_degrees = not (abs(values[:, 1]) > 90).any()
        values = values[:, ::-1] if is_in_degrees else values
    elif "lat_lon" in columns:
        values, is_in_degrees = np.array([_pair(*cell) for cell in columns.cells("lat_lon")]), True
    elif axes:
        values = np.transpose([[_coordinate(*cell, axis, numbers) for cell in columns.cells(axis)] for axis in axes])
        is_in_degrees = "lat" in axes
    else:
        return Positions(None, "euclidean", None, {})
    faults = dict.fromkeys(np.flatnonzero(np.isnan(values).any(axis=1)).tolist(), "it has no position")
    for side, (axis, limit) in enumerate((("lat", 90), ("lon", 360)) if is_in_degrees else ()):
        for row in np.flatnonzero(abs(values[:, side]) > limit).tolist():
            hint = ". Are lat and lon swapped?" if abs(values[row, 1]) <= 90 and abs(values[row, 0]) <= 180 else ""
            faults[row] = f"its {axis} is {values[row, side]:.10g}, which is not from -{limit} to {limit} degrees{hint}"
    values[list(faults)] = math.nan
    if is_in_degrees:
        return Positions(values, "great_circle", "km", faults)
    return Positions(values, "euclidean", unit_in(columns.heading("x")), faults)


def _is_missing(text: str) -> bool:
    """Geocoders leave the cell empty, or write such things as 'not found' and #N/A."""
    return text != NO_STORED_VALUE and not any(map(str.isdigit, text))


def _coordinate(place: Where, text: str, axis: str, numbers: NumberReader) -> float:
    if _is_missing(text):
        return math.nan
    has_marks = axis in ("lat", "lon") and not looks_numeric(text)
    return (
        angle
        if has_marks and (angle := degrees_in(text, axis)) is not None
        else numbers.number(text.removesuffix("°"), place, axis)
    )


def _pair(place: Where, text: str) -> tuple[float, float]:
    if (pair := (math.nan, math.nan) if _is_missing(text) else degree_pair(text)) is None:
        raise InputError.at(place, f"'{text[:40]}' is no single point. Give one, or leave the cell empty.")
    return pair


def _wkt_point(place: Where, text: str) -> tuple[float, float]:
    if _is_missing(text):
        return math.nan, math.nan
    if not (match := WKT_POINT.fullmatch(text)):
        raise InputError.at(place, f"'{text[:40]}' is no single point. Give one, or leave the cell empty.")
    return NumberReader().number(match[2], place, "x"), NumberReader().number(match[3], place, "y")
