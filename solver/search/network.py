"""Turns a problem into the network that kernels search, free of units, ids and options."""

import math

import numpy as np

from solver.compiling.kinds import Kind
from solver.diagnosis.reach import Reach
from solver.model.arrays import Floats, Rows
from solver.model.features import WORKDAY_FEATURES, Feature
from solver.model.metrics import OBEY_TRIANGLE_INEQUALITY
from solver.model.problem import Problem
from solver.routes.state import BUDGET, NEIGHBOURS, Network
from solver.search.route_rules import FINEST_GRID, is_timed, route_rules, rules_for_part

BLOCK_CELLS = 1 << 16  # the matrix is built in blocks that stay in the CPU's cache
WAITING_WEIGHT, LATENESS_WEIGHT = 0.3, 1.0
MOST_SPARSE_TRIPS = 14  # from a usual point
UNUSABLE = 2.0  # budgets; stands for every longer or forbidden trip


def in_spatial_order(problem: Problem, rows: Rows) -> Rows:
    """Gives near points near numbers, so that a step touches little of a large matrix."""
    if problem.coordinates is None or len(rows) <= 16:
        return rows
    places = problem.coordinates[rows]
    rows = rows[np.argsort(places[:, np.ptp(places, axis=0).argmax()], kind="stable")]
    half = len(rows) // 2
    return np.concatenate([in_spatial_order(problem, rows[:half]), in_spatial_order(problem, rows[half:])])


def kind_of(problem: Problem) -> Kind:
    constraints = problem.features - {Feature.UNLIKE_ROUTES}
    return (
        Kind.CLASSIC if not constraints else Kind.ONE_WINDOW if constraints == {Feature.TIME_WINDOWS} else Kind.GENERAL
    )


def is_sparse(problem: Problem) -> bool:
    """Whether so few trips are allowed that hardly any single stop can be inserted anywhere."""
    if problem.matrix is None or problem.pass_through:
        return False
    allowed = np.median([np.isfinite(row).sum() - 1 for row in problem.matrix[:: 1 + problem.size // 200]])
    return bool(allowed <= min(MOST_SPARSE_TRIPS, problem.size / 3))


def build_network(problem: Problem, rows: Rows, reach: Reach) -> Network:
    """Stop i of the network is point `rows[i]` of the problem."""
    stops, kind = len(rows), kind_of(problem)
    routes = problem.routes if max(reach.types) else min(problem.routes, stops)
    vehicles = problem.vehicles[:routes]
    ends = [each.start if each.end is None else each.end for each in vehicles]
    points = np.concatenate([rows, [each.start for each in vehicles], ends]).astype(np.intp)
    open_ends = [stops + routes + route for route, each in enumerate(vehicles) if each.end is None]
    unit = _length_unit(problem, points)
    # Rounding all of a route's arcs to this grid moves its length by under a fifth of the checker's tolerance.
    # Smaller budgets and early windows have smaller tolerances, so they get the finest grid that keeps sums exact.
    grid = FINEST_GRID if problem.features else 2.0 ** math.floor(math.log2(4e-10 / (stops + 1)))
    half_service = np.zeros(len(points))
    half_service[:stops] = np.rint(problem.service_times[rows] / unit / grid) * grid / 2
    symmetric = problem.matrix is None or bool(np.array_equal(problem.matrix, problem.matrix.T))
    rules = route_rules(problem, rows, reach, half_service, unit, kind)
    opens, closes = rules.opens[:stops], rules.closes[:stops]

    travel = np.empty((len(points), len(points)))
    neighbours = np.repeat(np.arange(stops, dtype=np.uint16)[:, None], NEIGHBOURS, axis=1)
    block_size = max(1, BLOCK_CELLS // len(points))
    for first in range(0, len(points), block_size):
        block = slice(first, first + block_size)
        trips = np.minimum(problem.travel(points[block, None], points), UNUSABLE * unit)
        trips[:, open_ends] = 0.0
        trips /= unit * grid
        np.multiply(np.rint(trips, out=trips), grid, out=travel[block])
        if first < stops:
            nearness = travel[first : min(first + block_size, stops), :stops]
            back = (
                nearness if symmetric else np.minimum(problem.travel(rows, rows[block, None]), UNUSABLE * unit) / unit
            )
            if problem.time_windows is not None:
                service = half_service[:stops][block, None] + half_service[:stops]
                there = _with_waiting(nearness, service, opens[block, None], closes[block, None], opens, closes)
                nearness = np.minimum(
                    there, _with_waiting(back, service, opens, closes, opens[block, None], closes[block, None])
                )
            elif not symmetric:
                nearness = nearness + back
            neighbours[block, :stops] = nearest(nearness, first, min(stops, NEIGHBOURS))
        if half_service.any():
            travel[block] += half_service[block, None] + half_service

    value, tolerance = _values(problem, rows)
    return with_depots(
        Network(
            stops,
            routes,
            travel,
            half_service,
            value,
            neighbours,
            symmetric,
            tolerance,
            rules,
            int(kind),
            is_sparse(problem),
            is_timed(problem),
            bool(problem.features & WORKDAY_FEATURES),
        )
    )


def part_of(net: Network, stops: Rows, routes: Rows) -> Network:
    """Some stops, and routes with the rules of these ones."""
    nodes = np.concatenate([stops, net.stops + routes, net.stops + net.routes + routes])
    count, rules = len(stops), rules_for_part(net, nodes, routes)
    travel, half_service = net.travel[np.ix_(nodes, nodes)], net.half_service[nodes]
    nearness = travel[:count, :count] - half_service[:count] - half_service[:count, None]
    if net.has_windows:
        opens, closes, service = (
            rules.opens[:count],
            rules.closes[:count],
            half_service[:count, None] + half_service[:count],
        )
        nearness = _with_waiting(nearness, service, opens[:, None], closes[:, None], opens, closes)
    if net.has_windows or not net.symmetric:
        nearness = np.minimum(nearness, nearness.T)
    neighbours = np.repeat(np.arange(count, dtype=np.uint16)[:, None], NEIGHBOURS, axis=1)
    neighbours[:, :count] = nearest(np.maximum(nearness, 0.0), 0, min(count, NEIGHBOURS))
    part = net._replace(stops=count, routes=len(routes), travel=travel, half_service=half_service, rules=rules)
    return with_depots(part._replace(value=net.value[stops], neighbours=neighbours, is_sparse=False))


def copy_of(net: Network) -> Network:
    """A network whose rules and trips may be changed."""
    rules = rules_for_part(net, np.arange(len(net.travel)), np.arange(net.routes))
    return with_depots(net._replace(travel=net.travel.copy(), rules=rules))


def with_depots(net: Network) -> Network:
    """Completes what the network says of its starts and ends."""
    starts = net.stops + np.arange(net.routes)
    ends, rules = starts + net.routes, net.rules
    # An empty route always fits, even where the end is out of direct reach.
    room = (
        rules.closes[ends] - rules.opens[starts]
        if net.has_windows
        else np.minimum(BUDGET - rules.length_offset[: net.routes], 1.0)
    )
    net.travel[starts, ends] = np.minimum(net.travel[starts, ends], room)
    rules.to_depot[: net.stops] = np.minimum(
        net.travel[starts, : net.stops].min(axis=0), net.travel[: net.stops, ends].min(axis=1)
    )
    return net


def _with_waiting(
    trips: Floats, service: Floats, opens: Floats, closes: Floats, next_opens: Floats, next_closes: Floats
) -> Floats:
    """Near in space is not near in time: a trip also counts the waiting and the lateness that it cannot avoid."""
    waiting = np.maximum(next_opens - closes - service - trips, 0.0)
    return trips + WAITING_WEIGHT * waiting + LATENESS_WEIGHT * np.maximum(opens + service + trips - next_closes, 0.0)


def _length_unit(problem: Problem, points: Rows) -> float:
    """The longest budget, unless no route could use it all: then distances would vanish in the grid."""
    if problem.matrix is None:
        longest_trip = 2 * float(problem.travel(problem.start, points).max()) + (
            problem.metric not in OBEY_TRIANGLE_INEQUALITY
        )
    else:
        longest_trip = float(problem.matrix.max(where=np.isfinite(problem.matrix), initial=0.0))
        longest_trip *= (1.0 if problem.speed is None else 60.0 / problem.speed) * (
            problem.size if problem.pass_through else 1
        )
    longest_route = 2 * longest_trip * len(points) + float(problem.service_times[points].sum())
    if not is_timed(problem):
        return min(max(each.span for each in problem.vehicles), longest_route) or 1e-200
    routes = list(zip(problem.vehicles, problem.workdays, strict=True))
    openings = [workday.break_window[0] for _, workday in routes if workday.break_]
    last_opening = max(
        float(problem.window_table[points, :, 0].max()), *openings, *(day.latest_depart for _, day in routes)
    )
    longest_route += max(workday.break_ for _, workday in routes)
    last_return = max(min(workday.latest_depart + each.span, each.latest_return) for each, workday in routes)
    unit = min(last_return, last_opening + longest_route) - min(each.depart for each in problem.vehicles) or 1e-200
    # The tolerance of a late route may be finer than the grid. With this unit, whole times lie on the grid.
    return 2.0 ** math.ceil(math.log2(unit)) if len({each.depart for each in problem.vehicles}) > 1 else unit


def nearest(distances: Floats, first_stop: int, count: int) -> Rows:
    # Ties go to the lower number, since NumPy's partition breaks them differently on different CPUs.
    stops = np.arange(distances.shape[1])
    keys = (distances * 2.0**36).astype(np.int64)
    keys <<= 14
    keys |= stops
    own = np.arange(len(distances))
    keys[own, first_stop + own] = -(1 << 14) + first_stop + own
    keys.partition(count - 1, axis=1)
    return np.sort(keys[:, :count], axis=1) & ((1 << 14) - 1)


def _values(problem: Problem, rows: Rows) -> tuple[Floats, float]:
    """Optional scores add up to 1, so that a required stop, at 2, outweighs them all."""
    required = np.isin(rows, problem.required)
    scores = np.where(required, 0.0, problem.scores[rows])
    value = scores / (math.fsum(scores) or 1.0) + 2.0 * required
    grid = 2.0 ** (math.ceil(math.log2(1 + 2 * required.sum())) - 51)
    return np.where(value > 0, np.maximum(np.rint(value / grid), 1.0), 0.0) * grid, grid * len(rows)
