"""Exhaustive insertion and removal within hard limits."""

import math

from solver.compiling.compiler import entry_point, kernel
from solver.compiling.kinds import CLASSIC, GENERAL, ONE_WINDOW
from solver.routes.overrun import overrun, overrun_by_inserting, overrun_by_removing
from solver.routes.state import BUDGET, NOWHERE, Network, Nodes, Tours
from solver.routes.tours import end_of, insert, is_visited, remove, saving, start_of
from solver.routes.workday import choose_departure


@kernel
def cheapest_place(net: Network, tours: Tours, stop: int, route: int, allowance: float) -> tuple[int, float]:
    """The node after which an unvisited stop adds least to a feasible route and keeps it feasible, and what it adds.

    The node is NOWHERE if no place adds at most the allowance. Without windows, the allowance must stand for the
    budget.
    """
    place, node, end = NOWHERE, start_of(net, route), end_of(net, route)
    while node != end:
        following = tours.after[node]
        if (ONE_WINDOW or (GENERAL and net.has_windows and not net.has_workdays)) and (
            tours.clock[node] > net.rules.closes[stop] or tours.latest[following] < net.rules.opens[stop]
        ):
            node = following
            continue
        added = net.travel[stop, following] - net.travel[node, following]
        if added <= allowance:  # most places fail here, sparing a look-up that would miss the CPU's cache
            added += net.travel[node, stop]
            fits = overrun_by_inserting(net, tours, stop, node, added) <= 0 if not CLASSIC else True
            if added <= allowance and fits:
                place, allowance = node, added
        node = following
    return place, allowance


@kernel
def cheapest_fit(net: Network, tours: Tours, stop: int, skipped_route: int) -> tuple[int, float]:
    """Like `cheapest_place`, over all routes with room for the stop."""
    best_place, least = NOWHERE, math.inf
    for route in range(net.routes):
        if route != skipped_route:
            place, added = cheapest_place(
                net,
                tours,
                stop,
                route,
                least if ONE_WINDOW or (GENERAL and net.has_windows) else min(least, BUDGET - tours.length[route]),
            )
            if place != NOWHERE:
                best_place, least = place, added
    return best_place, least


@entry_point
def insert_all_that_fit(net: Network, tours: Tours, stops: Nodes) -> int:
    """Inserts each unvisited one of these stops at its cheapest feasible place, and returns how many went in.

    The routes must be feasible, and stay so.
    """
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
    """Repairs each route that is beyond its limits. With windows or loads, only stops whose going helps count."""
    for route in range(net.routes):
        while overrun(net, tours, route) > 0 and tours.after[start_of(net, route)] < net.stops:
            lowest = stop = tours.after[start_of(net, route)]
            least = math.inf
            while stop < net.stops:
                worth = net.value[stop]
                if not CLASSIC:
                    relief = -overrun_by_removing(net, tours, stop, saving(net, tours, stop))
                    worth = (worth + 1e-18) / max(relief, 1e-30)
                if worth < least:
                    lowest, least = stop, worth
                stop = tours.after[stop]
            remove(net, tours, lowest)
            if GENERAL and net.has_workdays:
                choose_departure(net, tours, route)
