"""Two ways to make a child of two parents."""

from bisect import bisect
from random import Random

import numpy as np

from solver.routes.state import Network
from solver.search.solution import Routes, Solution, by_vehicle, vehicle_types

LONGEST_GRAFT = 0.55  # of the donor's route


def exchange_routes(random: Random, host: Solution, donor: Solution) -> Routes:
    """Some whole routes of the host, then those of the donor that add most to them."""
    net = host.net
    types = vehicle_types(net)
    kept = [
        (host.routes[route], types[route])
        for route in random.sample(range(net.routes), random.randint(1, net.routes - 1))
    ]
    taken = {stop for route, _ in kept for stop in route}
    remainders = [
        ([stop for stop in route if stop not in taken], each) for route, each in zip(donor.routes, types, strict=True)
    ]
    remainders.sort(key=lambda remainder: net.value[remainder[0]].sum(), reverse=True)
    return by_vehicle(net, *zip(*kept, *remainders, strict=True))


def graft_segment(random: Random, host: Solution, donor: Solution) -> Routes:
    """The host, with a segment of one of the donor's routes in place of its own way between the same two places."""
    net, source = host.net, random.choice(donor.routes)
    size = 2 + int(random.random() * LONGEST_GRAFT * len(source))
    first = random.randrange(max(1, len(source) - size + 1))
    segment = source[first : first + size]
    if not segment:
        return host.routes
    grafted = set(segment)

    def others(route: list[int]) -> list[int]:
        return [stop for stop in route if stop not in grafted]

    receiver = max(host.routes, key=lambda route: (len(grafted.intersection(route)), random.random()))
    index = next(index for index, route in enumerate(host.routes) if route is receiver)
    nodes = np.array([net.stops + index, *receiver, net.stops + net.routes + index])
    if net.has_windows:  # the same places in time
        times = _clocks(net, [net.stops + donor.routes.index(source), *source])[first + 1 : first + 1 + size]
        own_times = _clocks(net, nodes[:-1].tolist())[1:]
        entry, leave = bisect(own_times, times[0]), bisect(own_times, times[-1]) + 1
    else:
        entry, leave = int(net.travel[nodes, segment[0]].argmin()), int(net.travel[segment[-1], nodes].argmin())
    if entry > leave:
        entry, leave, segment = leave, entry, segment[::-1]
    rebuilt = others(receiver[:entry]) + segment + others(receiver[max(leave - 1, entry) :])
    return [rebuilt if route is receiver else others(route) for route in host.routes]


def _clocks(net: Network, nodes: list[int]) -> list[float]:
    driven = np.concatenate([[0.0], np.cumsum(net.travel[nodes[:-1], nodes[1:]])])
    return list((driven + np.maximum.accumulate(net.rules.opens[nodes] - driven)).tolist())
