"""The stage that settles which routes may visit each stop: by their names, their skills, and a plan to keep."""

import datetime
from dataclasses import dataclass
from typing import Any

from solver.errors import InputError, listing, suggestion
from solver.formats.options import Plan
from solver.formats.questions import blocking
from solver.formats.solution import plan_file, read_solution
from solver.formats.stages.windows import ScheduledDraft
from solver.model.arrays import Id
from solver.notices import warn
from solver.wording import named


@dataclass(frozen=True)
class AssignedDraft:
    scheduled: ScheduledDraft
    allowed: list[list[Id]] | None
    required: list[Id]
    kept: list[Id]
    excluded: dict[int, str]
    initial: list[list[Id]] | None


def with_assignments(scheduled: ScheduledDraft) -> AssignedDraft:
    draft, routes = scheduled.timed.draft, scheduled.routes
    allowed, excluded = _by_name(scheduled), dict(scheduled.excluded)
    _narrow_by_skills(scheduled, allowed, excluded)
    kept, initial = (
        None if plan is None else _routes_of(scheduled, plan, flag)
        for plan, flag in ((draft.options.keep, named("keep")), (draft.options.initial, named("initial")))
    )
    required, kept_stops = list(draft.required), list(draft.kept)
    keepers: dict[int, list[int]] = {}
    for number, stop in ((number, stop) for number, route in enumerate(kept or ()) for stop in route):
        if str(stop) in draft.calls:
            continue
        if stop not in required:
            kept_stops.append(stop)
        if number not in allowed.get(row := draft.find(stop, "The kept stop"), [number]):
            excluded.setdefault(row, f"route {routes[number].vehicle.id}, on which it is kept, may not visit it")
        keepers.setdefault(row, []).append(number)
    allowed |= keepers
    is_limited = any(0 < len(numbers) < len(routes) for numbers in allowed.values()) or any(draft.allowed)
    ids = [[routes[number].vehicle.id for number in allowed.get(row, ())] for row in range(len(draft.ids) * is_limited)]
    return AssignedDraft(scheduled, ids or None, required, kept_stops, excluded, initial or kept)


def _narrow_by_skills(scheduled: ScheduledDraft, allowed: dict[int, list[int]], excluded: dict[int, str]) -> None:
    draft, routes = scheduled.timed.draft, scheduled.routes
    for row, skills in ((row, skills) for row, skills in enumerate(draft.skills) if skills):
        allowed[row] = [number for number in allowed.get(row, range(len(routes))) if skills <= routes[number].skills]
        if not allowed[row]:
            excluded.setdefault(row, f"no route that may visit it has the skills: {listing(sorted(skills))}")


def _by_name(scheduled: ScheduledDraft) -> dict[int, list[int]]:
    """The numbers of the routes that each row's `allowed_routes` names."""
    draft, known = scheduled.timed.draft, dict[str, list[int]]()
    for number, route in enumerate(scheduled.routes):
        for name in sorted(route.names):
            known.setdefault(name, []).append(number)
    for place, names in zip(draft.places, draft.allowed, strict=False):
        for name in names:
            if name not in known:
                ids = [str(route.vehicle.id) for route in scheduled.routes]
                advice = (
                    suggestion(name, ids)
                    if draft.fleet
                    else f"Without {named('fleet')}, the routes are {listing(ids)}."
                )
                heading, text = (
                    draft.headings["allowed_routes"],
                    f"allowed_routes names '{name}', which is no route. {advice}",
                )
                raise blocking(
                    place.under(heading), text, ("go on without that column", {"columns": {"allowed_routes": ""}})
                )
    return {
        row: sorted({number for name in names for number in known[name]})
        for row, names in enumerate(draft.allowed)
        if names
    }


def _solution_of(plan: Plan, flag: str) -> tuple[str, dict[str, Any]]:
    """With its name for messages."""
    if file := plan_file(plan):
        return str(file), read_solution(file)
    if not isinstance(plan, list | tuple) or not all(isinstance(route, list | tuple) for route in plan):
        raise InputError(f"{flag}: a plan is a file, or a list of routes, each a list of ids.")
    return flag, {"routes": plan}


def _routes_of(scheduled: ScheduledDraft, plan: Plan, flag: str) -> list[list[Id]]:
    """The plan's stops for each of today's routes, as far as those stops and routes still exist."""
    draft, routes = scheduled.timed.draft, scheduled.routes
    place, solution = _solution_of(plan, flag)
    result: list[list[Id]] = [[] for _ in routes]
    depots = {str(point) for route in routes for point in (route.vehicle.start, route.vehicle.end)}
    reloads = draft.calls
    repeated = reloads | {
        str(point) for point, count in zip(draft.ids, draft.visit_counts, strict=False) if count and count > 1
    }
    gone, homeless, seen = [], [], set()
    for number, stops in zip(matching_routes(scheduled, solution), solution["routes"], strict=True):
        for stop in stops:
            if str(stop) in seen and str(stop) not in repeated:
                raise InputError.at(place, f"'{stop}' is in the plan twice. Keep it on one route.")
            seen.add(str(stop))
            if not draft.has(stop) or str(stop) in depots - reloads:
                gone.append(f"'{stop}'")
            elif number is None:
                homeless.append(f"'{stop}'")
            else:
                result[number].append(draft.ids[draft.find(stop, "The stop")])
    if homeless and flag == named("keep"):
        raise InputError.at(
            place,
            f"{listing(homeless)} cannot be kept, as their route is not in this problem. Use {named('initial')}, "
            f"or add the route.",
        )
    if gone:
        warn(f"{place}: these are not among the stops, and were dropped from the plan: {listing(gone)}.")
    if homeless:
        warn(f"{place}: the route of {listing(homeless)} is not in this problem, so they are planned anew.")
    return result


def matching_routes(scheduled: ScheduledDraft, solution: dict[str, Any]) -> list[int | None]:
    """For each route of an earlier plan, today's with the same date and id, or else the one in the same place."""
    routes, first_date, count = scheduled.routes, scheduled.timed.calendar.date, len(solution["routes"])
    ids, dates = (
        found if isinstance(found := solution.get(key), list) and len(found) == count else [None] * count
        for key in ("route_ids", "dates")
    )
    free, numbers = list(range(len(routes))), list[int | None]()
    for name, date in zip(ids, dates, strict=True):
        same_day = [
            n for n in free if not (date and first_date) or str(first_date + datetime.timedelta(routes[n].day)) == date
        ]
        alike = [n for n in same_day if {str(name), str(name).partition("/")[2]} & routes[n].names]
        numbers.append(
            next(iter(alike if scheduled.timed.draft.fleet and name is not None else alike or same_day), None)
        )
        free = [n for n in free if n != numbers[-1]]
    return numbers
