"""Turns --traffic into the periods of the plan's days, and limits on driving into its unit of time."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from solver.errors import InputError, Where
from solver.formats.cells.numbers import NumberReader, is_amount
from solver.formats.cells.quantities import Quantity, converted, quantity
from solver.formats.cells.ranges import split_range
from solver.formats.cells.units import SECONDS_IN
from solver.formats.hours.reading import weekly_hours
from solver.formats.keys import file_of_period
from solver.formats.stages.limits import is_driving, stated_limits
from solver.formats.stages.time_units import TimedDraft
from solver.formats.stages.weekly import added_holidays
from solver.formats.travel.matching import matched
from solver.formats.travel.matrix import read_matrix
from solver.model.arrays import Floats, Window
from solver.model.limits import DRIVING, Limit
from solver.model.rebuilding import period_from
from solver.model.traffic import Traffic
from solver.notices import warn
from solver.wording import named


def traffic_of(timed: TimedDraft, days: int, has_fleet: bool) -> list[Traffic]:
    options, found = timed.draft.options, list[tuple[Traffic, str]]()
    given: Any = options.traffic or []
    for each in given if isinstance(given, list | tuple) else [given]:
        found += [(period, str(each)) for period in _periods(timed, each, days)]
    found.sort(key=lambda pair: pair[0].start)
    for (one, text), (other, other_text) in pairwise(found):
        if other.start < one.end and text != other_text:
            raise InputError(
                f"{named('traffic')}: the periods of '{text:.60}' and '{other_text:.60}' overlap. Give each time one."
            )
    if found and not has_fleet and options.profile in ("bicycle", "foot"):
        warn(f"{named('traffic')} changes nothing, as it does not slow the profile {options.profile}.")
        return []
    return [period for period, _ in found]


def _periods(timed: TimedDraft, given: object, days: int) -> Iterator[Traffic]:
    if isinstance(given, Traffic):
        yield given
    elif isinstance(given, dict) and given.keys() in ({"start", "end", "factor"}, {"start", "end", "matrix"}):
        rows = given.get("matrix") and [[math.inf if trip is None else trip for trip in row] for row in given["matrix"]]
        yield period_from(given | {"matrix": rows})
    else:
        when, _, what = (part.strip() for part in str(given).partition("="))
        if not when or not what:
            raise InputError(
                f"{named('traffic')} is '{given}', but must be WHEN=FACTOR or WHEN=FILE, as in 7:00-9:30=1.5."
            )
        matrix = _matrix(timed, str(given))
        factor = _factor(what, named("traffic", str(given))) if matrix is None else None
        yield from (Traffic(start, end, factor, matrix) for start, end in _times(timed, when, days))


def _factor(text: str, where: str) -> float:
    """Of 1.3, x1.3, +30% or 130%."""
    number = NumberReader([bare := text.strip("+-x×% ")]).amount(bare, where, "the factor")
    if text.endswith("%") and text.startswith(("+", "-")):
        return 1 + number / (100 if text.startswith("+") else -100)
    if text.startswith(("+", "-")) or (text.endswith("%") and number <= 100):
        raise InputError.at(where, "this may be the whole time, or what is added. Write a factor such as 1.3, or +30%.")
    return number / 100 if text.endswith("%") else number


def _times(timed: TimedDraft, when: str, days: int) -> list[Window]:
    ends, date = split_range(when), timed.calendar.date
    if ends and all(map(is_amount, ends)) and not (timed.draft.clock and float(ends[1]) <= 24):
        return [(float(ends[0]), float(ends[1]))]
    if (hours := weekly_hours(when)) is None:
        raise InputError(
            f"{named('traffic')}: '{when}' cannot be read as a period. Write 7:00-9:30 or Mo-Fr 16:00-18:30."
        )
    if not timed.draft.clock:
        raise InputError(
            f"{named('traffic')}: '{when}' has clock times, but the plan has none. Give {named('depart', '8:00')}."
        )
    if date is None and hours.differ_by_day:
        raise InputError(
            f"{named('traffic')}: '{when}' differs by day. Give the first day, as with {named('date', '2027-03-01')}."
        )
    if hours.assumptions or hours.names("PH") or hours.names("SH") or hours.needs_sun:
        warn(
            f"{named('traffic')}: '{when}' was read as {hours}. Only the days of {named('holiday')} count as holidays."
        )
    return list(hours.windows(date, days + 1, None, added_holidays(timed)))


def _matrix(timed: TimedDraft, text: str) -> Floats | None:
    if (path := file_of_period(text)) is None:
        return None
    draft = timed.draft
    travel = read_matrix(path, draft, draft.options.encoding, draft.source.summary, wants_distance=False)
    if travel.unit not in (None, *SECONDS_IN):
        raise InputError(f"{path}: this holds {travel.unit}, but a matrix of traffic must hold times.")
    unit = travel.unit or (draft.travel_unit if draft.travel_unit in SECONDS_IN else timed.unit)
    matrix = matched(path, travel, draft, draft.source.summary, False)[0]
    if not travel.unit and unit:
        draft.source.summary.state(f"{path} has no unit, so it is taken as {unit}.")
    return np.asarray(matrix * converted(Quantity(1.0, unit), timed.unit, str(path), "its times"))


def with_driving_limits(timed: TimedDraft) -> TimedDraft:
    draft = timed.draft

    def in_unit(given: Quantity, place: Where) -> float:
        given = Quantity(given.amount, "minutes") if given.unit == "metres" else given  # as in 90m
        if given.unit and (given.unit not in SECONDS_IN or timed.unit is None):
            raise InputError.at(
                place, f"driving is a time, so it and travel must have a unit of time. Give {named('speed')}."
            )
        return converted(given, timed.unit, place, DRIVING)

    limits = list(draft.limits)
    for flag, what, amount, per in (each for each in stated_limits(draft.options) if is_driving(draft, each.what)):
        if flag == named("at_least"):
            raise InputError(f"{flag} {what}: there is no least amount of driving.")
        limits.append(Limit(DRIVING, None, in_unit(quantity(amount, flag, what), flag), per=per))
    rows = list(draft.fleet.rows if draft.fleet else ())
    for index, row in enumerate(rows if is_driving(draft, DRIVING) else ()):
        if DRIVING in row.limits:
            own = {**(row.vehicle.limits or {}), DRIVING: in_unit(row.limits[DRIVING], row.place)}
            rows[index] = replace(row, vehicle=replace(row.vehicle, limits=own))
    return replace(timed, draft=replace(draft, limits=limits, fleet=draft.fleet and replace(draft.fleet, rows=rows)))
