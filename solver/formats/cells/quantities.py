"""An option's value with its unit, such as 8h, 12km or 30mph."""

import re
from enum import Enum
from typing import NamedTuple

from solver.errors import InputError, Where
from solver.formats.cells.numbers import NumberReader, narrow
from solver.formats.cells.units import SECONDS_IN, UNITS, seconds_in, words_of

METRES_IN = {"metres": 1.0, "km": 1000.0, "miles": 1609.344}
KILOGRAMS_IN = {"kg": 1.0, "g": 0.001, "t": 1000.0, "tonnes": 1000.0, "lb": 0.45359237, "lbs": 0.45359237}
_SPEEDS = {"km/h": ("km", 1.0), "mph": ("miles", 1.0), "m/s": ("metres", 3600.0), "knots": ("km", 1.852)}
_SPEED_SPELLINGS = {"kmh": "km/h", "kph": "km/h", "km/u": "km/h", "km/hr": "km/h", "mi/h": "mph", "kn": "knots"}


_SPEED_HEADINGS = {re.sub("/", "_", name): name for name in (*_SPEEDS, *_SPEED_SPELLINGS)}


class Kind(Enum):
    TIME = "a time"
    DISTANCE = "a distance"
    LOAD = "a load"


def kind_of(unit: str | None) -> Kind | None:
    return (
        None if unit is None else Kind.TIME if unit in SECONDS_IN else Kind.DISTANCE if unit in METRES_IN else Kind.LOAD
    )


class Quantity(NamedTuple):
    amount: float
    unit: str | None

    def as_kind(self, kind: Kind, place: Where, what: str) -> "Quantity":
        """Refuses one of another kind, so that no time can stand in for a distance."""
        if kind_of(self.unit) not in (None, kind):
            raise InputError.at(place, f"{what} is in {self.unit}, but must be {kind.value}.")
        return self


def _split(text: str, place: Where, what: str) -> tuple[float, str]:
    match = re.fullmatch(r"(.*?[\d.])\s*([^\d.]\D*|m3)?", narrow(text).strip().lower())
    return NumberReader().amount(match[1] if match else text, place, what), match[2] or "" if match else ""


def quantity(text: str, place: Where, what: str) -> Quantity:
    """A time, a distance, a load or a plain number. `m` is metres here."""
    if not re.fullmatch(r"[\d.,\s]+m", text) and (seconds := seconds_in(text.strip())) is not None:
        return Quantity(seconds / 60, "minutes")
    amount, unit = _split(text, place, what)
    if unit and unit not in UNITS:
        raise InputError.at(
            place, f"{what} is '{text}', whose unit is unknown. Write it as 480, 8h, 90min, 12km or 500kg."
        )
    return Quantity(amount, UNITS.get(unit))


def speed_unit_in(heading: str) -> str:
    """As in 'Speed (km/h)' and 'speed_mph', or nothing."""
    if bracketed := re.search(r"[(\[](.*)[)\]]", heading):
        return bracketed[1]
    return next(
        (_SPEED_HEADINGS[end] for end in _SPEED_HEADINGS if "_".join(words_of(heading)).endswith(f"_{end}")), ""
    )


def speed_in(text: str, place: Where) -> Quantity:
    """The distance in an hour."""
    amount, spelling = _split(text, place, "the speed")
    if not spelling:
        return Quantity(amount, None)
    if (name := _SPEED_SPELLINGS.get(spelling, spelling)) not in _SPEEDS:
        raise InputError.at(place, f"the speed is '{text}', whose unit is unknown. Use one of {', '.join(_SPEEDS)}.")
    return Quantity(amount * _SPEEDS[name][1], _SPEEDS[name][0])


def converted(given: Quantity, unit: str | None, place: Where, what: str) -> float:
    """In another unit of its kind. Where either has none, it stays as it is."""
    if given.unit is None or unit in (None, given.unit):
        return given.amount
    for sizes in (sizes for sizes in (METRES_IN, KILOGRAMS_IN, SECONDS_IN) if given.unit in sizes and unit in sizes):
        return given.amount * sizes[given.unit] / sizes[str(unit)]
    raise InputError.at(place, f"{what} is in {given.unit}, which cannot be converted to {unit}.")


def capacity_of(given: Quantity, unit: str | None, place: Where) -> float:
    """In the unit of the demands. Those may be times or lengths too, if their heading says so."""
    if unit is None and given.unit != "metres":  # of loading space
        given.as_kind(Kind.LOAD, place, "the capacity")
    return converted(given, unit, place, "the capacity")
