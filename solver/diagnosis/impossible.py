"""Proofs that the required stops cannot all be visited."""

import math

import numpy as np

from solver.diagnosis.reach import LOAD, NONE, NOT_ALLOWED, SLACK, TOO_FAR, Reach, may_have_short_cuts
from solver.errors import InfeasibleError, listing
from solver.model.problem import Problem
from solver.model.time_text import length_text, moment_text

MOST_FOR_ENUMERATION = 10


def prove_impossible(problem: Problem, reach: Reach) -> None:
    """Raises InfeasibleError if there is a quick proof. Silence proves nothing."""
    required = np.array(problem.required, dtype=np.intp)
    limits = [min(each.budget * SLACK, (each.latest_return - each.depart) * SLACK) for each in problem.vehicles]
    unserved = [f"'{problem.ids[row]}' ({why})" for row in required if (why := why_unservable(problem, reach, row))]
    service, demand = problem.service_times[required].sum(), problem.demands[required].sum()
    names = listing(f"'{problem.ids[row]}'" for row in required)
    can_enumerate = (
        problem.routes < len(required) <= MOST_FOR_ENUMERATION and len({each[1:3] for each in problem.vehicles}) == 1
    )
    if unserved:
        reason = f"no route can serve the required stop {listing(unserved)}"
    elif service > sum(limits):
        reason = (
            f"the required stops take {length_text(problem, service)} of service, more than all "
            f"routes' budgets together"
        )
    elif demand > sum(each.capacity for each in problem.vehicles) * SLACK**2:
        reason = f"the required stops have a demand of {demand:g}, more than all routes' capacities together"
    elif len(required) > sum(each.max_stops for each in problem.vehicles):
        reason = f"{len(required)} stops are required, more than all routes together may have"
    elif can_enumerate and _routes_needed(problem, max(limits)) > problem.routes:
        reason = f"the required stops {names} do not fit in {problem.routes} route(s) of budget {problem.budget:g}"
    else:
        return
    raise InfeasibleError(f"This is proved impossible: {reason}.", proved=True)


def why_unservable(problem: Problem, reach: Reach, row: int) -> str:
    """Why no route could serve this stop even if it had no other. Empty if one could."""
    if row in problem.excluded:
        return problem.excluded[row]
    obstacles = reach.obstacles[:, row].tolist()
    if NONE in obstacles:
        return ""
    reasons = []
    for obstacle in sorted(set(obstacles) - {NOT_ALLOWED}):
        routes = [route for route, number in enumerate(reach.types) if obstacles[number] == obstacle]
        who = f"for {listing((problem.vehicles[route].id for route in routes), 3)}: " * (len(set(obstacles)) > 1)
        reasons.append(who + _described(problem, reach, row, obstacle, routes))
    return "; ".join(reasons + ["no other route is allowed"] * (NOT_ALLOWED in obstacles))


def _described(problem: Problem, reach: Reach, row: int, obstacle: int, routes: list[int]) -> str:
    vehicles = [problem.vehicles[route] for route in routes]
    outward = [reach.outward[reach.types[route]].length[row] for route in routes]
    homeward = [reach.homeward[reach.types[route]].length[row] + problem.service_times[row] for route in routes]
    if obstacle == LOAD:
        capacity = max((each.capacity for each in vehicles if each.max_stops), default=None)
        return (
            "the limit on stops is 0"
            if capacity is None
            else f"its demand of {problem.demands[row]:g} is over the capacity of {capacity:g}"
        )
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
    assert problem.time_windows is not None
    earliest, latest = problem.time_windows[row]
    arrival = min(each.depart + out for each, out in zip(vehicles, outward, strict=True))
    if earliest > latest:
        return "the visit is longer than its window"
    last = max(problem.workdays[route].latest_depart + problem.vehicles[route].span for route in routes)
    if problem.date and not any(
        opens <= problem.workdays[route].latest_depart + each.span and closes + problem.service_times[row] > each.depart
        for route, each in zip(routes, vehicles, strict=True)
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
