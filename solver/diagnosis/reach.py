"""Which stops a route can reach at all, and by which way."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solver.model.arrays import Flags, Floats, Rows
from solver.model.limits import BUDGET_TOLERANCE
from solver.model.metrics import OBEY_TRIANGLE_INEQUALITY
from solver.model.problem import Problem

DIRECT = -1
SLACK = 1 + BUDGET_TOLERANCE
MOST_CELLS_FOR_SHORT_CUTS = 400_000_000  # depots times pairs of points
NONE, TOO_FAR, WINDOW, LOAD, NOT_ALLOWED = range(5)  # what keeps a route from a stop


@dataclass(frozen=True)
class Ways:
    """By row, from a start or to an end: a lower bound on the length, and the next stop towards that depot."""

    length: Floats
    via: Rows


@dataclass(frozen=True)
class Reach:
    """Routes with the same rules and the same stops allowed are of one type."""

    stops: Rows  # those worth searching
    types: list[int]  # by route
    obstacles: NDArray[np.uint8]  # by type and row
    outward: list[Ways]  # by type
    homeward: list[Ways]

    def way_through(self, row: int, route: int) -> list[int]:
        """The stops on the shortest way from the start through this row to the end. Some may repeat."""
        way, before, after = [row], self.outward[self.types[route]].via, self.homeward[self.types[route]].via
        while before[way[0]] != DIRECT:
            way.insert(0, int(before[way[0]]))
        while after[way[-1]] != DIRECT:
            way.append(int(after[way[-1]]))
        return way


def may_have_short_cuts(problem: Problem) -> bool:
    return not problem.pass_through and (problem.matrix is not None or problem.metric not in OBEY_TRIANGLE_INEQUALITY)


def find_reach(problem: Problem) -> Reach:
    is_allowed = _allowed_by_route(problem)
    numbers: dict[object, int] = {}
    types = [
        numbers.setdefault((vehicle[1:], workday, allowed.tobytes()), len(numbers))
        for vehicle, workday, allowed in zip(problem.vehicles, problem.workdays, is_allowed, strict=True)
    ]
    firsts = [types.index(number) for number in range(len(numbers))]
    vehicles = [problem.vehicles[route] for route in firsts]

    def reach_by(seek_short_cuts: bool) -> tuple[NDArray[np.uint8], list[Ways], list[Ways]]:
        starts = {row: _ways(problem, row, True, seek_short_cuts) for row in {each.start for each in vehicles}}
        ends = {row: _ways(problem, row, False, seek_short_cuts) for row in {each.end for each in vehicles}}
        obstacles = [
            _obstacles(problem, route, starts[each.start].length, ends[each.end].length, is_allowed[route])
            for each, route in zip(vehicles, firsts, strict=True)
        ]
        return np.array(obstacles), [starts[each.start] for each in vehicles], [ends[each.end] for each in vehicles]

    obstacles, outward, homeward = reach_by(False)
    useful = problem.scores > 0
    useful[list(problem.required)] = True
    if may_have_short_cuts(problem):
        useful[:] = True  # a point without score may be a short cut
        if np.isin(obstacles[:, problem.stops], (TOO_FAR, WINDOW)).any():
            obstacles, outward, homeward = reach_by(True)
    stops = problem.stops[(useful & (obstacles == NONE).any(axis=0))[problem.stops]]
    return Reach(stops, types, obstacles, outward, homeward)


def _allowed_by_route(problem: Problem) -> Flags:
    if problem.allowed_routes is None:
        return np.broadcast_to(True, (problem.routes, 1))
    is_allowed = np.ones((problem.routes, problem.size), dtype=bool)
    route_of = {vehicle.id: route for route, vehicle in enumerate(problem.vehicles)}
    for row, names in enumerate(problem.allowed_routes):
        if names:
            is_allowed[:, row] = False
            is_allowed[[route_of[name] for name in names], row] = True
    return is_allowed


def _obstacles(problem: Problem, route: int, outward: Floats, homeward: Floats, is_allowed: Flags) -> NDArray[np.uint8]:
    """Breaks are left aside, so a stop without an obstacle may still be out of reach."""
    vehicle, rest = problem.vehicles[route], problem.service_times + homeward
    budget, horizon = vehicle.budget * SLACK, (vehicle.latest_return - vehicle.depart) * SLACK
    obstacles = np.zeros(problem.size, dtype=np.uint8)
    if problem.time_windows is not None:
        earliest, latest = (problem.window_table - vehicle.depart).transpose(2, 1, 0)
        start, most_delay = np.maximum(outward, earliest), problem.workdays[route].latest_depart - vehicle.depart
        fits = (start <= latest * SLACK) & (start + rest <= min(horizon, most_delay + budget)) & (earliest <= latest)
        obstacles[~fits.any(axis=0)] = WINDOW
    obstacles[outward + rest > min(budget, horizon)] = TOO_FAR
    obstacles[(problem.demands > vehicle.capacity * SLACK) | (vehicle.max_stops == 0)] = LOAD
    obstacles = np.where(is_allowed, obstacles, NOT_ALLOWED).astype(np.uint8)
    obstacles[list(problem.excluded)] = NOT_ALLOWED
    return obstacles


def _ways(problem: Problem, depot: int | None, forwards: bool, seek_short_cuts: bool) -> Ways:
    rows, via = np.arange(problem.size), np.full(problem.size, DIRECT)
    if depot is None or (seek_short_cuts and len(problem.depots) * problem.size**2 > MOST_CELLS_FOR_SHORT_CUTS):
        return Ways(np.zeros(problem.size), via)
    length = problem.travel(depot, rows) if forwards else problem.travel(rows, depot)
    # Dijkstra's algorithm, a row at a time: a library's would need a second matrix in memory.
    unsettled = problem.stops
    while seek_short_cuts and len(unsettled) > 1:
        position = length[unsettled].argmin()
        row, unsettled = unsettled[position], np.delete(unsettled, position)
        if length[row] == math.inf:
            break
        if length[row] > 1.001 * problem.budget:  # beyond here, only a lower bound matters
            np.minimum.at(length, unsettled, length[row])
            break
        trips = problem.travel(row, unsettled) if forwards else problem.travel(unsettled, row)
        through = length[row] + problem.service_times[row] + trips
        shorter = through < length[unsettled]
        length[unsettled[shorter]] = through[shorter]
        via[unsettled[shorter]] = row
    return Ways(length, via)
