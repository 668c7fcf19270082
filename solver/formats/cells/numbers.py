"""Numbers with decimal points or decimal commas."""

import math
import re
from collections.abc import Iterable

from solver.errors import InputError, Where

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_SPACED = re.compile(r"[+-]?\d{1,3}([ \u00a0\u202f'\u2019]\d{3})+([.,]\d+)?")
_CURRENCY = re.compile(
    r"(?:[A-Z]{0,2}[$]|[€£¥₹₩₽₺₪]|\b(?:USD|EUR|GBP|CHF|[SND]E?[OK]?K|PLN|CZK|CAD|AUD|INR|JPY|kr\.?|zł|Kč))|[.,]-$"
)
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: 0x20, 0x301C: 0x7E, 0xFFE5: 0xA5}
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


class NumberReader:
    """Reads the numbers of one file. Whether 1,234 is about one or a thousand follows from the file's others."""

    def __init__(self, cells: Iterable[str] = (), semicolons: bool = False) -> None:
        self._semicolons = semicolons
        self._decimal_marks: set[str] = set()
        for text in cells:
            if "," not in text and ("." in self._decimal_marks or "." not in text) and text.isascii():
                continue  # it tells nothing new
            cell = _without_currency(text)
            for mark in ".,":
                if mark in cell and mark not in self._decimal_marks and _is_surely_decimal(mark, cell):
                    self._decimal_marks.add(mark)

    @property
    def knows_its_mark(self) -> bool:
        return bool(self._decimal_marks)

    def number(self, cell: str, place: Where, what: str) -> float:
        if len(cell) < 20 and cell.isascii() and cell.replace(".", "", self._decimal_marks != {","}).isdigit():
            return float(cell)  # the usual cell, told quickly
        text = _without_currency(cell).replace("\u2212", "-")
        if _CURRENCY.search(cell) and any(grouped.fullmatch(text) for grouped in _GROUPED.values()):
            text = re.sub("[.,]", "", text)  # money has no third decimal
        elif _SPACED.fullmatch(text):
            text = re.sub(r"[^\d.,+-]", "", text).replace(",", ".")
        elif "," in text or self._decimal_marks == {","}:
            text = self._with_decimal_point(text, place, what)
        if not _PLAIN.fullmatch(text) or not math.isfinite(float(text)):
            raise InputError.at(place, f"{what} is {repr(cell) if cell else 'empty'}, but must be a finite number.")
        return float(text)

    def plain_spellings(self, cells: list[str]) -> list[str]:
        """For `float` to read in bulk. Raises ValueError where each cell must be judged by itself."""
        if self._decimal_marks != {","}:
            return cells
        if "." in (joined := "|".join(cells)):
            raise ValueError
        return joined.replace(",", ".").split("|")

    def amount(self, cell: str, place: Where, what: str) -> float:
        number = self.number(cell, place, what)
        if number < 0:
            raise InputError.at(place, f"{what} is {cell}, but must not be negative.")
        return number

    def count(self, cell: str, place: Where, what: str) -> int:
        number = self.number(cell, place, what)
        if number < 1 or not number.is_integer():
            raise InputError.at(place, f"{what} is {cell}, but must be a whole number of at least 1.")
        return int(number)

    def _with_decimal_point(self, text: str, place: Where, what: str) -> str:
        for thousands, decimal in (",.", ".,"):
            whole, mark, fraction = text.partition(decimal)
            if not _GROUPED[thousands].fullmatch(whole):
                continue
            is_certain = bool(mark) or whole.count(thousands) > 1
            if is_certain or (thousands == "," and self._decimal_marks == {"."} and not self._semicolons):
                return f"{whole.replace(thousands, '')}.{fraction}"
            uses_commas = self._decimal_marks == {","} or (self._semicolons and not self._decimal_marks)
            if thousands == "." or not uses_commas:
                raise InputError.at(
                    place,
                    f"{what} is '{text}', which may have a decimal mark or a thousands separator. "
                    f"Write {text.replace(thousands, '')} or {text}0.",
                )
        return text.replace(",", ".")


def narrow(cell: str) -> str:
    """With ASCII in place of full-width digits, letters and punctuation."""
    return cell if cell.isascii() else cell.translate(_NARROW)


def _without_currency(cell: str) -> str:
    return _CURRENCY.sub("", narrow(cell)).strip()


def is_amount(cell: str) -> bool:
    """Whether it is a number in any spelling, perhaps of money."""
    return bool(re.fullmatch(r"[+\u2212-]?\.?\d[\d.,'\u2019\s]*([eE][+-]?\d+)?", _without_currency(cell)))


def _is_surely_decimal(mark: str, cell: str) -> bool:
    whole, _, fraction = cell.partition(mark)
    has_other_grouping = _SPACED.fullmatch(whole) or _GROUPED["," if mark == "." else "."].fullmatch(whole)
    if has_other_grouping:
        return fraction.isdigit()
    return bool(_PLAIN.fullmatch(cell.replace(mark, "."))) and not _GROUPED[mark].fullmatch(cell)


def looks_numeric(cell: str) -> bool:
    return bool(_PLAIN.fullmatch(narrow(cell).replace(",", ".")))
