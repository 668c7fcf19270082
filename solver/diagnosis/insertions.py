"""What inserting a stop into a finished route would need."""

import math

import numpy as np

from solver.checking.checker import duration_on_time
from solver.diagnosis.reach import SLACK
from solver.model.arrays import Flags, Floats, Rows
from solver.model.fleet import RouteRules
from solver.model.problem import Problem
from solver.model.proximity import nearest_among, positions

PLACES_TRIED = 3  # for each stop and route, where only the checker can tell


def least_excess(
    problem: Problem, vehicle: RouteRules, path: list[int], starts: list[float], rows: Rows
) -> tuple[Floats, Flags]:
    """For each row: the least excess over the budget that keeps all windows, and whether any place has its trips."""
    windows = problem.window_table[:, 0] - vehicle.depart
    service = problem.service_times
    before, after = [vehicle.start, *path], [*path, vehicle.start if vehicle.end is None else vehicle.end]
    legs, onward = problem.travel(before, after), problem.travel(rows[:, None], after)
    if vehicle.end is None:
        legs[-1] = onward[:, -1] = 0.0
    # From an arrival at each later node: the last moment that keeps all windows, the time to the end without
    # waiting, and the earliest that the end can be reached at all.
    last, rest, soonest = [(vehicle.latest_return - vehicle.depart) * SLACK], [0.0], [0.0]
    for row, leg in zip(path[::-1], legs[:0:-1], strict=True):
        last.append(min(windows[row, 1] * SLACK, last[-1] - leg - service[row]))
        rest.append(rest[-1] + leg + service[row])
        soonest.append(max(soonest[-1], windows[row, 0] + rest[-1]))
    inward = problem.travel(before, rows[:, None])
    start = np.maximum(
        np.array([0.0, *(np.array(starts) - vehicle.depart + service[path])]) + inward, windows[rows, :1]
    )
    arrival = start + service[rows, None] + onward
    is_on_time = (start <= windows[rows, 1:] * SLACK) & (arrival <= last[::-1])
    duration = np.where(is_on_time, np.maximum(arrival + rest[::-1], soonest[::-1]), math.inf).min(axis=1)
    return duration - min(vehicle.budget, 1e300), np.asarray(np.isfinite(inward + onward).any(axis=1))


def least_excess_nearby(problem: Problem, vehicle: RouteRules, path: list[int], length: float, rows: Rows) -> Floats:
    """Like `least_excess`, for a large problem with coordinates and no windows: only beside the nearest stops."""
    before = np.array([vehicle.start, *path])
    after = np.array([*path, vehicle.start if vehicle.end is None else vehicle.end])
    near = nearest_among(positions(problem), before, rows, PLACES_TRIED)
    places = np.hstack([near, near - 1]) % len(before)
    onward = problem.travel(rows[:, None], after[places]) - (legs := problem.travel(before, after))[places]
    if vehicle.end is None:
        onward[places == len(path)] = 0.0
    added = (problem.travel(before[places], rows[:, None]) + onward).min(axis=1) + problem.service_times[rows]
    unused = legs[0] * (not path and vehicle.end is not None)  # an empty route's length counts as 0
    return np.asarray(length + unused + added - vehicle.span)


def least_excess_in_workday(problem: Problem, route: int, path: list[int], rows: Rows) -> tuple[Floats, Flags]:
    """Like `least_excess`, with breaks, several windows or a flexible departure.

    The checker tries the places that add least, of those that keep the windows if the break is left aside.
    """
    vehicle, service = problem.vehicles[route], problem.service_times
    windows = problem.window_table - vehicle.depart
    before, after = [vehicle.start, *path], [*path, vehicle.start if vehicle.end is None else vehicle.end]
    legs, inward, onward = (
        problem.travel(before, after),
        problem.travel(before, rows[:, None]),
        problem.travel(rows[:, None], after),
    )
    if vehicle.end is None:
        legs[-1] = onward[:, -1] = 0.0
    leaving, last = [0.0], [(vehicle.latest_return - vehicle.depart) * SLACK]
    for row, leg in zip(path, legs, strict=False):
        leaving.append(float(_start(windows[row], np.asarray(leaving[-1] + leg)) + service[row]))
    for row, leg in zip(path[::-1], legs[:0:-1], strict=True):
        opens, closes = windows[row].T
        latest = last[-1] - leg - service[row]
        last.append(float(np.minimum(closes * SLACK, latest).max(where=opens <= latest, initial=-math.inf)))
    arrival = _start(windows[rows, None], leaving + inward) + service[rows, None] + onward
    added = np.where((arrival <= last[::-1]) & np.isfinite(arrival), inward + onward - legs, math.inf)
    excess = np.full(len(rows), math.inf)
    for index, places in enumerate(np.argsort(added, axis=1, kind="stable")[:, :PLACES_TRIED].tolist()):
        for place in (place for place in places if added[index, place] < math.inf):
            if (
                duration := duration_on_time(problem, route, [*path[:place], int(rows[index]), *path[place:]])
            ) is not None:
                excess[index] = duration - min(vehicle.budget, 1e300)
                break
    return excess, np.asarray(np.isfinite(inward + onward).any(axis=1))


def _start(windows: Floats, arrival: Floats) -> Floats:
    """The earliest start after each arrival, or inf. The last two axes of `windows` are the window and its side."""
    starts = np.maximum(arrival[..., None], windows[..., 0])
    return np.asarray(np.where(starts <= windows[..., 1] * SLACK, starts, math.inf).min(axis=-1))
