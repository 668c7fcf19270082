"""Dates as people write them."""

import datetime
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from solver.errors import InputError, Where
from solver.formats.cells.numbers import narrow
from solver.formats.cells.units import Cells
from solver.formats.hours.reading import weekdays_in
from solver.formats.questions import blocking, date_orders
from solver.model.validation import is_nothing
from solver.wording import named

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
DATE = (
    rf"{_WEEKDAY}(\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?(?:/\d\d?/|\.\d\d?\.)(?:\d\d){{1,2}}|\d\d?-\d\d?-\d{{4}}"
    rf"|\d\d?[ -]{_MONTH}[ -]\d{{4}}|{_MONTH} \d\d?,? \d{{4}})"
)
ORDERS = ("dmy", "mdy")


def date_in(cell: str) -> str | None:
    """The date, as written, of a cell that holds only that. A workbook's dates come with a time of midnight."""
    match = re.fullmatch(rf"{DATE}(?:[ t]00?:00(?::00)?)?", narrow(cell).lower())
    return match[1] if match else None


def readings(places: Mapping[str, Where], order: str | None) -> list[dict[str, datetime.date]]:
    """What the written dates mean: once, or twice if day and month may be in either order. `places` is by date."""
    if order is not None and order not in ORDERS:
        raise InputError(f"{named('date_order')} is '{order}', but must be dmy or mdy.")
    found, errors = [], []
    for each in [order] if order else ORDERS:
        try:
            found.append({text: _date(text, each == "dmy", place) for text, place in places.items()})
        except InputError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    return found[:1] if found[0] == found[-1] else found


def _date(text: str, is_day_first: bool, place: Where) -> datetime.date:
    try:
        if re.search("[a-z]", text):
            from dateutil.parser import parse

            return parse(text).date()
        first, second, third = map(int, re.split("[-/.]", text))
        if first > 999:
            return datetime.date(first, second, third)
        day, month = (first, second) if is_day_first or "." in text else (second, first)
        return datetime.date(third + 2000 * (third < 100), month, day)
    except ValueError as error:
        raise InputError.at(place, f"'{text}' is no date: {error}.") from None


def days_in(heading: str, cells: Cells) -> tuple[Cells, dict[int, frozenset[int]]]:
    """Each cell's date as it is written, or nothing. Also, by row, the weekdays of the cells that name those."""
    weekdays = {}
    for row, (place, text) in enumerate(cells):
        if text.lower() not in ("", "any", "any day", "-") and date_in(text) is None:
            if (days := weekdays_in(text)) is None:
                raise InputError.at(
                    place, f"'{heading}' is '{text}', but must be a date such as 2027-03-01, or weekdays."
                )
            weekdays[row] = days
    return [(place, date_in(text) or "") for place, text in cells], weekdays


class DaysOff(NamedTuple):
    weekdays: frozenset[int] = frozenset()
    spans: tuple[tuple[datetime.date, datetime.date], ...] = ()  # the first and the last day of each

    def __bool__(self) -> bool:
        return bool(self.weekdays or self.spans)

    def has(self, date: datetime.date) -> bool:
        return date.weekday() in self.weekdays or any(first <= date <= last for first, last in self.spans)


def days_off(cell: str, place: Where, what: str, order: str | None) -> DaysOff:
    """Weekdays, dates, and ranges such as '2027-03-15 to 2027-03-19', separated by semicolons."""
    weekdays = frozenset[int]()
    pairs = []
    for part in (part.strip() for part in re.split(r";|(?<=\d),(?= ?\d+[-/.])", cell) if not is_nothing(part)):
        ends = [date_in(end.strip()) for end in re.split(r"(?i)\s+(?:to|until|-)\s+|\s*(?:–|\.\.)\s*", part)]
        if len(ends) <= 2 and ends[0] and ends[-1]:
            pairs.append((ends[0], ends[-1]))
        elif days := weekdays_in(part):
            weekdays |= days
        elif part.lower() not in ("never", "no"):
            expected = "weekdays, a date, or a range such as 2027-03-15 to 2027-03-19"
            raise InputError.at(place, f"{what} is '{part}', but must be {expected}.")
    meanings, *others = readings({text: place for pair in pairs for text in pair}, order)
    if others:
        raise blocking(place, f"{what} is '{cell}', where day and month may be in either order.", *date_orders())
    if any(meanings[first] > meanings[last] for first, last in pairs):
        raise InputError.at(place, f"{what} is '{cell}', which ends before it begins. Are its dates swapped?")
    return DaysOff(weekdays, tuple((meanings[first], meanings[last]) for first, last in pairs))


def is_days_off(cell: str) -> bool:
    for order in ORDERS:
        with suppress(InputError):
            return bool(days_off(cell, "", "", order))
    return False
