"""Puts times that have an offset from UTC on the wall clock of --time-zone, or says that the zone is needed."""

import datetime
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np

from solver.errors import InputError, listing
from solver.formats.cells.dates import readings
from solver.formats.cells.units import Times
from solver.formats.draft import Draft
from solver.formats.hours.library import Place, zone_at
from solver.formats.stages.option_values import OptionValues
from solver.model import validation
from solver.model.problem import Problem
from solver.model.sizes import DAY
from solver.model.time_text import day_text
from solver.notices import warn
from solver.wording import named


def in_time_zone(draft: Draft, numbers: OptionValues) -> tuple[Draft, OptionValues]:
    if draft.options.time_zone is None:
        _warn_of_missing_zone(draft, numbers)
        return draft, numbers
    zone = validation.time_zone(draft.options.time_zone)

    def local(column: Times) -> Times:
        return _local_column(column, zone, draft)

    pairs = [
        replace(each, first=each.first and local(each.first), last=each.last and local(each.last))
        for each in draft.hours.pairs
    ]
    fleet = draft.fleet and replace(draft.fleet, times={role: local(each) for role, each in draft.fleet.times.items()})
    numbers = replace(numbers, times={role: local(each) for role, each in numbers.times.items()})
    return replace(draft, hours=replace(draft.hours, pairs=pairs), fleet=fleet), numbers


def wall_clock(date: datetime.date, minutes: float, offset: float, zone: ZoneInfo) -> tuple[datetime.date, float]:
    """The date, and the minutes since its midnight, of a time with this offset from UTC."""
    midnight = datetime.datetime.combine(date, datetime.time(), datetime.UTC)
    moment = (midnight + datetime.timedelta(minutes=minutes - offset)).astimezone(zone)
    return moment.date(), 60 * moment.hour + moment.minute + (moment.second + moment.microsecond / 1e6) / 60


def warn_of_changing_clocks(problem: Problem) -> None:
    """A plan counts in minutes on the wall clock, which skips or repeats an hour twice a year."""
    if problem.time_zone is None or problem.date is None:
        return
    midnight = datetime.datetime.combine(problem.date, datetime.time(), ZoneInfo(problem.time_zone))
    days = set()
    for rules in problem.rules:
        ends = (rules.depart, min(rules.latest_depart + rules.span, rules.depart + 180 * DAY))
        if len({(midnight + datetime.timedelta(minutes=time)).utcoffset() for time in ends}) > 1:
            days.add(rules.day)
    if days:
        warn(
            f"The clocks of {problem.time_zone} change while a route of "
            f"{listing(day_text(problem, day) for day in sorted(days))} "
            "may be out. The plan does not count that hour, so its later times on that route are off by it."
        )


def _local_column(column: Times, zone: ZoneInfo, draft: Draft) -> Times:
    values, dates = column.values.copy(), list(column.dates)
    for row, offset in enumerate(column.offsets):
        if offset is not None:
            date, values[row] = wall_clock(_date_of(column, row, draft), float(values[row]), offset, zone)
            dates[row] = date.isoformat() if dates[row] else None
    return replace(column, values=values, dates=dates, offsets=[None] * len(column.offsets))


def _date_of(column: Times, row: int, draft: Draft) -> datetime.date:
    """A time without a date takes the offset that the zone has on the plan's first day."""
    (place, text), written = column.cells[row], column.dates[row]
    if written is None:
        if draft.options.date is None:
            raise InputError.at(
                place,
                f"'{text}' needs a date to be put in the time zone. Give one, as with {named('date', '2027-03-01')}.",
            )
        return validation.date(draft.options.date)
    first, *others = (each[written] for each in readings({written: place}, draft.options.date_order))
    if others:
        raise InputError.at(
            place,
            f"{written} may be {first} or {others[0]}. "
            f"Add {named('date_order', 'dmy')} for the first, or {named('date_order', 'mdy')} for the second.",
        )
    return first


def _warn_of_missing_zone(draft: Draft, numbers: OptionValues) -> None:
    columns = [side for pair in draft.hours.pairs for side in pair.sides]
    columns += [*(draft.fleet.times.values() if draft.fleet else ()), *numbers.times.values()]
    offsets = {
        offset
        for column in columns
        if column.is_clock
        for offset, value in zip(column.offsets, column.values, strict=True)
        if not np.isnan(value)
    }
    if offsets - {None} and (len(offsets) > 1 or draft.hours.weekly):
        warn(
            f"{draft.source.path}: some times have an offset from UTC, so the plan needs the time zone. Without it, "
            f"all times count in the first offset that is given, which may not be that of the local clock. "
            f"Add it, as with {named('time_zone', _likely_zone(draft))}"
        )


def _likely_zone(draft: Draft) -> str:
    places = draft.coordinates
    if draft.metric != "great_circle" or places is None or np.isnan(places[0]).any():
        return "Europe/Berlin"
    return zone_at(Place(float(places[0, 0]), (float(places[0, 1]) + 180) % 360 - 180))
