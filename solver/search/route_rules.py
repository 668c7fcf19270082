"""Budgets, windows and loads in the network's units. Each limit gets half of the checker's tolerance."""

import math

import numpy as np
from numpy.typing import ArrayLike

from solver.compiling.kinds import Kind
from solver.diagnosis.reach import NOT_ALLOWED, Reach
from solver.model.arrays import Floats, Rows
from solver.model.problem import Problem
from solver.routes.state import BUDGET, Network, Rules

FINEST_GRID = 2.0**-44  # sums of up to 256 budgets stay exact


def on_grid(numbers: ArrayLike) -> Floats:
    return np.asarray(np.rint(np.asarray(numbers) / FINEST_GRID) * FINEST_GRID)


def route_rules(problem: Problem, rows: Rows, reach: Reach, half_service: Floats, unit: float, kind: int) -> Rules:
    rules, stops = Rules.zeroed(), len(rows)
    routes = (len(half_service) - stops) // 2
    vehicles = problem.vehicles[:routes]
    rules.vehicle_type[:routes] = reach.types[:routes]
    spans = np.array([each.span for each in vehicles]) / unit
    if problem.time_windows is not None:
        origin = min(each.depart for each in vehicles)
        departures = on_grid([(each.depart - origin) / unit for each in vehicles])
        earliest, latest = (np.clip(problem.time_windows[rows] - origin, 0.0, 1.5 * unit) / unit).T
        opens = on_grid(earliest) + half_service[:stops]
        closes = np.maximum(on_grid(latest * BUDGET) + half_service[:stops], opens)
        returns = departures + on_grid(np.minimum(spans, 1.0) * BUDGET)
        rules.opens[: stops + routes] = np.concatenate([opens, departures])
        rules.closes[: stops + 2 * routes] = np.concatenate([closes, departures, returns])
    elif problem.features:
        rules.length_offset[:routes] = on_grid(BUDGET - np.minimum(spans, 1.0) * BUDGET)
    if kind == Kind.GENERAL:
        capacities = np.minimum([each.capacity for each in vehicles], 2 * math.fsum(problem.demands[rows]))
        full = max(
            (capacity for capacity, each in zip(capacities, vehicles, strict=True) if each.capacity < math.inf),
            default=0.0,
        )
        full = full or problem.demands[rows].max() or 1.0  # an overload of one vehicle weighs as one budget
        demands = np.minimum(problem.demands[rows] / full, 2.0)
        rules.demand[:stops] = np.maximum(on_grid(demands), FINEST_GRID * (demands > 0))
        rules.capacity[:routes] = [math.inf if each.capacity == math.inf else 0.0 for each in vehicles] + on_grid(
            capacities / full * BUDGET
        )
        rules.most_stops[:routes] = [each.max_stops for each in vehicles]
        rules.stop_weight[:routes] = [1 / min(max(each.max_stops, 1), stops) for each in vehicles]
        rules.is_barred[: len(reach.obstacles), :stops] = reach.obstacles[:, rows] == NOT_ALLOWED
    return rules


def rules_for_part(net: Network, nodes: Rows, routes: Rows) -> Rules:
    """`nodes` lists some stops, then the starts and then the ends of these routes."""
    rules, count = Rules.zeroed(), len(nodes) - 2 * len(routes)
    stops = nodes[:count]
    for name in ("length_offset", "vehicle_type", "capacity", "most_stops", "stop_weight"):
        getattr(rules, name)[: len(routes)] = getattr(net.rules, name)[routes]
    for name in ("opens", "closes", "demand"):
        getattr(rules, name)[: len(nodes)] = getattr(net.rules, name)[nodes]
    if net.kind == Kind.GENERAL:
        types = np.unique(net.rules.vehicle_type[routes])
        rules.is_barred[types, :count] = net.rules.is_barred[np.ix_(types, stops)]
    return rules
