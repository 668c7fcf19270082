"""Which stops a route can reach at all, and by which way."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solver.limits import BUDGET_TOLERANCE
from solver.metrics import OBEY_TRIANGLE_INEQUALITY, Floats
from solver.problem import Problem

Rows = NDArray[np.intp]
DIRECT = -1


@dataclass(frozen=True)
class Reach:
    """Arrays by row. `shortest` is a lower bound on the length of any route through the point."""

    stops: Rows  # those worth searching
    shortest: Floats
    towards_start: Rows
    towards_end: Rows

    def way_through(self, row: int) -> list[int]:
        """The stops on the shortest way from the start through this row to the end. Some may repeat."""
        way = [row]
        while self.towards_start[way[0]] != DIRECT:
            way.insert(0, int(self.towards_start[way[0]]))
        while self.towards_end[way[-1]] != DIRECT:
            way.append(int(self.towards_end[way[-1]]))
        return way


def find_reach(problem: Problem) -> Reach:
    rows = np.arange(problem.size)
    outward = problem.travel(problem.start, rows)
    homeward = np.zeros(problem.size) if problem.end is None else problem.travel(rows, problem.end)
    towards_start, towards_end = np.full(problem.size, DIRECT), np.full(problem.size, DIRECT)
    limit = problem.budget * (1 + BUDGET_TOLERANCE)
    useful = problem.scores > 0
    useful[list(problem.required)] = True

    if problem.matrix is not None or problem.metric not in OBEY_TRIANGLE_INEQUALITY:
        useful[:] = True  # a point without score may be a short cut
        if (outward + problem.service_times + homeward)[problem.stops].max(initial=0) > limit:
            _find_short_cuts(problem, outward, towards_start, forwards=True)
            _find_short_cuts(problem, homeward, towards_end, forwards=False)
    shortest = outward + problem.service_times + homeward
    stops = problem.stops[(useful & (shortest <= limit))[problem.stops]]
    return Reach(stops, shortest, towards_start, towards_end)


def _find_short_cuts(problem: Problem, distance: Floats, via: Rows, forwards: bool) -> None:
    """Dijkstra's algorithm, in place and a row at a time: a library's would need a second matrix in memory."""
    unsettled = problem.stops
    while len(unsettled) > 1:
        position = distance[unsettled].argmin()
        row, unsettled = unsettled[position], np.delete(unsettled, position)
        if distance[row] > problem.budget * (1 + BUDGET_TOLERANCE):
            return
        trips = problem.travel(row, unsettled) if forwards else problem.travel(unsettled, row)
        through = distance[row] + problem.service_times[row] + trips
        shorter = through < distance[unsettled]
        distance[unsettled[shorter]] = through[shorter]
        via[unsettled[shorter]] = row
