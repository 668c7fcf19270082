"""The last stage: builds the problem, and says what its routes are."""

import datetime
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from solver.errors import InputError, MissingBudgetError, PointError, listing
from solver.formats.cells.dates import date_in, readings
from solver.formats.draft import Draft, Meaning
from solver.formats.fields import Form
from solver.formats.options import PER_VEHICLE
from solver.formats.questions import Answer, blocking, date_orders
from solver.formats.stages.assignments import AssignedDraft
from solver.formats.stages.limits import totalled_columns
from solver.formats.stages.plausibility import ask_about_the_start, routes_with_a_closed_start
from solver.formats.stages.replanning import replan_of
from solver.formats.stages.time_zones import ask_about_changing_clocks
from solver.formats.stages.traffic import traffic_of
from solver.formats.stages.unit_questions import ask_about_durations
from solver.formats.stages.windows import ScheduledDraft
from solver.model.problem import Problem
from solver.model.remaining import remaining
from solver.model.replan import Replan
from solver.model.time_text import moment_text
from solver.notices import warn
from solver.wording import named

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
        problem = _problem(assigned, draft.replan)
    except MissingBudgetError:
        answer: Answer = ("or whatever a route may take", {"budget": "8h" if timed.unit == "minutes" else 480})
        raise blocking(path, "the file has no budget.", answer) from None
    except InputError as error:
        raise _located(draft, error) from None
    if at_home := routes_with_a_closed_start(draft, problem):
        routes = [
            replace(each, vehicle=replace(each.vehicle, max_stops=0)) if route in at_home else each
            for route, each in enumerate(assigned.scheduled.routes)
        ]
        problem = _problem(
            assigned := replace(assigned, scheduled=replace(assigned.scheduled, routes=routes)), draft.replan
        )
    if replan := replan_of(assigned.scheduled, problem):
        problem = _problem(assigned, replan)
    if problem.replan:
        remaining(problem)  # so that what is wrong with it is said now
    places = (
        {point for row in draft.fleet.rows for point in (row.vehicle.start, row.vehicle.end)} if draft.fleet else ()
    )
    for row in draft.unscored:
        if row and row not in problem.depots and draft.ids[row] not in places:
            heading = draft.headings["score"]
            raise blocking(
                draft.places[row].under(heading),
                "the score is empty, but must be a finite number.",
                ("leave out the stops that have none", {"skip": [f"{heading}="]}),
                ("each stop counts 1", {"columns": {"score": ""}}),
            )
    ask_about_changing_clocks(draft, problem)
    if draft.options.holiday and not any(cell.hours.names("PH") for cell in draft.hours.weekly):
        warn(
            f"{named('holiday')} changes nothing, as no stop's hours name public holidays. "
            f"It takes no route off the plan."
        )
    if draft.is_typed:
        ask_about_the_start(draft, problem)
        ask_about_durations(draft, timed.numbers, timed.unit, problem)
    draft.source.summary.state(_routes_line(problem, draft, timed.unit or draft.travel_unit), is_plain=True)
    return problem


def _located(draft: Draft, error: InputError) -> InputError:
    if error.row is not None or error.questions:
        return error
    rows = sorted(error.rows) if isinstance(error, PointError) else ()
    places = [draft.places[row] for row in rows if row < len(draft.places)]
    lines = f" See {listing(each.line for each in places)}." if places else ""
    located = InputError.at(draft.source.path, f"{error}{lines}")
    located.row = places[0].row if places else None
    return located


def _problem(assigned: AssignedDraft, replan: Replan | None) -> Problem:
    scheduled, timed, draft = assigned.scheduled, assigned.scheduled.timed, assigned.scheduled.timed.draft
    options, common = draft.options, scheduled.common
    per_vehicle: dict[str, Any] = {
        name: timed.option(name) if each.form is Form.DURATION else getattr(options, name)
        for name, each in PER_VEHICLE.items()
    }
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
        pass_through=bool(options.pass_through),
        clock=draft.clock,
        date=timed.calendar.date,
        unit=draft.unit or _UNIT_SYMBOLS.get(timed.unit or draft.travel_unit or ""),
        routes=None if (options.days or 1) > 1 and scheduled.needs_fleet else options.routes,
        budget=common.budget,
        start=options.start,
        end=options.end,
        open_end=bool(options.open_end),
        depart=common.depart,
        back_by=common.back_by,
        break_=common.break_,
        break_window=common.break_window,
        breaks=common.breaks,
        capacity=timed.numbers.capacity,
        max_stops=options.max_stops,
        fleet=[route.vehicle for route in scheduled.routes] if scheduled.needs_fleet else None,
        limits=draft.limits or None,
        distances=draft.distances,
        overnight=options.overnight,
        reload=options.reload,
        reload_time=timed.option("reload_time"),
        kept=assigned.kept,
        replan=replan,
        details=draft.details,
        time_zone=options.time_zone,
        title=options.title,
        totals_by=totalled_columns(draft),
        **per_vehicle,
        **_relations(draft),
        **_extensions(scheduled),
    )


def _relations(draft: Draft) -> dict[str, Any]:
    after = [draft.find_all(text, "after_stop", place) if text else None for place, text in draft.after]
    found = {"one_of": draft.one_of, "after_stops": after, "visit_counts": draft.visit_counts}
    return {name: entries for name, entries in (found | {"days_apart": draft.days_apart}).items() if entries}


def _extensions(scheduled: ScheduledDraft) -> dict[str, Any]:
    timed, draft = scheduled.timed, scheduled.timed.draft

    def filled(cells: Sequence[float | None], usual: float | None) -> list[float | None] | float | None:
        return [usual if each is None or math.isnan(each) else each for each in cells] or usual

    own = {role: timed.values(column).tolist() for role, column in draft.durations.items()}
    return {
        "traffic": traffic_of(timed, scheduled.days, scheduled.needs_fleet),
        "late_by": filled(own.get("late_by", ()), timed.option("late_by")),
        "late_cost": filled(draft.late_costs, draft.options.late_cost),
        "deliver_to": draft.delivery_places or None,
        "deliver_within": own.get("deliver_within"),
        "last_visits": _last_visits(draft) or None,
    }


def _last_visits(draft: Draft) -> list[datetime.date | str | None]:
    """A number of days before the plan stays text."""
    for place, text in draft.last_visits:
        if text and not (date_in(text) or re.fullmatch(r"-\d+", text)):
            raise InputError.at(place, f"last_visit is '{text}', but must be a date such as 2027-02-22.")
    places = {date: place for place, text in draft.last_visits if (date := date_in(text))}
    meanings, *others = readings(places, draft.options.date_order)
    if others:
        raise blocking(
            next(iter(places.values())), "in last_visit, day and month may be in either order.", *date_orders()
        )
    return [meanings.get(date_in(text) or "") or text or None for _, text in draft.last_visits]


def _routes_line(problem: Problem, draft: Draft, unit: str | None) -> str:
    def point(row: int) -> str:
        name = f" {problem.names[row]}".rstrip() if problem.names else ""
        line = draft.places[row].line if draft.places else "no line"
        return f"'{problem.ids[row]}'{name}" + f" ({line})" * (line != "no line")

    ways = [
        f"from {' or '.join(map(point, problem.places_of(route)[0][:3]))}"
        + (f" at {moment_text(problem, each.depart)}" if each.depart else "")
        + (f" or up to {moment_text(problem, each.latest_depart)}" if each.latest_depart > each.depart else "")
        + (
            " with an open end"
            if each.end is None
            else " to a place for the night"
            if any(choice.is_night and route in choice.ends for choice in problem.choices)
            else " and back"
            if each.end == each.start
            else f" to {point(each.end)}"
        )
        for route, each in enumerate(problem.rules)
    ]
    spans = sorted({each.usual_span for each in problem.rules})
    budget = f"{spans[0]:g}" + f" to {spans[-1]:g}" * (len(spans) > 1)
    return f"Routes go {listing(dict.fromkeys(ways), 3)}, within {budget} {unit or 'in the unit of travel'}."
