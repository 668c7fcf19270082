"""Proofs that the required stops cannot all be visited."""

import numpy as np

from solver.errors import InfeasibleError, listing
from solver.limits import BUDGET_TOLERANCE
from solver.metrics import OBEY_TRIANGLE_INEQUALITY
from solver.problem import Problem
from solver.search.reach import Reach

MOST_FOR_ENUMERATION = 10


def prove_impossible(problem: Problem, reach: Reach) -> None:
    """Raises InfeasibleError if there is a quick proof. Silence proves nothing."""
    required = np.array(problem.required, dtype=np.intp)
    limit = problem.budget * (1 + BUDGET_TOLERANCE)
    too_far = [
        f"'{problem.ids[row]}' (a route through it takes at least {reach.shortest[row]:g})"
        for row in required
        if reach.shortest[row] > limit
    ]
    service = problem.service_times[required].sum()
    names = listing(f"'{problem.ids[row]}'" for row in required)
    if too_far:
        reason = f"the budget of {problem.budget:g} does not reach the required stop {listing(too_far)}"
    elif service > problem.routes * limit:
        reason = f"the required stops take {service:g} of service, more than all routes' budgets together"
    elif problem.routes < len(required) <= MOST_FOR_ENUMERATION and _routes_needed(problem, limit) > problem.routes:
        reason = f"the required stops {names} do not fit in {problem.routes} route(s) of budget {problem.budget:g}"
    else:
        return
    raise InfeasibleError(f"This is proved impossible: {reason}.", proved=True)


def _routes_needed(problem: Problem, limit: float) -> float:
    """A lower bound, from every order and split of the required stops."""
    count = len(problem.required)
    points = np.array([*problem.required, problem.start, problem.start if problem.end is None else problem.end])
    if problem.matrix is None and problem.metric in OBEY_TRIANGLE_INEQUALITY:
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
