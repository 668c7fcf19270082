"""Cuts routes into segments with fixed ends, at new places in each round. A few near ones are a part."""

from dataclasses import dataclass, replace
from itertools import pairwise
from random import Random
from typing import NamedTuple

import numpy as np

from solver.diagnosis.reach import find_reach
from solver.hybrid.large.clusters import split
from solver.hybrid.large.paths import OPEN_END, Paths
from solver.hybrid.parts import Effort, annealed
from solver.model.arrays import Rows
from solver.model.fleet import Vehicle
from solver.model.problem import Problem
from solver.model.proximity import nearest_among
from solver.search.context import Context
from solver.search.control import Control
from solver.search.driver import filled
from solver.search.network import build_network

SEGMENT_STOPS, GROUP_STOPS = 300, 700
LONG_SEGMENT = 60  # stops, from which the budget is an augmented Lagrangian
MOST_SEGMENTS = 6  # in a group; a soft budget works only for a few routes
MOST_UNVISITED = 700  # for a group


@dataclass(frozen=True)
class Segment:
    route: int
    first: int  # its place in the route's path
    path: Rows
    budget: float


class Group(NamedTuple):
    segments: list[Segment]
    unvisited: Rows

    @property
    def size(self) -> int:
        return len(self.unvisited) + sum(len(each.path) for each in self.segments)


def groups_of(paths: Paths, routes: list[Rows], random: Random) -> list[Group]:
    """Each route's room, or its excess, is shared among its segments by their lengths."""
    segments = []
    for route, path in enumerate(routes):
        inner = range(random.randrange(1, SEGMENT_STOPS + 1), len(path) - 1, SEGMENT_STOPS)
        cuts = [0, *inner, len(path) - 1] if len(path) > SEGMENT_STOPS else [0, len(path) - 1]
        lengths = np.array([paths.length(path[first : last + 1]) for first, last in pairwise(cuts)])
        room = paths.budgets[route] - paths.service[path[cuts]].sum()
        budgets = room * (lengths / lengths.sum() if lengths.any() else np.ones(len(lengths)) / len(lengths))
        for (first, last), budget in zip(pairwise(cuts), budgets.tolist(), strict=True):
            segments.append(Segment(route, first, path[first : last + 1], max(budget, 0.0)))
    middles = paths.places[[random.choice(each.path[:-1]) for each in segments]]
    weights = np.array([max(len(each.path), GROUP_STOPS / MOST_SEGMENTS) for each in segments])
    members = split(middles, weights, lambda _, heaviest: heaviest <= GROUP_STOPS, by_spread=False)
    grouped = [_joined(paths, [segments[index] for index in sorted(each)]) for each in members]
    random.shuffle(grouped)  # so that groups which share a depot take turns at the stops around it
    points = [np.concatenate([each.path[:-1] for each in group]) for group in grouped]
    visited, free = np.concatenate(points), paths.unvisited(routes)
    nearest = nearest_among(paths.places, visited, free, 3)
    chance = np.random.default_rng(random.getrandbits(64))
    nearest = nearest[np.arange(len(free)), chance.integers(nearest.shape[1], size=len(free))]
    owner = np.repeat(np.arange(len(grouped)), list(map(len, points)))[nearest]
    cost = paths.trips(visited[nearest], free) * chance.uniform(0.3, 1, len(free)) + paths.service[free]
    order = np.lexsort((cost / (paths.problem.scores[free] + 1e-300), owner))
    shares = np.split(free[order], np.searchsorted(owner[order], np.arange(1, len(grouped))))
    return [Group(group, share[:MOST_UNVISITED]) for group, share in zip(grouped, shares, strict=True)]


def _joined(paths: Paths, segments: list[Segment]) -> list[Segment]:
    """Segments that follow each other become one, with one budget."""
    joined = segments[:1]
    for segment in segments[1:]:
        last = joined[-1]
        if (last.route, last.first + len(last.path) - 1) == (segment.route, segment.first):
            budget = last.budget + segment.budget + paths.service[segment.path[0]]
            joined[-1] = replace(last, path=np.concatenate([last.path[:-1], segment.path]), budget=budget)
        else:
            joined.append(segment)
    return joined


def improved(paths: Paths, effort: Effort, group: Group, control: Control) -> list[Segment]:
    """Once the time is up, the segments stay as they are."""
    if control.must_stop:
        return group.segments
    rows = np.unique(np.concatenate([group.unvisited, *(each.path for each in group.segments)]))
    rows = rows[rows != OPEN_END]
    problem = _problem_of(paths, group, rows)
    reach = find_reach(problem)
    if not len(reach.stops):
        return group.segments
    stop_at = {row: stop for stop, row in enumerate(rows[reach.stops].tolist())}
    small = Context(build_network(problem, reach.stops, reach), control)
    initial = [[stop_at[row] for row in each.path[1:-1].tolist() if row in stop_at] for each in group.segments]
    if small.net.routes < len(initial):
        return group.segments
    annealed(small, initial, effort, has_long_routes=max(map(len, initial)) > LONG_SEGMENT)
    return [
        replace(each, path=np.concatenate([each.path[:1], rows[reach.stops[stops]], each.path[-1:]]))
        for each, stops in zip(group.segments, filled(small).routes, strict=True)
    ]


def _problem_of(paths: Paths, group: Group, rows: Rows) -> Problem:
    whole = paths.problem
    assert whole.coordinates is not None
    fleet = []
    for number, segment in enumerate(group.segments):
        start, end = np.searchsorted(rows, segment.path[[0, -1]]).tolist()
        fleet.append(Vehicle(number, start, None if segment.path[-1] == OPEN_END else end, budget=segment.budget))
    return Problem(
        coordinates=whole.coordinates[rows],
        scores=whole.scores[rows],
        service_times=paths.service[rows],
        metric=whole.metric,
        speed=whole.speed,
        open_end=any(each.end is None for each in fleet),
        fleet=fleet,
    )


def assembled(segments: list[Segment], routes: int) -> list[Rows]:
    parts: list[list[Rows]] = [[] for _ in range(routes)]
    for segment in sorted(segments, key=lambda each: each.first):
        parts[segment.route].append(segment.path[bool(segment.first) :])
    return [np.concatenate(each) for each in parts]
