"""Ranges of times in a cell, such as 9:00-12:00, 14:00-18:00."""

import re
from functools import lru_cache

from solver.formats.cells.clock import NO_LIMIT, clock_minutes, clock_time, is_clock, is_hour, is_moment
from solver.formats.cells.numbers import is_amount, narrow
from solver.formats.cells.units import Cells, seconds_in
from solver.model.sizes import DAY

Range = tuple[str, str]  # the text of each end, which is empty for no limit
CLOSED = frozenset(
    {
        *(
            "closed",
            "off",
            "shut",
            "not open",
            "closed today",
            "closed all day",
            "temporarily closed",
            "permanently closed",
        ),
        *("geschlossen", "ruhetag", "zu", "cerrado", "fermé", "ferme", "gesloten", "dicht", "chiuso", "fechado", "[]"),
    }
)
LONGEST_RANGE = 200  # characters, with dates and zones
_BETWEEN = re.compile(r"\s*(?:[-–—~]|\.\.|\b(?:to|till|until|bis|tot|a|à|hasta)\b(?!\.?m))\s*")
_AND = re.compile(r"\s*(?:[,;/&|\n]|\s\+\s|\b(?:and|or|und|et|y|en)\b)\s*")


def is_closed(cell: str) -> bool:
    return cell.lower().rstrip(".!") in CLOSED


def split_range(cell: str) -> Range | None:
    if len(cell) > LONGEST_RANGE:
        return None
    text = re.sub(r"^(from|between|von|de|van) ", "", narrow(cell).lower())
    if text in NO_LIMIT or text == "24h":
        return "", ""
    if text.startswith(("[", "(")):  # a pair, as JSON has it
        parts = [part.strip(" '\"") for part in text.strip("[]()").split(",")]
        return (parts[0], parts[1]) if len(parts) == 2 and all(map(is_moment, parts)) else None
    if is_clock(text):
        return (text, "") if cell.lower().startswith("from ") else None
    text = re.sub("^(before|by) ", "-", re.sub("^after (.*)", r"\1-", text))
    text = text.replace(" and ", "-") if not _BETWEEN.search(text) or cell.lower().startswith("between") else text
    for cut in _BETWEEN.finditer(text):
        first, last = text[: cut.start()], text[cut.end() :]
        if is_moment(first) and is_moment(last):
            return _completed(first, last)
    return None


def _completed(first: str, last: str) -> Range:
    """One end may say for both whether it is am or pm, or what the date is."""
    if (half := re.search(r"[ap]\.? ?m?\.?$", last)) and re.fullmatch(r"[\d:.]+", first):  # 9-5pm, or 2-5pm
        readings = [f"{first} {mark}" for mark in (half[0], "am")]
        fitting = (each for each in readings if (clock_minutes(each) or DAY) <= (clock_minutes(last) or DAY))
        first = next(fitting, f"{first} pm" if is_clock(f"{first} pm") else first)
    opens, closes = clock_time(first), clock_time(last)
    return first, f"{opens.date} {last}" if opens and opens.date and closes and not closes.date else last


@lru_cache(4096)
def split_ranges(cell: str) -> tuple[Range, ...] | None:
    """None unless all of the cell is ranges."""
    if one := split_range(cell):
        return (one,)
    if is_list_of_pairs(cell):
        parts = re.findall(r"\[[^][]*\]", cell)
    else:
        parts = [part for part in _AND.split(narrow(cell).lower()) if part]
        parts = parts if len(parts) > 1 else cell.split()
    ranges = [split_range(part) for part in parts]
    return (
        tuple(each for each in ranges if each)
        if ranges and all(each and (any(each) or "[" in cell) for each in ranges)
        else None
    )


def is_list_of_pairs(cell: str) -> bool:
    return bool(re.match(r"\[\s*\[", cell))


def as_hours(first: str, last: str) -> Range:
    """Bare numbers as times of day. In 9-5, the second is in the afternoon."""
    opens, closes = (f"{end} h" if is_hour(end) else end for end in (first, last))
    begin, end = clock_minutes(opens), clock_minutes(closes)
    if (
        is_hour(last)
        and not last.startswith("0")
        and begin is not None
        and end is not None
        and end <= begin < end + DAY / 2
    ):
        if begin < 13 * 60 or re.search(r"p\.? ?m?\.?$", first):
            return opens, f"{last} pm"
    return opens, closes


def range_ends(cells: Cells, are_hours: bool = False) -> tuple[Cells, Cells]:
    """The first and the last time of each cell. A single time is both."""
    ranges = [(text, text) if is_amount(text) else split_range(text) or (text, text) for _, text in cells]
    ends = [end for pair in ranges for end in pair if end]
    if (are_hours or any(is_clock(a) != is_clock(b) for a, b in ranges)) and all(
        is_clock(end) or is_hour(end) for end in ends
    ):
        ranges = [as_hours(*pair) for pair in ranges]
    first, last = ([(place, pair[side]) for (place, _), pair in zip(cells, ranges, strict=True)] for side in (0, 1))
    return first, last


def duration_ends(cells: Cells) -> tuple[Cells, Cells] | None:
    """If the cells are ranges of durations, such as 3h-4h. From 9h on, that spelling is the time of day."""
    ranges = [_BETWEEN.split(narrow(text).lower()) if text else ["", ""] for _, text in cells]
    if any(len(ends) != 2 for ends in ranges) or not any(map(any, ranges)):
        return None
    for ends in (ends for ends in ranges if any(ends)):
        ends[0] += re.sub(r"[\d.,]", "", ends[1]) if is_amount(ends[0]) else ""  # 3-4h
        seconds = [None if ":" in end else seconds_in(end) for end in ends]
        if None in seconds or (is_clock(ends[0]) and (ends[0].startswith("0") or (seconds[0] or 0) >= 9 * 3600)):
            return None
    first, last = ([(place, ends[side]) for (place, _), ends in zip(cells, ranges, strict=True)] for side in (0, 1))
    return first, last
