"""Brings travel, visits, windows and departures to one unit: the budget's."""

from pathlib import Path
from typing import Any

import numpy as np

from solver.errors import InputError, listing
from solver.formats.account import Account, warn
from solver.formats.clock import DAY
from solver.formats.draft import Draft
from solver.formats.units import SECONDS_IN, Times

SLOWEST_IN_METRES = 500.0  # a lower speed can only be meant as km/h


def settle_unit(path: Path, draft: Draft, times: list[Times], travel_unit: str | None, account: Account) -> str | None:
    """The budget's unit of time, if anything tells it. Converts the matrix and the speed to suit."""
    fields, stated = draft.fields, [column for column in times if column.unit]
    is_clock = fields["clock"] = bool(fields.get("clock")) or any(column.is_clock for column in times)
    if speed := fields.get("speed"):
        if travel_unit in SECONDS_IN:
            raise InputError(
                f"{path}: the matrix holds {travel_unit} already, so a speed does not apply. Leave out --speed."
            )
        if travel_unit == "metres" and isinstance(speed, int | float) and speed < SLOWEST_IN_METRES:
            fields["speed"] = speed * 1000
            warn(f"{path}: distances are in metres, so the speed of {speed:g} was taken as km/h.")
        unit: str | None = "minutes"
    elif travel_unit in SECONDS_IN:
        unit = "minutes" if is_clock else travel_unit
        if unit != travel_unit:
            fields["matrix"] = fields["matrix"] * SECONDS_IN[str(travel_unit)] / 60
            warn(
                f"{path}: with clock times, the matrix's {travel_unit} are converted to minutes, "
                "and a budget is in minutes too."
            )
    elif travel_unit and any(column.is_clock for column in times):
        raise InputError(
            f"{path}: there are clock times, but travel is in {travel_unit}. Give --speed, in {travel_unit} per hour."
        )
    else:
        units = {column.unit for column in stated}
        unit = "minutes" if is_clock or len(units) > 1 else next(iter(units), None)
        if travel_unit and any(column.values.any() for column in times):
            warn(
                f"{path}: travel is in {travel_unit}, and is added to times as it is. To make it minutes, give --speed."
            )
        elif stated:
            line = f"Travel has no unit, so it and the budget are taken as {unit}, like {stated[0].what}."
            account.state(line)
    if converted := [f"{column.what} from {column.unit}" for column in stated if column.unit != unit]:
        account.state(f"Converted to {unit}: {listing(dict.fromkeys(converted))}.")
    if with_units := [column.what for column in stated if column.has_units_in_cells]:
        account.state(f"{listing(with_units)} has units in its cells. A time such as 1:30 is hours and minutes.")
    return unit


def timed_fields(draft: Draft, unit: str | None, account: Account) -> dict[str, Any]:
    times = {role: column.in_unit(unit) for role, column in draft.times.items()}
    fields: dict[str, Any] = {"service_times": np.nan_to_num(times["service_time"])} if "service_time" in times else {}
    for name, sides, meaning in (
        ("time_windows", ("earliest", "latest"), "A visit starts within"),
        ("opening_hours", ("opens", "closes"), "The whole visit lies within"),
    ):
        if given := [draft.times[side] for side in sides if side in times]:
            fields[name] = np.column_stack([times.get(side, np.full(len(draft.ids), np.nan)) for side in sides])
            headings = list(dict.fromkeys(column.what for column in given))
            kind = "clock times" if given[0].is_clock else "numbers"
            account.state(
                f"{meaning} {' and '.join(headings)}, read as {kind}.",
                all(heading[1:-1] in sides for heading in headings),
            )
    return fields


def question_moments(path: Path, windows: list[Times], departures: list[Times]) -> None:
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


def settle_dates(path: Path, times: list[Times], departures: list[Times]) -> None:
    """Makes the stops, the fleet and --depart count from one midnight."""
    dates = {date for column in times for date in column.dates if date}
    if len(dates) < 2:
        return
    first = min(dates)
    usual = min((date for column in departures for date in column.dates if date), default=first)
    has_undated = False
    for column in times:
        for row, date in enumerate(column.dates if column.is_clock else ()):
            has_undated |= date is None and not np.isnan(column.values[row])
            column.values[row] += DAY * (((date and column.first_date) or usual) - first).days
    warn(
        f"{path}: the times run from {first} to {max(dates)}. They are one span, with no break for the night, "
        f"and count from the start of {first}.{f' Those with no date are on {usual}.' * has_undated}"
    )
