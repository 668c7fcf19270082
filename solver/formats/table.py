"""Rows of text from CSV, TSV and xlsx files."""

import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from solver.errors import InputError, ProblemWarning
from solver.formats.numbers import NumberReader, looks_numeric
from solver.formats.text import read_bytes, read_text

DELIMITERS = ",;\t|"
ROWS_ABOVE_HEADER = 50


class Row(NamedTuple):
    place: str  # the file and line, for messages
    cells: list[str]


@dataclass(frozen=True)
class Table:
    header: Row
    rows: list[Row]  # each at least as wide as the header
    semicolons: bool = False

    def numbers(self, columns: Sequence[int]) -> NumberReader:
        return NumberReader((row.cells[column] for row in self.rows for column in columns), self.semicolons)

    def refuse_overlong_rows(self) -> None:
        width = len(self.header.cells)
        for row in self.rows:
            if any(row.cells[width:]):
                raise InputError(
                    f"{row.place}: {len(row.cells)} cells, but the header has {width}. "
                    "Put quotes around a value that holds the separator."
                )


def column_name(heading: str) -> str:
    """'Service Time (min)' becomes 'service_time'."""
    return re.sub(r"[\W_]+", "_", re.sub(r"[(\[].*", "", heading).lower()).strip("_")


def read_table(path: Path, likeness: Callable[[list[str]], int], expected: str, encoding: str | None = None) -> Table:
    """The table under the first row that is most like a header. `likeness` is 0 for a row that cannot be one."""
    best: tuple[int, list[Row], Iterator[Row], bool] = (0, [], iter(()), False)
    for rows, semicolons in _readings(path, encoding):
        top = list(islice(rows, ROWS_ABOVE_HEADER))
        for index, row in enumerate(top):
            if (score := likeness(row.cells)) > best[0]:
                best = (score, top[index:], rows, semicolons)
    score, top, rest, semicolons = best
    if not score:
        raise InputError(f"{path}: found no {expected}.")
    header, width = top[0], len(top[0].cells)
    body = [row for row in [*top[1:], *rest] if not _is_comment(row, width)]
    return Table(header, [Row(place, cells + [""] * (width - len(cells))) for place, cells in body], semicolons)


def _is_comment(row: Row, width: int) -> bool:
    first = row.cells[0]
    if not first.startswith("#"):
        return False
    if re.match(r"#+(\s|$)", first) or len(row.cells) < min(width, 3) or not any(map(looks_numeric, row.cells)):
        return True
    if not first[1:].isdigit():
        message = f"{row.place}: '{first}' was read as data. To make the row a comment, put a space after the #."
        warnings.warn(message, ProblemWarning, stacklevel=2)
    return False


def _readings(path: Path, encoding: str | None) -> Iterator[tuple[Iterator[Row], bool]]:
    """Each way to read the file as rows: one for each sheet or separator."""
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or password-protected Excel file. Save it as plain xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        yield from ((iter(rows), False) for rows in _sheets(path, data))
    else:
        text = read_text(path, encoding)
        yield from ((_text_rows(path, text, delimiter), delimiter == ";") for delimiter in DELIMITERS)


def _text_rows(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if any(cleaned := [_clean(cell) for cell in cells]):
                yield Row(f"{path}, line {line}", cleaned)
            line = reader.line_num + 1
    except csv.Error as error:
        if line > ROWS_ABOVE_HEADER:  # above, it may only be the wrong separator
            raise InputError(f"{path}, line {line}: {error}. Is a closing quote missing?") from None


def _sheets(path: Path, data: bytes) -> list[list[Row]]:
    from openpyxl import load_workbook

    sheets = []
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no data
            for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                if sheet.sheet_state != "visible":
                    continue
                sheet.reset_dimensions()  # some programs record them wrongly
                rows = [
                    Row(f"{path}, sheet '{sheet.title}', row {number}", [_cell_text(cell) for cell in cells])
                    for number, cells in enumerate(sheet.iter_rows(), 1)
                ]
                sheets.append([row for row in rows if any(row.cells)])
    except Exception as error:  # openpyxl passes on whatever zip and XML raise
        raise InputError(f"{path}: not a readable xlsx workbook ({error}). Save it again as xlsx or CSV.") from None
    return sheets


def _cell_text(cell: object) -> str:
    value, shown_as = getattr(cell, "value", None), getattr(cell, "number_format", None) or ""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int) and re.fullmatch("00+", shown_as):
        return str(value).zfill(len(shown_as))  # the id that the sheet shows as 007
    return "" if value is None else _clean(str(value))


def _clean(cell: str) -> str:
    return cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell).strip().strip("\u200b\ufeff")
