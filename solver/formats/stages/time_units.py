"""The stage that chooses one unit for travel, visits, windows and departures: the budget's."""

from dataclasses import dataclass, replace

import numpy as np

from solver.errors import InputError, listing
from solver.formats.cells.quantities import Quantity, converted
from solver.formats.cells.units import SECONDS_IN, Times
from solver.formats.draft import Draft
from solver.formats.files.summary import Summary
from solver.formats.questions import Answer, blocking, ignoring, speeds
from solver.formats.stages.calendar import Calendar, calendar_of
from solver.formats.stages.option_values import OptionValues, option_values
from solver.formats.stages.time_zones import in_time_zone
from solver.formats.stages.travel import no_distances
from solver.formats.stages.unit_questions import ask_about_moments
from solver.model.arrays import Floats
from solver.model.limits import DISTANCE
from solver.notices import warn
from solver.wording import named


@dataclass(frozen=True)
class TimedDraft:
    """A draft whose travel is in `unit`, and which can put any of its times in that unit and on one clock."""

    draft: Draft
    unit: str | None
    numbers: OptionValues
    calendar: Calendar
    has_clock_times: bool

    def values(self, column: Times) -> Floats:
        return self.calendar.minutes(column) if column.is_clock else column.in_unit(self.unit)

    def option(self, role: str) -> float | None:
        return float(self.values(self.numbers.times[role])[0]) if role in self.numbers.times else None


def in_one_unit(draft: Draft) -> TimedDraft:
    draft, numbers = in_time_zone(draft, option_values(draft))
    by_role = [*(draft.fleet.times.items() if draft.fleet else ()), *numbers.times.items()]
    departures = [column for role, column in by_role if role == "depart"]
    windows = [side for each in draft.hours.pairs for side in each.sides]
    times = [
        column
        for column in (draft.service_times, *draft.durations.values(), *windows, *(column for _, column in by_role))
        if column
    ]
    ask_about_moments(draft, numbers)
    calendar = calendar_of(draft, times, departures)
    has_clock_times = any(column.is_clock for column in times) or bool(draft.hours.weekly or calendar.date)
    draft = replace(draft, clock=draft.clock or has_clock_times, travel_unit=numbers.travel_unit)
    draft, unit = _with_unit(draft, times, numbers, has_clock_times)
    draft = _with_budgets_of_distance(draft, unit)
    _refuse_times_as_distances(draft, numbers, unit)
    _say_what_was_converted(draft.source.summary, times, unit)
    return TimedDraft(draft, unit, numbers, calendar, has_clock_times)


def _say_what_was_converted(summary: Summary, times: list[Times], unit: str | None) -> None:
    stated = [column for column in times if column.unit]
    if changed := [f"{column.what} from {column.unit}" for column in stated if column.unit != unit]:
        summary.state(f"Converted to {unit}: {listing(dict.fromkeys(changed))}.")
    if with_units := [column.what for column in stated if column.has_units_in_cells]:
        summary.state(f"{listing(with_units)} has units in its cells. A time such as 1:30 is hours and minutes.")
    for note in dict.fromkeys(note for column in times for note in column.notes):
        summary.state(note)


def _with_unit(
    draft: Draft, times: list[Times], numbers: OptionValues, has_clock_times: bool
) -> tuple[Draft, str | None]:
    """The budget's unit of time, if anything tells it, and the draft with its matrix and speed converted to suit."""
    path, travel_unit, speed = draft.source.path, draft.travel_unit, numbers.speed
    if speed:
        if travel_unit in SECONDS_IN:
            raise InputError(
                f"{path}: the matrix holds {travel_unit} already, so a speed does not apply. "
                f"Leave out {named('speed')}."
            )
        return draft, "minutes"
    if travel_unit in SECONDS_IN:
        if not draft.clock or travel_unit == "minutes":
            return draft, travel_unit
        warn(
            f"{path}: with clock times, the matrix's {travel_unit} are converted to minutes, "
            "and a budget is in minutes too."
        )
        return replace(draft, matrix=np.asarray(draft.matrix) * SECONDS_IN[travel_unit] / 60), "minutes"
    if travel_unit and (has_clock_times or "budget" in numbers.times):
        what = "there are clock times" if has_clock_times else "the budget is a time"
        raise blocking(
            path, f"{what}, but travel is in {travel_unit}. It needs a speed, or {named('roads')}.", *speeds()
        )
    stated = [column for column in times if column.unit]
    units = {column.unit for column in stated}
    unit = "minutes" if draft.clock or len(units) > 1 else next(iter(units), None)
    timed = [column.what for column in times if np.nan_to_num(column.values).any() and not column.distance_unit]
    if travel_unit and timed and draft.is_typed:
        headings = [each[1:-1] for each in dict.fromkeys(timed) if each.startswith("'")]
        text = (
            f"travel is in {travel_unit}, which cannot be added to the times of {timed[0]}. "
            f"It needs a speed, or {named('roads')}."
        )
        raise blocking(path, text, *speeds(), *[ignoring(*headings)] * (len(headings) == len(set(timed))))
    if stated and not travel_unit:
        draft.source.summary.state(
            f"Travel has no unit, so it and the budget are taken as {unit}, like {stated[0].what}."
        )
    return draft, unit


def _with_budgets_of_distance(draft: Draft, time_unit: str | None) -> Draft:
    """A fleet's budgets in kilometres or miles hold only where travel is not timed."""
    budget = draft.fleet.times.get("budget") if draft.fleet else None
    if draft.fleet is None or budget is None or budget.distance_unit is None:
        return draft
    place, heading = budget.cells[0][0], budget.what.strip("'")
    if time_unit:
        answer: Answer = ("it limits the distance", {"fleet_columns": {"max_distance": heading}})
        raise blocking(
            place,
            f"{budget.what} is a distance, but a budget is a time here, as travel is timed.",
            answer,
            ignoring(heading),
        )
    factor = converted(Quantity(1.0, budget.distance_unit), draft.travel_unit, place, budget.what)
    times = {**draft.fleet.times, "budget": replace(budget, values=budget.values * factor)}
    return replace(draft, fleet=replace(draft.fleet, times=times))


def _refuse_times_as_distances(draft: Draft, numbers: OptionValues, time_unit: str | None) -> None:
    """A matrix without a unit holds times if it is added to times with no speed.

    One within a JSON problem is taken as `Problem` takes it, unless an option is on its distance.
    """
    is_asked = (
        draft.counts_distance
        if draft.options.matrix
        else DISTANCE in draft.source.limited or draft.source.options.travel_cost
    )
    if is_asked and time_unit and draft.matrix is not None and draft.distances is None and not numbers.speed:
        raise no_distances(draft.options.matrix or draft.source.path)
