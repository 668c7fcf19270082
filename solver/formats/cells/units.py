"""Units of time and distance in headings, and lengths of time in cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from solver.errors import InputError, Where
from solver.formats.cells.numbers import NumberReader, is_amount, narrow
from solver.model.arrays import Floats

Cells = Sequence[tuple[Where, str]]  # a place and a text for each row
SECONDS_IN = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": 86400.0}
_SPELLINGS = {
    "seconds": "s sec secs second seconds sek sekunden segundos secondes seconden",
    "minutes": "min mins minute minutes minuten minutos minuto minuut minuti mn",
    "hours": "h hr hrs hour hours std stunde stunden hora horas heure heures uur uren ore",
    "days": "d day days",
    "metres": "m meter meters metre metres",
    "km": "km kms kilometer kilometers kilometre kilometres",
    "miles": "mi mile miles",
    **{weight: weight for weight in ("kg", "g", "t", "lb", "lbs", "tonnes", "tons", "l", "litres", "liters", "m3")},
}
UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_COLONS = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h(?:rs?)?)?")
_DURATION_RANGE = re.compile(r"\s*(?:[-–—~]|\b(?:to|or|bis|tot|a|à)\b)\s*")
_ROUGHLY = re.compile(r"^(?:[~≈]|(?:about|around|approx|circa|ca|up to|max)\b\.?)\s*")
_PART = re.compile(r"(\d+(?:[.,]\d+)?)\s*([a-z]*)\.?\s*")


def words_of(heading: str) -> list[str]:
    """'ServiceTime [min]' has the words service, time and min."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower())


class Heading(str):
    """One whose unit the user has stated."""

    unit: str

    def __new__(cls, text: str, unit: str) -> Self:
        heading = super().__new__(cls, text)
        heading.unit = unit
        return heading


def unit_in(heading: str, is_time: bool = False) -> str | None:
    if isinstance(heading, Heading):
        if is_time and heading.unit not in SECONDS_IN:
            raise InputError(f"'{heading}' holds times, so its unit cannot be {heading.unit}.")
        return heading.unit
    words = words_of(heading)
    unit = next((UNITS[word] for word in reversed(words) if word in UNITS and (len(word) > 1 or len(words) > 1)), None)
    if is_time and words[-2:] in (["h", "mm"], ["h", "m"], ["h", "min"]):
        return None  # a layout, not a unit
    if is_time:
        return "minutes" if unit == "metres" else unit if unit in SECONDS_IN else None
    return unit


def seconds_in(cell: str, heading: str = "") -> float | None:
    """Of a cell that has its own unit, such as 1:30, 90 min, 1h30 or PT1H30M."""
    text = narrow(cell).lower()
    if match := _COLONS.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
        is_in_minutes = match[4] is None and bool(re.search(r"(?<![h:])m+(in)?:s", heading.lower()))
        return (days * 86400 + hours * 3600 + minutes * 60 + seconds) / (60 if is_in_minutes else 1)
    parts = _PART.findall(text := text.removeprefix("pt"))
    if not parts or _PART.sub("", text) or not parts[0][1]:
        return None
    units = [unit_in(f"in {unit or 'min'}", is_time=True) for _, unit in parts]
    if None in units or (not parts[-1][1] and units[-2] != "hours") or re.search(r"[1-9],\d{3}", text):
        return None
    return sum(
        float(number.replace(",", ".")) * SECONDS_IN[str(unit)] for (number, _), unit in zip(parts, units, strict=True)
    )


@dataclass(frozen=True)
class Times:
    """Values with NaN for an empty cell. Without a unit, they are in the budget's."""

    values: Floats
    unit: str | None
    what: str
    is_clock: bool = False
    has_units_in_cells: bool = False
    dates: Sequence[str | None] = ()  # as written, for each clock time
    cells: Cells = ()
    offsets: Sequence[float | None] = ()  # from UTC, in minutes, for each clock time
    notes: Sequence[str] = ()  # how any odd cells were read
    distance_unit: str | None = None  # of a budget that is a length, and no time

    def padded(self, count: int) -> "Times":
        """With this many more rows, all empty."""
        more = [None] * count * self.is_clock
        values = np.append(self.values, [np.nan] * count)
        return replace(self, values=values, dates=[*self.dates, *more], offsets=[*self.offsets, *more])

    def in_unit(self, unit: str | None) -> Floats:
        if unit is None or self.unit in (None, unit):
            return self.values
        return self.values * SECONDS_IN[str(self.unit)] / SECONDS_IN[unit]


def longer_end(cell: str) -> str:
    """Of a rough duration such as '2-3 hours' or 'about 30 min'. Any other cell stays as it is."""
    if cell.isdigit():
        return cell
    parts = _DURATION_RANGE.split(_ROUGHLY.sub("", narrow(cell).lower()))
    is_rough = len(parts) == 2 or (len(parts) == 1 and _ROUGHLY.match(cell.lower()))
    if not is_rough or not all(is_amount(part) or seconds_in(part) is not None for part in parts) or is_amount(cell):
        return cell
    sizes = [seconds_in(part) for part in parts]
    if None in sizes:  # the unit of '2-3 hours' holds for both
        sizes = [float(re.findall(r"\d*\.?\d+", part.replace(",", "."))[0]) for part in parts]
    return parts[-1] if (sizes[0] or 0) <= (sizes[-1] or 0) else cell


def is_duration(cell: str) -> bool:
    return is_amount(text := longer_end(cell)) or seconds_in(text) is not None


def like_more(count: int) -> str:
    return f", like {count:,} more" * (count > 0)


def read_durations(heading: str, cells: Cells, numbers: NumberReader, what: str) -> Times:
    ranges = [(place, text) for place, text in cells if longer_end(text) != text]
    notes = [
        f"{place}: {what} '{text}' was read as {longer_end(text)}{like_more(len(ranges) - 1)}. Of a range, the "
        f"longer time counts."
        for place, text in ranges[:1]
    ]
    cells = [(place, longer_end(text)) for place, text in cells]
    unit, seconds = unit_in(heading, is_time=True), [seconds_in(text, heading) for _, text in cells]
    has_own_units = any(each is not None for each in seconds)
    plain = np.array(
        [
            numbers.amount(text, place, what) if text and own is None else np.nan
            for (place, text), own in zip(cells, seconds, strict=True)
        ]
    )
    if not has_own_units:
        return Times(plain, unit, f"'{heading}'", notes=notes)
    for (place, text), number in zip(cells, plain, strict=True):
        if number > 0 and unit is None:
            raise InputError.at(
                place, f"{what} is {text} with no unit, but others have one. Write it as '{text} min' or so."
            )
    minutes = np.where(np.isnan(plain), np.array(seconds, dtype=float), plain * SECONDS_IN[unit or "minutes"]) / 60
    return Times(minutes, "minutes", f"'{heading}'", has_units_in_cells=True, notes=notes)
