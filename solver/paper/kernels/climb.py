"""The paper's improvement method: hill climbing over five neighbourhoods.

Each move starts from one drawn stop, and is made only if it gives more score, or the same score and less length.
"""

import math

from solver.compiling.compiler import entry_point, kernel
from solver.routes.greedy import cheapest_fit, cheapest_place
from solver.routes.random_numbers import below, chance
from solver.routes.state import BUDGET, NOWHERE, Network, Rng, Tours
from solver.routes.tours import insert, is_visited, remove, reversal_cost, reverse, saving, start_of
from solver.routes.trips import detour


@kernel
def _insert(net: Network, tours: Tours, stop: int) -> bool:
    """Inserts an unvisited stop at its cheapest feasible place, if that improves the solution.

    Returns whether it did.
    """
    place, added = cheapest_fit(net, tours, stop, NOWHERE)
    if place == NOWHERE or (net.value[stop] == 0 and added >= 0):
        return False
    insert(net, tours, stop, place)
    return True


@kernel
def _replace(net: Network, tours: Tours, stop: int, route: int) -> bool:
    """Puts the stop into the route, in exchange for the least valuable stop that makes room."""
    place, added = cheapest_place(net, tours, stop, route, math.inf)
    slack = BUDGET - tours.length[route]
    dropped, dropped_place, least_value, least_growth = NOWHERE, NOWHERE, net.value[stop], 0.0
    other = tours.after[start_of(net, route)]
    while other < net.stops:
        previous, following = tours.before[other], tours.after[other]
        if net.value[other] <= least_value:
            new_place, growth = previous, detour(net, route, previous, stop, following)
            if added < growth and place != other and place != previous:
                new_place, growth = place, added
            growth -= saving(net, tours, other)
            if growth <= slack and (net.value[other] < least_value or growth < least_growth):
                dropped, dropped_place, least_value, least_growth = other, new_place, net.value[other], growth
        other = following
    if dropped == NOWHERE:
        return False
    remove(net, tours, dropped)
    insert(net, tours, stop, dropped_place)
    return True


@kernel
def _two_opt(net: Network, tours: Tours, first: int) -> bool:
    """Makes the first reversal from this visited stop that shortens its route. Returns whether there was one."""
    last = tours.after[first]
    while last < net.stops:
        if reversal_cost(net, tours, first, last) < 0:
            reverse(net, tours, first, last)
            return True
        last = tours.after[last]
    return False


@kernel
def _swap(net: Network, tours: Tours, stop: int, other_route: int) -> bool:
    """Exchanges a visited stop with the first one of another route that shortens the two within their budgets."""
    route = tours.route[stop]
    if route == other_route:
        return False
    previous, following, saved = tours.before[stop], tours.after[stop], saving(net, tours, stop)
    other = tours.after[start_of(net, other_route)]
    while other < net.stops:
        other_previous = tours.before[other]
        growth = detour(net, route, previous, other, following) - saved
        other_growth = detour(net, other_route, other_previous, stop, tours.after[other]) - saving(net, tours, other)
        longest = max(tours.length[route] + growth, tours.length[other_route] + other_growth)
        if growth + other_growth < 0 and longest <= BUDGET:
            remove(net, tours, stop)
            remove(net, tours, other)
            insert(net, tours, other, previous)
            insert(net, tours, stop, other_previous)
            return True
        other = tours.after[other]
    return False


@kernel
def _move(net: Network, tours: Tours, stop: int) -> bool:
    """Moves a visited stop to its cheapest feasible place in another route, if that shortens the solution."""
    route, saved = tours.route[stop], saving(net, tours, stop)
    place, added = cheapest_fit(net, tours, stop, route)
    if added >= saved or tours.length[route] - saved > BUDGET:
        return False
    remove(net, tours, stop)
    insert(net, tours, stop, place)
    return True


@kernel
def _try_neighbour(net: Network, tours: Tours, rng: Rng) -> bool:
    """Tries one move at random, and returns whether it improved the solution. Feasible routes stay feasible."""
    stop, route = below(rng, net.stops), below(rng, net.routes)
    if not is_visited(tours, stop):
        return _insert(net, tours, stop) if chance(rng, 0.5) else _replace(net, tours, stop, route)
    neighbourhood = below(rng, 3)
    if neighbourhood == 0:
        return _two_opt(net, tours, stop)
    return _swap(net, tours, stop, route) if neighbourhood == 1 else _move(net, tours, stop)


@entry_point
def climb(net: Network, tours: Tours, rng: Rng, failures: int, patience: int, draws: int) -> int:
    """Draws neighbours until `patience` fail in a row or the draws run out. Returns the failures in a row."""
    for _ in range(draws):
        failures = 0 if _try_neighbour(net, tours, rng) else failures + 1
        if failures >= patience:
            break
    return failures
