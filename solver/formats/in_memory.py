"""What Python gives `read` in place of files and text: DataFrames, lists of mappings, results, dates and times."""

import datetime
import re
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from os import PathLike
from typing import Any

import numpy as np

from solver.errors import InputError, Place
from solver.formats.cells.clock import is_moment
from solver.formats.fields import Form
from solver.formats.keys import as_pairs
from solver.formats.options import FIELDS, SavedPlan
from solver.formats.tables.rows import Pair, Row, Rows, cleaned


def as_option(name: str, value: Any, stops: Any) -> Any:
    if name == "matrix" and not (value is None or isinstance(value, str | PathLike)):
        return _matrix_rows(_in_order_of(stops, value))
    if name == "fleet" and is_table(value):
        return rows_of(value, "The fleet")
    if name in ("replan", "keep", "initial") and hasattr(value, "to_dict"):
        return SavedPlan(value.to_dict())
    return as_pairs(value) if FIELDS[name].form is Form.PAIRS else plain_option(name, value)


def with_zone(stops: Any, keywords: dict[str, Any]) -> dict[str, Any]:
    """If all timestamps that have a zone have the same, it is the plan's."""
    values = list(keywords.values())
    tables: list[Any] = [stops, keywords.get("fleet")]
    for table in filter(is_table, tables):
        if _is_frame(table):
            columns = (column for _, column in table.items() if column.dtype.kind in "MO")
            values += [value for column in columns for value in column.dropna().iloc[:1]]
        else:
            values += [value for each in table for value in each.values()]
    zones = {str(each.tzinfo) for each in values if isinstance(each, datetime.datetime) and each.tzinfo}
    is_named = len(zones) == 1 and re.fullmatch(r"[A-Z][a-z]+/[\w/+-]+", zone := zones.pop())
    is_file = isinstance(stops, str | PathLike)
    return keywords | {"time_zone": zone} if is_named and not (is_file or keywords.get("time_zone")) else keywords


def _in_order_of(stops: Any, matrix: Any) -> Any:
    """Where the labels of a matrix are those of the stops' index, they hold, however either was sorted."""
    if not (_is_frame(stops) and _is_frame(matrix) and stops.index.is_unique):
        return matrix
    labels, own = set(stops.index), set(matrix.index)
    has_ids = any(str(name).lower() == "id" and set(column) <= own for name, column in stops.items())
    is_by_index = labels <= own == set(matrix.columns) and len(own) == len(matrix)
    return matrix.loc[stops.index, stops.index].to_numpy() if is_by_index and not has_ids else matrix


def is_table(value: object) -> bool:
    is_list = isinstance(value, list | tuple) and bool(value) and all(isinstance(each, Mapping) for each in value)
    return is_list or _is_frame(value)


def _is_frame(value: object) -> bool:
    return hasattr(value, "itertuples") and hasattr(value, "columns")


def rows_of(table: Any, name: str) -> Rows:
    if not is_table(table):
        raise InputError(f"{name} must be a file's name, a DataFrame or a list of mappings, not {table!r:.60}.")
    if not _is_frame(table):
        headings = list(dict.fromkeys(key for each in table for key in each))
        return _rows(name, headings, ((at, list(map(each.get, headings))) for at, each in enumerate(table)))
    labels = table.index.tolist()
    if any(each is not None and each not in table.columns for each in table.index.names):
        table = table.reset_index()
    return _rows(name, table.columns, zip(labels, table.itertuples(index=False), strict=True))


def _matrix_rows(matrix: Any, name: str = "The matrix") -> Rows:
    """A list of trips, or a square. The labels of a square DataFrame name its points, unless they only count them."""
    is_square = _is_frame(matrix) and set(map(str, matrix.index)) == set(map(str, matrix.columns))
    if is_table(matrix) and not is_square:
        return rows_of(matrix, name)
    if is_square and not list(matrix.index) == list(matrix.columns) == list(range(len(matrix))):
        return _rows(name, [matrix.index.name or "", *matrix.columns], ((row[0], row) for row in matrix.itertuples()))
    return _rows(name, None, enumerate(np.asarray(matrix, dtype=object).tolist()))


def _rows(name: str, headings: Iterable[Any] | None, records: Iterable[tuple[Any, Any]]) -> Rows:
    rows = [] if headings is None else [Row(Place(name, "headings"), cleaned(list(map(as_text, headings))))]
    numbers = set[str]()
    for label, values in records:
        texts = list(map(as_text, values))
        cells = [text if type(text) is Pair else cell for text, cell in zip(texts, cleaned(texts), strict=True)]
        pairs = zip(cells, values, strict=True)
        numbers.update(cell for cell, value in pairs if cell.lstrip("-").isdigit() and not isinstance(value, str))
        rows += [Row(Place(name, "row", label), cells)] if any(cells) else []
    return Rows(name, rows, frozenset(numbers))


def _is_whole(value: Any) -> bool:
    """pandas holds whole numbers as floats in a column with a gap."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return is_number and (isinstance(value, Integral) or (float(value).is_integer() and abs(float(value)) < 1e15))


def as_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, list | tuple | set | np.ndarray):
        is_range = isinstance(value, tuple) and len(value) == 2 and not any(isinstance(each, tuple) for each in value)
        texts = list(map(as_text, value))
        return Pair(*texts) if is_range and all(map(is_moment, texts)) else ";".join(texts)
    if value is None or str(value) in ("nan", "NaT", "<NA>"):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, np.timedelta64 | np.datetime64):
        return as_text(value.astype(f"{value.dtype.kind}8[us]").item())
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds() / 60:.12g} min"
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat().replace("T", " ")
    return str(int(value)) if _is_whole(value) else str(value)


def plain_option(name: str, value: Any) -> Any:
    """With dates, times and durations as the text that the command would take."""
    if isinstance(value, np.generic):
        value = (value.astype(f"{value.dtype.kind}8[us]") if value.dtype.kind in "mM" else value).item()
    if isinstance(value, list | tuple) and FIELDS[name].form is not Form.FILE:
        parts = [plain_option(name, each) for each in value]
        is_range = FIELDS[name].form is Form.MOMENTS and len(parts) == 2
        if is_range and all(isinstance(each, datetime.time | datetime.date | datetime.timedelta) for each in value):
            return " - ".join(parts)
        return parts
    if isinstance(value, datetime.datetime) and name in ("date", "holiday"):
        return value.date().isoformat()
    return as_text(value) if isinstance(value, datetime.date | datetime.time | datetime.timedelta) else value
