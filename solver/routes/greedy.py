"""Exhaustive insertion and removal under a hard budget."""

import math

from solver.compiling.compiler import entry_point, kernel
from solver.routes.state import BUDGET, NOWHERE, Network, Nodes, Tours
from solver.routes.tours import end_of, insert, is_visited, remove, start_of


@kernel
def cheapest_place(net: Network, tours: Tours, stop: int, route: int, allowance: float) -> tuple[int, float]:
    """The node after which the stop adds least to the route, and what it adds; NOWHERE if over the allowance."""
    place, node, end = NOWHERE, start_of(net, route), end_of(net, route)
    while node != end:
        following = tours.after[node]
        added = net.travel[stop, following] - net.travel[node, following]
        if added <= allowance:  # most places fail here, sparing a look-up that would miss the CPU's cache
            added += net.travel[node, stop]
            if added <= allowance:
                place, allowance = node, added
        node = following
    return place, allowance


@kernel
def cheapest_fit(net: Network, tours: Tours, stop: int, skipped_route: int) -> tuple[int, float]:
    """Like `cheapest_place`, over all routes with room for the stop."""
    best_place, least = NOWHERE, math.inf
    for route in range(net.routes):
        if route != skipped_route:
            place, added = cheapest_place(net, tours, stop, route, min(least, BUDGET - tours.length[route]))
            if place != NOWHERE:
                best_place, least = place, added
    return best_place, least


@entry_point
def insert_all_that_fit(net: Network, tours: Tours, stops: Nodes) -> int:
    inserted = 0
    for stop in stops:
        if not is_visited(tours, stop):
            place, _ = cheapest_fit(net, tours, stop, NOWHERE)
            if place != NOWHERE:
                insert(net, tours, stop, place)
                inserted += 1
    return inserted


@entry_point
def drop_lowest_scores(net: Network, tours: Tours) -> None:
    """Repairs each route that is over budget."""
    for route in range(net.routes):
        while tours.length[route] > BUDGET:
            lowest = stop = tours.after[start_of(net, route)]
            while stop < net.stops:
                if net.value[stop] < net.value[lowest]:
                    lowest = stop
                stop = tours.after[stop]
            remove(net, tours, lowest)
