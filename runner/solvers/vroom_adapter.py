"""VROOM, which maximises the sum of its jobs' priorities."""

import math
import warnings
from datetime import timedelta

import numpy as np
import vroom

from runner.solvers.peers import refuse_unfit
from solver import Problem, ProblemWarning
from solver.toolkit import BUDGET_TOLERANCE, Floats, Id, find_reach

TOP_PRIORITY = 100
LARGEST_SUM = 2e9  # VROOM adds up each job's longest trip in 32 bits
LOAD_UNITS = 1e9


def solve(problem: Problem, seed: int, time_limit: float | None = None, exploration_level: int = 5) -> list[list[Id]]:
    """VROOM has no seed. Without a time limit, it ends when its search does.

    Trips are rounded up to a power of ten, as fine as VROOM allows, so every route passes the checker.
    """
    refuse_unfit("vroom", problem)
    reach = find_reach(problem)
    if not len(reach.stops):
        return []
    rows = np.array([*problem.depots, *reach.stops])
    index = {row: position for position, row in enumerate(rows.tolist())}
    origin = min(each.depart for each in problem.rules)
    horizon = max(each.depart + each.span for each in problem.rules) - origin or 1.0
    scale = 10.0 ** math.floor(math.log10(LARGEST_SUM / (len(rows) + 2 * problem.routes) / (1.1 * horizon)))
    load_scale = 10.0 ** math.floor(math.log10(LOAD_UNITS / (problem.demands.sum() or 1.0)))

    def up(time: float) -> int:
        return math.ceil(min(max(time, 0.0), 1.1 * horizon) * scale - 1e-6)

    def window(opens: float, closes: float) -> list[vroom.TimeWindow]:
        first, last = up(opens - origin), math.floor(min(closes - origin, horizon) * scale + 1e-6)
        return [vroom.TimeWindow(first, last)] if first <= last else []

    model = vroom.Input()
    travel = np.minimum(problem.travel(rows[:, None], rows), 1.1 * horizon)
    model.set_durations_matrix("car", np.ceil(travel * scale - 1e-6).astype(np.uint32))
    for route, (vehicle, day) in enumerate(zip(problem.rules, problem.rules, strict=True)):
        shift, (rest_from, rest_until) = (vehicle.depart, vehicle.depart + vehicle.span), day.break_window
        needs_break = day.break_ > 0 and shift[0] <= rest_until < shift[1]
        if needs_break and max(rest_from, shift[0]) + day.break_ + 3 / scale > shift[1]:
            shift, needs_break = (shift[0], rest_until), False  # it must be back before it needs one
        breaks = [vroom.Break(0, window(rest_from, rest_until), up(day.break_))] if needs_break else []
        capacity = min(vehicle.capacity, problem.demands.sum() + 1) * load_scale * (1 + BUDGET_TOLERANCE / 2)
        for hours in window(*shift):
            ends = (index[vehicle.start], None if vehicle.end is None else index[vehicle.end])
            limits = {"capacity": [int(capacity)], "max_tasks": int(min(vehicle.max_stops, len(rows)))}
            skills = _skills(problem, route)
            model.add_vehicle(vroom.Vehicle(route, *ends, time_window=hours, breaks=breaks, skills=skills, **limits))
    for row, priority in zip(reach.stops.tolist(), _priorities(problem.scores[reach.stops]), strict=True):
        if windows := [each for pair in problem.windows(row) for each in window(*pair)]:
            load = vroom.Amount([math.ceil(problem.demands[row] * load_scale - 1e-6)])
            skills = {row} if problem.allowed_routes and problem.allowed_routes[row] else set()
            service = up(problem.service_times[row])
            model.add_job(
                vroom.Job(row, index[row], 0, service, load, skills=skills, priority=priority, time_windows=windows)
            )
    steps = model.solve(exploration_level, 1, None if time_limit is None else timedelta(seconds=time_limit)).routes
    routes: list[list[Id]] = [[] for _ in problem.rules]
    for step in steps[steps["type"] == "job"].itertuples():
        routes[step.vehicle_id].append(problem.ids[step.id])
    return routes


def _skills(problem: Problem, route: int) -> set[int]:
    """A stop that only some routes may visit needs a skill of its own, which those routes have."""
    name = problem.rules[route].id
    return {row for row, names in enumerate(problem.allowed_routes or ()) if name in names}


def _priorities(scores: Floats) -> list[int]:
    if scores.max() > TOP_PRIORITY or (scores % 1).any():
        warnings.warn("VROOM takes whole priorities up to 100, so it sees rounded scores.", ProblemWarning, 3)
        scores = np.rint(scores / scores.max() * TOP_PRIORITY)
    return [int(score) for score in scores]
