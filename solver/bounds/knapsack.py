"""A bound that is always there: each stop takes at least its service and half of its two shortest trips."""

import math

import numpy as np

from solver.bounds.relaxation import LENIENCY, horizon_of
from solver.job.incumbent import Incumbent
from solver.model.arrays import Floats, Rows
from solver.model.proximity import nearest_among, positions

BLOCK_CELLS = 1 << 17
MOST_PAIRWISE = 3000  # stops; beyond, a k-d tree finds the nearest


def bound_by_knapsack(incumbent: Incumbent, rows: Rows) -> None:
    problem = incumbent.problem
    scores, is_required = problem.scores[rows], np.isin(rows, problem.surely_required)

    def limit(weights: Floats, room: float) -> None:
        if room < math.inf:
            incumbent.limit(_fractional_knapsack(scores, weights, is_required, room))

    limit(problem.demands[rows], sum(each.capacity for each in problem.rules) * LENIENCY)
    limit(np.ones(len(rows)), sum(each.max_stops for each in problem.rules))
    starts = np.unique([each.start for each in problem.rules])
    ends = np.unique([each.start if each.end is None else each.end for each in problem.rules])
    is_open = any(each.end is None for each in problem.rules)
    others = np.broadcast_to(rows, (len(rows), len(rows)))
    if problem.matrix is None and not problem.pass_through and problem.metric != "GEO" and len(rows) > MOST_PAIRWISE:
        others = rows[nearest_among(positions(problem), rows, rows, 4)]
    costs, size = problem.service_times[rows], max(1, BLOCK_CELLS // others.shape[1])
    for first in range(0, len(rows), size):
        if incumbent.seconds_left() <= 0:  # the rest count with their service alone
            break
        block, near = rows[first : first + size, None], others[first : first + size]
        onward = problem.travel(block, near)
        inward = onward if problem.matrix is None else problem.travel(near, block)
        own = np.arange(len(block))
        onward[block == near] = inward[block == near] = math.inf
        from_start, to_end = (
            problem.travel(starts, block).min(axis=1),
            problem.travel(block, ends).min(axis=1) if not is_open else 0.0,
        )
        before, after = inward.argmin(axis=1), onward.argmin(axis=1)
        least_in, least_out = inward[own, before], onward[own, after]
        # The stop before and the stop after are two different ones.
        inward[own, after] = math.inf
        other_in = inward.min(axis=1)
        onward[own, before] = math.inf
        between_stops = np.minimum(other_in + least_out, least_in + onward.min(axis=1))
        beside_depot = np.minimum(from_start + np.minimum(least_out, to_end), least_in + to_end)
        costs[first : first + size] += np.minimum(between_stops, beside_depot) / 2
    limit(costs, sum(map(horizon_of, problem.rules)))


def _fractional_knapsack(
    scores: Floats, weights: Floats, is_required: np.typing.NDArray[np.bool_], room: float
) -> float:
    """By its dual, in which any price of room gives a valid bound."""
    weights = np.minimum(weights, 2 * room + 1)
    free = ~is_required & (weights > 0)
    ratios = scores[free] / weights[free]
    order = np.argsort(-ratios)
    is_over = np.cumsum(weights[free][order]) > room - weights[is_required].sum()
    price = float(ratios[order][is_over.argmax()]) if is_over.any() else 0.0
    gains = scores - price * weights
    return float(price * room + math.fsum(np.where(is_required, gains, np.maximum(gains, 0.0)))) + 1e-12 * float(
        price * room + scores.sum()
    )
