"""Every set of stops that one vehicle can serve, with its best routes (after Held and Karp).

Times count from the earliest departure. A partial route that leaves at x is done at max(x + busy, ready).
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from solver.diagnosis.reach import NONE, Reach
from solver.model.limits import BUDGET_TOLERANCE
from solver.model.problem import Problem

LENIENCY = 1 + 1.01 * BUDGET_TOLERANCE  # so that no route that the checker allows is missed
# The range of x, `busy`, `ready`, whether a break is still due, the length, and the rows visited. Tuples are quickest.
Label = tuple[float, float, float, float, bool, float, tuple[int, ...]]


class Route(NamedTuple):
    length: float
    duration: float
    rows: tuple[int, ...]


class TooMuchWorkError(Exception):
    pass


class RouteFinder:
    """`work` is how many labels it may extend, over all vehicles."""

    def __init__(self, problem: Problem, reach: Reach, work: int) -> None:
        self._problem, self._reach, self._work = problem, reach, work

    def routes_by_set(self, route: int) -> dict[int, list[Route]]:
        """A set has bit i if it holds the reach's stop i."""
        problem, rows = self._problem, self._reach.stops.tolist()
        vehicle, workday, depot = problem.vehicles[route], problem.workdays[route], len(rows)
        end = vehicle.start if vehicle.end is None else vehicle.end
        trips = problem.travel([[row] for row in (*rows, vehicle.start)], [*rows, end])
        trips[:, depot] = 0.0 if vehicle.end is None else trips[:, depot]
        travel, base, budget = trips.tolist(), vehicle.depart, vehicle.budget * LENIENCY
        horizon, rest = (vehicle.latest_return - base) * LENIENCY, workday.break_
        rest_from, rest_until = workday.break_window[0] - base, (workday.break_window[1] - base) * LENIENCY
        windows = [
            [(opens - base, (closes - base) * LENIENCY) for opens, closes in problem.windows(row)] for row in rows
        ]
        windows.append([(-math.inf, horizon)])
        service, demands = [*problem.service_times[rows].tolist(), 0.0], problem.demands[rows].tolist()
        stops = [stop for stop, row in enumerate(rows) if self._reach.obstacles[self._reach.types[route], row] == NONE]

        def extended(label: Label, trip: float, stop: int) -> Iterator[Label]:
            first, last, busy, ready, is_due, length, path = label
            arrivals = [(last, busy + trip, ready + trip, is_due)]
            if is_due and max(first + busy, ready) <= rest_until:
                arrivals.append(
                    (min(last, rest_until - busy), busy + trip + rest, max(ready + trip, rest_from) + rest, False)
                )
            visit, path = service[stop], path if stop == depot else (*path, rows[stop])
            for last, busy, ready, is_due in arrivals:
                for opens, closes in windows[stop]:
                    closes = min(closes, rest_until - visit) if is_due else closes
                    if max(first + busy, ready, opens) <= closes:
                        latest, done = min(last, closes - busy), max(ready, opens) + visit
                        if max(busy + visit, done - latest) <= budget and busy < math.inf:
                            yield first, latest, busy + visit, done, is_due, length + trip + visit, path

        delay = workday.latest_depart - base
        begun: list[Label] = [(0.0, delay, 0.0, 0.0, rest > 0 and rest_until >= 0, 0.0, ())]
        if rest and base <= workday.break_window[1] < workday.latest_depart:  # or it leaves too late to need the break
            begun.append((workday.break_window[1] - base, delay, 0.0, 0.0, False, 0.0, ()))
        layer, found = {(0, depot): begun}, dict[int, list[Route]]()
        for _ in range(int(min(len(stops), vehicle.max_stops))):
            following: dict[tuple[int, int], list[Label]] = {}
            for (visited, here), labels in layer.items():
                room = vehicle.capacity * LENIENCY - sum(demands[stop] for stop in stops if visited >> stop & 1)
                for stop in (stop for stop in stops if not visited >> stop & 1 and demands[stop] <= room):
                    self._spend(len(labels))
                    for label in labels:
                        for longer in extended(label, travel[here][stop], stop):
                            _add(following.setdefault((visited | 1 << stop, stop), []), longer)
            layer = following
            for (visited, here), labels in layer.items():
                for label in labels:
                    for _, last, busy, ready, _, length, path in extended(label, travel[here][depot], depot):
                        found.setdefault(visited, []).append(Route(length, max(busy, ready - last), path))
        return found

    def _spend(self, work: int) -> None:
        self._work -= work
        if self._work < 0:
            raise TooMuchWorkError


def _add(labels: list[Label], label: Label) -> None:
    """Keeps only those that no other dominates."""
    if not any(_dominates(other, label) for other in labels):
        labels[:] = [*(other for other in labels if not _dominates(label, other)), label]


def _dominates(one: Label, other: Label) -> bool:
    return (
        one[2] <= other[2]
        and one[1] >= other[1]
        and max(one[3], one[0] + one[2]) <= max(other[3], other[0] + other[2])
        and one[0] == other[0]
        and one[4] == other[4]
    )
