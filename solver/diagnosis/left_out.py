"""Why each stop is not in a plan. Each reason tells only what was computed."""

import math
from typing import NamedTuple

import numpy as np

from solver.checking.checker import check
from solver.diagnosis.impossible import why_unservable
from solver.diagnosis.reach import NOT_ALLOWED, SLACK, find_reach
from solver.model.arrays import Flags, Floats, Id, Rows
from solver.model.fleet import RouteRules
from solver.model.problem import Problem

FORBIDDEN, WINDOW, STOPS, LOAD, BUDGET = range(5)  # what an insertion fails on; the later, the nearer it came
BLOCK_CELLS = 1 << 20


class Reason(NamedTuple):
    text: str
    more_budget: float | None = None  # for one route, with which the stop could be inserted


def reasons_left_out(problem: Problem, routes: list[list[Id]]) -> dict[Id, Reason]:
    """`routes` must be valid. Insertions are tried into them as they stand, at every place."""
    reach, verdict = find_reach(problem), check(problem, routes)
    paths = [[row for stop in route if (row := problem.row(stop)) is not None] for route in routes]
    rows = np.setdiff1d(problem.stops, [row for path in paths for row in path]).astype(np.intp)
    stage, need, best_route = np.full(len(rows), -1), np.full(len(rows), math.inf), np.zeros(len(rows), dtype=int)
    for index, (vehicle, path) in enumerate(zip(problem.vehicles, paths, strict=False)):
        blocks = np.array_split(rows, 1 + len(rows) * (len(path) + 1) // BLOCK_CELLS)
        overs, has_trips = (
            np.concatenate(part)
            for part in zip(
                *(_insertions(problem, vehicle, path, verdict.starts[index], block) for block in blocks), strict=True
            )
        )
        failures = [
            ~has_trips,
            overs == math.inf,
            np.full(len(rows), len(path) >= vehicle.max_stops),
            verdict.loads[index] + problem.demands[rows] > vehicle.capacity * SLACK,
        ]
        stages = np.where(
            reach.obstacles[reach.types[index], rows] != NOT_ALLOWED,
            np.select(failures, [FORBIDDEN, WINDOW, STOPS, LOAD], BUDGET),
            -1,
        )
        is_nearer = (stages > stage) | ((stages == stage) & (overs < need))
        stage[is_nearer], need[is_nearer], best_route[is_nearer] = stages[is_nearer], overs[is_nearer], index

    def reason(row: int, stage: int, need: float, route: int) -> Reason:
        if why := why_unservable(problem, reach, row):
            return Reason(why)
        if problem.scores[row] == 0:
            return Reason("it has no score")
        vehicle = problem.vehicles[route]
        room = vehicle.capacity - verdict.loads[route]
        if stage == BUDGET:
            text = f"its cheapest insertion, in route {vehicle.id}, needs {need:.4g} more budget"
            return Reason(text, need) if need > 0 else Reason(f"it would fit in route {vehicle.id}")
        return Reason(
            {
                FORBIDDEN: "wherever it is inserted, it needs a forbidden trip",
                WINDOW: "its window: wherever it is inserted, it or what follows is late",
                STOPS: f"route {vehicle.id}, the nearest to fitting it, is at its limit of {vehicle.max_stops} stops",
                LOAD: f"the load: route {vehicle.id}, the nearest to fitting it, "
                f"has {room:g} of capacity left for its demand of {problem.demands[row]:g}",
            }[stage]
        )

    facts = zip(rows.tolist(), stage.tolist(), need.tolist(), best_route.tolist(), strict=True)
    return {problem.ids[fact[0]]: reason(*fact) for fact in facts}


def _insertions(
    problem: Problem, vehicle: RouteRules, path: list[int], starts: list[float], rows: Rows
) -> tuple[Floats, Flags]:
    """For each row: the least excess over the budget that keeps all windows, and whether any place has its trips."""
    windows = np.array([(0.0, math.inf)] * problem.size) if problem.time_windows is None else problem.time_windows
    service = problem.service_times
    before, after = [vehicle.start, *path], [*path, vehicle.start if vehicle.end is None else vehicle.end]
    legs, onward = problem.travel(before, after), problem.travel(rows[:, None], after)
    if vehicle.end is None:
        legs[-1] = onward[:, -1] = 0.0
    # From an arrival at each later node: the last moment that keeps all windows, the time to the end without
    # waiting, and the earliest that the end can be reached at all.
    last, rest, soonest = [vehicle.latest_return * SLACK], [0.0], [0.0]
    for row, leg in zip(path[::-1], legs[:0:-1], strict=True):
        last.append(min(windows[row, 1] * SLACK, last[-1] - leg - service[row]))
        rest.append(rest[-1] + leg + service[row])
        soonest.append(max(soonest[-1], windows[row, 0] + rest[-1]))
    inward = problem.travel(before, rows[:, None])
    start = np.maximum(np.array([vehicle.depart, *(np.array(starts) + service[path])]) + inward, windows[rows, :1])
    arrival = start + service[rows, None] + onward
    is_on_time = (start <= windows[rows, 1:] * SLACK) & (arrival <= last[::-1])
    duration = np.where(is_on_time, np.maximum(arrival + rest[::-1], soonest[::-1]) - vehicle.depart, math.inf).min(
        axis=1
    )
    return duration - min(vehicle.budget, 1e300), np.asarray(np.isfinite(inward + onward).any(axis=1))
