"""A travel matrix in a table of its own: from the row's point to the column's."""

import math
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from solver.errors import InputError, ProblemWarning
from solver.formats.numbers import NumberReader, looks_numeric
from solver.formats.table import Row, read_table
from solver.metrics import Floats
from solver.problem import Id

FORBIDDEN = frozenset({"", "inf", "infinity", "∞", "-", "x"})


def read_matrix(path: Path, ids: Sequence[Id], encoding: str | None) -> Floats:
    """Ids head the columns, the rows, both or neither. Without them, the order is that of the stops."""
    index_of = {str(point): index for index, point in enumerate(ids)}
    size = len(ids)

    def likeness(cells: list[str]) -> int:
        fitting = sum(cell in index_of or cell.lower() in FORBIDDEN or looks_numeric(cell) for cell in cells)
        return int(fitting >= 2 and any(cells[1:])) + (fitting >= size and any(cells[1:]))

    table = read_table(path, likeness, f"matrix of {size} by {size} numbers", encoding)
    rows = [table.header, *table.rows]
    width = max(max(index for index, cell in enumerate(row.cells) if cell) for row in rows) + 1
    width = max(width, min(len(table.header.cells), size))
    rows = [Row(place, (cells + [""] * width)[:width]) for place, cells in rows]
    has_header, has_labels = len(rows) == size + 1, width == size + 1
    shape = f"{len(rows)} rows of {width} cells, but {size} stops call for {size} by {size}, plus headings if any"
    if len(rows) - has_header != size or width - has_labels != size:
        raise InputError(f"{table.header.place}: the matrix has {shape}.")
    if has_labels and not has_header and set(rows[0].cells[1:]) == set(index_of):
        raise InputError(f"{table.header.place}: a row is missing. The matrix has {shape}.")

    column_order = row_order = list(range(size))
    if has_header:
        header = rows.pop(0)
        column_order = row_order = _order([(header.place, cell) for cell in header.cells[has_labels:]], index_of)
    if has_labels:
        row_order = _order([(place, cells[0]) for place, cells in rows], index_of)
        column_order = column_order if has_header else row_order

    numbers = NumberReader((cell for row in rows for cell in row.cells[has_labels:]), table.semicolons)
    matrix, is_blank = np.zeros((size, size)), np.zeros((size, size), dtype=bool)
    for origin, (place, cells) in zip(row_order, rows, strict=True):
        for target, cell in zip(column_order, cells[has_labels:], strict=True):
            if origin != target:
                what = f"the trip to '{ids[target]}'"
                matrix[origin, target] = math.inf if cell.lower() in FORBIDDEN else numbers.amount(cell, place, what)
                is_blank[origin, target] = not cell
    _question_blanks(path, is_blank[np.ix_(row_order, row_order)])
    return matrix


def _order(headings: list[tuple[str, str]], index_of: dict[str, int]) -> list[int]:
    remaining = dict(index_of)
    for place, heading in headings:
        if remaining.pop(heading, None) is None:
            cause = "is repeated" if heading in index_of else "is not an id of the stops"
            raise InputError(
                f"{place}: the matrix heading '{heading}' {cause}. "
                f"The matrix must be {len(index_of)} by {len(index_of)}, with the stops' ids as headings or none."
            )
    return [index_of[heading] for _, heading in headings]


def _question_blanks(path: Path, is_blank: np.typing.NDArray[np.bool_]) -> None:
    triangle = np.tri(len(is_blank), k=-1, dtype=bool)
    if is_blank.any() and (np.array_equal(is_blank, triangle) or np.array_equal(is_blank, triangle.T)):
        raise InputError(f"{path}: only half of the matrix is filled. Fill the rest, with inf for a forbidden trip.")
    if is_blank.any():
        message = f"{path}: {is_blank.sum()} empty cell(s) were read as forbidden trips."
        warnings.warn(message, ProblemWarning, stacklevel=2)
