"""Trips that go by way of other points, as on a network of trails or streets."""

from typing import Any

import numpy as np

from solver.model.arrays import Floats


def shortest_trips(matrix: Floats) -> Floats:
    from scipy.sparse.csgraph import shortest_path

    trips: Floats = shortest_path(_graph(matrix))
    trips.flags.writeable = False
    return trips


def ways_between(matrix: Floats, trips: list[tuple[int, int]]) -> list[list[int]]:
    """For each trip, the rows that it passes between its two ends."""
    from scipy.sparse.csgraph import dijkstra

    graph, ways = _graph(matrix), []
    for origin, target in trips:
        before = dijkstra(graph, indices=origin, return_predecessors=True)[1]
        way = [target]
        while before[way[-1]] not in (origin, -9999):  # SciPy's mark for none
            way.append(int(before[way[-1]]))
        ways.append(way[:0:-1])
    return ways


def _graph(matrix: Floats) -> Any:
    """Built from its arcs, since SciPy would take a 0 in a full matrix for no trip."""
    from scipy.sparse import csr_matrix

    origins, targets = np.nonzero(np.isfinite(matrix))
    return csr_matrix((matrix[origins, targets], (origins, targets)), shape=matrix.shape)
