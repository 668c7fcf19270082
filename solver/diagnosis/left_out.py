"""Why each stop is not in a plan. Each reason tells only what was computed."""

import math
from typing import NamedTuple

import numpy as np

from solver.checking.checker import check
from solver.diagnosis.impossible import why_unservable
from solver.diagnosis.insertions import least_excess, least_excess_in_workday, least_excess_nearby
from solver.diagnosis.reach import NOT_ALLOWED, SLACK, find_reach
from solver.model.arrays import Id
from solver.model.features import WORKDAY_FEATURES
from solver.model.problem import Problem
from solver.model.time_text import length_text

FORBIDDEN, WINDOW, STOPS, LOAD, BUDGET = range(5)  # what an insertion fails on; the later, the nearer it came
BLOCK_CELLS = 1 << 20
MOST_INSERTIONS = 20_000_000  # beyond, each stop is tried only beside the nearest stops of each route


class Reason(NamedTuple):
    text: str
    more_budget: float | None = None  # for one route, with which the stop could be inserted


def reasons_left_out(problem: Problem, routes: list[list[Id]]) -> dict[Id, Reason]:
    """`routes` must be valid. Insertions are tried into them as they stand."""
    reach, verdict = find_reach(problem), check(problem, routes)
    has_workdays = bool(problem.features & WORKDAY_FEATURES)
    paths = [[row for stop in route if (row := problem.row(stop)) is not None] for route in routes]
    rows = np.setdiff1d(problem.stops, [row for path in paths for row in path]).astype(np.intp)
    stage, need, best_route = np.full(len(rows), -1), np.full(len(rows), math.inf), np.zeros(len(rows), dtype=int)
    is_large = not problem.needs_all_trips and len(rows) * sum(map(len, paths)) > MOST_INSERTIONS
    for index, (vehicle, path) in enumerate(zip(problem.vehicles, paths, strict=False)):
        overs, has_trips = np.full(len(rows), math.inf), np.ones(len(rows), dtype=bool)
        tried = np.flatnonzero(reach.obstacles[reach.types[index], rows] != NOT_ALLOWED)
        if is_large:
            overs[tried] = least_excess_nearby(problem, vehicle, path, verdict.lengths[index], rows[tried])
        for block in (
            ()
            if is_large
            else np.array_split(tried, 1 + len(tried) * (len(path) + 1) * problem.window_table.shape[1] // BLOCK_CELLS)
        ):
            overs[block], has_trips[block] = (
                least_excess_in_workday(problem, index, path, rows[block])
                if has_workdays
                else least_excess(problem, vehicle, path, verdict.starts[index], rows[block])
            )
        overs[overs <= min(vehicle.budget, 1e300) * (SLACK - 1)] = 0.0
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
        tried_places = "at the places where it adds least" if has_workdays else "wherever it is inserted"
        room = vehicle.capacity - verdict.loads[route]
        if stage == BUDGET:
            text = (
                f"its cheapest insertion{' nearby' * is_large}, in route {vehicle.id}, needs "
                f"{length_text(problem, need, 4)} more budget"
            )
            return Reason(text, need) if need > 0 else Reason(f"it would fit in route {vehicle.id}")
        return Reason(
            {
                FORBIDDEN: "wherever it is inserted, it needs a forbidden trip",
                WINDOW: f"its window: {tried_places}, it or what follows is late",
                STOPS: f"route {vehicle.id}, the nearest to fitting it, is at its limit of {vehicle.max_stops} stops",
                LOAD: f"the load: route {vehicle.id}, the nearest to fitting it, "
                f"has {room:g} of capacity left for its demand of {problem.demands[row]:g}",
            }[stage]
        )

    facts = zip(rows.tolist(), stage.tolist(), need.tolist(), best_route.tolist(), strict=True)
    return {problem.ids[fact[0]]: reason(*fact) for fact in facts}
