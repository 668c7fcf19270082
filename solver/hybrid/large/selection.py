"""Chooses from the routes of several plans those that together cover the most score."""

from collections import Counter

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array, eye_array, hstack

from solver.hybrid.large.paths import Paths
from solver.model.arrays import Rows

MOST_NODES = 50  # of branch and bound; a count, so that a seed repeats


def best_cover(paths: Paths, plans: list[list[Rows]], seconds: float) -> list[Rows]:
    """Every path must be within its budget. A stop that two chosen routes share stays on the first."""
    pool = [(route, path) for plan in plans for route, path in enumerate(plan)]
    visitors: dict[int, tuple[int, ...]] = {}
    for number, (_, path) in enumerate(pool):
        for row in path[1:-1].tolist():
            visitors[row] = (*visitors.get(row, ()), number)
    scores: dict[tuple[int, ...], float] = {}  # stops with the same visitors count as one
    for row, numbers in visitors.items():
        scores[numbers] = scores.get(numbers, 0.0) + paths.problem.scores[row]
    if not any(scores.values()):
        return plans[0]
    cells = np.array([(line, number) for line, numbers in enumerate(scores) for number in numbers]).T
    covers = csr_array((np.ones(cells.shape[1]), tuple(cells)), shape=(len(scores), len(pool)))
    kinds = [each.likeness(False) for each in paths.problem.rules]
    places = Counter(kinds)
    fleet = np.array([[kinds[route] == kind for route, _ in pool] + [False] * len(scores) for kind in places])
    values, counts = np.array(list(scores.values())), list(places.values())
    found = milp(
        np.concatenate([np.zeros(len(pool)), -values / values.mean()]),
        constraints=[
            LinearConstraint(hstack([covers, -eye_array(len(scores))]), lb=0),
            LinearConstraint(fleet, counts, counts),
        ],
        integrality=np.arange(len(pool) + len(scores)) < len(pool),
        bounds=(0, 1),
        options={"node_limit": MOST_NODES, "time_limit": max(seconds, 1e-3)},
    )
    if found.x is None:
        return max(plans, key=paths.score)
    chosen = [pool[number] for number in np.flatnonzero(found.x[: len(pool)] > 0.5)]
    left = {kind: iter([path for route, path in chosen if kinds[route] == kind]) for kind in places}
    return max(*plans, paths.without_repeats([next(left[kind])[1:-1].tolist() for kind in kinds]), key=paths.score)
