"""Measuring, trimming and filling whole routes with arrays, where there is no travel matrix for the kernels."""

import math

import numpy as np

from solver.model.arrays import Floats, Rows
from solver.model.problem import Problem
from solver.model.proximity import nearest_among, positions

OPEN_END = -1  # in place of a row
MARGIN = 1 - 2e-9  # of a budget, so that the tolerances of a route's segments cannot add up to too much
NEIGHBOURS_TRIED, MOST_FILLS = 6, 12
TRIMMED_AT_ONCE = 0.1  # of a route's stops


class Paths:
    """A path is a route's rows with its start and its end."""

    def __init__(self, problem: Problem, stops: Rows) -> None:
        self.problem, self.stops, self.places = problem, stops, positions(problem)
        self.budgets = [each.span * MARGIN for each in problem.rules]
        self.service = np.zeros(problem.size + 1)
        self.service[stops] = problem.service_times[stops]

    def of(self, route: int, rows: Rows) -> Rows:
        vehicle = self.problem.rules[route]
        return np.concatenate([[vehicle.start], rows, [OPEN_END if vehicle.end is None else vehicle.end]]).astype(
            np.intp
        )

    def without_repeats(self, routes: list[list[int]]) -> list[Rows]:
        """A path for each of the problem's routes, with each stop where it first comes."""
        unused, paths = set(self.stops.tolist()), []
        for route, rows in enumerate([*routes, *[[]] * self.problem.routes][: self.problem.routes]):
            kept = [row for row in dict.fromkeys(rows) if row in unused]
            unused.difference_update(kept)
            paths.append(self.of(route, np.array(kept, dtype=np.intp)))
        return paths

    def trips(self, origins: Rows, targets: Rows) -> Floats:
        return np.where(targets == OPEN_END, 0.0, self.problem.travel(origins, np.maximum(targets, 0)))

    def length(self, path: Rows) -> float:
        return float(self.trips(path[:-1], path[1:]).sum() + self.service[path[1:-1]].sum())

    def score(self, paths: list[Rows]) -> float:
        return math.fsum(self.problem.scores[np.concatenate([path[1:-1] for path in paths])].tolist())

    def unvisited(self, paths: list[Rows]) -> Rows:
        return self.stops[~np.isin(self.stops, np.concatenate(paths), kind="table")]

    def detours(self, before: Rows, rows: Rows, after: Rows) -> Floats:
        return self.trips(before, rows) + self.trips(rows, after) - self.trips(before, after) + self.service[rows]

    def trimmed(self, route: int, path: Rows) -> Rows:
        """Within its budget, without the stops that score least for their length."""
        while len(path) > 2 and (excess := self.length(path) - self.budgets[route] / MARGIN) > 0:
            savings = self.detours(path[:-2], path[1:-1], path[2:])
            order = np.argsort(-savings / (self.problem.scores[path[1:-1]] + 1e-300), kind="stable")
            order = order[: 1 + int(TRIMMED_AT_ONCE * len(order))]
            path = np.delete(path, 1 + order[np.cumsum(savings[order]) - savings[order] < excess])
        return path

    def cheapest_insertions(self, paths: list[Rows], rows: Rows) -> tuple[Rows, Floats]:
        """For each row, the places beside its nearest visited points, and what each adds.

        A place is the index of the point before it, in all paths laid end to end.
        """
        nodes = np.concatenate(paths)
        arcs = np.delete(np.arange(len(nodes)), np.cumsum([len(path) for path in paths]) - 1)
        near = nearest_among(self.places, nodes[arcs], rows, NEIGHBOURS_TRIED)
        places = arcs[np.hstack([near, near - 1])]
        return places, self.detours(nodes[places], rows[:, None], nodes[places + 1])

    def filled(self, paths: list[Rows]) -> list[Rows]:
        """With unvisited stops in the room that is left, those first that score most for their length."""
        rows = self.unvisited(paths)
        for _ in range(MOST_FILLS):
            if not len(rows := rows[self.problem.scores[rows] > 0]):
                break
            route_of = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
            rooms = np.array(self.budgets) - [self.length(path) for path in paths]
            places, costs = self.cheapest_insertions(paths, rows)
            costs[costs > rooms[route_of[places]]] = math.inf
            places, costs = places[np.arange(len(rows)), costs.argmin(axis=1)], costs.min(axis=1)
            order = np.argsort(costs / self.problem.scores[rows], kind="stable")[: np.isfinite(costs).sum()]
            chosen: dict[int, int] = {}
            for row, place, cost in zip(*(each[order].tolist() for each in (rows, places, costs)), strict=True):
                if place not in chosen and cost <= rooms[route_of[place]]:
                    chosen[place] = row
                    rooms[route_of[place]] -= cost
            if not chosen:
                break
            at, added = np.array(list(chosen)), np.array(list(chosen.values()))
            sizes = np.bincount(np.concatenate([route_of, route_of[at]]))
            paths = np.split(np.insert(np.concatenate(paths), at + 1, added), np.cumsum(sizes)[:-1])
            rows = np.setdiff1d(rows[order], added)
        return paths
