"""Many routes: a few neighbouring ones at a time, with the unvisited stops near them, are a small problem."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from solver.routes.state import Network
from solver.search.context import Context
from solver.search.lanes import side_by_side
from solver.search.network import part_of
from solver.search.reach import Rows
from solver.search.solution import Routes, Solution

GROUP_SIZES = (2, 4)  # routes
MOST_VISITED = 200  # stops in a group, beyond its first two routes
UNVISITED, FEWEST_UNVISITED, MOST_UNVISITED = 1.0, 30, 400  # for each visited stop, and in all


class Group(NamedTuple):
    routes: Rows
    stops: Rows


def regroup(context: Context, search: Callable[[Context, Routes], int], lanes: int, threads: int) -> int:
    """One round, with a group for each lane. `search` improves a small problem. Returns the steps that it made."""
    net, routes = context.net, list(context.best.routes)
    groups = _choose_groups(context, lanes)

    def work(branch: Context, group: Group) -> tuple[Solution, int]:
        depots = np.concatenate([net.stops + group.routes, net.stops + net.routes + group.routes])
        small = branch.branch(part_of(net, np.concatenate([group.stops, depots]), group.routes))
        initial = [np.searchsorted(group.stops, routes[route]).tolist() for route in group.routes]
        small.offer(small.repaired(initial))
        steps = search(small, initial)
        return small.best, steps

    found = side_by_side(context, [partial(work, context.branch(), group) for group in groups], threads)
    for group, (solution, _) in zip(groups, found, strict=True):
        for route, stops in zip(group.routes, solution.routes, strict=True):
            routes[route] = group.stops[stops].tolist()
    context.offer(context.repaired(routes))
    return sum(steps for _, steps in found)


def _choose_groups(context: Context, count: int) -> list[Group]:
    """They share no route and no stop."""
    net, routes, random = context.net, context.best.routes, context.random
    idle, groups = list(range(net.routes)), list[Group]()
    is_free = np.ones(net.stops, dtype=bool)
    is_free[[stop for route in routes for stop in route]] = False
    while len(groups) < count and len(idle) >= 2:
        free = np.flatnonzero(is_free)
        is_near_the_end = 0 < len(free) <= FEWEST_UNVISITED and random.random() < 0.7
        centre = int(
            random.choice(free)
            if is_near_the_end
            else random.choice(routes[random.choice(idle)] or [random.randrange(net.stops)])
        )
        idle.sort(key=lambda route: _distance(net, centre, route, routes[route]) * (0.5 + random.random()))
        sizes = np.cumsum([len(routes[route]) for route in idle[: random.randint(*GROUP_SIZES)]])
        size = max(2, int((sizes <= MOST_VISITED).sum()))
        chosen, idle = idle[:size], idle[size:]
        visited = [stop for route in chosen for stop in routes[route]]
        sample = np.array([centre, *visited[:: 1 + len(visited) // 100]])
        nearness = net.travel[sample[:, None], free].min(axis=0) * (0.3 + context.shuffle_keys()[free])
        wanted = min(max(int(UNVISITED * len(visited)), FEWEST_UNVISITED), MOST_UNVISITED)
        unvisited = free[np.argsort(np.where(net.value[free] > 1, 0.0, nearness), kind="stable")[:wanted]]
        is_free[unvisited] = False
        if len(stops := np.sort(np.concatenate([unvisited, visited]).astype(np.intp))):
            groups.append(Group(np.array(chosen), stops))
    return groups


def _distance(net: Network, centre: int, route: int, stops: list[int]) -> float:
    """To the route's few nearest stops. A route without any could go anywhere."""
    return (
        float(np.sort(net.travel[centre, stops])[:3].mean())
        if stops
        else 0.5 * float(net.travel[net.stops + route, centre])
    )
