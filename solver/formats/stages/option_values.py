"""The options that may carry a unit, as numbers."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from solver.errors import InputError, Where
from solver.formats.cells.clock import read_moments
from solver.formats.cells.numbers import NumberReader, is_amount
from solver.formats.cells.quantities import METRES_IN, Quantity, capacity_of, converted, quantity, speed_in
from solver.formats.cells.ranges import duration_ends, range_ends
from solver.formats.cells.units import SECONDS_IN, Heading, Times
from solver.formats.draft import Draft
from solver.formats.fields import Field, Form
from solver.formats.options import FIELDS
from solver.formats.tables.stated import in_known_unit, stated_units
from solver.notices import warn
from solver.wording import named

SLOWEST_IN_METRES = 500.0  # a lower speed can only be meant as km/h


@dataclass(frozen=True)
class OptionValues:
    """`times` has the roles of a fleet's columns. It has the budget only if that came with a unit of time."""

    times: Mapping[str, Times]
    budget: float | None
    speed: float | None
    capacity: float | None
    travel_unit: str | None


def option_values(draft: Draft) -> OptionValues:
    draft = _with_stated_units(draft)
    options, place = draft.options, str(draft.source.path)
    speed, travel_unit = _speed(draft)
    times = _moments(draft)
    for name, each in FIELDS.items():
        if each.form is Form.DURATION and (given := getattr(options, name)) is not None:
            times[each.key] = duration_in(given, place, each)
    budget = options.budget
    if isinstance(budget, str):
        length = _budget(draft, budget, travel_unit, bool(speed) or travel_unit in SECONDS_IN)
        if length.unit in SECONDS_IN:
            budget, times["budget"] = None, _duration(length, place, named("budget"))
        else:
            budget, travel_unit = converted(length, travel_unit, place, "the budget"), travel_unit or length.unit
    capacity = options.capacity
    if isinstance(capacity, str):
        capacity = capacity_of(quantity(capacity, place, "the capacity"), draft.load_unit, place)
    return OptionValues(times, budget, speed, capacity, travel_unit)


def _with_stated_units(draft: Draft) -> Draft:
    """Each plain amount becomes text with its unit."""
    changed, units = dict[str, Any](), stated_units(draft.options)
    for name, each in FIELDS.items():
        given = getattr(draft.options, name)
        if each.key in units and each.form in (Form.AMOUNT, Form.DURATION) and is_amount(str(given)):
            changed[name] = " ".join(in_known_unit(str(given), units[each.key], named(name)))
    return replace(draft, options=replace(draft.options, **changed)) if changed else draft


def duration_in(given: object, place: Where, field: Field) -> Times:
    length = quantity(str(given), place, f"the {field.key}")
    return _duration(length if length.unit != "metres" else Quantity(length.amount, "minutes"), place, field.flag)


def _moments(draft: Draft) -> dict[str, Times]:
    options, place, times = draft.options, str(draft.source.path), dict[str, Times]()
    has_clock = any(side.is_clock for pair in draft.hours.pairs for side in pair.sides)
    for name, roles in (
        ("depart", ("depart", "latest_depart")),
        ("back_by", ("back_by",)),
        ("break_window", ("break_opens", "break_closes")),
    ):
        flag, value, unit = named(name), getattr(options, name), stated_units(options).get(name)
        if name == "break_window" and isinstance(value, str) and (delays := duration_ends([(place, value)])):
            for role, cells in zip(("break_after", "break_before"), delays, strict=True):
                times[role] = _duration(quantity(re.sub("m$", "min", cells[0][1]), place, flag), place, flag)
            draft.source.summary.state(f"The break's window of {value} counts from each route's departure.")
        elif value is not None:
            is_on_clock = bool(has_clock or draft.hours.weekly or options.date) or any(
                e.is_clock for e in times.values()
            )
            halves = range_ends([(place, _text(value))], is_on_clock and isinstance(value, str) and "-" in value)
            sides = [(flag, half) for half in halves]
            if unit:
                flag = Heading(flag, in_known_unit("", unit, flag)[1])
                sides = [(flag, [(place, in_known_unit(half[0][1], unit, flag)[0])]) for half in halves]
            read = read_moments(sides, NumberReader(), is_on_clock and not unit)
            times |= {role: replace(each, what=flag) for role, each in zip(roles, read, strict=False)}
    return times


def _budget(draft: Draft, text: str, travel_unit: str | None, is_timed: bool) -> Quantity:
    place = str(draft.source.path)
    given = quantity(text, place, "the budget")
    if given.unit == "metres" and (is_timed or travel_unit is None) and text.rstrip().endswith("m"):
        draft.source.summary.state(f"The budget of {text} was read as minutes.")
        return Quantity(given.amount, "minutes")
    if given.unit in METRES_IN and is_timed:
        raise InputError.at(place, f"the budget is {text}, but travel is timed. Give the budget as a time, such as 8h.")
    if given.unit in METRES_IN and not travel_unit:
        draft.source.summary.state(f"Travel has no unit, so it is taken as {given.unit}, like the budget.")
    if given.unit not in (None, *METRES_IN, *SECONDS_IN):
        raise InputError.at(place, f"{named('budget')} is in {given.unit}, but must be a time such as 90min.")
    return given


def _text(value: Any) -> str:
    return str(value).strip() if isinstance(value, str | float | int | np.number) else f"[{', '.join(map(str, value))}]"


def _duration(given: Quantity, place: Where, flag: str) -> Times:
    if given.unit not in (None, *SECONDS_IN):
        raise InputError.at(place, f"{flag} is in {given.unit}, but must be a time such as 90min.")
    return Times(np.array([given.amount]), given.unit, flag)


def _speed(draft: Draft) -> tuple[float | None, str | None]:
    """In the unit of travel per hour, and that unit."""
    speed, unit, place = draft.options.speed, draft.travel_unit, str(draft.source.path)
    rows = draft.fleet.rows if draft.fleet else ()
    if speed is None and (first := next((row.speed for row in rows if row.speed), None)):
        for row in rows:
            if not row.speed and row.matrix_unit not in SECONDS_IN:
                raise InputError.at(
                    row.place, f"this vehicle has no speed, but others do. Give it one, or add {named('speed')}."
                )
        return own_speed(first, unit or first.unit, place), unit or first.unit
    if isinstance(speed, str):
        given = speed_in(speed, place)
        if given.unit and unit not in SECONDS_IN:
            if not unit:
                draft.source.summary.state(f"Travel has no unit, so it is taken as {given.unit}, like the speed.")
            return converted(given, unit, place, "the speed"), unit or given.unit
        speed = given.amount
    if unit == "metres" and isinstance(speed, int | float) and 0 < speed < SLOWEST_IN_METRES:
        draft.source.summary.state(f"{place}: distances are in metres, and the speed of {speed:g} is in km/h.")
        return speed * 1000, unit
    return speed, unit


def own_speed(given: Quantity, travel_unit: str | None, place: Where) -> float:
    """A vehicle's, in the unit of travel per hour."""
    if travel_unit in SECONDS_IN:
        raise InputError.at(place, f"travel is in {travel_unit} already, so a speed does not apply. Leave it out.")
    is_km = travel_unit == "metres" and not given.unit and given.amount < SLOWEST_IN_METRES
    if is_km:
        warn(f"{place}: distances are in metres, and the speed of {given.amount:g} is in km/h.")
    return converted(Quantity(given.amount, "km") if is_km else given, travel_unit, place, "the speed")
