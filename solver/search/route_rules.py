"""Budgets, windows and loads in the network's units. Each limit gets half of the checker's tolerance."""

import math

import numpy as np
from numpy.typing import ArrayLike

from solver.compiling.kinds import Kind
from solver.diagnosis.reach import NONE, NOT_ALLOWED, Reach
from solver.model.arrays import Floats, Rows
from solver.model.features import WORKDAY_FEATURES
from solver.model.problem import Problem
from solver.routes.state import BUDGET, Network, Rules

FINEST_GRID = 2.0**-44  # sums of up to 256 budgets stay exact


def on_grid(numbers: ArrayLike) -> Floats:
    return np.asarray(np.rint(np.asarray(numbers) / FINEST_GRID) * FINEST_GRID)


def is_timed(problem: Problem) -> bool:
    return problem.time_windows is not None or bool(problem.features & WORKDAY_FEATURES)


def route_rules(problem: Problem, rows: Rows, reach: Reach, half_service: Floats, unit: float, kind: int) -> Rules:
    rules, stops = Rules.zeroed(), len(rows)
    routes = (len(half_service) - stops) // 2
    vehicles = problem.vehicles[:routes]
    rules.vehicle_type[:routes] = reach.types[:routes]
    spans = np.array([each.span for each in vehicles]) / unit
    if is_timed(problem):
        _set_times(rules, problem, rows, reach, half_service, unit)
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
        obstacles = reach.obstacles[:, rows]
        has_workdays = problem.features & WORKDAY_FEATURES
        rules.is_barred[: len(obstacles), :stops] = obstacles != NONE if has_workdays else obstacles == NOT_ALLOWED
    return rules


def _set_times(rules: Rules, problem: Problem, rows: Rows, reach: Reach, half_service: Floats, unit: float) -> None:
    stops, origin = len(rows), min(each.depart for each in problem.vehicles)
    routes = (len(half_service) - stops) // 2
    vehicles, workdays = problem.vehicles[:routes], problem.workdays[:routes]

    def moments(times: ArrayLike) -> Floats:
        return np.asarray(np.clip(np.asarray(times) - origin, 0.0, 1.5 * unit) / unit)

    departures = moments([each.depart for each in vehicles])
    rising = np.sort(departures)

    def limits(times: Floats) -> Floats:
        """A route's tolerance grows from its departure, so that of the last route to leave holds for all."""
        since = rising[np.maximum(np.searchsorted(rising, times, side="right") - 1, 0)]
        return on_grid(since + (times - since) * BUDGET)

    earliest, latest = moments(problem.window_table[rows]).transpose(2, 0, 1)
    opens = on_grid(earliest) + half_service[:stops, None]
    closes = np.maximum(limits(latest) + half_service[:stops, None], opens)
    first, last = on_grid(departures), on_grid(moments([workday.latest_depart for workday in workdays]))
    budgets = on_grid(np.minimum([each.span / unit for each in vehicles], 1.0) * BUDGET)
    horizons = on_grid(np.minimum([(each.latest_return - each.depart) / unit for each in vehicles], 2.0) * BUDGET)
    returns = np.minimum(last + budgets, first + horizons)
    rules.opens[: stops + routes] = np.concatenate([opens[:, 0], first])
    rules.closes[: stops + 2 * routes] = np.concatenate([closes[:, -1], last, returns])
    if not problem.features & WORKDAY_FEATURES:
        return
    rules.budget[:routes] = budgets
    for route, (vehicle, workday) in enumerate(zip(vehicles, workdays, strict=True)):
        if workday.break_ and workday.break_window[1] >= vehicle.depart:
            break_opens, break_closes = moments(workday.break_window)
            rules.break_length[route], rules.break_opens[route] = on_grid(
                [min(workday.break_ / unit, 2.0), break_opens]
            )
            rules.break_closes[route] = on_grid(departures[route] + (break_closes - departures[route]) * BUDGET)
    counts = np.array([len(problem.windows(row)) for row in rows.tolist()])
    is_real, offsets = np.arange(opens.shape[1]) < counts[:, None], np.cumsum(counts) - counts
    rules.window_count = counts.sum()
    rules.windows[: rules.window_count] = np.column_stack([opens[is_real], closes[is_real]])
    for vehicle_type, route in {each: route for route, each in enumerate(reach.types[:routes])}.items():
        is_past = problem.window_table[rows, :, 1] < vehicles[route].depart
        lowest = np.minimum(is_past.sum(axis=1), counts - 1)
        highest = np.maximum((is_real & (opens <= returns[route])).sum(axis=1) - 1, lowest)
        rules.window_span[vehicle_type, :stops] = offsets[:, None] + np.column_stack([lowest, highest])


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
    if net.has_workdays:
        for name in ("budget", "break_length", "break_opens", "break_closes"):
            getattr(rules, name)[: len(routes)] = getattr(net.rules, name)[routes]
        rules.window_count = net.rules.window_count
        rules.windows[: rules.window_count] = net.rules.windows[: rules.window_count]
        rules.window_span[types, :count] = net.rules.window_span[np.ix_(types, stops)]
    return rules
