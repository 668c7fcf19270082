"""Finds when a given route should leave, and on which trips it should take its breaks.

Times count from the route's earliest departure. If it leaves at x, and the windows and the breaks' trips are chosen,
then it is at each point at max(x + offset, floor). So all choices can be followed at once, as a few labels.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from solver.checking.journeys import Journey
from solver.model.arrays import Window
from solver.model.rules import RouteRules
from solver.model.sizes import BUDGET_TOLERANCE


class Leg(NamedTuple):
    """A trip, and the visit that it leads to. The last one leads to the end, and has no service."""

    trip: float
    windows: Sequence[Window]
    service: float
    journey: Journey = Journey()  # the trip again, where the problem is extended
    on_time: Sequence[Window] = ()  # its windows without the allowance for lateness
    late_cost: float = 0.0
    within: float = math.inf  # the most time from leaving it to the call for its goods
    call: int = -1  # the leg that leads to that call

    def due_after(self, opening: float) -> float:
        """From when a visit is late, in the window that has opened by then."""
        return max((closes for opens, closes in self.on_time if opens <= opening), default=math.inf)


class Timing(NamedTuple):
    delay: float  # of the departure
    break_legs: tuple[int | None, ...]  # up to the last break that is taken; None if it leaves after its window
    duration: float
    not_before: Mapping[int, float] = {}  # by leg, for the pickups that wait so that their rides are short enough


class _Label(NamedTuple):
    first: float  # the range of x
    last: float
    offset: float
    floor: float
    break_legs: tuple[int | None, ...]


def best_timing(vehicle: RouteRules, legs: list[Leg]) -> Timing | None:
    """The shortest that keeps all windows, and of those the earliest. It may be over the budget."""
    timing = _shortest(vehicle, legs, 1.0)
    if timing is None or timing.duration > vehicle.budget * (1 + BUDGET_TOLERANCE):
        lenient = _shortest(vehicle, legs, 1 + 0.99 * BUDGET_TOLERANCE)
        if lenient and lenient.duration <= vehicle.budget * (1 + BUDGET_TOLERANCE):
            return lenient
    return timing


def departure_ranges(vehicle: RouteRules) -> Iterator[tuple[float, int]]:
    """The least delay with which each number of breaks is not needed, as their windows are over."""
    delays = [0.0, *(math.nextafter(each.window[1], math.inf) - vehicle.depart for each in vehicle.breaks)]
    for spared, (delay, following) in enumerate(pairwise([*delays, math.inf])):
        if following > 0 and delay <= vehicle.latest_depart - vehicle.depart:
            yield max(delay, 0.0), spared


def _shortest(vehicle: RouteRules, legs: list[Leg], leniency: float) -> Timing | None:
    """`leniency` is how far a later departure may go into the tolerance of a limit."""
    base, latest = vehicle.depart, vehicle.latest_depart - vehicle.depart
    ends = [*(each.window[1] - base for each in vehicle.breaks), math.inf]

    def by(label: _Label, limit: float) -> Iterator[_Label]:
        if max(label.first + label.offset, label.floor) <= limit * (1 + BUDGET_TOLERANCE):
            yield label._replace(last=max(label.first, min(label.last, limit * leniency - label.offset)))

    def arrivals(label: _Label, number: int, trip: float, floor: float) -> Iterator[_Label]:
        """The label tells when the route is free to rest, and `floor` the earliest that it can arrive."""
        yield label._replace(offset=label.offset + trip, floor=floor)
        if (taken := len(label.break_legs)) < len(vehicle.breaks):
            length, opens = vehicle.breaks[taken].length, vehicle.breaks[taken].window[0] - base
            for each in by(label, ends[taken]):
                times = (each.offset + length, max(each.floor, opens) + length)
                rested = _Label(each.first, each.last, *times, (*each.break_legs, number))
                yield from arrivals(rested, number, trip, max(floor, opens) + length)

    labels = [_Label(first, latest, 0.0, -math.inf, (None,) * spared) for first, spared in departure_ranges(vehicle)]
    for number, leg in enumerate(legs):
        windows = _of_use(leg.windows, base, vehicle.latest_depart + vehicle.budget)
        labels = _undominated(
            [
                each._replace(offset=each.offset + leg.service, floor=max(each.floor, opens - base) + leg.service)
                for label in labels
                for arrival in arrivals(label, number, leg.trip, label.floor + leg.trip)
                for opens, closes in windows
                for each in by(arrival, closes - base)
            ]
        )
    best = None
    for label in (each for ended in labels for each in by(ended, ends[len(ended.break_legs)])):
        delay = min(max(label.floor - label.offset, label.first), label.last)
        timing = Timing(delay, label.break_legs, max(label.offset, label.floor - delay))
        if best is None or _is_better(timing, best):
            best = timing
    return best


def _of_use(windows: Sequence[Window], first: float, last: float) -> list[Window]:
    """Those that a route can meet, and the next, which shows by how much it would be over its budget."""
    ahead = [pair for pair in windows if pair[1] >= first]
    return ahead[: sum(pair[0] <= last for pair in ahead) + 1]


def _is_better(timing: Timing, other: Timing) -> bool:
    if not math.isclose(timing.duration, other.duration, rel_tol=1e-12):
        return timing.duration < other.duration
    return (timing.delay, len(timing.break_legs)) < (other.delay, len(other.break_legs))


def _undominated(labels: list[_Label]) -> list[_Label]:
    """Labels with the same `first` and as many breaks have the same offset."""
    kept, lowest_floor = [], dict[tuple[float, int], float]()
    for label in sorted(labels, key=lambda label: (-label.last, label.floor)):
        if label.floor < lowest_floor.get(group := (label.first, len(label.break_legs)), math.inf):
            lowest_floor[group] = label.floor
            kept.append(label)
    return kept
