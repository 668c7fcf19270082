"""Why each stop is not in a plan. Each reason tells only what was computed."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from solver.diagnosis.impossible import why_unservable
from solver.diagnosis.insertions import Insertions
from solver.diagnosis.reach import NOT_ALLOWED, SLACK, find_reach
from solver.evaluation.plans import broken_rules, worth_of
from solver.evaluation.timing import legs_of
from solver.model.arrays import Id
from solver.model.features import ROUTE_FEATURES, Feature
from solver.model.limits import Per
from solver.model.problem import Problem
from solver.model.remaining import remaining
from solver.model.time_text import length_text

PLACES_TRIED = 4  # on each route
MOST_INSERTIONS = 20_000_000  # beyond, each stop is tried only beside the nearest stops of each route
WINDOW, RULE, BUDGET, COST, FITS = range(5)  # what an insertion fails on; the later, the nearer it came


class Reason(NamedTuple):
    text: str
    more_budget: float | None = None  # for one route, with which the stop could be inserted


class _Place(NamedTuple):
    is_full: bool  # the route's own limits have no room for the stop
    over: float  # the length beyond the budget, without waiting
    route: int
    place: int
    added: float


def reasons_left_out(problem: Problem, routes: list[list[Id]]) -> dict[Id, Reason]:
    """`routes` must be valid, and the problem's ends chosen. Insertions are tried into them as they stand."""
    problem = remaining(problem)[0] if problem.replan else problem
    plan = [
        [row for stop in route[len(rules.done) :] if (row := problem.row(stop)) is not None]
        for route, rules in zip(routes, problem.rules, strict=False)
    ]
    plan += [[]] * (problem.routes - len(plan))
    visits = Counter(row for rules, rows in zip(problem.rules, plan, strict=False) for row in (*rules.done, *rows))
    rows = np.array([row for row in problem.stops.tolist() if row not in visits], dtype=np.intp)
    reach, places = find_reach(problem), [list[_Place]() for _ in rows]
    is_large = not problem.needs_all_trips and len(rows) * len(visits) > MOST_INSERTIONS
    has_trips, insertions, seen = np.zeros(len(rows), dtype=bool), {}, set()
    for route, (rules, path) in enumerate(zip(problem.rules, plan, strict=False)):
        tried = np.flatnonzero(reach.obstacles[reach.types[route], rows] != NOT_ALLOWED)
        if not len(tried) or (not path and reach.types[route] in seen):
            continue
        seen |= set() if path else {reach.types[route]}
        insertions[route] = each = Insertions(problem, route, path)
        count = PLACES_TRIED if problem.features - {Feature.UNLIKE_ROUTES} else 1
        best, added, is_linked = each.cheapest(rows[tried], count, is_large)
        has_trips[tried] |= is_linked
        is_full = np.zeros(len(rows), dtype=bool)
        for limit in (row for row in problem.limits if row.per <= Per.ROUTE and not problem.reloads):
            if limit.amounts is not None:
                is_full |= limit.amounts[path].sum() + limit.amounts[rows] > limit.most[route] * SLACK
        for index, column in zip(*np.nonzero(np.isfinite(added)), strict=True):
            more = float(added[index, column])
            found = _Place(
                bool(is_full[tried[index]]), each.length + more - rules.span, route, int(best[index, column]), more
            )
            places[tried[index]] = (
                [*places[tried[index]], found] if count > 1 else [min([found, *places[tried[index]]])]
            )

    def reason(row: int, found: list[_Place], is_linked: bool) -> Reason:
        if why := why_unservable(problem, reach, row) or _by_relation(problem, row, visits):
            return Reason(why)
        if problem.scores[row] == 0:
            return Reason("it has no score")
        if not is_linked:
            return Reason("wherever it is inserted, it needs a forbidden trip")
        where = "at the places where it adds least" if found else "wherever it is inserted"
        nearest = (WINDOW, Reason(f"its window clashes with other visits: {where}, it or what follows is late"))
        for each in sorted(found):
            if nearest[0] >= BUDGET or (nearest[0] == RULE and each.is_full):
                break
            if (duration := insertions[each.route].duration(row, each.place, each.added)) is not None:
                outcome = _outcome(problem, plan, row, each, duration, is_large)
                nearest = outcome if outcome[0] > nearest[0] else nearest
        return nearest[1]

    facts = zip(rows.tolist(), places, has_trips.tolist(), strict=True)
    return {problem.ids[fact[0]]: reason(*fact) for fact in facts}


def _by_relation(problem: Problem, row: int, visits: Counter[int]) -> str:
    relations = problem.relations
    for other in relations.members[relations.group[row]] if row in relations.group else ():
        if other in visits:
            return f"'{problem.ids[other]}' is visited, and only one of the group '{relations.group[row]}' may be"
    for needed in (needed for needed in relations.after.get(row, ()) if needed not in visits):
        return f"it comes after '{problem.ids[needed]}', which is not visited"
    return ""


def _outcome(
    problem: Problem, plan: list[list[int]], row: int, at: _Place, duration: float, is_large: bool
) -> tuple[int, Reason]:
    rules, old = problem.rules[at.route], plan[at.route]
    has_plan_rules = bool(problem.features - ROUTE_FEATURES)
    new = [*old[: at.place], row, *old[at.place :]] if has_plan_rules else old
    if at.is_full and not has_plan_rules:
        nearest = f"route {rules.id}, the nearest to fitting it,"
        if len(old) >= rules.max_stops:
            return RULE, Reason(f"{nearest} is at its limit of {rules.max_stops} stops")
        room = rules.capacity - problem.demands[old].sum()
        return RULE, Reason(
            f"the load: {nearest} has {room:g} of capacity left for its demand of {problem.demands[row]:g}"
        )
    for rule in broken_rules(problem, [*plan[: at.route], new, *plan[at.route + 1 :]]) if has_plan_rules else ():
        return RULE, Reason(f"inserted in route {rules.id}, it would break {rule}")
    limit = rules.budget if problem.is_timed else rules.span
    if (need := duration - limit) > limit * (SLACK - 1):
        text = (
            f"its cheapest insertion{' nearby' * is_large}, in route {rules.id}, needs {length_text(problem, need, 4)}"
        )
        return BUDGET, Reason(f"{text} more budget", need)
    if Feature.COSTS in problem.features:
        before, after = (
            worth_of(problem, at.route, rows, sum(legs_of(problem, rules, rows, True))) for rows in (old, new)
        )
        if after <= before:
            cost = problem.scores[row] + before - after
            return COST, Reason(
                f"its cheapest insertion, in route {rules.id}, costs {cost:.4g}, which its score does not repay"
            )
    return FITS, Reason(f"it would fit in route {rules.id}")
