"""The sheets of an xlsx workbook as rows of text, as its user sees them."""

import datetime
import re
import warnings
import zipfile
from bisect import bisect_right
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from solver.errors import InputError, Place, suggestion
from solver.formats.files.size import refuse_large_workbook, refuse_many_cells
from solver.formats.tables.rows import NO_STORED_VALUE, Row, Sheet, cleaned

# Reading row by row, openpyxl tells of neither merged cells, hidden rows nor formulas.
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell\b[^>]*\bref="([^"]+)"')
_HIDDEN = re.compile(rb'<(?:\w+:)?row\b(?=[^>]*\bhidden="(?:1|true)")[^>]*\br="(\d+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?c\b([^>/]*)>\s*<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</[^>]*>)\s*(?:<(?:\w+:)?v>([^<]*))?")


def sheets_of(path: Path, most_rows: int, wanted: str | None) -> list[Sheet]:
    from openpyxl import load_workbook

    warnings.filterwarnings("ignore", module="openpyxl")  # on styles. Catching them would hide other threads' warnings
    try:
        with zipfile.ZipFile(path) as archive, path.open("rb") as file:
            refuse_large_workbook(path, archive, most_rows)
            book: Any = load_workbook(file, read_only=True, data_only=True, keep_links=False)
            is_stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
            titles = {each.title.casefold().strip(): each for each in book.worksheets}
            if wanted is not None and wanted.casefold().strip() not in titles:
                raise InputError.at(path, f"there is no sheet '{wanted}'. {suggestion(wanted, book.sheetnames)}")
            return [
                _sheet(path, each, archive.read(each._worksheet_path), is_stale)
                if wanted is not None or each.sheet_state == "visible"
                else Sheet(iter(()), name=each.title, is_hidden=True)
                for each in (book.worksheets if wanted is None else [titles[wanted.casefold().strip()]])
            ]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever zip and XML raise
        raise InputError(f"{path}: not a readable xlsx workbook ({error}). Save it again as xlsx or CSV.") from None


def _sheet(path: Path, sheet: Any, xml: bytes, is_stale: bool) -> Sheet:
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    sheet.reset_dimensions()  # some programs record them wrongly
    grid = {
        number: ["" if cell.value is None else _cell_text(cell, sheet.parent.epoch) for cell in cells]
        for number, cells in enumerate(sheet.iter_rows(), 1)
        if cells
    }

    def write(row: int, column: int, text: str) -> None:
        cells = grid.setdefault(row, [])
        cells += [""] * (column - len(cells))
        cells[column - 1] = text

    for address in _formulas_without_values(xml, is_stale):
        write(*coordinate_to_tuple(address), NO_STORED_VALUE)
    merged, filled = dict[int, list[range]](), sorted(number for number, cells in grid.items() if any(cells))
    for area in (area.decode() for area in _MERGED.findall(xml)):
        left, top, right, bottom = (bound or 1 for bound in range_boundaries(area))
        if text := "".join(grid.get(top, [])[left - 1 : left]):
            rows_below = filled[bisect_right(filled, top) : bisect_right(filled, bottom)]
            refuse_many_cells(path, len(rows_below), left)
            for row in rows_below:
                write(row, left, text)
            for row in (top, *rows_below):
                merged.setdefault(row, []).append(range(left - 1, right))
    hidden = [int(number) for number in _HIDDEN.findall(xml) if any(grid.get(int(number), ()))]
    place = f"{path}, sheet '{sheet.title}'"
    rows: Iterator[Row] = (
        Row(Place(place, "row", number), cells) for number, cells in sorted(grid.items()) if any(cells)
    )
    return Sheet(rows, name=sheet.title if filled else "", hidden_rows=set(hidden), merged=merged)


def _cell_text(cell: object, epoch: datetime.datetime) -> str:
    value, shown_as = getattr(cell, "value", None), getattr(cell, "number_format", None) or ""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int) and re.fullmatch("00+", shown_as):
        return str(value).zfill(len(shown_as))  # the id that the sheet shows as 007
    if isinstance(value, datetime.datetime) and value.year <= max(epoch.year, 1900):  # a time of 24:00 or more
        value = max(value - max(epoch, datetime.datetime(1899, 12, 31)), datetime.timedelta(0))
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else cleaned([str(value)])[0]


def _formulas_without_values(xml: bytes, is_stale: bool) -> Iterator[str]:
    formulas = _FORMULA.findall(xml) if b"f>" in xml else []
    are_placeholders = is_stale and all(value == b"0" for _, value in formulas)  # what some writers store
    for attributes, value in formulas:
        has_value = (value or b't="str"' in attributes) and not are_placeholders
        if not has_value and (cell := re.search(rb'\br="(\w+)"', attributes)):
            yield cell[1].decode()
