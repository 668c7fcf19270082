"""Two ways to make a child of two parents."""

from random import Random

import numpy as np

from solver.routes.state import Nodes
from solver.search.solution import Routes, Solution

LONGEST_GRAFT = 0.55  # of the donor's route


def exchange_routes(random: Random, host: Solution, donor: Solution) -> Routes:
    """Some whole routes of the host, then those of the donor that add most to them."""
    net = host.net
    child = random.sample(host.routes, random.randint(1, net.routes - 1))
    taken = {stop for route in child for stop in route}
    remainders = [[stop for stop in route if stop not in taken] for route in donor.routes]
    remainders.sort(key=lambda route: net.value[route].sum(), reverse=True)
    return child + remainders[: net.routes - len(child)]


def graft_stretch(random: Random, host: Solution, donor: Solution) -> Routes:
    """The host, with a stretch of one of the donor's routes in place of its own way between the same two places."""
    net, source = host.net, random.choice(donor.routes)
    size = 2 + int(random.random() * LONGEST_GRAFT * len(source))
    first = random.randrange(max(1, len(source) - size + 1))
    stretch = source[first : first + size]
    if not stretch:
        return host.routes
    grafted = set(stretch)

    def others(route: list[int]) -> list[int]:
        return [stop for stop in route if stop not in grafted]

    receiver = max(host.routes, key=lambda route: (len(grafted.intersection(route)), random.random()))
    nodes = np.array([net.stops, *receiver, net.stops + net.routes])
    entry, leave = int(net.travel[nodes, stretch[0]].argmin()), int(net.travel[stretch[-1], nodes].argmin())
    if entry > leave:
        entry, leave, stretch = leave, entry, stretch[::-1]
    rebuilt = others(receiver[:entry]) + stretch + others(receiver[max(leave - 1, entry) :])
    return [rebuilt if route is receiver else others(route) for route in host.routes]


def changed_region(child: Solution, parent: Solution) -> Nodes:
    """The stops at or next to an arc that only one of the two has."""
    net = child.net
    arcs = np.fromiter(child.arcs ^ parent.arcs, dtype=np.int64)
    ends = np.concatenate([arcs >> 16, arcs & 0xFFFF])
    is_near = np.zeros(net.stops, dtype=bool)
    is_near[net.neighbours[ends[ends < net.stops], :3]] = True
    return np.flatnonzero(is_near).astype(np.uint16)
