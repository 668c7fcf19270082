"""Verifies solutions from the problem's raw numbers.

It shares no code with the search, not even the distance rules, so that one mistake cannot pass both.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solver.model.arrays import Floats, Id
from solver.model.fleet import RouteRules
from solver.model.limits import BUDGET_TOLERANCE
from solver.model.problem import Problem
from solver.model.time_text import time_text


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

    @property
    def valid(self) -> bool:
        return not self.violations


class _Drive(NamedTuple):
    length: float
    duration: float
    arrivals: list[float]
    starts: list[float]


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
            else:
                if row in route_of:
                    violations.append(f"'{stop}' is visited twice: by route {route_of[row]}, then by route {name}.")
                route_of.setdefault(row, name)
                rows.append(row)
        if rows and index >= problem.routes and problem.order_of_routes_counts:
            violations.append(f"Route {name} has no vehicle: there are {problem.routes}, and their order counts.")
        faults: list[str] = []
        drives.append(_drive(problem, vehicle, rows, faults))
        loads.append(_load(problem, vehicle, rows, faults))
        violations += [f"Route {name} {fault}." for fault in faults]
        used_routes += bool(rows)
    if used_routes > problem.routes:
        violations.append(f"{used_routes} routes are used, but the problem allows {problem.routes}.")
    for row in problem.required:
        if row not in route_of:
            violations.append(f"The required stop '{problem.ids[row]}' is not visited.")
    score = math.fsum([problem.base_score, *(problem.scores[row] for row in route_of)])
    lengths, durations, arrivals, starts = ([drive[part] for drive in drives] for part in range(4))
    return Verdict(score, lengths, arrivals, violations, durations, starts, loads)  # type: ignore[arg-type]


def _is_over(amount: float, limit: float) -> bool:
    """An infinite amount comes of a forbidden trip, which is named already."""
    return limit * (1 + BUDGET_TOLERANCE) < amount < math.inf


def _drive(problem: Problem, vehicle: RouteRules, rows: list[int], faults: list[str]) -> _Drive:
    if not rows:
        return _Drive(0.0, 0.0, [], [])

    def at(time: float) -> str:
        return time_text(time, problem.clock)

    length, elapsed, here, arrivals, starts = 0.0, 0.0, vehicle.start, [], []
    for there in rows if vehicle.end is None else [*rows, vehicle.end]:
        trip = _distance(problem, here, there)
        if trip == math.inf:
            faults.append(f"makes the forbidden trip from '{problem.ids[here]}' to '{problem.ids[there]}'")
        trip = trip if problem.speed is None else trip * 60.0 / problem.speed
        length, elapsed, here = length + trip, elapsed + trip, there
        if there == vehicle.end:
            break
        arrivals.append(vehicle.depart + elapsed)
        earliest, latest = (0.0, math.inf) if problem.time_windows is None else problem.time_windows[there].tolist()
        elapsed = max(elapsed, earliest - vehicle.depart)
        starts.append(max(arrivals[-1], earliest))
        if _is_over(starts[-1], latest):
            faults.append(f"is late at '{problem.ids[there]}': it starts at {at(starts[-1])}, but must by {at(latest)}")
        length += float(problem.service_times[there])
        elapsed += float(problem.service_times[there])
    if _is_over(elapsed, vehicle.budget):
        took = f"has length {length:.12g}" if elapsed == length else f"takes {elapsed:.12g} with its waiting"
        faults.append(f"{took}, over the budget of {vehicle.budget:.12g}")
    if _is_over(vehicle.depart + elapsed, vehicle.latest_return):
        faults.append(f"returns at {at(vehicle.depart + elapsed)}, but must by {at(vehicle.latest_return)}")
    return _Drive(length, elapsed, arrivals, starts)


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


def _shortest_way(matrix: Floats, origin: int, target: int) -> float:
    reached, is_open = np.full(len(matrix), math.inf), np.ones(len(matrix), dtype=bool)
    reached[origin] = 0.0
    while True:
        waiting = np.where(is_open, reached, math.inf)
        if waiting[nearest := waiting.argmin()] >= reached[target]:
            return float(reached[target])
        is_open[nearest] = False
        np.minimum(reached, reached[nearest] + matrix[nearest], out=reached)


def _distance(problem: Problem, here: int, there: int) -> float:
    if problem.matrix is not None:
        return (
            _shortest_way(problem.matrix, here, there) if problem.pass_through else float(problem.matrix[here, there])
        )
    assert problem.coordinates is not None
    origin, target = problem.coordinates[here].tolist(), problem.coordinates[there].tolist()
    if problem.metric == "great_circle":
        chord = math.dist(_on_unit_sphere(*origin), _on_unit_sphere(*target))
        return 6371.0088 * 2 * math.asin(min(chord / 2, 1.0))
    if problem.metric == "GEO":
        lat_a, lon_a, lat_b, lon_b = (3.141592 * (int(v) + 5.0 * (v - int(v)) / 3.0) / 180.0 for v in origin + target)
        across = math.cos(lon_a - lon_b)
        cosine = 0.5 * ((1.0 + across) * math.cos(lat_a - lat_b) - (1.0 - across) * math.cos(lat_a + lat_b))
        return int(6378.388 * math.acos(max(-1.0, min(1.0, cosine))) + 1.0)
    square = (origin[0] - target[0]) ** 2 + (origin[1] - target[1]) ** 2
    match problem.metric:
        case "EUC_2D":
            return int(math.sqrt(square) + 0.5)
        case "CEIL_2D":
            return math.ceil(math.sqrt(square))
        case "ATT":
            return math.ceil(math.sqrt(square / 10.0))
        case "FLOOR_1" | "FLOOR_2":
            steps = 10 if problem.metric == "FLOOR_1" else 100
            return int(math.sqrt(square) * steps + 1e-9) / steps
    return math.sqrt(square)


def _on_unit_sphere(latitude: float, longitude: float) -> tuple[float, float, float]:
    north, east = math.radians(latitude), math.radians(longitude)
    return math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)
