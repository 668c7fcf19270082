"""The last stage: builds the problem, and says what its routes are."""

from collections.abc import Iterable
from typing import Any

from solver.errors import InputError, MissingBudgetError, listing, suggestion
from solver.formats.draft import Draft, Meaning
from solver.formats.files.summary import warn
from solver.formats.stages.plausibility import warn_of_odd_matrix, warn_of_odd_stops
from solver.formats.stages.schedules import ScheduledDraft
from solver.model.limits import MAX_ROUTES
from solver.model.problem import Problem
from solver.model.time_text import time_text


def as_problem(scheduled: ScheduledDraft) -> Problem:
    draft, path = scheduled.draft, scheduled.draft.source.path
    _refuse_unknown_routes(scheduled)
    try:
        problem = _problem(scheduled)
    except MissingBudgetError:
        raise InputError(f"{path}: the file has no budget. Give one, as with --budget 480.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    for row in (row for row in draft.unscored if row not in problem.depots and row):
        raise InputError(f"{draft.places[row]}: the score is empty, but must be a finite number.")
    if draft.places:
        warn_of_odd_stops(draft, problem)
    if draft.places or draft.options.matrix:
        warn_of_odd_matrix(draft, problem)
    draft.source.summary.state(_routes_line(problem, draft, scheduled.unit or draft.travel_unit), is_plain=True)
    return problem


def _problem(scheduled: ScheduledDraft) -> Problem:
    draft, options, others = scheduled.draft, scheduled.draft.options, scheduled.draft.other_places

    def padded(column: Iterable[Any] | None, filler: object = None) -> Any:
        """Places that only the matrix knows become points without a score."""
        return column if column is None or not others else [*column, *[filler] * len(others)]

    if others and draft.coordinates is not None:
        warn(
            f"{draft.source.path}: some places of the matrix have no row here, so maps are only sketched. "
            "Add them with a score of 0."
        )
    return Problem(
        ids=[*draft.ids, *others],
        names=padded(draft.names, ""),
        scores=padded(draft.scores, 0),
        base_score=draft.base_score,
        service_times=padded(scheduled.service_times, 0),
        demands=padded(draft.demands, 0),
        time_windows=padded(scheduled.windows.get(Meaning.START)),
        opening_hours=padded(scheduled.windows.get(Meaning.WHOLE_VISIT)),
        required=draft.required,
        allowed_routes=padded(draft.allowed) if any(draft.allowed) else None,
        coordinates=None if others else draft.coordinates,
        metric=draft.metric,
        matrix=draft.matrix,
        speed=options.speed,
        pass_through=options.pass_through,
        clock=draft.clock,
        routes=options.routes,
        budget=options.budget,
        start=options.start,
        end=options.end,
        open_end=options.open_end,
        depart=scheduled.depart,
        capacity=options.capacity,
        max_stops=options.max_stops,
        fleet=scheduled.vehicles,
    )


def _refuse_unknown_routes(scheduled: ScheduledDraft) -> None:
    draft, fleet = scheduled.draft, scheduled.vehicles
    if not any(draft.allowed):
        return
    numbers = range(1, 1 + min(int(draft.options.routes or 1), MAX_ROUTES))
    known = [str(vehicle.id) for vehicle in fleet] if fleet else list(map(str, numbers))
    for place, names in zip(draft.places, draft.allowed, strict=True):
        for name in (name for name in names if name not in known):
            advice = suggestion(name, known) if fleet else f"Without --fleet, the routes are {listing(known)}."
            raise InputError(f"{place}: allowed_routes names '{name}', which is no route. {advice}")


def _routes_line(problem: Problem, draft: Draft, unit: str | None) -> str:
    def point(row: int) -> str:
        name = f" {problem.names[row]}" if problem.names else ""
        return f"'{problem.ids[row]}'{name}" + (f" ({draft.places[row].rpartition(', ')[2]})" if draft.places else "")

    ways = [
        f"from {point(each.start)}"
        + (f" at {time_text(each.depart, problem.clock)}" if each.depart else "")
        + (
            " with an open end"
            if each.end is None
            else " and back"
            if each.end == each.start
            else f" to {point(each.end)}"
        )
        for each in problem.vehicles
    ]
    spans = sorted({each.span for each in problem.vehicles})
    budget = f"{spans[0]:g}" + f" to {spans[-1]:g}" * (len(spans) > 1)
    return f"Routes go {listing(dict.fromkeys(ways), 3)}, within {budget} {unit or 'in the unit of travel'}."
