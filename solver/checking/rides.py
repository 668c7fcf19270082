"""Makes pickups wait, so that their goods do not ride for too long.

Once the departure and the breaks' trips are chosen, a later start makes nothing earlier. So one schedule is the
earliest at every stop, and it is found by putting off each pickup no more than its call demands.
"""

import math
from itertools import islice

from solver.checking.progress import State, arrivals, visited
from solver.checking.slopes import Reach, Sloped
from solver.checking.timing import Leg
from solver.model.rules import RouteRules
from solver.model.sizes import BUDGET_TOLERANCE

EXACT = 1e-12  # relative; a ride that is this little over its most time is at it
NUDGE = 1e-10  # relative; this far beyond a turn, the next piece is entered


def with_short_rides(vehicle: RouteRules, legs: list[Leg], first: State, state: State, leniency: float) -> State | None:
    """The route from `first` to this state again, with the waits that its rides so far need. None if none will do."""
    last, found = len(state.starts) - 1, state
    is_call = any(each.call == last for each in legs)
    while is_call and (pickup := _too_long(legs, found, max(leniency, 1 + 10 * EXACT))) is not None:
        if (start := _least_start(vehicle, legs, pickup, found)) is None:
            return None
        waiting = first._replace(not_before={**found.not_before, pickup: start})
        if (again := _followed(vehicle, legs[: last + 1], waiting, state.break_legs, leniency)) is None:
            return None
        found = again
    return found


def _too_long(legs: list[Leg], state: State, leniency: float) -> int | None:
    """The leg to the last pickup whose goods have come too late."""
    for place in reversed(range(len(state.starts))):
        leg, starts = legs[place], state.starts
        if 0 <= leg.call < len(starts) and starts[leg.call] > (starts[place] + leg.service + leg.within) * leniency:
            return place
    return None


def _least_start(vehicle: RouteRules, legs: list[Leg], pickup: int, state: State) -> float | None:
    """The ride is piecewise linear in its start, so this goes from one turn to the next until it is short enough."""
    leg, start, leniency = legs[pickup], float(state.starts[pickup]), 1 + 0.99 * BUDGET_TOLERANCE
    rested = tuple(each for each in state.break_legs if each is None or each <= pickup)
    while start <= (vehicle.latest_depart - vehicle.depart + vehicle.budget) * leniency and start < math.inf:
        reach = Reach()
        there = State(Sloped(start, 1.0, reach), 0.0, rested, (0.0,) * pickup, state.not_before)
        loaded = visited(vehicle, leg, there, leniency)
        if not (called := loaded and _followed(vehicle, legs[: leg.call + 1], loaded, state.break_legs, leniency)):
            return None
        due = called.starts[pickup] + leg.service + leg.within
        if called.starts[leg.call] <= due or float(called.starts[leg.call]) <= float(due) * (1 + EXACT):
            return float(called.starts[pickup])
        start += max(reach.step, NUDGE * float(due))
    return None


def _followed(
    vehicle: RouteRules, legs: list[Leg], state: State, break_legs: tuple[int | None, ...], leniency: float
) -> State | None:
    """To the end of these legs, with the breaks on those."""
    found: State | None = state
    while found and (number := len(found.starts)) < len(legs):
        ways = arrivals(vehicle, legs[number], found, leniency)
        arrived = next(islice(ways, break_legs.count(number), None), None)
        found = arrived and visited(vehicle, legs[number], arrived, leniency)
    return found
