"""Turns a problem into the network that kernels search, free of units, ids and options."""

import math

import numpy as np

from solver.metrics import Floats
from solver.problem import Problem
from solver.routes.state import NEIGHBOURS, Network
from solver.search.reach import Rows

BLOCK_CELLS = 1 << 16  # the matrix is built in blocks that stay in the CPU's cache
UNUSABLE = 2.0  # budgets; stands for every longer or forbidden trip


def in_spatial_order(problem: Problem, rows: Rows) -> Rows:
    """Gives near points near numbers, so that a step touches little of a large matrix."""
    if problem.coordinates is None or len(rows) <= 16:
        return rows
    places = problem.coordinates[rows]
    rows = rows[np.argsort(places[:, np.ptp(places, axis=0).argmax()], kind="stable")]
    half = len(rows) // 2
    return np.concatenate([in_spatial_order(problem, rows[:half]), in_spatial_order(problem, rows[half:])])


def build_network(problem: Problem, rows: Rows) -> Network:
    """Stop i of the network is point `rows[i]` of the problem."""
    stops, routes = len(rows), min(problem.routes, len(rows))
    end = problem.start if problem.end is None else problem.end
    points = np.concatenate([rows, np.full(routes, problem.start), np.full(routes, end)])
    unit = _length_unit(problem, points)
    # Rounding all of a route's arcs to this grid moves its length by under a fifth of the checker's tolerance.
    grid = 2.0 ** math.floor(math.log2(4e-10 / (stops + 1)))
    half_service = np.zeros(len(points))
    half_service[:stops] = np.rint(problem.service_times[rows] / unit / grid) * grid / 2
    symmetric = problem.matrix is None or bool(np.array_equal(problem.matrix, problem.matrix.T))

    travel = np.empty((len(points), len(points)))
    neighbours = np.repeat(np.arange(stops, dtype=np.uint16)[:, None], NEIGHBOURS, axis=1)
    block_size = max(1, BLOCK_CELLS // len(points))
    for first in range(0, len(points), block_size):
        block = slice(first, first + block_size)
        trips = np.minimum(problem.travel(points[block, None], points), UNUSABLE * unit)
        if problem.end is None:
            trips[:, stops + routes :] = 0.0
        trips /= unit * grid
        np.multiply(np.rint(trips, out=trips), grid, out=travel[block])
        if first < stops:
            nearness = travel[first : min(first + block_size, stops), :stops]
            if not symmetric:
                back = np.minimum(problem.travel(rows, rows[block, None]), UNUSABLE * unit)
                nearness = nearness + back / unit
            neighbours[block, :stops] = _nearest(nearness, first, min(stops, NEIGHBOURS))
        if half_service.any():
            travel[block] += half_service[block, None] + half_service
    # An empty route always fits, even where the end is out of direct reach.
    empty_routes = travel[stops : stops + routes, stops + routes :]
    np.minimum(empty_routes, 1.0, out=empty_routes)

    value, tolerance = _values(problem, rows)
    return Network(stops, routes, travel, half_service, value, neighbours, symmetric, tolerance)


def _length_unit(problem: Problem, points: Rows) -> float:
    """The budget, unless no route could use it all: then distances would vanish in the grid."""
    if problem.matrix is None:
        longest_trip = 2 * float(problem.travel(problem.start, points).max()) + (problem.metric == "EUC_2D")
    else:
        longest_trip = float(problem.matrix.max(where=np.isfinite(problem.matrix), initial=0.0))
        longest_trip *= 1.0 if problem.speed is None else 60.0 / problem.speed
    longest_route = 2 * longest_trip * len(points) + float(problem.service_times[points].sum())
    return min(problem.budget, longest_route) or 1e-200


def _nearest(distances: Floats, first_stop: int, count: int) -> Rows:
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
