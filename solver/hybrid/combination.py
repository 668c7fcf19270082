"""Two ways to make a child of two parents."""

from random import Random

import numpy as np

from solver.hybrid.knobs import K
from solver.search.solution import Routes, Solution


def exchange_routes(random: Random, one: Solution, other: Solution) -> Routes:
    """Some whole routes of one parent, then the routes of the other that add most to them."""
    net = one.net
    child = random.sample(one.routes, random.randint(1, net.routes - 1))
    taken = {stop for route in child for stop in route}
    remainders = [[stop for stop in route if stop not in taken] for route in other.routes]
    remainders.sort(key=lambda route: net.value[route].sum(), reverse=True)
    return child + remainders[: net.routes - len(child)]


def graft_stretch(random: Random, host: Solution, donor: Solution) -> Routes:
    """The host, with a stretch of one of the donor's routes in place of its own way between the same two stops."""
    net = host.net
    source = random.choice(donor.routes)
    size = 2 + int(random.random() * 2 * K["region"] * len(source))
    first = random.randrange(max(1, len(source) - size + 1))
    stretch = source[first : first + size]
    if not stretch:
        return host.routes
    grafted = set(stretch)
    routes = list(host.routes)
    index = max(range(net.routes), key=lambda r: (len(grafted.intersection(routes[r])), random.random()))
    nodes = np.array([net.stops, *routes[index], net.stops + net.routes])
    entry = int(net.travel[nodes, stretch[0]].argmin())
    leave = int(net.travel[stretch[-1], nodes].argmin())
    if entry > leave:
        entry, leave = leave, entry
        stretch = stretch[::-1]
    route = routes[index]
    head, tail = route[:entry], route[max(leave - 1, entry) :]
    routes = [[stop for stop in other if stop not in grafted] for other in routes]
    routes[index] = [s for s in head if s not in grafted] + stretch + [s for s in tail if s not in grafted]
    return routes
