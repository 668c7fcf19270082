"""The stage that chooses one unit for travel, visits, windows and departures: the budget's."""

import datetime
from dataclasses import dataclass, replace

import numpy as np

from solver.errors import InputError, listing
from solver.formats.cells.clock import read_moments
from solver.formats.cells.numbers import NumberReader
from solver.formats.cells.units import SECONDS_IN, Times
from solver.formats.draft import Draft
from solver.formats.files.summary import warn
from solver.model.arrays import Floats
from solver.model.limits import DAY

SLOWEST_IN_METRES = 500.0  # a lower speed can only be meant as km/h


@dataclass(frozen=True)
class TimedDraft:
    """A draft whose travel is in `unit`, and which can put any of its times in that unit and on one clock."""

    draft: Draft
    unit: str | None
    depart: Times | None  # of every route
    has_clock_times: bool
    first_date: datetime.date | None  # clock times count from its midnight
    usual_date: datetime.date | None  # of clock times that have none

    def values(self, column: Times) -> Floats:
        first, usual = self.first_date, self.usual_date
        if first is None or usual is None or not column.is_clock:
            return column.in_unit(self.unit)
        return column.values + [DAY * ((date or usual) - first).days for date in column.dates]


def in_one_unit(draft: Draft) -> TimedDraft:
    path, fleet, depart = draft.source.path, draft.fleet, None
    if draft.options.depart is not None:
        (depart,) = read_moments([("--depart", [(str(path), str(draft.options.depart).strip())])], NumberReader())
    departures = [column for column in (fleet and fleet.depart, depart) if column]
    windows = [side for each in draft.windows for side in each.sides]
    _refuse_mixed_clocks(draft, windows, departures)
    others = (fleet.back_by, fleet.budget) if fleet else ()
    times = [column for column in (draft.service_times, *windows, *departures, *others) if column]
    first_date, usual_date = _dates(draft, times, departures)
    has_clock_times = any(column.is_clock for column in times)
    draft, unit = _with_unit(replace(draft, clock=draft.clock or has_clock_times), times)
    stated = [column for column in times if column.unit]
    if converted := [f"{column.what} from {column.unit}" for column in stated if column.unit != unit]:
        draft.source.summary.state(f"Converted to {unit}: {listing(dict.fromkeys(converted))}.")
    if with_units := [column.what for column in stated if column.has_units_in_cells]:
        draft.source.summary.state(
            f"{listing(with_units)} has units in its cells. A time such as 1:30 is hours and minutes."
        )
    return TimedDraft(draft, unit, depart, has_clock_times, first_date, usual_date)


def _with_unit(draft: Draft, times: list[Times]) -> tuple[Draft, str | None]:
    """The budget's unit of time, if anything tells it, and the draft with its matrix and speed converted to suit."""
    path, travel_unit, speed = draft.source.path, draft.travel_unit, draft.options.speed
    if speed:
        if travel_unit in SECONDS_IN:
            raise InputError(
                f"{path}: the matrix holds {travel_unit} already, so a speed does not apply. Leave out --speed."
            )
        if travel_unit == "metres" and isinstance(speed, int | float) and speed < SLOWEST_IN_METRES:
            warn(f"{path}: distances are in metres, so the speed of {speed:g} was taken as km/h.")
            return replace(draft, options=replace(draft.options, speed=speed * 1000)), "minutes"
        return draft, "minutes"
    if travel_unit in SECONDS_IN:
        if not draft.clock or travel_unit == "minutes":
            return draft, travel_unit
        warn(
            f"{path}: with clock times, the matrix's {travel_unit} are converted to minutes, "
            "and a budget is in minutes too."
        )
        return replace(draft, matrix=np.asarray(draft.matrix) * SECONDS_IN[travel_unit] / 60), "minutes"
    if travel_unit and any(column.is_clock for column in times):
        raise InputError(
            f"{path}: there are clock times, but travel is in {travel_unit}. Give --speed, in {travel_unit} per hour."
        )
    stated = [column for column in times if column.unit]
    units = {column.unit for column in stated}
    unit = "minutes" if draft.clock or len(units) > 1 else next(iter(units), None)
    if travel_unit and any(column.values.any() for column in times):
        warn(f"{path}: travel is in {travel_unit}, and is added to times as it is. To make it minutes, give --speed.")
    elif stated:
        draft.source.summary.state(
            f"Travel has no unit, so it and the budget are taken as {unit}, like {stated[0].what}."
        )
    return draft, unit


def _refuse_mixed_clocks(draft: Draft, windows: list[Times], departures: list[Times]) -> None:
    path = draft.source.path
    numeric = [column for column in windows if not column.is_clock and column.unit is None]
    if numeric and any(column.is_clock for column in departures):
        if max(np.nanmax(column.values) for column in numeric) <= 24:
            raise InputError(
                f"{path}: the departure is a clock time, but {numeric[0].what} has plain numbers. Write 9 as 9:00."
            )
        warn(
            f"{path}: the departure is a clock time, so the numbers in {numeric[0].what} were taken as "
            "minutes since midnight."
        )
    for column in departures if any(column.is_clock for column in windows) else ():
        if not column.is_clock and ((column.values > 0) & (column.values <= 24)).any():
            raise InputError(
                f"{path}: the windows are clock times, but {column.what} is a plain number. Write 8 as 8:00."
            )


def _dates(
    draft: Draft, times: list[Times], departures: list[Times]
) -> tuple[datetime.date | None, datetime.date | None]:
    """The first date of all, and that of the first departure."""
    dates = {date for column in times for date in column.dates if date}
    if len(dates) < 2:
        return None, None
    first = min(dates)
    usual = min((date for column in departures for date in column.dates if date), default=first)
    has_undated = any(
        date is None and not np.isnan(value)
        for column in times
        if column.is_clock
        for date, value in zip(column.dates, column.values, strict=True)
    )
    warn(
        f"{draft.source.path}: the times run from {first} to {max(dates)}. They are one span, with no break for the "
        f"night, and count from the start of {first}.{f' Those with no date are on {usual}.' * has_undated}"
    )
    return first, usual
