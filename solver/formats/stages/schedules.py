"""The stage that turns columns of times into each stop's windows and each route's times."""

from dataclasses import dataclass, replace

import numpy as np

from solver.errors import InputError
from solver.formats.draft import Draft, Meaning, WindowColumns
from solver.formats.stages.time_units import TimedDraft
from solver.model.arrays import Floats
from solver.model.fleet import Vehicle
from solver.model.limits import DAY


@dataclass(frozen=True)
class ScheduledDraft:
    """All times are in `unit`."""

    draft: Draft
    unit: str | None
    service_times: Floats | None
    windows: dict[Meaning, Floats]
    depart: float | None
    vehicles: list[Vehicle] | None


def with_schedules(timed: TimedDraft) -> ScheduledDraft:
    draft = timed.draft
    service = None if draft.service_times is None else np.nan_to_num(timed.values(draft.service_times))
    depart = None if timed.depart is None else float(timed.values(timed.depart)[0])
    windows = {each.meaning: _windows(timed, each) for each in draft.windows}
    scheduled = ScheduledDraft(draft, timed.unit, service, windows, depart, _vehicles(timed, depart))
    if timed.has_clock_times and depart is None:
        _require_departures(scheduled)
    return scheduled


def _windows(timed: TimedDraft, columns: WindowColumns) -> Floats:
    draft, empty = timed.draft, np.full(len(timed.draft.ids), np.nan)
    first, last = (empty if side is None else timed.values(side) for side in (columns.first, columns.last))
    if columns.last and columns.last.is_clock:
        last = np.where(last == 0, DAY, last)  # closing at midnight
    for row in np.flatnonzero(first > last).tolist():
        assert columns.first and columns.last
        (place, opening), (_, closing) = columns.first.cells[row], columns.last.cells[row]
        advice = (
            "Write 5 pm as 17:00, and 2:00 of the next day as 26:00." if columns.last.is_clock else "Are they swapped?"
        )
        raise InputError(f"{place}: the window closes at {closing}, before it opens at {opening}. {advice}")
    if draft.places:
        headings = list(dict.fromkeys(side.what for side in columns.sides))
        rule = "A visit starts" if columns.meaning is Meaning.START else "The whole visit lies"
        kind = "clock times" if columns.sides[0].is_clock else "numbers"
        draft.source.summary.state(
            f"{rule} within {' and '.join(headings)}, read as {kind}.",
            all(heading[1:-1] in columns.meaning.value for heading in headings),
        )
    return np.column_stack([first, last])


def _vehicles(timed: TimedDraft, usual_departure: float | None) -> list[Vehicle] | None:
    if (fleet := timed.draft.fleet) is None:
        return None
    if not fleet.places:
        return list(fleet.vehicles)
    columns = [
        [None if np.isnan(value) else value for value in timed.values(column).tolist()]
        if column
        else [None] * len(fleet.places)
        for column in (fleet.depart, fleet.back_by, fleet.budget)
    ]
    vehicles = []
    for vehicle, place, depart, back_by, budget in zip(fleet.vehicles, fleet.places, *columns, strict=True):
        if back_by is not None:
            leaves = usual_departure if depart is None else depart
            if leaves is None or back_by < leaves:
                raise InputError(f"{place}: a time of return needs a departure before it. Give one in a depart column.")
            budget = min(back_by - leaves, np.inf if budget is None else budget)
        vehicles.append(replace(vehicle, depart=depart, budget=budget))
    return vehicles


def _require_departures(scheduled: ScheduledDraft) -> None:
    """Otherwise a route would leave at midnight."""
    draft, path = scheduled.draft, scheduled.draft.source.path
    for vehicle in (vehicle for vehicle in scheduled.vehicles or [Vehicle(1)] if vehicle.depart is None):
        start = draft.options.start if vehicle.start is None else vehicle.start
        row = 0 if start is None else draft.find(start, f"{path}: The start")
        if np.isnan([windows[row, 0] for windows in scheduled.windows.values()]).all():
            raise InputError(
                f"{draft.places[row] if draft.places else path}: there are clock times, but no time of departure"
                f"{f' for route {vehicle.id}' * bool(scheduled.vehicles)}. Give --depart 8:00, "
                "or an opening time in this row."
            )
