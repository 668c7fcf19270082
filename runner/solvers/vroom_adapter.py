"""VROOM, which maximises the sum of its jobs' priorities."""

import math
import warnings
from datetime import timedelta

import numpy as np
import vroom

from runner.solvers.peers import refuse_unfit, with_whole_calls
from solver import Problem, ProblemWarning
from solver.toolkit import BUDGET_TOLERANCE, Break, Floats, Id, RouteRules, Rows, find_reach

TOP_PRIORITY = 100
LARGEST_SUM = 2e9  # VROOM adds up each job's longest trip in 32 bits
LOAD_UNITS = 1e9


def solve(problem: Problem, seed: int, time_limit: float | None = None, exploration_level: int = 5) -> list[list[Id]]:
    """VROOM has no seed. Without a time limit, it ends when its search does.

    Trips are rounded up to a power of ten, as fine as VROOM allows, so every route passes the checker.
    """
    refuse_unfit("vroom", problem)
    reach = find_reach(problem)
    if not len(reach.stops):
        return []
    model = _Model(problem, reach.stops).input
    steps = model.solve(exploration_level, 1, None if time_limit is None else timedelta(seconds=time_limit)).routes
    routes: list[list[Id]] = [[] for _ in problem.rules]
    for step in steps[steps["type"].isin(["job", "pickup", "delivery"])].itertuples():
        routes[step.vehicle_id].append(
            problem.ids[problem.deliveries.to[step.id] if step.type == "delivery" else step.id]
        )
    return [with_whole_calls(problem, route) for route in routes]


class _Model:
    """The problem in VROOM's whole numbers."""

    def __init__(self, problem: Problem, stops: Rows) -> None:
        self._problem, self._rows = problem, np.array([*problem.depots, *stops])
        self._index = {row: position for position, row in enumerate(self._rows.tolist())}
        self._origin = min(each.depart for each in problem.rules)
        self._horizon = max(each.depart + each.span for each in problem.rules) - self._origin or 1.0
        self._scale = _power_of_ten(LARGEST_SUM / (len(self._rows) + 2 * problem.routes) / (1.1 * self._horizon))
        self._loads = [
            (limit.amounts, limit.most, _power_of_ten(LOAD_UNITS / (limit.amounts.sum() or 1.0)))
            for limit in problem.limits
            if limit.amounts is not None
        ]
        ranges = [each.most for each in problem.limits if each.amounts is None]
        self._ranges = np.min([*ranges, [math.inf] * problem.routes], axis=0)
        self._longest = self._ranges.max(where=self._ranges < math.inf, initial=0.0) or 1.0
        self._distance_scale = _power_of_ten(LARGEST_SUM / len(self._rows) / (1.1 * self._longest))
        self.input = vroom.Input()
        for table, route in {each.table: route for route, each in enumerate(problem.rules)}.items():
            self._add_table(f"table{table}", route)
        for route in range(problem.routes):
            self._add_vehicle(route)
        # VROOM counts a shipment's priority twice: at its pickup and at its delivery.
        steps = np.where(np.isin(stops, list(problem.deliveries.to)), 2, 1)
        for row, priority in zip(stops.tolist(), _priorities(problem.scores[stops] / steps), strict=True):
            self._add_stop(row, priority)

    def _up(self, time: float) -> int:
        return math.ceil(min(max(time, 0.0), 1.1 * self._horizon) * self._scale - 1e-6)

    def _windows(self, *pairs: tuple[float, float]) -> list[vroom.TimeWindow]:
        rounded = (
            (self._up(opens - self._origin), math.floor(min(closes - self._origin, self._horizon) * self._scale + 1e-6))
            for opens, closes in pairs
        )
        return [vroom.TimeWindow(first, last) for first, last in rounded if first <= last]

    def _add_table(self, name: str, route: int) -> None:
        problem, rows = self._problem, self._rows
        travel = np.minimum(problem.travel(rows[:, None], rows, route), 1.1 * self._horizon)
        self.input.set_durations_matrix(name, np.ceil(travel * self._scale - 1e-6).astype(np.uint32))
        if problem.counts_distance:
            distances = np.minimum(problem.distance(rows[:, None], rows, route), 1.1 * self._longest)
            self.input.set_distances_matrix(name, np.ceil(distances * self._distance_scale - 1e-6).astype(np.uint32))

    def _add_vehicle(self, route: int) -> None:
        vehicle = self._problem.rules[route]
        shift, owed = _shift_and_breaks(vehicle, 3 / self._scale)
        breaks = [vroom.Break(n, self._windows(each.window), self._up(each.length)) for n, each in enumerate(owed)]
        capacity = [
            int(min(most[route], amounts.sum() + 1) * unit * (1 + BUDGET_TOLERANCE / 2))
            for amounts, most, unit in self._loads
        ]
        ends = (self._index[vehicle.start], None if vehicle.end is None else self._index[vehicle.end])
        limits: dict[str, object] = {"capacity": capacity or [0], "profile": f"table{vehicle.table}"}
        if self._ranges[route] < math.inf:
            limits["max_distance"] = int(self._ranges[route] * self._distance_scale + 1e-6)
        for hours in self._windows(shift):
            skills = _skills(self._problem, route)
            self.input.add_vehicle(
                vroom.Vehicle(route, *ends, time_window=hours, breaks=breaks, skills=skills, **limits)
            )

    def _add_stop(self, row: int, priority: int) -> None:
        problem = self._problem
        if not (windows := self._windows(*problem.windows(row))):
            return
        load = vroom.Amount([math.ceil(amounts[row] * unit - 1e-6) for amounts, _, unit in self._loads] or [0])
        skills = {row} if problem.allowed_routes and problem.allowed_routes[row] else set()
        service = self._up(problem.service_times[row])
        if (place := problem.deliveries.to.get(row)) is not None:
            if arrivals := self._windows(*problem.windows(place)):
                pickup = vroom.ShipmentStep(row, self._index[row], 0, service, windows)
                call = vroom.ShipmentStep(row, self._index[place], 0, self._up(problem.service_times[place]), arrivals)
                skills |= {place} if problem.allowed_routes and problem.allowed_routes[place] else set()
                self.input.add_shipment(pickup, call, load, skills, priority)
            return
        self.input.add_job(
            vroom.Job(row, self._index[row], 0, service, load, skills=skills, priority=priority, time_windows=windows)
        )


def _power_of_ten(most: float) -> float:
    return float(10.0 ** math.floor(math.log10(most)))


def _shift_and_breaks(vehicle: RouteRules, margin: float) -> tuple[tuple[float, float], list[Break]]:
    """VROOM takes every break, so a route must be back before it needs one that does not fit."""
    first, last, owed = vehicle.depart, vehicle.depart + vehicle.span, list[Break]()
    for each in (each for each in vehicle.breaks if first <= each.window[1] < last):
        if max(each.window[0], first) + each.length + margin > last:
            return (first, each.window[1]), owed
        owed.append(each)
    return (first, last), owed


def _skills(problem: Problem, route: int) -> set[int]:
    """A stop that only some routes may visit needs a skill of its own, which those routes have."""
    name = problem.rules[route].id
    return {row for row, names in enumerate(problem.allowed_routes or ()) if name in names}


def _priorities(scores: Floats) -> list[int]:
    """In the exact ratios of the scores, if some factor makes those whole numbers within VROOM's range."""
    top = scores.max() or 1.0
    for factor in (1.0, *(np.arange(1, TOP_PRIORITY + 1) / top)):
        if top * factor < TOP_PRIORITY + 0.5 and np.allclose(scores * factor, np.rint(scores * factor), 1e-9, 0):
            break
    else:
        warnings.warn("VROOM takes whole priorities up to 100, so it sees rounded scores.", ProblemWarning, 3)
    return [round(score * factor) for score in scores]
