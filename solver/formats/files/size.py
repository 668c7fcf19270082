"""Refuses a file past a limit before it is loaded, so that this takes little time and memory."""

import re
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO

from solver.errors import InputError
from solver.model.sizes import MAX_MATRIX_POINTS, MAX_POINTS, refuse_oversize

CHUNK = 1 << 20
MOST_LINES = 2 * MAX_POINTS + 5 * MAX_MATRIX_POINTS  # comments and cells of several lines count too
MOST_TRIPS = 5_000_000
LARGEST_TABLE, LARGEST_WORKBOOK, LARGEST_MATRIX = 100_000_000, 400_000_000, 3_000_000_000  # bytes, unpacked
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
        if is_json:  # a point is a few objects, and a matrix has a list for each point
            weight = 50 if size > LARGEST_TABLE else 0
            is_over = _passes(file, lambda chunk: chunk.count(b"{") + weight * chunk.count(b"["), 6 * MAX_POINTS)
        elif head.startswith(b"<"):
            is_over = _passes(file, lambda chunk: len(re.findall(rb"<(?:wpt|Point)\b", chunk)), MAX_POINTS)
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


def refuse_large_workbook(path: Path, archive: zipfile.ZipFile, most_rows: int) -> None:
    refuse_bytes(path, sum(part.file_size for part in archive.infolist()), LARGEST_WORKBOOK)
    sheets = [part for part in archive.infolist() if re.search(r"worksheets/[^/]*\.xml$", part.filename)]
    most = most_rows + 100 if len(sheets) == 1 else max(most_rows, MOST_LINES)  # another sheet may hold other data

    def filled_rows(chunk: bytes) -> int:
        return sum(b"v>" in row or b"is>" in row for row in chunk.split(b"row>")[:-1])

    for sheet in sheets:
        with archive.open(sheet) as file:
            if _passes(file, filled_rows, most):
                raise InputError(f"{path}: a sheet has over {most:,} rows, which is {TOO_MANY}")
    texts = sum(part.file_size for part in archive.infolist() if "sharedStrings" in part.filename)
    refuse_bytes(path, texts, LARGEST_TABLE // 5)


def refuse_bytes(path: Path, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"{path}: its content takes {size / 1e6:,.0f} MB, over the limit of {limit / 1e6:,.0f} MB.")


def _passes(file: IO[bytes], count_in: Callable[[bytes], int], limit: int) -> bool:
    total = 0
    while total <= limit and (chunk := file.read(CHUNK)):
        total += count_in(chunk)
    return total > limit
