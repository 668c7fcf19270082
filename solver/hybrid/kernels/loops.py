"""Moves a whole loop of a long route, which no cutting of short strings can do.

Where a route passes close by itself, it is joined across. The loop that this cuts off is opened where it lies
closest to any route, and joined in there, or else it is dropped.
"""

import math

from solver.compiling.compiler import inlined, kernel
from solver.hybrid.kernels.annealer import Annealer, price
from solver.routes.random_numbers import below, chance
from solver.routes.state import NOWHERE, Network, Rng, Tours
from solver.routes.tours import is_visited, move_loop, reverse, unlink
from solver.routes.trips import trip

NEIGHBOURS_TO_SPLIT, NEIGHBOURS_TO_JOIN = 9, 6
SHORTEST_LOOP = 5.0  # stops
USUAL_LOOP = 60.0  # stops; longer ones take longer to walk, so they are tried less often


@inlined
def _split_cost(net: Network, tours: Tours, first: int, last: int) -> float:
    """The change in length from cutting out the segment and closing it to a loop."""
    previous, following, route = tours.before[first], tours.after[last], tours.route[first]
    added = trip(net, route, previous, following) + trip(net, route, last, first)
    return float(added - trip(net, route, previous, first) - trip(net, route, last, following))


@kernel
def _cheapest_split(net: Network, tours: Tours, stop: int) -> tuple[int, int, float]:
    """The first and last stop of the loop that is cheapest to cut off beside a visited stop, and that cost.

    The stops are NOWHERE if its route does not pass close by it again.
    """
    best_first, best_last, least = NOWHERE, NOWHERE, math.inf
    for index in range(1, NEIGHBOURS_TO_SPLIT):
        other = net.neighbours[stop, index]
        if tours.route[other] == tours.route[stop] and abs(tours.rank[other] - tours.rank[stop]) > SHORTEST_LOOP:
            early, late = (stop, int(other)) if tours.rank[stop] < tours.rank[other] else (int(other), stop)
            first, last = tours.after[early], tours.before[late]
            cost = _split_cost(net, tours, first, last)
            if tours.rank[first] < tours.rank[last] and cost < least:
                best_first, best_last, least = int(first), int(last), cost
    return best_first, best_last, least


@kernel
def relocate_loop(net: Network, annealer: Annealer, tours: Tours, rng: Rng, allowance: float) -> bool:
    """Makes the move if it costs the objective at most the allowance. Returns whether it did."""
    stop = below(rng, net.stops)
    if not is_visited(tours, stop):
        return False
    route = tours.route[stop]
    first, last, split = _cheapest_split(net, tours, stop)
    if first == NOWHERE or price(annealer, tours, route, split) > allowance:
        return False
    if not chance(rng, USUAL_LOOP / (tours.rank[last] - tours.rank[first])):
        return False
    length, value, node = trip(net, route, last, first), net.value[last], first
    while node != last:
        length += trip(net, route, node, tours.after[node])
        value += net.value[node]
        node = tours.after[node]
    leaving = price(annealer, tours, route, split - length) + 0.5 * annealer.quadratic_weight * (split - length) ** 2

    least, best_tail, best_place, is_reversed = leaving + value, NOWHERE, NOWHERE, False
    tail = first
    while tail != last:  # the loop would be opened after this stop
        head = tours.after[tail]
        for index in range(1, NEIGHBOURS_TO_JOIN):
            other = net.neighbours[tail, index]
            other_route = tours.route[other]
            is_at_loop = tours.rank[tours.before[first]] <= tours.rank[other] <= tours.rank[tours.after[last]]
            if other_route == NOWHERE or (other_route == route and is_at_loop):
                continue
            for backwards in range(1 + net.symmetric):
                place = other if backwards else tours.before[other]
                entry, way_out = (tail, head) if backwards else (head, tail)
                following = tours.after[place]
                join = trip(net, route, place, entry) + trip(net, route, way_out, following)
                join -= trip(net, route, place, following) + trip(net, route, tail, head)
                if other_route == route:
                    cost = price(annealer, tours, route, split + join)
                else:
                    cost = leaving + price(annealer, tours, other_route, length + join)
                    cost += 0.5 * annealer.quadratic_weight * (length + join) ** 2
                if cost < least:
                    least, best_tail, best_place, is_reversed = cost, tail, place, backwards == 1
        tail = head
    if least > allowance:
        return False
    if best_tail == NOWHERE:
        previous, beyond = tours.before[first], tours.after[last]
        while tours.after[previous] != beyond:
            unlink(net, tours, tours.after[previous])
        return True
    head = tours.after[best_tail]
    move_loop(net, tours, first, last, best_tail, best_place)
    if is_reversed:
        reverse(net, tours, head, best_tail)
    return True
