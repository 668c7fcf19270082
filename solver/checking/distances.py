"""The checker's own distance rules, written apart from those that the solvers use."""

import math

import numpy as np

from solver.model.arrays import Floats
from solver.model.problem import Problem


def distance(problem: Problem, here: int, there: int) -> float:
    if problem.matrix is not None:
        return (
            _shortest_way(problem.matrix, here, there) if problem.pass_through else float(problem.matrix[here, there])
        )
    assert problem.coordinates is not None
    origin, target = problem.coordinates[here].tolist(), problem.coordinates[there].tolist()
    if problem.metric == "great_circle":
        chord = math.dist(_on_unit_sphere(*origin), _on_unit_sphere(*target))
        return 6371.0088 * 2 * math.asin(min(chord / 2, 1.0))
    if problem.metric == "GEO":
        lat_a, lon_a, lat_b, lon_b = (3.141592 * (int(v) + 5.0 * (v - int(v)) / 3.0) / 180.0 for v in origin + target)
        across = math.cos(lon_a - lon_b)
        cosine = 0.5 * ((1.0 + across) * math.cos(lat_a - lat_b) - (1.0 - across) * math.cos(lat_a + lat_b))
        return int(6378.388 * math.acos(max(-1.0, min(1.0, cosine))) + 1.0)
    square = (origin[0] - target[0]) ** 2 + (origin[1] - target[1]) ** 2
    match problem.metric:
        case "EUC_2D":
            return int(math.sqrt(square) + 0.5)
        case "CEIL_2D":
            return math.ceil(math.sqrt(square))
        case "ATT":
            return math.ceil(math.sqrt(square / 10.0))
        case "FLOOR_1" | "FLOOR_2":
            steps = 10 if problem.metric == "FLOOR_1" else 100
            return int(math.sqrt(square) * steps + 1e-9) / steps
    return math.sqrt(square)


def _shortest_way(matrix: Floats, origin: int, target: int) -> float:
    reached, is_open = np.full(len(matrix), math.inf), np.ones(len(matrix), dtype=bool)
    reached[origin] = 0.0
    while True:
        waiting = np.where(is_open, reached, math.inf)
        if waiting[nearest := waiting.argmin()] >= reached[target]:
            return float(reached[target])
        is_open[nearest] = False
        np.minimum(reached, reached[nearest] + matrix[nearest], out=reached)


def _on_unit_sphere(latitude: float, longitude: float) -> tuple[float, float, float]:
    north, east = math.radians(latitude), math.radians(longitude)
    return math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)
