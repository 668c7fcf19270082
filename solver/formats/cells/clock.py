"""Moments in cells: numbers, clock times, and ranges of either."""

import datetime
import re
from collections.abc import Sequence

import numpy as np

from solver.errors import InputError
from solver.formats.cells.numbers import NumberReader, is_amount
from solver.formats.cells.units import Cells, Times, unit_in
from solver.model.limits import DAY

NO_LIMIT = frozenset(
    {
        "",
        "-",
        "–",
        "any",
        "anytime",
        "any time",
        "always",
        "all day",
        "none",
        "n/a",
        "na",
        "24/7",
        "24 hours",
        "open 24 hours",
        "inf",
    }
)
MAY_MEAN_CLOSED = frozenset({"-", "–", "none", "n/a", "na"})
_DATE = re.compile(r"(\d{4}-\d\d-\d\d)[ t](?=\d)")
_CLOCK = re.compile(r"(\d{1,3})(?:([:.h]) ?([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)? ?(?:([ap])\.? ?m?\.?|(h|hrs?|uhr))?")
_WORDS = {"noon": "12:00", "midday": "12:00", "midnight": "0:00"}
_RANGE = re.compile(r"\s*(?:[-–—~]|\.\.|\b(?:to|till|until|bis)\b)\s*")


def clock_minutes(cell: str) -> float | None:
    """Minutes since midnight, of a cell such as 9:30, 2 pm, 9h30 or 0930. Any date is left to the caller."""
    text = _DATE.sub("", re.sub(r"\s", " ", cell.lower()))
    text = re.sub(r"^(0\d)(\d\d)$", r"\1:\2", _WORDS.get(text, text))
    match = _CLOCK.fullmatch(text)
    if not match or not (match[2] in (":", "h") or match[5] or match[6]) or (match[5] and int(match[1]) > 12):
        return None
    hours = int(match[1]) % 12 + 12 * (match[5] == "p") if match[5] else int(match[1])
    return 60.0 * hours + int(match[3] or 0) + float(match[4] or 0) / 60


def is_moment(cell: str) -> bool:
    return cell.lower() in NO_LIMIT or clock_minutes(cell) is not None or is_amount(cell)


def split_range(cell: str) -> tuple[str, str] | None:
    text = re.sub(r"^(from|between) ", "", cell.lower())
    if text in NO_LIMIT or text == "24h":
        return "", ""
    if text.startswith(("[", "(")):  # a pair, as JSON has it
        parts = [part.strip(" '\"") for part in text.strip("[]()").split(",")]
    else:
        parts = _RANGE.split(re.sub("^(before|by) ", "-", re.sub("^after (.*)", r"\1-", text)).replace(" and ", "-"))
    if len(parts) != 2 or not all(map(is_moment, parts)):
        return None
    first, last = parts
    if (half := re.search(r"[ap]\.? ?m?\.?$", last)) and re.fullmatch(r"[\d:.]+", first):  # 9-5pm, or 2-5pm
        readings = [f"{first} {mark}" for mark in (half[0], "am")]
        first = next((each for each in readings if (clock_minutes(each) or DAY) <= (clock_minutes(last) or DAY)), first)
    return first, last


def split_ranges(cells: Cells, are_hours: bool) -> tuple[Cells, Cells]:
    """`are_hours` tells that a bare 9-17 means hours of the day."""
    ranges = []
    for place, text in cells:
        if (ends := split_range(text)) is None:
            raise InputError(
                f"{place}: the window '{text}' is not one range such as 9:00-17:00. A stop can have only one: "
                "choose it, leave the cell empty for no limit, or remove the row if the stop is closed."
            )
        ranges.append(ends)
    bare = [end for ends in ranges for end in ends if end.lower() not in NO_LIMIT and clock_minutes(end) is None]
    has_clock = any(clock_minutes(end) is not None for ends in ranges for end in ends)
    if (are_hours or has_clock) and all(re.fullmatch(r"([01]?\d|2[0-4])(\.[0-5]\d)?", end) for end in bare):
        ranges = [
            (f"{first} h" if first in bare else first, f"{last} h" if last in bare else last) for first, last in ranges
        ]
    places = [place for place, _ in cells]
    firsts, lasts = zip(*ranges, strict=True)
    return list(zip(places, firsts, strict=True)), list(zip(places, lasts, strict=True))


def read_moments(columns: Sequence[tuple[str, Cells]], numbers: NumberReader) -> list[Times]:
    """Columns with their headings, read together: either all their times are clock times, or none is."""
    texts = [text for _, cells in columns for _, text in cells]
    example = next((text for text in texts if clock_minutes(text) is not None), None)
    is_military = any(re.fullmatch(r"0\d[0-5]\d", text) for text in texts)
    dates = [[_date_in(*cell, heading) for cell in cells] for heading, cells in columns]

    def moment(place: str, text: str, heading: str) -> float:
        if text.lower() in NO_LIMIT:
            return np.nan
        if example is None and is_amount(text):
            return numbers.amount(text, place, f"'{heading}'")
        minutes = clock_minutes(
            re.sub(r"^(\d\d)(\d\d)$", r"\1:\2", text) if is_military else "0:00" if text == "0" else text
        )
        if minutes is None:
            advice = (
                f"a clock time, as others such as {example} are" if example else "a number or a clock time such as 9:30"
            )
            raise InputError(f"{place}: '{heading}' is '{text}', but must be {advice}.")
        return minutes

    def unit_of(heading: str) -> str | None:
        """In 'Opening hours', hours is no unit."""
        return "minutes" if example else unit_in(re.sub(r"(?i)^[a-z _]*hours$", "", heading), is_time=True)

    return [
        Times(
            np.array([moment(*cell, heading) for cell in cells]),
            unit_of(heading),
            f"'{heading}'",
            is_clock=example is not None,
            dates=its_dates,
            cells=cells,
        )
        for (heading, cells), its_dates in zip(columns, dates, strict=True)
    ]


def _date_in(place: str, text: str, heading: str) -> datetime.date | None:
    try:
        return datetime.date.fromisoformat(match[1]) if (match := _DATE.match(text.lower())) else None
    except ValueError as error:
        raise InputError(f"{place}: '{heading}' is '{text}', which is no date: {error}.") from None
