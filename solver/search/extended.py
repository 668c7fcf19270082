"""Traffic, prices of time and deliveries in the network's units."""

import math

import numpy as np

from solver.model.arrays import Floats, Rows
from solver.model.problem import Problem
from solver.model.traffic import matrices_of
from solver.routes.state import BUCKETS, BUDGET, NOWHERE, Rules
from solver.search.tables import all_tables
from solver.search.visits import calls_of


def set_times_and_prices(rules: Rules, problem: Problem, rows: Rows, half_service: Floats) -> None:
    """The network's units and windows must be set."""
    routes = (len(half_service) - len(rows)) // 2
    vehicles = problem.rules[:routes]
    rate = rules.length_unit / rules.value_unit
    rules.point[: len(rows)], rules.site[: len(rows)] = rows, _sites(problem)[rows]
    rules.is_priced = bool(problem.has_time_prices or problem.deliveries.within)
    for route, each in enumerate(vehicles):
        rules.overtime_cost[route], rules.time_cost[route] = each.overtime_cost * rate, each.time_cost * rate
        rules.is_slowed[route] = each.is_slowed and bool(problem.traffic)
        rules.travel_factor[route], rules.has_begun[route] = problem.tables[each.table].factor, bool(each.done)
    set_ends(rules, problem, len(rows), routes)
    _set_spans(rules, problem)
    _set_due_times(rules, problem, rows, half_service, rate)
    _set_pairs(rules, problem, rows, len(half_service))


def set_ends(rules: Rules, problem: Problem, stops: int, routes: int) -> None:
    """What depends on where routes start and end."""
    sites, unit, origin = _sites(problem), rules.length_unit, _origin(problem)
    for route, each in enumerate(problem.rules[:routes]):
        rules.site[stops + route] = sites[each.start]
        rules.site[stops + routes + route] = NOWHERE if each.end is None else sites[each.end]
        rules.soft_budget[route], rules.soft_return[route] = each.soft_budget / unit, (each.soft_return - origin) / unit
        rules.must_travel[route] = each.must_travel and (bool(each.done) or each.end not in (None, each.start))


def _origin(problem: Problem) -> float:
    return min(each.depart for each in problem.rules)


def _sites(problem: Problem) -> Rows:
    """By row. Points at one position have the same."""
    if problem.coordinates is None or not any(each.parking for each in problem.tables):
        return np.arange(problem.size)
    return np.asarray(np.unique(problem.coordinates, axis=0, return_inverse=True)[1].ravel())


def _set_spans(rules: Rules, problem: Problem) -> None:
    matrices, spans = matrices_of(problem.traffic), list[tuple[float, float, int]]()
    numbers = {id(matrix): number for number, matrix in enumerate(matrices, len(all_tables(problem)) - len(matrices))}
    origin, unit = _origin(problem), rules.length_unit
    for each in problem.traffic:
        spans += [(each.start, 1.0, 0), (each.end, each.factor or 1.0, numbers.get(id(each.matrix), 0))]
    ends, factors, tables = map(np.array, zip(*spans, (math.inf, 1.0, 0), strict=True))
    rules.span_end[: len(ends)] = ends = (ends - origin) / unit
    rules.span_factor[: len(ends)], rules.span_table[: len(ends)] = factors, tables
    rules.least_factor = 0.0 if matrices else factors.min()
    rules.span_at[:] = np.searchsorted(ends, 2 * np.arange(BUCKETS) / BUCKETS, side="right")


def _set_due_times(rules: Rules, problem: Problem, rows: Rows, half_service: Floats, rate: float) -> None:
    """The windows of all stops follow each other, as in `route_rules.py`."""
    starts, first, origin = problem.points.start_windows, 0, _origin(problem)
    for stop, row in enumerate(rows.tolist() if starts and problem.lateness else ()):
        windows = problem.windows(row)
        if starts and row in problem.lateness and windows:
            dues = [max(closes for opens, closes in starts.of(row) if opens <= opening) for opening, _ in windows]
            rules.due[first : first + len(dues)] = (np.array(dues) - origin) / rules.length_unit + half_service[stop]
            rules.late_cost[stop] = problem.lateness[row].cost * rate
        first += len(windows) or 1


def _set_pairs(rules: Rules, problem: Problem, rows: Rows, nodes: int) -> None:
    rules.partner[:nodes] = NOWHERE
    for call in calls_of(problem, rows):
        rules.partner[call.stop], rules.is_call[call.stop] = call.partner, True
        rules.within[call.stop] = call.within / rules.length_unit * BUDGET + 2.0**-46
        if call.partner < len(rows):
            rules.partner[call.partner] = call.stop
