"""Where the stops are: x and y, degrees, or both in one cell."""

import math
from typing import NamedTuple

import numpy as np

from solver.errors import InputError
from solver.formats.cells.numbers import NumberReader
from solver.formats.cells.units import Cells, unit_in
from solver.formats.draft import Source
from solver.formats.stops.roles import PAIR, ROLES, WKT_POINT
from solver.formats.tables.columns import Columns
from solver.formats.tables.table import Table
from solver.model.arrays import Floats

_WAYS_TO_PLACE = (("lat", "lon"), ("x", "y"), ("geometry",), ("lat_lon",))  # the first that is there counts


class Positions(NamedTuple):
    coordinates: Floats | None
    metric: str
    unit: str | None


def with_one_way_to_place(table: Table, columns: dict[str, int], source: Source) -> dict[str, int]:
    axes = [axis for way in _WAYS_TO_PLACE for axis in way if axis in columns]
    ways = [way for way in _WAYS_TO_PLACE if set(way) <= set(axes)]
    if not ways and any(
        ROLES[axis].rank(table.header.cells[columns[axis]]) == 0 or axis in source.columns for axis in axes
    ):
        raise InputError(f"{table.header.place}: found {', '.join(axes)}. Give either x and y, or lat and lon.")

    def precedence(way: tuple[str, ...]) -> int:
        return -1 if way[0] in source.columns else ROLES[way[0]].rank(table.header.cells[columns[way[0]]]) or 0

    chosen = min(ways, key=precedence, default=())
    return {role: column for role, column in columns.items() if role in chosen or role not in axes}


def read_positions(columns: Columns, numbers: NumberReader) -> Positions:
    cells = {axis: columns.cells(axis) for axis in ("x", "y", "lat", "lon") if axis in columns}
    if "geometry" in columns or "lat_lon" in columns:
        cells, numbers = _split_pairs(columns), NumberReader()
    values = [[numbers.number(text.removesuffix("°"), place, axis) for place, text in cells[axis]] for axis in cells]
    for axis, column in zip(cells, values, strict=True):
        limit = {"lat": 90, "lon": 360}.get(axis, math.inf)
        for (place, text), value in zip(cells[axis], column, strict=True):
            if abs(value) > limit:
                raise InputError(f"{place}: {axis} is {text}, but must be from -{limit} to {limit} degrees.")
    if "lat" in cells:
        return Positions(np.transpose(values), "great_circle", "km")
    return Positions(np.transpose(values) if cells else None, "euclidean", unit_in(columns.heading("x")))


def _split_pairs(columns: Columns) -> dict[str, Cells]:
    is_wkt, pairs = "geometry" in columns, []
    for place, text in columns.cells("geometry" if is_wkt else "lat_lon"):
        if not (match := (WKT_POINT if is_wkt else PAIR).fullmatch(text)):
            raise InputError(f"{place}: '{text[:40]}' is no single point. Give one, or remove the row.")
        pairs.append([(place, number) for number in match.groups()[-2:]])
    first, second = zip(*pairs, strict=True)
    if not is_wkt:
        return {"lat": first, "lon": second}
    is_flat = any(abs(NumberReader().number(text, place, "y")) > 90 for place, text in second)
    return {"x": first, "y": second} if is_flat else {"lat": second, "lon": first}
