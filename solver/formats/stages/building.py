"""The last stage: builds the problem, and says what its routes are."""

import numpy as np

from solver.errors import InputError, MissingBudgetError, listing
from solver.formats.draft import Draft, Meaning
from solver.formats.stages.assignments import AssignedDraft
from solver.formats.stages.plausibility import warn_of_odd_matrix, warn_of_odd_stops
from solver.model.problem import Problem
from solver.model.time_text import moment_text

_UNIT_SYMBOLS = {
    "seconds": "s",
    "minutes": "min",
    "hours": "h",
    "days": "days",
    "metres": "m",
    "km": "km",
    "miles": "mi",
}


def as_problem(assigned: AssignedDraft) -> Problem:
    timed = assigned.scheduled.timed
    draft, path = timed.draft, timed.draft.source.path
    try:
        problem = _problem(assigned)
    except MissingBudgetError:
        raise InputError(f"{path}: the file has no budget. Give one, as with --budget 480.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    places = (
        {point for row in draft.fleet.rows for point in (row.vehicle.start, row.vehicle.end)} if draft.fleet else ()
    )
    for row in (row for row in draft.unscored if row and row not in problem.depots and draft.ids[row] not in places):
        raise InputError(f"{draft.places[row]}: the score is empty, but must be a finite number.")
    if draft.places:
        warn_of_odd_stops(draft, problem)
    if draft.places or draft.options.matrix:
        warn_of_odd_matrix(draft, problem)
    draft.source.summary.state(_routes_line(problem, draft, timed.unit or draft.travel_unit), is_plain=True)
    return problem


def _problem(assigned: AssignedDraft) -> Problem:
    scheduled, timed, draft = assigned.scheduled, assigned.scheduled.timed, assigned.scheduled.timed.draft
    options, common = draft.options, scheduled.common
    return Problem(
        ids=draft.ids,
        names=draft.names,
        scores=draft.scores,
        base_score=draft.base_score,
        service_times=None if draft.service_times is None else np.nan_to_num(timed.values(draft.service_times)),
        demands=draft.demands,
        time_windows=scheduled.windows.get(Meaning.START),
        opening_hours=scheduled.windows.get(Meaning.WHOLE_VISIT),
        required=assigned.required,
        allowed_routes=assigned.allowed,
        excluded={draft.ids[row]: why for row, why in assigned.excluded.items()},
        initial=assigned.initial,
        coordinates=draft.coordinates,
        metric=draft.metric,
        matrix=draft.matrix,
        speed=timed.numbers.speed,
        pass_through=options.pass_through,
        clock=draft.clock,
        date=timed.calendar.date,
        unit=draft.unit or _UNIT_SYMBOLS.get(timed.unit or draft.travel_unit or ""),
        routes=None if (options.days or 1) > 1 and scheduled.needs_fleet else options.routes,
        budget=common.budget,
        start=options.start,
        end=options.end,
        open_end=options.open_end,
        depart=common.depart,
        back_by=common.back_by,
        break_=common.break_,
        break_window=common.break_window,
        capacity=timed.numbers.capacity,
        max_stops=options.max_stops,
        fleet=[route.vehicle for route in scheduled.routes] if scheduled.needs_fleet else None,
    )


def _routes_line(problem: Problem, draft: Draft, unit: str | None) -> str:
    def point(row: int) -> str:
        name = f" {problem.names[row]}" if problem.names else ""
        return f"'{problem.ids[row]}'{name}" + (f" ({draft.places[row].rpartition(', ')[2]})" if draft.places else "")

    ways = [
        f"from {point(each.start)}"
        + (f" at {moment_text(problem, each.depart)}" if each.depart else "")
        + (f" or up to {moment_text(problem, day.latest_depart)}" if day.latest_depart > each.depart else "")
        + (
            " with an open end"
            if each.end is None
            else " and back"
            if each.end == each.start
            else f" to {point(each.end)}"
        )
        for each, day in zip(problem.vehicles, problem.workdays, strict=True)
    ]
    spans = sorted({each.span for each in problem.vehicles})
    budget = f"{spans[0]:g}" + f" to {spans[-1]:g}" * (len(spans) > 1)
    return f"Routes go {listing(dict.fromkeys(ways), 3)}, within {budget} {unit or 'in the unit of travel'}."
