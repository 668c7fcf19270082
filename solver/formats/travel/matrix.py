"""A travel matrix in a file of its own: from the row's point to the column's."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from solver.errors import InputError
from solver.formats.cells.numbers import NumberReader, looks_numeric
from solver.formats.cells.quantities import METRES_IN
from solver.formats.cells.units import SECONDS_IN, seconds_in, unit_in
from solver.formats.draft import Draft
from solver.formats.files.size import MOST_TRIPS, TOO_MANY, head_of, refuse_large_matrix
from solver.formats.files.summary import Summary
from solver.formats.tables.rows import Input, Row
from solver.formats.tables.stated import stated_units
from solver.formats.tables.table import DELIMITERS, choice_of, column_name, open_table
from solver.formats.tables.totals import TOTALS
from solver.formats.travel.matching import FORBIDDEN, Travel
from solver.formats.travel.matrix_json import read_json_matrix
from solver.formats.travel.trip_cells import TripCells
from solver.formats.travel.trip_list import is_trip_header, read_trips
from solver.model.arrays import Floats
from solver.model.sizes import MAX_MATRIX_POINTS
from solver.notices import warn


def read_matrix(path: Input, draft: Draft, encoding: str | None, summary: Summary, wants_distance: bool) -> Travel:
    travel, unit = (
        _as_written(path, draft, encoding, summary, wants_distance),
        stated_units(draft.options).get("matrix"),
    )
    if travel.unit or unit is None:
        return travel
    if unit not in (*SECONDS_IN, *METRES_IN, "ms"):
        raise InputError.at(path, f"a matrix holds times or distances, and not {unit}.")
    return replace(travel, matrix=travel.matrix / 1000, unit="seconds") if unit == "ms" else replace(travel, unit=unit)


def _as_written(path: Input, draft: Draft, encoding: str | None, summary: Summary, wants_distance: bool) -> Travel:
    if isinstance(path, Path):
        refuse_large_matrix(path)
        if (head := head_of(path)).startswith(b"\x93NUMPY"):
            return _read_numpy(path)
        if re.match(rb"[\xef\xbb\xbf\xff\xfe\s]*(\{|\[\s*[\[{])", head.replace(b"\0", b"")):
            return read_json_matrix(path, draft, encoding, summary, wants_distance)
    names, size = {str(name) for column in (draft.ids, *draft.labels) for name in column}, len(draft.ids)

    def likeness(cells: list[str]) -> int:
        if is_trip_header(cells) and not names.issuperset(cells[1:]):
            return 3
        if size > 2 and len(names.intersection(cells[1:])) >= size and not any(map(looks_numeric, cells[1:3])):
            return 4
        if (
            cells[0].startswith("#")
            and cells[0] not in names
            and cells[1:2] != ["0"]
            and not names.issuperset(cells[1:] or ["#"])
        ):
            return 0
        fitting = sum(
            cell.replace(".", "", 1).isdecimal()  # the usual cell, told quickly
            or cell in names
            or cell.lower() in FORBIDDEN
            or looks_numeric(cell.lstrip("V"))
            or seconds_in(cell) is not None
            for cell in (cells if len(cells) < 2 * size else cells[: MAX_MATRIX_POINTS + 1])
        )
        return int(fitting >= 2 and any(cells[1:])) + (fitting >= size and any(cells[1:]))

    expected = f"matrix of {size} by {size} numbers, and no list with the headings from, to and time"
    first, rows, delimiter = open_table(
        path, likeness, expected, choice_of(draft.options, "matrix_sheet"), summary, MOST_TRIPS // 50, DELIMITERS + " "
    )
    top = list(islice(rows, 20))
    cells = TripCells(NumberReader((cell for row in (first, *top) for cell in row.cells[1:200]), delimiter == ";"))
    if likeness(first.cells) == 3:
        travel = read_trips(first, chain(top, rows), cells, summary, wants_distance, draft.counts_distance)
    else:
        travel = _read_grid(path, first, chain(top, rows), cells, draft)
    return replace(travel, unit="minutes") if cells.has_met_units else travel


def _read_numpy(path: Path) -> Travel:
    try:
        matrix = np.array(np.load(path, "r", allow_pickle=False), dtype=float, ndmin=2)
    except (ValueError, TypeError, EOFError) as error:
        raise InputError(f"{path}: not an array of numbers: {error}") from None
    return Travel(np.where(np.isnan(matrix), math.inf, matrix).reshape(len(matrix), -1))


def _read_grid(path: Input, first: Row, rest: Iterator[Row], cells: TripCells, draft: Draft) -> Travel:
    """Names head the columns, the rows, both or neither. Only the whole shape tells which."""
    size, (leading, bodies) = len(draft.ids), _first_cells_and_numbers(path, rest, cells)
    first, leading, bodies = _without_remarks_and_totals(first, leading, bodies, cells, draft)
    widths = (2 + int(np.flatnonzero(body != TripCells.BLANK).max(initial=-1)) for body in bodies)
    height, width = len(leading) + 1, max(_width(first.cells), min(len(first.cells), size), *widths)
    has_header, has_labels = _headings(first, leading, width, cells, draft)
    if not has_header:
        leading, bodies = [Row(first.place, first.cells[:1]), *leading], [cells.numbers_in(first.cells[1:]), *bodies]
    matrix = _stacked(bodies, width)
    if not has_labels:
        matrix[:, 0] = cells.numbers_in([row.cells[0] for row in leading])
    lacks_corner = has_labels and _width(first.cells) == width - 1 and bool(first.cells[0])  # as R writes it
    targets = (first.cells + [""] * width)[has_labels - lacks_corner :][: width - has_labels] if has_header else None
    origins = [row.cells[0] for row in leading] if has_labels else None
    matrix = matrix[:, int(has_labels) :]
    if len(matrix) != matrix.shape[1] and not (origins and targets):
        raise InputError.at(
            first.place,
            f"the matrix has {height} rows of {width} cells, "
            f"but {size} stops call for {size} by {size}, "
            "plus headings if any.",
        )
    names = targets or origins or list(map(str, draft.ids))
    _clear_diagonal(matrix, origins, names)
    for row, column in np.argwhere(matrix <= TripCells.BAD):
        cells.complain(matrix[row, column], leading[row].place, f"the trip to '{names[min(column, len(names) - 1)]}'")
    _settle_blanks(path, matrix)
    corner = first.cells[0] if has_header and has_labels and not lacks_corner else ""
    return Travel(matrix, unit_in(f"in {corner}"), origins, targets)


def _without_remarks_and_totals(
    first: Row, leading: list[Row], bodies: list[Floats], cells: TripCells, draft: Draft
) -> tuple[Row, list[Row], list[Floats]]:
    """`leading` has the first cell of each row under the first, and `bodies` the rest."""
    names = {str(name) for column in (draft.ids, *draft.labels) for name in column}
    summary, labels = draft.source.summary, {row.cells[0] for row in leading}
    if leading and column_name(label := leading[-1].cells[0]) in TOTALS and label not in names:
        summary.leave_out("row of totals", [f"in {leading[-1].place.line}"])
        labels, leading, bodies = labels - {label}, leading[:-1], bodies[:-1]
    is_named, dropped = len(names.intersection(first.cells)) >= len(draft.ids), []
    for column in range(1 if is_named else len(draft.ids), 1 + max(map(len, bodies), default=0)):
        heading = "".join(first.cells[column : column + 1])
        if heading not in names and heading not in labels:
            values = np.array([body[column - 1] for body in bodies if len(body) >= column])
            is_text = (values <= TripCells.BAD).any() if not cells.is_trip(heading) or not heading else False
            is_empty = not cells.is_trip(heading) and (values == TripCells.BLANK).all()
            if is_text or is_empty or column_name(heading) in TOTALS:
                dropped.append(column)
    if dropped:
        summary.leave_out("matrix column", [f"'{''.join(first.cells[column : column + 1])}'" for column in dropped])
        first = Row(first.place, [cell for column, cell in enumerate(first.cells) if column not in dropped])
        bodies = [np.delete(body, [column - 1 for column in dropped if column <= len(body)]) for body in bodies]
    return first, leading, bodies


def _width(cells: list[str]) -> int:
    return next((len(cells) - index for index, cell in enumerate(reversed(cells)) if cell), 0)


def _settle_blanks(path: Input, matrix: Floats) -> None:
    if not (is_blank := matrix == TripCells.BLANK).any():
        return
    triangle = np.tri(len(matrix), matrix.shape[1], k=-1, dtype=bool)
    if np.array_equal(is_blank, triangle) or np.array_equal(is_blank, triangle.T):
        raise InputError(f"{path}: only half of the matrix is filled. Fill the rest, with inf for a forbidden trip.")
    warn(f"{path}: {is_blank.sum()} empty cell(s) were read as forbidden trips.")
    matrix[is_blank] = math.inf


def _first_cells_and_numbers(path: Input, rows: Iterator[Row], cells: TripCells) -> tuple[list[Row], list[Floats]]:
    leading, bodies = [], []
    for place, texts in rows:
        leading.append(Row(place, texts[:1]))
        bodies.append(cells.numbers_in(texts[1:]))
        if len(leading) > MAX_MATRIX_POINTS:
            raise InputError(f"{path}: this matrix has {TOO_MANY}")
    return leading, bodies


def _stacked(bodies: list[Floats], width: int) -> Floats:
    """With an empty first column."""
    matrix = np.full((len(bodies), width), TripCells.BLANK)
    for index, body in enumerate(bodies):
        matrix[index, 1 : 1 + len(body)] = body[: width - 1]
    return matrix


def _headings(first: Row, leading: list[Row], width: int, cells: TripCells, draft: Draft) -> tuple[bool, bool]:
    """Whether the first row holds names, and whether the first column does."""
    size, height = len(draft.ids), len(leading) + 1
    has_header, has_labels = height == size + 1, width == size + 1
    if height - has_header != size or width - has_labels != size:  # a larger one, or a mistake
        last = leading[-1].cells[0] if leading else ""
        has_labels = width >= height and (not first.cells[0] or not cells.is_trip(last))
        has_header = height > width or (has_labels and width == height) or not all(map(cells.is_trip, first.cells[1:]))
    if has_labels and not has_header and set(first.cells[1:width]) == set(map(str, draft.ids)):
        raise InputError.at(first.place, f"a row is missing. The matrix has {height - 1} rows for {size} stops.")
    return has_header, has_labels


def _clear_diagonal(matrix: Floats, origins: list[str] | None, names: list[str]) -> None:
    own_column = {name: column for column, name in enumerate(names)}
    is_by_name = origins is not None and set(origins) == set(names) and len(own_column) == len(names)
    for row in range(len(matrix)):
        column = own_column.get(origins[row]) if origins and (is_by_name or len(matrix) != len(names)) else row
        if column is not None and column < matrix.shape[1]:
            matrix[row, column] = 0.0  # whatever it says
