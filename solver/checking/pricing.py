"""Finds the cheapest departure and trips for the breaks, with traffic, prices of time or goods on board.

For one departure, all ways to take the breaks are followed at once. Every time and cost is piecewise linear in the
departure, so the best one is where some comparison turns. `Sloped` numbers tell where the next one does.
Times count from the route's earliest departure.
"""

import math
from typing import NamedTuple

from solver.checking.progress import State, arrivals, visited
from solver.checking.rides import with_short_rides
from solver.checking.slopes import Reach, Sloped
from solver.checking.timing import Leg, Timing
from solver.model.rules import RouteRules
from solver.model.sizes import BUDGET_TOLERANCE

NUDGE = 1e-8  # of the range of departure: this far beyond a turn, the next piece is entered
SAME = 1e-9  # relative, for costs and durations
FEW_WAYS = 300  # to take the breaks; so many are all followed, even where one seems no better than another


class _Found(NamedTuple):
    cost: float
    timing: Timing


class _Route(NamedTuple):
    vehicle: RouteRules
    legs: list[Leg]
    deadlines: tuple[tuple[int, float], ...]  # for the goods on board at first: the leg to their call, and a time
    is_thorough: bool


def cheapest_timing(vehicle: RouteRules, legs: list[Leg], deadlines: tuple[tuple[int, float], ...]) -> Timing | None:
    """Of those that keep every rule: the cheapest, then the shortest, then the earliest."""
    has_rides = any(each.within < math.inf for each in legs)
    route = _Route(vehicle, legs, deadlines, math.comb(len(legs) + len(vehicle.breaks), len(legs)) <= FEW_WAYS)
    return _cheapest(route) or (
        _cheapest(route._replace(is_thorough=True)) if has_rides and not route.is_thorough else None
    )


def _cheapest(route: _Route) -> Timing | None:
    best = None
    for delay in _delays(route):
        for found in _timings(route, delay, 1 + 0.99 * BUDGET_TOLERANCE):
            if best is None or _is_better(found, best):
                best = found
    return best and best.timing


def _delays(route: _Route) -> list[float]:
    vehicle = route.vehicle
    last, delay = vehicle.latest_depart - vehicle.depart, 0.0
    spared = (math.nextafter(each.window[1], math.inf) - vehicle.depart for each in vehicle.breaks)
    found = {0.0, last, *(each for each in spared if 0 < each < last)}
    while delay < last:
        reach, delay = Reach(), delay + NUDGE * last
        _timings(route, Sloped(delay, 1.0, reach), 1 + 1e-13)
        found |= {min(delay, last), min(round(delay + reach.step, 10), last)}
        delay += reach.step
    return sorted(found)


def _is_better(found: _Found, other: _Found) -> bool:
    """Departures are tried in their order. One that is only a nudge later must gain more than the nudge can."""
    is_nudged = 0 < found.timing.delay - other.timing.delay < 100 * NUDGE * found.timing.duration
    for one, two in ((found.cost, other.cost), (found.timing.duration, other.timing.duration)):
        if not math.isclose(one, two, rel_tol=1e4 * SAME if is_nudged else SAME, abs_tol=1e-12):
            return one < two
    return False


def _timings(route: _Route, delay: float, leniency: float) -> list[_Found]:
    vehicle, legs, base, found = route.vehicle, route.legs, route.vehicle.depart, []
    first = State(delay, 0.0, (None,) * sum(delay > each.window[1] - base for each in vehicle.breaks))
    states = [first]
    for number, leg in enumerate(legs):
        arrived = (each for state in states for each in arrivals(vehicle, leg, state, leniency))
        served = (visited(vehicle, leg, state, leniency) for state in arrived)
        timely = (with_short_rides(vehicle, legs, first, state, leniency) for state in served if state)
        states = [
            state
            for state in timely
            if state and all(state.starts[at] <= due * leniency for at, due in route.deadlines if 0 <= at <= number)
        ]
        riding = [place for place in range(number + 1) if legs[place].call > number]
        # A later call may yet make a pickup wait, and only then does it show which breaks fit around that.
        states = states if riding and route.is_thorough else _undominated(states, riding)
    for state in states:
        if (duration := state.now - delay) <= vehicle.budget * leniency:
            overtime = max(duration - vehicle.soft_budget, state.now - (vehicle.soft_return - base), 0.0)
            cost = state.cost + duration * vehicle.time_cost + overtime * vehicle.overtime_cost
            found.append(_Found(cost, Timing(delay, state.break_legs, duration, state.not_before)))
    return found


def _undominated(states: list[State], riding: list[int]) -> list[State]:
    """`riding` has the legs to the pickups whose goods are on board, and have a most time."""

    def dominates(one: State, other: State) -> bool:
        return (
            len(one.break_legs) == len(other.break_legs)
            and one.now <= other.now
            and one.cost <= other.cost
            and all(one.starts[place] >= other.starts[place] for place in riding)
        )

    kept: list[State] = []
    for state in states:
        if not any(dominates(other, state) for other in kept):
            kept = [*(other for other in kept if not dominates(state, other)), state]
    return kept
