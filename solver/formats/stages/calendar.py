"""Puts the dates and time zones of the stops, the fleet and the options on one clock."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from solver.formats.cells.dates import readings
from solver.formats.cells.units import Times
from solver.formats.draft import Draft
from solver.formats.questions import assuming, blocking, date_orders, ignoring
from solver.model import validation
from solver.model.arrays import Floats
from solver.model.sizes import DAY

MOST_DAYS_OFFERED = 62


@dataclass(frozen=True)
class Calendar:
    date: datetime.date | None  # the first day, if the plan goes by days; times without a date then hold on each
    days: Mapping[str, int]  # for each date as it is written: the days since the midnight from which times count
    usual_day: int  # of clock times that have no date
    offset: float | None  # from UTC, of the zone that all times are put in

    def minutes(self, column: Times) -> Floats:
        days = np.array([self.days[date] if date else self.usual_day for date in column.dates])
        shifts = [0.0 if offset is None or self.offset is None else self.offset - offset for offset in column.offsets]
        return np.asarray(column.values + DAY * days + shifts)


def calendar_of(draft: Draft, times: list[Times], departures: list[Times]) -> Calendar:
    path = draft.source.path
    places = {date: cell[0] for column in times for date, cell in zip(column.dates, column.cells, strict=False) if date}
    fleet_dates = {row.date: row.place for row in draft.fleet.rows if row.date} if draft.fleet else {}
    stop_dates = {date: place for place, date in draft.dates if date}
    leaving = [date for column in departures for date in column.dates if date]
    offset = _first_offset(draft, [*departures, *times])

    def settled(meanings: dict[str, datetime.date]) -> Calendar:
        date = None if draft.options.date is None else validation.date(draft.options.date)
        date = date or min((meanings[each] for each in fleet_dates), default=None)
        if date is None and (stop_dates or draft.weekdays or draft.hours.weekly or draft.options.days):
            date = min((meanings[each] for each in leaving), default=None)
        if date is None and len(days := {meanings[each] for each in stop_dates}) > 1:
            heading, span = draft.headings["date"], (max(days) - min(days)).days + 1
            raise blocking(
                path,
                f"the stops have dates from {min(days)} to {max(days)}, so the plan needs its first day.",
                ("plan that day", {"date": str(min(days))}),
                *[("plan all those days", {"date": str(min(days)), "days": span})] * (span <= MOST_DAYS_OFFERED),
                ignoring(heading),
                column=heading,
            )
        first = date or min(
            (meanings[each] for each in places), default=min(meanings.values(), default=datetime.date.min)
        )
        numbers = {text: (meaning - first).days for text, meaning in meanings.items()}
        usual = 0 if date else min((numbers[each] for each in leaving), default=0)
        return Calendar(date, numbers, usual, offset)

    meanings, *others = readings(places | fleet_dates | stop_dates, draft.options.date_order)
    calendar = settled(meanings)
    for other in others:
        if settled(other) != calendar:
            text = next(text for text in meanings if meanings[text] != other[text])
            place = (places | fleet_dates | stop_dates)[text]
            raise blocking(
                place, f"{text} may be {meanings[text]} or {other[text]}.", *date_orders(meanings[text], other[text])
            )
    if calendar.date is None and len(dates := {meanings[each] for each in places}) > 1:
        _ask_about_one_span(draft, calendar, times, dates)
    return calendar


def _first_offset(draft: Draft, times: list[Times]) -> float | None:
    offsets = [offset for column in times for offset in column.offsets if offset is not None]
    if len(set(offsets)) > 1:
        draft.source.summary.state(
            f"The times are in several zones, and are all given in UTC{offsets[0] / 60:+g} here."
        )
    return next(iter(offsets), None)


def _ask_about_one_span(draft: Draft, calendar: Calendar, times: list[Times], dates: set[datetime.date]) -> None:
    """Times within one night's shift are plainly one span."""
    minutes = np.concatenate(
        [calendar.minutes(each) for each in times if each.is_clock and len(each.dates) == len(each.values)]
    )
    text, days = f"the times run from {min(dates)} to {max(dates)}", (max(dates) - min(dates)).days + 1
    if np.nanmax(minutes) - np.nanmin(minutes) < DAY or not draft.asks("one-span"):
        draft.source.summary.state(f"{draft.source.path}: {text}. They are one span, from the start of {min(dates)}.")
        return
    draft.source.summary.ask(
        draft.source.path,
        f"{text}. Do routes go out on each day, or only once?",
        ("on each day", {"date": str(min(dates)), "days": min(days, MOST_DAYS_OFFERED)}),
        assuming("one-span", "once, with no break for the night"),
    )
