"""Rows of text, wherever they came from."""

import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import NamedTuple, Self

from solver.errors import Place

NO_STORED_VALUE = "a formula with no stored value (open the workbook in a spreadsheet program and save it)"


class Row(NamedTuple):
    place: Place
    cells: list[str]


class Pair(str):
    """A tuple of two times or numbers. It is a range, except in a column of names."""

    as_list: str

    def __new__(cls, first: str, last: str) -> Self:
        pair = super().__new__(cls, f"{first} - {last}")
        pair.as_list = f"{first};{last}"
        return pair


class Sheet(NamedTuple):
    """One way to read a file as rows: a sheet of a workbook, or text with one separator."""

    rows: Iterator[Row]
    delimiter: str = ""
    name: str = ""
    is_hidden: bool = False
    hidden_rows: Collection[int] = ()
    merged: Mapping[int, Sequence[range]] = {}  # by row: the columns that are one cell


def cleaned(cells: list[str]) -> list[str]:
    if "".join(cells).isascii():
        return list(map(str.strip, cells))
    return [unicodedata.normalize("NFC", cell).strip().strip("\u200b\ufeff") for cell in cells]


@dataclass(frozen=True)
class Rows:
    """A table in memory, which stands in for a file. Its first row has the headings, unless it is a bare matrix."""

    name: str
    rows: list[Row]
    numbers: frozenset[str] = frozenset()  # the cells that were whole numbers, and no text

    def __str__(self) -> str:
        return self.name


Input = Path | Rows


def input_of(given: object) -> Input | None:
    return Path(given) if isinstance(given, str | PathLike) else given if isinstance(given, Rows) else None
