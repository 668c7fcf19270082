"""Proofs that the required stops cannot all be visited."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from solver.diagnosis.reach import (
    DUE,
    LOAD,
    NONE,
    NOT_ALLOWED,
    ORDER,
    RIDE,
    SLACK,
    TOO_FAR,
    Reach,
    least_rides,
    may_have_short_cuts,
)
from solver.errors import InfeasibleError, listing
from solver.model.arrays import Rows
from solver.model.features import ROUTE_FEATURES
from solver.model.limits import LimitRow, Per
from solver.model.problem import Problem
from solver.model.rules import RouteRules
from solver.model.time_text import day_text, length_text, moment_text

MOST_FOR_ENUMERATION = 10


def prove_impossible(problem: Problem, reach: Reach) -> None:
    """Raises InfeasibleError if there is a quick proof. Silence proves nothing."""
    required = np.array(problem.surely_required, dtype=np.intp)
    done = Counter(row for each in problem.rules for row in each.done)
    visits = np.array([max(problem.least_visits(row) - done[row], 0) for row in required.tolist()])
    noun = "kept" if problem.kept.issuperset(problem.required) else "required or kept" if problem.kept else "required"
    spans = [each.span * SLACK for each in problem.rules]
    unserved = list(_unservable(problem, reach, done))
    service, names = problem.service_times[required] @ visits, listing(f"'{problem.ids[row]}'" for row in required)
    is_plain = problem.features <= ROUTE_FEATURES and len({(each.start, each.end) for each in problem.rules}) == 1
    can_enumerate = is_plain and problem.routes < len(required) <= MOST_FOR_ENUMERATION
    if unserved:
        reason = f"no route can serve the {noun} stop {listing(unserved)}"
    elif service > sum(spans):
        reason = (
            f"the {noun} stops take {length_text(problem, service)} of service, more than all routes' budgets together"
        )
    elif can_enumerate and _routes_needed(problem, max(spans)) > problem.routes:
        reason = f"the {noun} stops {names} do not fit in {problem.routes} route(s) of budget {problem.budget:g}"
    elif not (reason := next(_limits_not_met(problem, reach, required, visits, noun), "")):
        return
    raise InfeasibleError(f"This is proved impossible: {reason}.", proved=True)


def _unservable(problem: Problem, reach: Reach, done: Counter[int]) -> Iterator[str]:
    for rows in problem.required_sets:
        if all(done[row] < problem.least_visits(row) and why_unservable(problem, reach, row) for row in rows):
            yield f"'{problem.ids[rows[0]]}' ({why_unservable(problem, reach, rows[0])})"
        elif len(rows) == 1 and (wanted := problem.least_visits(rows[0]) - done[rows[0]]) > 1:
            if (most := _most_visits(problem, reach, rows[0])) < wanted:
                yield f"'{problem.ids[rows[0]]}' (it needs {wanted} visits, but its days allow {most})"


def _most_visits(problem: Problem, reach: Reach, row: int) -> int:
    relations, counts = problem.relations, dict[int, int]()
    least, most = relations.days_between_visits(row), relations.most_days_apart.get(row, math.inf)
    pairs = zip(problem.rules, reach.types, strict=True)
    for day in sorted({rules.day for rules, number in pairs if reach.obstacles[number, row] == NONE}):
        before = max((count for other, count in counts.items() if least <= day - other <= most), default=0)
        counts[day] = before + bool(before or day <= problem.due_days.get(row, math.inf))
    return max(counts.values(), default=0)


def _limits_not_met(problem: Problem, reach: Reach, required: Rows, visits: Rows, noun: str) -> Iterator[str]:
    on_offer = [row for row in reach.stops.tolist() for _ in range(problem.relations.visits(row))]
    on_offer += [row for each in problem.rules for row in each.done]
    for limit in problem.limits:
        if limit.amounts is None:
            continue
        needed, room = float(limit.amounts[required] @ visits), total_room(problem, limit)
        if needed > room * SLACK**2 and limit.name == "demand":
            yield f"the {noun} stops have a demand of {needed:g}, more than all routes' capacities together"
        elif needed > room * SLACK**2 and limit.name == "stops":
            yield f"{needed:g} stops are {noun}, more than all routes together may have"
        elif needed > room * SLACK**2:
            yield f"the {noun} stops have {needed:g} of {limit.name}, more than the limit on {limit.text()} allows"
        if limit.least and (limit.per is Per.PLAN or problem.required):
            yield from _least_not_met(problem, limit, float(limit.amounts[on_offer].sum()))


def _least_not_met(problem: Problem, limit: LimitRow, available: float) -> Iterator[str]:
    if available * SLACK**2 < limit.least:
        yield f"all stops within reach have {available:g}, too little for the limit on {limit.text()}"
    for other in (other for other in problem.limits if other.name == limit.name):
        if (max(other.most) if other.per >= limit.per else total_room(problem, other)) * SLACK**2 < limit.least:
            yield f"the limits on {limit.text()} and on {other.text()} cannot both be met"


def total_room(problem: Problem, limit: LimitRow) -> float:
    """The most that a whole plan can have of a limit."""
    if limit.per is Per.LOAD and (problem.reloads or problem.deliveries.to):
        return math.inf
    if limit.per <= Per.ROUTE:
        return sum(limit.most)
    return limit.most[0] * (len({each.day for each in problem.rules}) if limit.per is Per.DAY else 1)


def why_unservable(problem: Problem, reach: Reach, row: int) -> str:
    """Why no route could serve this stop even if it had no other. Empty if one could."""
    if row in problem.excluded:
        return problem.excluded[row]
    obstacles = reach.obstacles[:, row].tolist()
    if NONE in obstacles:
        return ""
    reasons, is_left = (
        [],
        "that may visit it is left" if any(each.is_closed for each in problem.rules) else "is allowed",
    )
    for obstacle in sorted(set(obstacles) - {NOT_ALLOWED}):
        routes = [route for route, number in enumerate(reach.types) if obstacles[number] == obstacle]
        who = f"for {listing((problem.rules[route].id for route in routes), 3)}: " * (len(set(obstacles)) > 1)
        reasons.append(who + _described(problem, reach, row, obstacle, routes))
    return "; ".join(
        reasons + ([f"no {'other ' * bool(reasons)}route {is_left}"] if (NOT_ALLOWED in obstacles) else [])
    )


def _over_a_limit(problem: Problem, row: int, routes: list[int]) -> str:
    route = max(routes, key=lambda route: (problem.rules[route].max_stops > 0, problem.rules[route].capacity))
    limit = next(
        each for each in problem.limits[::-1] if each.amounts is not None and each.amounts[row] > each.most[route]
    )
    assert limit.amounts is not None
    if limit.name == "stops":
        return "the limit on stops is 0"
    most = f"{limit.most[route]:g}"
    what = f"capacity of {most}" if limit.name == "demand" else f"limit of {most} per {limit.per!s}"
    return f"its {limit.name} of {limit.amounts[row]:g} is over the {what}"


def _described(problem: Problem, reach: Reach, row: int, obstacle: int, routes: list[int]) -> str:
    vehicles = [problem.rules[route] for route in routes]
    outward = [reach.outward[reach.types[route]].length[row] for route in routes]
    homeward = [reach.homeward[reach.types[route]].length[row] + problem.service_times[row] for route in routes]
    if obstacle == LOAD:
        return _over_a_limit(problem, row, routes)
    if obstacle == ORDER:
        return _barred_by_order(problem, reach, row)
    if obstacle == DUE:
        return f"by its last_visit and days_apart, it is due by {day_text(problem, problem.due_days[row])}"
    if obstacle == RIDE:
        least = min(float(least_rides(problem, route, np.array([row]))[0]) for route in routes)
        return f"{ride_text(problem, row)}, but would take at least {length_text(problem, least)}"
    if obstacle == TOO_FAR:
        _, length, span = min(
            (out + home - each.span, out + home, each.span)
            for out, home, each in zip(outward, homeward, vehicles, strict=True)
        )
        if length == math.inf:
            return "out of reach: no allowed trips lead there and back"
        return (
            f"out of reach: a route through it alone takes at least {length_text(problem, length)}, "
            f"and the budget is {length_text(problem, span)}"
        )
    arrival = min(each.depart + out for each, out in zip(vehicles, outward, strict=True))
    return _outside_its_windows(problem, row, vehicles, arrival)


def ride_text(problem: Problem, row: int) -> str:
    place, most = problem.ids[problem.deliveries.to[row]], length_text(problem, problem.deliveries.within[row])
    return f"its ride to '{place}' may take {most}"


def _outside_its_windows(problem: Problem, row: int, vehicles: list[RouteRules], arrival: float) -> str:
    assert problem.time_windows is not None
    earliest, latest = problem.time_windows[row]
    if earliest > latest:
        return "the visit is longer than its window"
    last = max(each.latest_depart + each.span for each in vehicles)
    if problem.date and not any(
        opens <= each.latest_depart + each.span and closes + problem.service_times[row] > each.depart
        for each in vehicles
        for opens, closes in problem.windows(row)
    ):
        return "it is closed whenever a route is out"
    if arrival > latest:
        return (
            f"its window: the visit must start by {moment_text(problem, latest)}, "
            f"and no route gets there before {moment_text(problem, arrival)}"
        )
    if len(windows := [pair for pair in problem.windows(row) if pair[1] >= arrival]) > 1 and windows[1][0] <= last:
        return "its windows: no route can reach one of them and be back in time"
    return f"its window: it opens at {moment_text(problem, windows[0][0])}, too late to be back in time"


def _barred_by_order(problem: Problem, reach: Reach, row: int) -> str:
    relations, done = problem.relations, {row for each in problem.rules for row in each.done}
    for other, name in relations.rivals(row).items():
        if other in done or (other in problem.required and row not in problem.required):
            state = "was visited" if other in done else "is required"
            return f"'{problem.ids[other]}' {state}, and only one of the group '{name}' may be visited"
    if (place := problem.deliveries.to.get(row)) is not None and (why := why_unservable(problem, reach, place)):
        return f"its goods cannot be delivered to '{problem.ids[place]}': {why}"
    if row not in relations.after:
        if row in done or row in relations.last_visit:
            return "it was visited too few days before"
        return "no route that can visit it can also deliver its goods"
    for needed in relations.after[row]:
        if needed not in done and (reach.obstacles[:, needed] != NONE).all():
            return f"it comes after '{problem.ids[needed]}', which no route can visit"
    names, lag = listing(f"'{problem.ids[other]}'" for other in relations.after[row]), relations.days_apart.get(row, 0)
    if lag:
        return f"it must come at least {lag} day(s) after {names}, and no route that can visit it is that late"
    return (
        f"it must come after {names} on the same route, or on a later day. "
        "No route can visit both, and none that can visit it is on a later day"
    )


def _routes_needed(problem: Problem, limit: float) -> float:
    """A lower bound, from every order and split of the required stops."""
    count = len(problem.required)
    points = np.array([*problem.required, problem.start, problem.start if problem.end is None else problem.end])
    if not may_have_short_cuts(problem):
        travel = problem.travel(points[:, None], points)
    elif problem.size <= 300:
        rows = np.arange(problem.size)
        travel = problem.travel(rows[:, None], rows)
        for via in problem.stops:
            travel = np.minimum(travel, travel[:, via, None] + problem.service_times[via] + travel[via])
        travel = travel[np.ix_(points, points)]
    else:
        return 0
    service = problem.service_times[points[:count]]
    homeward = np.zeros(count) if problem.end is None else travel[:count, -1]

    # For each set of stops and last stop: the fewest routes, then the least time on the route under way.
    states = {(1 << stop, stop): (1, travel[count, stop] + service[stop]) for stop in range(count)}
    for visited in range(1, 1 << count):
        for last in range(count):
            if (visited, last) not in states:
                continue
            routes, clock = states[visited, last]
            for stop in range(count):
                if not visited >> stop & 1:
                    state = (routes, clock + travel[last, stop] + service[stop])
                    if state[1] + homeward[stop] > limit:
                        state = (routes + 1, travel[count, stop] + service[stop])
                    key = (visited | 1 << stop, stop)
                    states[key] = min(state, states.get(key, state))
    return min(states[(1 << count) - 1, last][0] for last in range(count))
