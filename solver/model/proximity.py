"""Near points by their coordinates, for problems that are too large to compare every pair."""

import numpy as np

from solver.model.arrays import Floats, Rows
from solver.model.problem import Problem


def positions(problem: Problem) -> Floats:
    """Points in a space where a shorter straight line is never a longer trip. For `GEO` that holds only roughly."""
    assert problem.coordinates is not None
    if problem.metric not in ("great_circle", "GEO"):
        return problem.coordinates
    latitude, longitude = np.radians(problem.coordinates).T
    return np.column_stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )


def nearest_among(places: Floats, among: Rows, rows: Rows, count: int) -> Rows:
    """For each row, the indices into `among` of the nearest `count` points, the nearest first."""
    from scipy.spatial import KDTree

    ranks = list(range(1, min(count, len(among)) + 1))
    return np.asarray(KDTree(places[among], balanced_tree=False).query(places[rows], ranks)[1], dtype=np.intp)
