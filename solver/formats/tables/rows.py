"""Rows of text, wherever they came from."""

import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

NO_STORED_VALUE = "a formula with no stored value (open the workbook in a spreadsheet program and save it)"


class Row(NamedTuple):
    place: str  # the file and line, for messages
    cells: list[str]

    @property
    def line(self) -> str:
        """The place without the file."""
        return self.place.rpartition(", ")[2]


class Sheet(NamedTuple):
    """One way to read a file as rows: a sheet of a workbook, or text with one separator."""

    rows: Iterator[Row]
    delimiter: str = ""
    name: str = ""
    remarks: Sequence[str] = ()


def cleaned(cells: list[str]) -> list[str]:
    if "".join(cells).isascii():
        return list(map(str.strip, cells))
    return [unicodedata.normalize("NFC", cell).strip().strip("\u200b\ufeff") for cell in cells]
