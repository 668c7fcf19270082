"""Moments in cells: numbers, or clock times with any date and time zone."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver.errors import InputError, Where
from solver.formats.cells.dates import DATE
from solver.formats.cells.numbers import NumberReader, is_amount, narrow
from solver.formats.cells.units import Cells, Heading, Times, unit_in

MAY_MEAN_CLOSED = frozenset({"-", "–", "none", "n/a", "na"})
NO_LIMIT = MAY_MEAN_CLOSED | {
    *("", "any", "anytime", "any time", "always", "all day", "inf", "null", "always open", "open all day"),
    *("24/7", "24 hours", "open 24 hours", "24 hrs", "24 horas", "24h/24", "24 uur", "durchgehend"),
}
_DATED = re.compile(rf"{DATE}(?:,? |t)(?=\d)")
_CLOCK = re.compile(
    r"(\d{1,3})(?:([:.hu]) ?([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)? ?(?:([ap])\.? ?m?\.?|(h|hrs?|uhr|uur|u))?"
)
_ZONE = re.compile(r" ?(?:(z|utc|gmt)?([+-])(0\d|1[0-4]|\d(?!\d))(?::?([0-5]\d))?|(z|utc|gmt))(?:\[[\w/+-]+\])?$")
_WORDS = {"noon": "12:00", "midday": "12:00", "midnight": "0:00", "12 noon": "12:00"}
_DOTTED = re.compile(r"([01]?\d|2[0-4])(\.[0-5]\d)?")


class ClockTime(NamedTuple):
    minutes: float  # since midnight
    date: str | None = None  # as written
    offset: float | None = None  # from UTC, in minutes


@lru_cache(4096)
def clock_time(cell: str) -> ClockTime | None:
    """Of a cell such as 9:30, 2 pm, 9h30, 0930, 3/2/2026 8:00 or 2026-03-02T08:00:00+01:00."""
    text, date, offset = re.sub(r"\s", " ", narrow(cell).lower()), None, None
    if dated := _DATED.match(text):
        text, date = text[dated.end() :], dated[1]
    if zone := _ZONE.search(text):
        is_iso = dated and (dated[0].endswith("t") or text[: zone.start()].count(":") == 2)
        if zone[2] != "-" or zone[1] or is_iso:  # or else this may be a range, such as 8:00-12:00
            text = text[: zone.start()]
            offset = (60.0 * int(zone[3] or 0) + int(zone[4] or 0)) * (-1 if zone[2] == "-" else 1)
    match = _CLOCK.fullmatch(re.sub(r"^(0\d)(\d\d)$", r"\1:\2", _WORDS.get(text, text)))
    if not match or not (match[2] in (":", "h", "u") or match[5] or match[6] or (match[2] and date)):
        return None
    if match[5] and int(match[1]) > 12:
        return None
    hours = int(match[1]) % 12 + 12 * (match[5] == "p") if match[5] else int(match[1])
    return ClockTime(60.0 * hours + int(match[3] or 0) + float(match[4] or 0) / 60, date, offset)


def clock_minutes(cell: str) -> float | None:
    return time.minutes if (time := clock_time(cell)) else None


def is_clock(cell: str) -> bool:
    return clock_time(cell) is not None


def is_moment(cell: str) -> bool:
    return cell.lower() in NO_LIMIT or is_clock(cell) or is_amount(cell)


def is_hour(cell: str) -> bool:
    """Whether a bare number, such as 9 or 9.30, can be a time of day."""
    return bool(_DOTTED.fullmatch(narrow(cell)))


def read_moments(
    columns: Sequence[tuple[str, Cells]], numbers: NumberReader, expects_clock: bool = False
) -> list[Times]:
    """Columns with their headings, read together: either all their times are clock times, or none is."""
    texts = [narrow(text) for _, cells in columns for _, text in cells if text.lower() not in NO_LIMIT]
    example = next(filter(is_clock, texts), None)
    bare = [text for text in texts if not is_clock(text)]
    dotted = (
        next((text for text in bare if "." in text), None)
        if (example or expects_clock) and all(map(is_hour, bare))
        else None
    )
    is_military = any(re.fullmatch(r"0\d[0-5]\d", text) for text in texts)
    example = example or dotted

    def moment(place: Where, text: str, heading: str) -> ClockTime:
        if text.lower() in NO_LIMIT:
            return ClockTime(np.nan)
        if example is None and is_amount(text):
            return ClockTime(numbers.amount(text, place, f"'{heading}'"))
        spelled = re.sub(r"^(\d\d)(\d\d)$", r"\1:\2", narrow(text)) if is_military else "0:00" if text == "0" else text
        if (time := clock_time(f"{text} h" if dotted and is_hour(text) else spelled)) is None:
            kind = (
                f"a clock time, as others such as {example} are" if example else "a number or a clock time such as 9:30"
            )
            raise InputError.at(place, f"'{heading}' is '{text}', but must be {kind}.")
        return time

    def column(heading: str, cells: Cells) -> Times:
        minutes, dates, offsets = zip(*(moment(*cell, heading) for cell in cells), strict=True)
        is_bare = not isinstance(heading, Heading) and re.fullmatch(r"(?i)[a-z _]*hours", heading)  # as 'Opening hours'
        unit = "minutes" if example else None if is_bare else unit_in(heading, is_time=True)
        notes = (
            [f"Times such as {dotted} were read as hours and minutes, like {dotted.replace('.', ':')}."]
            if dotted
            else []
        )
        return Times(np.array(minutes), unit, f"'{heading}'", example is not None, False, dates, cells, offsets, notes)

    return [column(*each) for each in columns]
