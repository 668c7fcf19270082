"""Puts the dates and time zones of the stops, the fleet and the options on one clock."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from solver.errors import InputError
from solver.formats.cells.dates import readings
from solver.formats.cells.units import Times
from solver.formats.draft import Draft
from solver.model import validation
from solver.model.arrays import Floats
from solver.model.sizes import DAY
from solver.notices import warn
from solver.wording import named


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
            raise InputError(
                f"{path}: the stops have dates from {min(days)} to {max(days)}. Give the first day to plan, as with "
                f"{named('date', str(min(days)))}, or go on without their column by {named('columns', {'date': ''})}"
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
            raise InputError.at(
                (places | fleet_dates | stop_dates)[text],
                f"{text} may be {meanings[text]} or {other[text]}. "
                f"Add {named('date_order', 'dmy')} for the first, or {named('date_order', 'mdy')} for the second.",
            )
    if calendar.date is None and len(dates := {meanings[each] for each in places}) > 1:
        _warn_of_one_span(draft, times, dates, calendar.usual_day)
    return calendar


def _first_offset(draft: Draft, times: list[Times]) -> float | None:
    offsets = [offset for column in times for offset in column.offsets if offset is not None]
    if len(set(offsets)) > 1:
        draft.source.summary.state(
            f"The times are in several zones, and are all given in UTC{offsets[0] / 60:+g} here."
        )
    return next(iter(offsets), None)


def _warn_of_one_span(draft: Draft, times: list[Times], dates: set[datetime.date], usual_day: int) -> None:
    columns = (zip(column.dates, column.values, strict=True) for column in times if column.is_clock)
    has_undated = any(date is None and not np.isnan(value) for column in columns for date, value in column)
    undated = f" Those with no date are on {min(dates) + datetime.timedelta(usual_day)}." if has_undated else ""
    warn(
        f"{draft.source.path}: the times run from {min(dates)} to {max(dates)}. They are one span, with no break for "
        f"the night, and count from the start of {min(dates)}.{undated} To plan day by day, add {named('date')} "
        f"and {named('days')}."
    )
