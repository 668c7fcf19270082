"""Verifies solutions from the problem's raw numbers.

It shares no code with the search, not even the distance rules, so that one mistake cannot pass both.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from solver.limits import BUDGET_TOLERANCE
from solver.problem import Id, Problem


@dataclass(frozen=True)
class Verdict:
    """`arrivals` holds, for each route, the time of arrival at each of its stops."""

    score: float
    lengths: list[float]
    arrivals: list[list[float]]
    violations: list[str]

    @property
    def valid(self) -> bool:
        return not self.violations


def check(problem: Problem, routes: Iterable[Iterable[Id]]) -> Verdict:
    """Scores and measures routes of ids, and names every rule that they break."""
    violations: list[str] = []
    route_of: dict[int, int] = {}
    lengths, arrivals, used_routes = [], [], 0
    for number, route in enumerate(routes, 1):
        rows = []
        for stop in route:
            row = problem.row(stop)
            if row is None:
                violations.append(f"Route {number} visits '{stop}', which is not in the problem.")
            elif row in (problem.start, problem.end):
                violations.append(f"Route {number} lists '{stop}', the start or end. List only the stops between.")
            else:
                if row in route_of:
                    violations.append(f"'{stop}' is visited twice: by route {route_of[row]}, then by route {number}.")
                route_of.setdefault(row, number)
                rows.append(row)
        length, times = _drive(problem, rows, number, violations)
        lengths.append(length)
        arrivals.append(times)
        used_routes += bool(rows)
    if used_routes > problem.routes:
        violations.append(f"{used_routes} routes are used, but the problem allows {problem.routes}.")
    for row in problem.required:
        if row not in route_of:
            violations.append(f"The required stop '{problem.ids[row]}' is not visited.")
    score = math.fsum([problem.base_score, *(problem.scores[row] for row in route_of)])
    return Verdict(score, lengths, arrivals, violations)


def _drive(problem: Problem, rows: list[int], number: int, violations: list[str]) -> tuple[float, list[float]]:
    if not rows:
        return 0.0, []
    clock, here, arrivals = 0.0, problem.start, []
    for there in rows if problem.end is None else [*rows, problem.end]:
        trip = _distance(problem, here, there)
        if trip == math.inf:
            ends = f"from '{problem.ids[here]}' to '{problem.ids[there]}'"
            violations.append(f"Route {number} makes the forbidden trip {ends}.")
        clock += trip if problem.speed is None else trip * 60.0 / problem.speed
        if there != problem.end:
            arrivals.append(clock)
            clock += float(problem.service_times[there])
        here = there
    if problem.budget * (1 + BUDGET_TOLERANCE) < clock < math.inf:
        violations.append(f"Route {number} has length {clock:.12g}, over the budget of {problem.budget:.12g}.")
    return clock, arrivals


def _distance(problem: Problem, here: int, there: int) -> float:
    if problem.matrix is not None:
        return float(problem.matrix[here, there])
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
    return math.sqrt(square)


def _on_unit_sphere(latitude: float, longitude: float) -> tuple[float, float, float]:
    north, east = math.radians(latitude), math.radians(longitude)
    return math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)
