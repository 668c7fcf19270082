"""A route's way through time, one trip and one visit after another. Times count from its earliest departure."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from solver.checking.timing import Leg
from solver.model.rules import RouteRules


class State(NamedTuple):
    now: float
    cost: float
    break_legs: tuple[int | None, ...]
    starts: tuple[float, ...] = ()  # of its visits so far, so that the next leg has the number len(starts)
    not_before: Mapping[int, float] = {}  # by leg


def arrivals(vehicle: RouteRules, leg: Leg, state: State, leniency: float) -> Iterator[State]:
    """With no break on the way, with the next, with the next two, and so on."""
    free, rests, break_legs = state.now, list[tuple[float, float]](), state.break_legs
    yield state._replace(now=leg.journey.arrival(state.now)[0])
    for length, (opens, closes) in vehicle.breaks[len(break_legs) :]:
        if free > (closes - vehicle.depart) * leniency:
            return
        start = max(free, opens - vehicle.depart)
        free, break_legs = start + length, (*break_legs, len(state.starts))
        rests.append((start, free))
        yield state._replace(now=leg.journey.arrival(state.now, rests)[0], break_legs=break_legs)


def visited(vehicle: RouteRules, leg: Leg, state: State, leniency: float) -> State | None:
    """When the visit is done. None if it is too late for its window, or for the next break."""
    base, ready = vehicle.depart, max(state.now, state.not_before.get(len(state.starts), -math.inf))
    opens = next((opens for opens, closes in leg.windows if ready <= (closes - base) * leniency), None)
    if opens is None or float(ready) == math.inf:
        return None
    start = max(ready, opens - base)
    done = start + leg.service
    if any(done > (each.window[1] - base) * leniency for each in vehicle.breaks[len(state.break_legs) :][:1]):
        return None
    fine = max(start - (leg.due_after(opens) - base), 0.0) * leg.late_cost if leg.late_cost else 0.0
    return State(done, state.cost + fine, state.break_legs, (*state.starts, start), state.not_before)
