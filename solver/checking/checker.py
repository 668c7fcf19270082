"""Verifies solutions from the problem's raw numbers.

It shares no code with the search, not even the distance rules, so that one mistake cannot pass both.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from solver.checking.distances import distance
from solver.checking.timing import Leg, best_timing
from solver.model.arrays import Id
from solver.model.fleet import RouteRules
from solver.model.limits import BUDGET_TOLERANCE
from solver.model.problem import Problem
from solver.model.time_text import length_text, moment_text


@dataclass(frozen=True)
class Verdict:
    """`arrivals` and `starts` hold, for each route, a time for each of its stops. `durations` include waiting."""

    score: float
    lengths: list[float]
    arrivals: list[list[float]]
    violations: list[str]
    durations: list[float] = field(default_factory=list)
    starts: list[list[float]] = field(default_factory=list)
    loads: list[float] = field(default_factory=list)
    departures: list[float] = field(default_factory=list)
    breaks: list[float | None] = field(default_factory=list)  # when each starts

    @property
    def valid(self) -> bool:
        return not self.violations


class _Drive(NamedTuple):
    length: float
    duration: float
    arrivals: list[float]
    starts: list[float]
    departure: float
    break_start: float | None


def check(problem: Problem, routes: Iterable[Iterable[Id]]) -> Verdict:
    """Scores and measures routes of ids, and names every rule that they break."""
    violations: list[str] = []
    route_of: dict[int, str] = {}
    drives, loads, used_routes = [], [], 0
    for index, route in enumerate(routes):
        vehicle = problem.vehicles[min(index, problem.routes - 1)]
        name = f"'{vehicle.id}'" if problem.fleet and index < problem.routes else str(index + 1)
        rows = []
        for stop in route:
            row = problem.row(stop)
            if row is None:
                violations.append(f"Route {name} visits '{stop}', which is not in the problem.")
            elif row in problem.depots:
                violations.append(f"Route {name} lists '{stop}', the start or end. List only the stops between.")
            elif row in problem.excluded:
                violations.append(f"Route {name} visits '{stop}', which it cannot, since {problem.excluded[row]}.")
            elif not problem.windows(row):
                violations.append(f"Route {name} visits '{stop}', but the visit is longer than its window.")
            else:
                if row in route_of:
                    violations.append(f"'{stop}' is visited twice: by route {route_of[row]}, then by route {name}.")
                route_of.setdefault(row, name)
                rows.append(row)
        if rows and index >= problem.routes and problem.order_of_routes_counts:
            violations.append(f"Route {name} has no vehicle: there are {problem.routes}, and their order counts.")
        faults: list[str] = []
        drives.append(_drive(problem, min(index, problem.routes - 1), rows, faults))
        loads.append(_load(problem, vehicle, rows, faults))
        violations += [f"Route {name} {fault}." for fault in faults]
        used_routes += bool(rows)
    if used_routes > problem.routes:
        violations.append(f"{used_routes} routes are used, but the problem allows {problem.routes}.")
    for row in problem.required:
        if row not in route_of:
            violations.append(f"The required stop '{problem.ids[row]}' is not visited.")
    score = math.fsum([problem.base_score, *(problem.scores[row] for row in route_of)])
    return Verdict(
        score=score,
        lengths=[drive.length for drive in drives],
        arrivals=[drive.arrivals for drive in drives],
        violations=violations,
        durations=[drive.duration for drive in drives],
        starts=[drive.starts for drive in drives],
        loads=loads,
        departures=[drive.departure for drive in drives],
        breaks=[drive.break_start for drive in drives],
    )


def duration_on_time(problem: Problem, route: int, rows: list[int]) -> float | None:
    """The least duration of a route through these rows that keeps all windows, whatever its budget and loads."""
    vehicle = problem.vehicles[route]
    timing = best_timing(vehicle, problem.workdays[route], _legs(problem, vehicle, rows, []))
    return timing.duration if timing else None


def _is_over(amount: float, limit: float) -> bool:
    """An infinite amount comes of a forbidden trip, which is named already."""
    return limit * (1 + BUDGET_TOLERANCE) < amount < math.inf


def _drive(problem: Problem, route: int, rows: list[int], faults: list[str]) -> _Drive:
    """Follows the route from its best departure, or from its earliest if none keeps the windows."""
    vehicle, workday = problem.vehicles[route], problem.workdays[route]
    base, (break_from, break_until) = vehicle.depart, (moment - vehicle.depart for moment in workday.break_window)
    if not rows:
        return _Drive(0.0, 0.0, [], [], base, None)

    def at(time: float) -> str:
        return moment_text(problem, time)

    legs = _legs(problem, vehicle, rows, faults)
    has_choices = workday.break_ or workday.latest_depart > base
    timing = best_timing(vehicle, workday, legs) if has_choices else None
    delay = elapsed = timing.delay if timing else 0.0
    length, arrivals, starts, break_start = 0.0, [], [], None
    for number, leg in enumerate(legs):
        owes_break = workday.break_ and break_start is None and delay <= break_until
        is_last_chance = elapsed + leg.trip + leg.service > break_until
        if owes_break and (number == timing.break_leg if timing else is_last_chance):
            break_start = base + max(elapsed, break_from)
            if _is_over(elapsed, break_until):
                faults.append(f"starts its break at {at(break_start)}, but must by {at(workday.break_window[1])}")
            elapsed = max(elapsed + leg.trip, break_from) + workday.break_
        else:
            elapsed += leg.trip
        length += leg.trip
        if number == len(rows):
            break
        opens, closes = next((pair for pair in leg.windows if not _is_over(elapsed, pair[1] - base)), leg.windows[-1])
        arrivals.append(base + elapsed)
        starts.append(max(arrivals[-1], opens))
        elapsed = max(elapsed, opens - base)
        if _is_over(elapsed, closes - base):
            note = f", with its break at {at(break_start)}" if break_start is not None else ""
            faults.append(
                f"is late at '{problem.ids[rows[number]]}': it starts at {at(starts[-1])}{note}, but must by "
                f"{at(closes)}"
            )
        length, elapsed = length + leg.service, elapsed + leg.service
    if _is_over(duration := elapsed - delay, vehicle.budget):
        extra = "its waiting" if break_start is None else "its break and waiting"
        took = f"has length {length:.12g}" if duration == length else f"takes {duration:.12g} with {extra}"
        faults.append(f"{took}, over the budget of {length_text(problem, vehicle.budget, 12)}")
    if _is_over(elapsed, vehicle.latest_return - base):
        faults.append(f"returns at {at(base + elapsed)}, but must by {at(vehicle.latest_return)}")
    return _Drive(length, duration, arrivals, starts, base + delay, break_start)


def _legs(problem: Problem, vehicle: RouteRules, rows: list[int], faults: list[str]) -> list[Leg]:
    """The last leg of a route with an open end has no length."""
    legs = []
    for here, there in pairwise([vehicle.start, *rows, vehicle.end]):
        assert here is not None
        trip = 0.0 if there is None else distance(problem, here, there)
        if there is not None and trip == math.inf:
            faults.append(f"makes the forbidden trip from '{problem.ids[here]}' to '{problem.ids[there]}'")
        trip = trip if problem.speed is None else trip * 60.0 / problem.speed
        if there is None or there == vehicle.end:
            legs.append(Leg(trip, [(-math.inf, vehicle.latest_return)], 0.0))
        else:
            legs.append(Leg(trip, problem.windows(there), float(problem.service_times[there])))
    return legs


def _load(problem: Problem, vehicle: RouteRules, rows: list[int], faults: list[str]) -> float:
    load = math.fsum(problem.demands[rows])
    if _is_over(load, vehicle.capacity):
        faults.append(f"carries {load:.12g}, over its capacity of {vehicle.capacity:.12g}")
    if len(rows) > vehicle.max_stops:
        faults.append(f"has {len(rows)} stops, over its limit of {vehicle.max_stops}")
    for row in rows:
        if problem.allowed_routes and (allowed := problem.allowed_routes[row]) and vehicle.id not in allowed:
            faults.append(f"is not allowed at '{problem.ids[row]}', which takes only {', '.join(map(str, allowed))}")
    return load
