"""Travel as a list of trips: from, to, and a time or a distance."""

import math
import re
from array import array
from collections.abc import Iterator
from dataclasses import replace
from itertools import tee

import numpy as np

from solver.errors import InputError, listing
from solver.formats.cells.units import SECONDS_IN, unit_in, words_of
from solver.formats.files.summary import Summary
from solver.formats.tables.rows import Row
from solver.formats.travel.matching import Travel
from solver.formats.travel.trip_cells import TripCells
from solver.model.sizes import refuse_large_for
from solver.notices import warn

_SUFFIX = "(_?(id|name|node|place|stop|point|location))?"
_ORIGIN = re.compile(f"(from|origin|orig|source|src|start|input|u|i){_SUFFIX}")
_TARGET = re.compile(f"(to|destination|dest|target|dst|end|v|j){_SUFFIX}")
_TIME, _DISTANCE = {"time", "duration", "traveltime"}, {"distance", "dist", "length"}


def _ends(cells: list[str]) -> list[int | None]:
    names = ["_".join(words_of(cell)) for cell in cells[:30]]
    return [
        next((index for index, name in enumerate(names) if end.fullmatch(name)), None) for end in (_ORIGIN, _TARGET)
    ]


def is_trip_header(cells: list[str]) -> bool:
    return len(cells) >= 3 and None not in _ends(cells)


def read_trips(
    header: Row, rows: Iterator[Row], cells: TripCells, summary: Summary, wants_distance: bool, wants_both: bool
) -> Travel:
    others = [index for index, heading in enumerate(header.cells) if heading and index not in _ends(header.cells)]
    times, distances = _amount_columns(header, others)
    used = [_only((distances or times if wants_distance else times or distances) or others, header)]
    if wants_both and distances and used[0] in times:
        used.append(_only(distances, header))
    copies = tee(rows, len(used))
    found = [_read_column(header, copy, cells, summary, column) for copy, column in zip(copies, used, strict=True)]
    summary.leave_out("matrix column", [f"'{header.cells[index]}'" for index in others if index not in used])
    return replace(found[0], distances=found[1] if len(found) > 1 else None, holds_times=used[0] in times)


def _read_column(header: Row, rows: Iterator[Row], cells: TripCells, summary: Summary, column: int) -> Travel:
    origin, target = (column or 0 for column in _ends(header.cells))
    places: dict[str, int] = {}
    blanks = 0
    origins, targets, amounts = array("i"), array("i"), array("d")
    for place, texts in rows:
        texts += [""] * (len(header.cells) - len(texts))
        if any(texts[len(header.cells) :]) or not (texts[origin] and texts[target]):
            raise InputError.at(place, "a trip needs both its places, and no more cells than the header has.")
        if (amount := cells[texts[column]]) <= cells.BAD:
            cells.complain(amount, place, "the trip")
        origins.append(places.setdefault(texts[origin], len(places)))
        targets.append(places.setdefault(texts[target], len(places)))
        blanks += amount == cells.BLANK and texts[origin] != texts[target]
        amounts.append(math.inf if amount == cells.BLANK else amount)
        refuse_large_for("a matrix", len(places))
    if blanks:
        warn(f"{header.place}: {blanks:,} trip(s) with an empty '{header.cells[column]}' were read as forbidden.")
    names, matrix = list(places), np.full((len(places), len(places)), np.nan)
    matrix[origins, targets] = amounts
    for trip in np.flatnonzero(matrix[origins, targets] != amounts):
        ends = f"from '{names[origins[trip]]}' to '{names[targets[trip]]}'"
        raise InputError.at(header.place, f"the trip {ends} is listed with different values. Keep one.")
    np.fill_diagonal(matrix, np.nan)
    if not (~np.isnan(matrix) & ~np.isnan(matrix.T)).any():
        matrix = np.fmin(matrix, matrix.T)
        warn(f"{header.place}: each trip is listed in one direction only, so it holds both ways.")
    np.fill_diagonal(matrix, 0.0)
    unlisted = f" The {count:,} that are not listed are forbidden." if (count := np.isnan(matrix).sum()) else ""
    summary.state(f"{header.place}: {len(amounts):,} trips, by '{header.cells[column]}'.{unlisted}")
    return Travel(np.where(np.isnan(matrix), math.inf, matrix), unit_in(f"in {header.cells[column]}"), names, names)


def _amount_columns(header: Row, others: list[int]) -> tuple[list[int], list[int]]:
    """Those of times, and those of distances."""
    times, distances = [], []
    for index in others:
        words, unit = set(words_of(header.cells[index])), unit_in(f"in {header.cells[index]}")
        if words & _TIME or unit in SECONDS_IN:
            times.append(index)
        elif words & _DISTANCE or unit:
            distances.append(index)
    return times, distances


def _only(choices: list[int], header: Row) -> int:
    if len(choices) != 1:
        found = listing(f"'{header.cells[index]}'" for index in choices) or "no column"
        raise InputError.at(header.place, f"{found} could give the travel. Keep one column for it.")
    return choices[0]
