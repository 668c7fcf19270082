"""Puts times that have an offset from UTC on the wall clock of --time-zone, or says that the zone is needed."""

import datetime
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np

from solver.errors import listing
from solver.formats.cells.dates import readings
from solver.formats.cells.units import Times
from solver.formats.draft import Draft
from solver.formats.hours.library import Place, zone_at
from solver.formats.questions import Answer, a_first_day, assuming, blocking, date_orders
from solver.formats.stages.option_values import OptionValues
from solver.model import validation
from solver.model.problem import Problem
from solver.model.sizes import DAY
from solver.model.time_text import day_text


def in_time_zone(draft: Draft, numbers: OptionValues) -> tuple[Draft, OptionValues]:
    if draft.options.time_zone is None:
        _ask_for_zone(draft, numbers)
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


def ask_about_changing_clocks(draft: Draft, problem: Problem) -> None:
    """A plan counts in minutes on the wall clock, which skips or repeats an hour twice a year."""
    if problem.time_zone is None or problem.date is None or not draft.asks("no-clock-change"):
        return
    midnight = datetime.datetime.combine(problem.date, datetime.time(), ZoneInfo(problem.time_zone))
    days = set()
    for rules in problem.rules:
        ends = (rules.depart, min(rules.latest_depart + rules.span, rules.depart + 180 * DAY))
        if len({(midnight + datetime.timedelta(minutes=time)).utcoffset() for time in ends}) > 1:
            days.add(rules.day)
    if days:
        draft.source.summary.ask(
            draft.source.path,
            f"the clocks of {problem.time_zone} change while a route of "
            f"{listing(day_text(problem, day) for day in sorted(days))} may be out, and a plan cannot count that hour. "
            "Leave out the zone, and write that night's times as if the clocks did not change.",
            assuming("no-clock-change", "they are written so already"),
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
            raise blocking(place, f"'{text}' needs a date to be put in the time zone.", a_first_day())
        return validation.date(draft.options.date)
    first, *others = (each[written] for each in readings({written: place}, draft.options.date_order))
    if others:
        raise blocking(place, f"{written} may be {first} or {others[0]}.", *date_orders(first, others[0]))
    return first


def _ask_for_zone(draft: Draft, numbers: OptionValues) -> None:
    columns = [side for pair in draft.hours.pairs for side in pair.sides]
    columns += [*(draft.fleet.times.values() if draft.fleet else ()), *numbers.times.values()]
    offsets = {
        offset
        for column in columns
        if column.is_clock
        for offset, value in zip(column.offsets, column.values, strict=True)
        if not np.isnan(value)
    }
    if offsets - {None} and (None in offsets or draft.hours.weekly):
        offset, places = min(each for each in offsets if each is not None), draft.coordinates
        answers: list[Answer] = []
        if draft.metric == "great_circle" and places is not None and not np.isnan(places[0]).any():
            place = Place(float(places[0, 0]), (float(places[0, 1]) + 180) % 360 - 180)
            answers.append(("the zone of the first row", {"time_zone": zone_at(place)}))
        if offset % 60 == 0:  # the sign in these names is the reverse of the usual one
            answers.append(
                (
                    f"UTC{offset / 60:+g} all year, or name your own zone",
                    {"time_zone": f"Etc/GMT{-offset / 60 + 0:+g}" if offset else "UTC"},
                )
            )
        text = "some times have an offset from UTC and others have none. In which zone are those?"
        raise blocking(draft.source.path, text, *answers or [("or any other zone", {"time_zone": "Asia/Kolkata"})])
