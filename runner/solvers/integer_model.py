"""A problem in whole numbers, as PyVRP and OR-Tools need it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver import Problem
from solver.toolkit import BUDGET_TOLERANCE, Feature, Id, find_reach

Integers = NDArray[np.int64]
_SLACK = 1 + 0.9 * BUDGET_TOLERANCE


class VehicleType(NamedTuple):
    routes: list[int]
    start: int
    end: int
    depart: int
    span: int
    capacities: list[int]  # one for each of the model's loads


@dataclass(frozen=True)
class IntegerModel:
    """The nodes are the starts, the ends, and from `depots` on the stops within reach."""

    ids: list[Id]
    depots: int
    travel: Integers  # with half of the service time of both ends
    windows: Integers | None  # for the middle of each visit
    loads: Integers  # by node; a limit on stops and each type's forbidden stops are loads too
    types: list[VehicleType]
    prizes: list[int]
    required: list[bool]
    scores: list[float]
    base_score: float

    def score_of(self, nodes: Iterable[int]) -> float:
        return math.fsum([self.base_score, *(self.scores[node] for node in nodes)])


def integer_model(problem: Problem, prize_scale: float) -> IntegerModel:
    """All prizes together are worth `prize_scale` times the length of all routes.

    Trips are rounded up, so every route passes the checker. The unit is a power of ten, so decimal trips are not
    rounded at all, and routes that fit exactly are kept.
    """
    reach = find_reach(problem)
    starts, ends = (list(dict.fromkeys(each[side] for each in problem.rules)) for side in (1, 2))
    rows = np.array([*starts, *(problem.start if end is None else end for end in ends), *reach.stops])
    depots, origin = len(starts) + len(ends), min(each.depart for each in problem.rules)
    horizon = max(each.depart + each.span for each in problem.rules) - origin
    scale = 10.0 ** math.ceil(math.log10(1e10 / (horizon or 1.0)))

    def up(times: ArrayLike) -> Integers:
        return np.asarray(np.ceil(np.clip(times, 0, 2 * horizon + 1 / scale) * scale - 1e-4), dtype=np.int64)

    travel = problem.travel(rows[:, None], rows)
    if None in ends:
        travel[:, len(starts) + ends.index(None)] = 0.0
    service, scores = problem.service_times[rows], problem.scores[rows]
    service[:depots] = scores[:depots] = 0.0
    travel += (service[:, None] + service) / 2
    whole = up(travel)
    np.fill_diagonal(whole, 0)
    windows = None
    if problem.time_windows is not None:
        earliest, latest = (np.clip(problem.time_windows[rows] - origin, 0, horizon) + service[:, None] / 2).T
        windows = np.column_stack([up(earliest), np.maximum(up(earliest), (latest * scale * _SLACK).astype(np.int64))])

    loads, capacities = _loads(problem, rows, depots, reach.types, int(horizon * scale) + 1)
    types = []
    for number in range(max(reach.types) + 1):
        routes = [route for route, each in enumerate(reach.types) if each == number]
        vehicle = problem.rules[routes[0]]
        start, end, span = (
            starts.index(vehicle.start),
            len(starts) + ends.index(vehicle.end),
            int(vehicle.span * scale * _SLACK),
        )
        whole[start, end] = min(whole[start, end], span)  # an empty route always fits
        types.append(VehicleType(routes, start, end, int(up(vehicle.depart - origin)), span, capacities[routes[0]]))
    all_length = sum(each.span * len(each.routes) for each in types)
    prizes = np.rint(scores / (scores.sum() or 1.0) * prize_scale * all_length).astype(np.int64)
    required = np.isin(rows, problem.required).tolist()
    ids = [problem.ids[row] for row in rows]
    return IntegerModel(
        ids, depots, whole, windows, loads, types, prizes.tolist(), required, scores.tolist(), problem.base_score
    )


def _loads(
    problem: Problem, rows: NDArray[np.intp], depots: int, types: list[int], size: int
) -> tuple[Integers, list[list[int]]]:
    """The loads by node, and the capacities by route. A full load is about `size`, so that penalties weigh alike."""
    kinds = []
    if Feature.CAPACITY in problem.features:
        kinds.append((problem.demands[rows], [each.capacity for each in problem.rules]))
    if Feature.STOP_LIMIT in problem.features:
        kinds.append((np.ones(len(rows)), [each.max_stops for each in problem.rules]))
    for number in sorted(set(types)) if (allowed := problem.allowed_routes) else ():
        name = problem.rules[types.index(number)].id
        if any(barred := [bool(allowed[row]) and name not in allowed[row] for row in rows]):  # type: ignore[index]
            kinds.append((np.array(barred, dtype=float), [0.0 if each == number else math.inf for each in types]))
    loads = np.zeros((len(rows), len(kinds)), dtype=np.int64)
    capacities = np.zeros((problem.routes, len(kinds)), dtype=np.int64)
    for kind, (amounts, limits) in enumerate(kinds):
        full = max([limit for limit in limits if 0 < limit < amounts.sum()], default=amounts.sum() or 1.0)
        scale = 10.0 ** round(math.log10(max(size, 1e6) / full))
        loads[depots:, kind] = np.ceil(amounts[depots:] * scale - 1e-4)
        capacities[:, kind] = np.minimum(np.array(limits) * scale * _SLACK, loads[:, kind].sum())
    return loads, capacities.tolist()
