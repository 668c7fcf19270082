"""Refuses a file past a limit before it is loaded, so that this takes little time and memory."""

import re
import zipfile
from collections.abc import Callable
from functools import reduce
from itertools import product
from pathlib import Path
from typing import IO

from solver.errors import InputError, Where
from solver.model.sizes import MAX_MATRIX_POINTS, MAX_POINTS, refuse_oversize

CHUNK = 1 << 20
MOST_LINES = 2 * MAX_POINTS + 5 * MAX_MATRIX_POINTS  # comments and cells of several lines count too
MOST_TRIPS = 5_000_000
LARGEST_TABLE, LARGEST_WORKBOOK, LARGEST_MATRIX = 100_000_000, 400_000_000, 3_000_000_000  # bytes, unpacked
LARGEST_ARRAYS = 500_000_000
MOST_ELEMENTS = 5_000_000  # of GPX and KML
MOST_CELLS, MOST_EMPTY_CELLS = 20_000_000, 10_000_000  # of a table, and of a workbook up to each row's last cell
MOST_SHEET_ROWS = 1_048_576  # as in Excel
_MOST_IN_PART = {"sharedStrings": 2_000_000, "styles": 500_000, r"workbook\.xml|Content_Types|\.rels|docProps": 200_000}
TOO_MANY = f"more than the limit of {MAX_POINTS:,} points. Split the problem by area."


def head_of(path: Path, size: int = 10_000) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(size)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def refuse_large_problem(path: Path) -> None:
    head = head_of(path).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    size = path.stat().st_size
    if size < CHUNK or head.startswith(b"PK"):
        return
    if dimension := re.search(rb"DIMENSION\s*:\s*(\d+)", head):
        return refuse_oversize(int(dimension[1]))
    is_json = head.startswith((b"{", b"["))
    refuse_bytes(path, size, LARGEST_MATRIX if is_json else LARGEST_TABLE)
    with path.open("rb") as file:
        if head.startswith(b"<"):
            return refuse_large_map(path, file)
        if is_json:  # a point is a few objects, and a matrix has a list for each point
            weight = 50 if size > LARGEST_TABLE else 0
            is_over = _passes(file, lambda chunk: chunk.count(b"{") + weight * chunk.count(b"["), 6 * MAX_POINTS)
        else:
            is_over = _passes(file, lambda chunk: len(re.findall(rb"\d[^\r\n]*", chunk)), MOST_LINES)
    if is_over:
        raise InputError(f"{path}: this has {TOO_MANY}")


def refuse_large_matrix(path: Path) -> None:
    first_line = head_of(path, CHUNK).partition(b"\n")[0]
    refuse_bytes(path, path.stat().st_size, LARGEST_MATRIX)
    if first_line.lstrip().startswith((b"{", b"[", b"PK", b"\x93NUMPY")):
        return
    if (width := max(first_line.strip().count(mark) for mark in (b",", b";", b"\t"))) > 2 * MAX_MATRIX_POINTS or (
        width > MAX_MATRIX_POINTS + 1 and b";" not in first_line
    ):
        raise InputError(
            f"{path}: this matrix has more than the limit of {MAX_MATRIX_POINTS:,} points. Keep only today's places."
        )
    is_list = re.search(rb"(?i)from|origin|source|start|src", head_of(path).replace(b"\0", b""))
    with path.open("rb") as file:
        if width < 100 and _passes(
            file, lambda chunk: chunk.count(b"\n"), most := MOST_TRIPS if is_list else MOST_LINES
        ):
            raise InputError(f"{path}: this has more than the limit of {most:,} lines. Keep only today's places.")


def refuse_large_map(path: Path, file: IO[bytes]) -> None:
    """Of GPX or KML."""
    elements, points, has_places = 0, 0, False
    while chunk := file.read(CHUNK).replace(b"\0", b""):
        elements += _elements_in(chunk)
        if elements > MOST_ELEMENTS:
            raise InputError(
                f"{path}: this has more than the limit of {MOST_ELEMENTS:,} elements. Keep only the points."
            )
        points += sum(chunk.count(tag) for tag in (b"<wpt", b"<Point>", b"<Point "))
        has_places = has_places or any(tag in chunk for tag in (b"wpt", b"rtept", b"Placemark"))
        if points > MAX_POINTS:
            raise InputError(f"{path}: this has {TOO_MANY}")
    if elements > MAX_POINTS and not has_places:
        raise InputError(f"{path}: there are no points in it. Lines, areas and tracks are not stops.")


def _elements_in(chunk: bytes) -> int:
    return chunk.count(b"<") - chunk.count(b"</")


def refuse_large_workbook(path: Path, archive: zipfile.ZipFile, most_rows: int) -> None:
    parts = archive.infolist()
    refuse_bytes(path, sum(part.file_size for part in parts), LARGEST_WORKBOOK)
    refuse_bytes(path, sum(part.file_size for part in parts if "sharedStrings" in part.filename), LARGEST_TABLE // 5)
    for part, (pattern, most) in product(parts, _MOST_IN_PART.items()):
        if re.search(pattern, part.filename):
            refuse_bytes(path, part.file_size, LARGEST_TABLE // 2)
            with archive.open(part) as file:
                if _passes(file, _elements_in, most):
                    advice = "Copy the table into a new workbook, or save it as CSV."
                    raise InputError(f"{path}: {part.filename} has more than the limit of {most:,} elements. {advice}")
    sheets = [part for part in parts if re.search(r"worksheets/[^/]*\.xml$", part.filename)]
    most = most_rows + 100 if len(sheets) == 1 else max(most_rows, MOST_LINES)  # another sheet may hold other data
    empty = 0
    for sheet in sheets:
        with archive.open(sheet) as file:
            empty = _refuse_large_sheet(path, file, most, empty)


def _refuse_large_sheet(path: Path, file: IO[bytes], most_filled: int, empty: int) -> int:
    """Returns the number of empty cells with its own. Any element that holds no value counts as one."""
    rows = filled = 0
    while chunk := file.read(CHUNK):
        rows += chunk.count(b"<row")
        if rows > MOST_SHEET_ROWS or re.search(rb'r="[A-Z]*(?:[2-9]|\d\d)\d{6}', chunk):
            raise InputError(f"{path}: a sheet goes beyond the limit of {MOST_SHEET_ROWS:,} rows.")
        for row in chunk.split(b"row>"):
            values = (row.count(b"v>") + row.count(b"is>")) // 2
            empty += max(_last_column(row) - values, _elements_in(row) - 4 * values, 0)
            filled += values > 0
            if filled > most_filled:
                raise InputError(f"{path}: a sheet has over {most_filled:,} rows, which is {TOO_MANY}")
            if empty > MOST_EMPTY_CELLS:
                raise InputError(
                    f"{path}: its rows span more than the limit of {MOST_EMPTY_CELLS:,} empty cells. "
                    "Delete the columns to the right of the table and the rows below it, or save it as CSV."
                )
    return empty


def _last_column(row: bytes) -> int:
    match = re.match(rb' r="([A-Z]{1,3})\d', row[row.rfind(b' r="') :][:9])
    return reduce(lambda number, letter: 26 * number + letter - ord("@"), match[1], 0) if match else 0


def refuse_many_cells(path: Where, rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"{path}: with {columns:,} columns, the table has more than the limit of {MOST_CELLS:,} cells. "
            "Delete the columns to the right of it."
        )


def refuse_bytes(path: Path, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"{path}: its content takes {size / 1e6:,.0f} MB, over the limit of {limit / 1e6:,.0f} MB.")


def _passes(file: IO[bytes], count_in: Callable[[bytes], int], limit: int) -> bool:
    total = 0
    while total <= limit and (chunk := file.read(CHUNK)):
        total += count_in(chunk)
    return total > limit
