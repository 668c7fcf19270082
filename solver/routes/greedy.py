"""Exhaustive insertion within hard limits."""

import math

from solver.compiling.compiler import entry_point, kernel
from solver.compiling.kinds import CLASSIC, GENERAL, TIMED
from solver.routes.loads import added_cost, overload_change, standing
from solver.routes.overrun import lateness_by_inserting
from solver.routes.relations import may_visit
from solver.routes.state import BARRED, BUDGET, NOWHERE, Network, Nodes, Tours
from solver.routes.tours import end_of, insert, is_visited, start_of
from solver.routes.trips import added_distance, trip


@kernel
def _is_allowed(net: Network, tours: Tours, stop: int, previous: int) -> bool:
    """Whether the stop keeps every rule but those of time after this node, and is worth its cost."""
    route, following = tours.route[previous], tours.after[previous]
    more = added_distance(net, route, previous, stop, following)
    if standing(net, route, stop) == BARRED or max(overload_change(net, tours, stop, previous, 1, more)) > 0:
        return False
    is_worth_it = net.value[stop] > added_cost(net, route, previous, stop, following, more) or not net.rules.has_costs
    return bool(is_worth_it and may_visit(net, tours, stop, previous))


@kernel
def cheapest_place(net: Network, tours: Tours, stop: int, route: int, allowance: float) -> tuple[int, float]:
    """The node after which an unvisited stop adds least to a feasible route and keeps it feasible, and what it adds.

    The node is NOWHERE if no place adds at most the allowance. Without windows, the allowance must stand for the
    budget.
    """
    place, node, end = NOWHERE, start_of(net, route), end_of(net, route)
    while node != end:
        following = tours.after[node]
        if (not CLASSIC and net.has_windows and not net.has_workdays) and (
            tours.clock[node] > net.rules.closes[stop] or tours.latest[following] < net.rules.opens[stop]
        ):
            node = following
            continue
        added = trip(net, route, stop, following) - trip(net, route, node, following)
        if added <= allowance:  # most places fail here, sparing a look-up that would miss the CPU's cache
            added += trip(net, route, node, stop)
            fits = lateness_by_inserting(net, tours, stop, node, added) <= 0 if not CLASSIC else True
            if added <= allowance and fits and (_is_allowed(net, tours, stop, node) if GENERAL else True):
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
                least if TIMED and net.has_windows else min(least, BUDGET - tours.length[route]),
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
