"""The problem as bounds see it. It allows every route that the checker allows, and very slightly more."""

from dataclasses import dataclass

import numpy as np

from solver.diagnosis.reach import NONE, Reach, may_have_short_cuts
from solver.model.arrays import Flags, Floats, Rows
from solver.model.problem import Problem
from solver.model.rules import RouteRules
from solver.model.sizes import BUDGET_TOLERANCE

LENIENCY = 1 + 1.01 * BUDGET_TOLERANCE  # the excess covers our own rounding


@dataclass(frozen=True)
class RouteGraph:
    """For one type of vehicle. The last node is the start when it is left, and the end when it is reached.

    Times count from the departure, and are those of the middle of a visit. Breaks are left out. A stop has one
    window, which spans all that it has during the route, wherever in its range the departure may be.
    """

    routes: list[int]
    travel: Floats  # with half of the service time of both ends
    is_arc: Flags
    opens: Floats
    closes: Floats
    outward: Floats  # the least time from the start
    homeward: Floats
    horizon: float
    capacity: float
    max_stops: float
    is_reversible: bool  # whether each route is as long and as valid backwards


def horizon_of(vehicle: RouteRules) -> float:
    return vehicle.span * LENIENCY


def route_graph(problem: Problem, reach: Reach, vehicle_type: int) -> RouteGraph:
    routes, rows = [route for route, each in enumerate(reach.types) if each == vehicle_type], reach.stops
    vehicle, size = problem.rules[routes[0]], len(rows)
    travel = trips_of(problem, vehicle, rows)
    outward, homeward = travel[size].copy(), travel[:, size].copy()
    for length, trips in ((outward, travel), (homeward, travel.T)) if may_have_short_cuts(problem) else ():
        while ((through := (length[:size, None] + trips[:size]).min(axis=0)) < length)[:size].any():
            np.minimum(length, through, out=length)
    outward[size] = homeward[size] = 0.0
    horizon = horizon_of(vehicle)
    opens, closes = outward.copy(), horizon - homeward
    if problem.time_windows is not None:
        earliest, latest = (problem.window_table[rows] - vehicle.depart).transpose(2, 0, 1)
        delay, middles = problem.rules[routes[0]].latest_depart - vehicle.depart, problem.service_times[rows] / 2
        is_met = (latest >= 0) & (earliest <= horizon + delay)
        opens[:size] = np.maximum(opens[:size], earliest.min(axis=1, where=is_met, initial=np.inf) - delay + middles)
        last = latest.max(axis=1, where=is_met, initial=-np.inf)
        closes[:size] = np.minimum(closes[:size], last * LENIENCY + middles + 1e-13 * horizon)
    is_served = np.append(reach.obstacles[vehicle_type, rows] == NONE, True) & (opens <= closes)
    is_arc = (opens[:, None] + travel <= closes) & is_served & is_served[:, None] & ~np.eye(size + 1, dtype=bool)
    opens, closes = np.where(is_served, opens, 0.0), np.where(is_served, closes, 0.0)
    limits = (horizon, vehicle.capacity * LENIENCY, vehicle.max_stops)
    travel, is_reversible = (
        np.where(is_arc, travel, 0.0),
        problem.time_windows is None and np.array_equal(travel, travel.T),
    )
    return RouteGraph(routes, travel, is_arc, opens, closes, outward, homeward, *limits, is_reversible)


def trips_of(problem: Problem, vehicle: RouteRules, rows: Rows) -> Floats:
    travel = problem.travel(
        np.append(rows, vehicle.start)[:, None], np.append(rows, vehicle.start if vehicle.end is None else vehicle.end)
    )
    if vehicle.end is None:
        travel[:, -1] = 0.0
    half_service = np.append(problem.service_times[rows] / 2, 0.0)
    return np.asarray(travel + (half_service[:, None] + half_service))
