"""The day by which each stop's first visit is due after its last visit, and what holds for a stop that is overdue."""

import copy
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from solver.diagnosis.reach import NONE, find_reach
from solver.errors import listing
from solver.evaluation.outcomes import outcome_of
from solver.evaluation.plans import is_over_a_limit
from solver.evaluation.timing import legs_of
from solver.model.problem import Problem
from solver.model.remaining import remaining
from solver.model.time_text import day_text

PLACES_TRIED = 4  # on each route


def still_to_plan(whole: Problem) -> Problem:
    """What remains of a plan that is made again, or else all of the problem, with its `due_days`."""
    rest, due = remaining(whole) if whole.replan else whole, whole.relations.due_days
    if not due:
        return rest
    problem = _with_room_for(_with_due_days(whole, due, ()), _overdue(whole, due))
    if whole.replan is None:
        return problem
    done = {row for rules in rest.rules for row in rules.done}
    due = {row: day for row, day in problem.due_days.items() if row not in done and row not in rest.interrupted}
    for row in problem.overdue & due.keys():  # it may stay where the earlier plan has it
        days = (rules.day for rules, own in zip(rest.rules, rest.initial or (), strict=True) if rest.ids[row] in own)
        due[row] = max(due[row], min(days, default=0))
    late = _overdue(rest, {row: day for row, day in due.items() if row in rest.required})
    return _with_room_for(_with_due_days(rest, due, problem.overdue & due.keys()), late)


def _with_due_days(problem: Problem, due: Mapping[int, int], overdue: Collection[int]) -> Problem:
    other = copy.copy(problem)
    other.due_days, other.overdue = due, frozenset(overdue)
    return other


def _overdue(problem: Problem, due: Mapping[int, int]) -> set[int]:
    """The stops for which no route is out by their day, while they are open."""

    def is_met(row: int) -> bool:
        allowed = problem.allowed_routes[row] if problem.allowed_routes else ()
        return any(
            each.depart <= closes and opens <= min(each.latest_return, each.latest_depart + each.budget)
            for each in problem.rules
            if problem.relations.first_day(row) <= each.day <= due[row] and not each.is_closed
            if not allowed or each.id in allowed
            for opens, closes in problem.windows(row)
        )

    return {row for row in due if not is_met(row)}


def _with_room_for(problem: Problem, overdue: set[int]) -> Problem:
    """Each is due on the first day with room, beside the stops that have no other day and more claim to it."""
    if not overdue:
        return problem
    due = {row: day for row, day in problem.due_days.items() if row not in overdue}
    reach, days = find_reach(_with_due_days(problem, due, ())), np.array([each.day for each in problem.rules])
    in_order, paths = np.argsort(days, kind="stable"), [list[int]() for _ in days]
    routes = {row: in_order[reach.obstacles[reach.types, row][in_order] == NONE] for row in reach.stops.tolist()}
    rows = [row for row, own in routes.items() if row in overdue or days[own[0]] == days[own[-1]]]
    required, to_place = set(problem.surely_required), len(overdue & routes.keys())

    def claim(row: int) -> tuple[float, ...]:
        return (0, row in overdue, problem.due_days.get(row, 0)) if row in required else (1, -problem.scores[row])

    for row in sorted(rows, key=claim):
        route = next((each for each in routes[row].tolist() if _insert(problem, each, paths[each], row)), None)
        if row in overdue:
            due[row], to_place = int(days[routes[row][-1] if route is None else route]), to_place - 1
        if not to_place:
            break
    return _with_due_days(problem, due, (problem.overdue | overdue) & due.keys())


def _insert(problem: Problem, route: int, path: list[int], row: int) -> bool:
    """Puts the stop into the path, and its call behind it, if they fit."""
    rules, added = problem.rules[route], [row, problem.deliveries.to[row]] if row in problem.deliveries.to else [row]
    here = np.array([rules.start, *path])
    there = np.array([*path, row if rules.end is None else rules.end])
    with np.errstate(invalid="ignore"):
        detours = problem.least_travel(here, row, route) + problem.least_travel(row, there, route)
        detours = detours - problem.least_travel(here, there, route)
    for place in np.argsort(detours)[:PLACES_TRIED].tolist():
        longer = [*path[:place], *added, *path[place:]]
        is_over = is_over_a_limit(problem, route, longer, legs_of(problem, rules, longer, as_distance=True))
        if not is_over and outcome_of(problem, rules, longer):
            path[:] = longer
            return True
    return False


def postponed(problem: Problem, visited: Collection[int], days: int) -> Problem | None:
    """With more days for the overdue stops that an attempt left out, or else for all. None if none has more."""
    last = max(each.day for each in problem.rules)
    rows = [row for row in problem.overdue if problem.due_days[row] < last]
    rows = [row for row in rows if row not in visited and row in problem.required] or rows
    later = {row: min(problem.due_days[row] + days, last) for row in rows}
    return _with_due_days(problem, {**problem.due_days, **later}, problem.overdue) if rows else None


def overdue_warnings(problem: Problem) -> Iterator[str]:
    first = min(each.day for each in problem.rules)
    due = problem.relations.due_days
    names = [
        f"'{problem.ids[row]}' (due by {day_text(problem, due[row])})"
        if problem.date or due[row] >= first
        else f"'{problem.ids[row]}' (due {first - due[row]} day(s) before the plan)"
        for row in sorted(problem.overdue)
    ]
    if names:
        yield f"These are overdue since their last_visit, so each comes on the first day that it can: {listing(names)}."
