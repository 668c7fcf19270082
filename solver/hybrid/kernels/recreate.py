"""The second half of a step: insert the candidates that pay, and drop stops from routes over budget."""

import math

from solver.compiling.compiler import inlined, kernel
from solver.compiling.kinds import CLASSIC, GENERAL
from solver.hybrid.kernels.annealer import Annealer, insertion_price, price, worth
from solver.routes.overrun import is_barred, overrun, overrun_by_removing
from solver.routes.random_numbers import below, chance, uniform
from solver.routes.state import NEIGHBOURS, NOWHERE, Network, Rng, Tours
from solver.routes.tours import detour, end_of, insert, is_visited, remove, saving, start_of

NEIGHBOURS_TRIED, NEIGHBOURS_SCANNED = 4, 32
NEIGHBOURS_TRIED_UNDER_RULES = 6  # where many places are barred or too late
MOST_DEPOTS_TRIED = 8
MOST_FORCED = 4
OTHER_ROUTE_CHANCE = 0.1  # that the first forced stop must go on a random route, where routes differ
BARGAIN = 0.7  # times the density: the value per added length that goes in first
STOPS_SAMPLED_TO_TRIM = 50


@kernel
def _shuffle_candidates(annealer: Annealer, rng: Rng) -> None:
    """Puts the candidates in a random order."""
    for index in range(annealer.candidate_count):
        other = below(rng, index + 1)
        annealer.candidates[index], annealer.candidates[other] = annealer.candidates[other], annealer.candidates[index]


@kernel
def _sort_candidates_by_noisy_value(net: Network, annealer: Annealer, rng: Rng) -> None:
    """Sorts the candidates by their values, each times a random factor, with the highest first."""
    for index in range(annealer.candidate_count):
        stop = annealer.candidates[index]
        key, slot = worth(net, annealer, stop) * (0.5 + uniform(rng)), index
        while slot > 0 and annealer.sort_key[slot - 1] < key:
            annealer.sort_key[slot] = annealer.sort_key[slot - 1]
            annealer.candidates[slot] = annealer.candidates[slot - 1]
            slot -= 1
        annealer.sort_key[slot] = key
        annealer.candidates[slot] = stop


@inlined
def _cheaper(
    net: Network, annealer: Annealer, tours: Tours, stop: int, previous: int, place: int, least: float
) -> tuple[int, float]:
    """The cheaper of the best place so far and the place after `previous`, with its price."""
    cost = insertion_price(net, annealer, tours, stop, previous, detour(net, previous, stop, tours.after[previous]))
    if GENERAL and is_barred(net, tours.route[previous], stop):
        return place, least
    return (previous if cost < least else place), min(cost, least)


@inlined
def _cheapest_nearby(net: Network, annealer: Annealer, tours: Tours, stop: int) -> tuple[int, float]:
    """The best place beside the stop's nearest visited neighbours, in a gap, or next to a near start or end."""
    place, least = NOWHERE, math.inf
    found = scanned = 0
    wanted = NEIGHBOURS_TRIED_UNDER_RULES if not CLASSIC else NEIGHBOURS_TRIED
    while found < wanted and scanned < (NEIGHBOURS if not CLASSIC else NEIGHBOURS_SCANNED):
        for index in range(scanned, scanned + 8):  # no branch in here, as none could be predicted
            annealer.nearby[found] = net.neighbours[stop, index]
            found += is_visited(tours, net.neighbours[stop, index])
        scanned += 8
    for index in range(min(found, wanted)):
        neighbour = annealer.nearby[index]
        previous = tours.before[neighbour]
        if not CLASSIC:
            place, least = _cheaper(net, annealer, tours, stop, previous, place, least)
            place, least = _cheaper(net, annealer, tours, stop, neighbour, place, least)
            continue
        ahead = detour(net, previous, stop, neighbour)
        behind = detour(net, neighbour, stop, tours.after[neighbour])
        cost = price(annealer, tours, tours.route[neighbour], min(ahead, behind))
        side = previous if ahead < behind else neighbour
        place = side if cost < least else place
        least = min(cost, least)
    for index in range(annealer.gap_count):
        if is_visited(tours, annealer.gaps[index]):
            place, least = _cheaper(net, annealer, tours, stop, annealer.gaps[index], place, least)
    reach = net.travel[stop, annealer.nearby[wanted - 1]] if found >= wanted else math.inf
    if net.rules.to_depot[stop] <= reach:
        for turn in range(min(net.routes, MOST_DEPOTS_TRIED)):
            route = (annealer.first_depot + turn) % net.routes if net.routes > MOST_DEPOTS_TRIED else turn
            place, least = _cheaper(net, annealer, tours, stop, start_of(net, route), place, least)
            place, least = _cheaper(net, annealer, tours, stop, tours.before[end_of(net, route)], place, least)
    return place, least


@kernel
def _cheapest_on(net: Network, annealer: Annealer, tours: Tours, stop: int, route: int) -> int:
    """The best place on this route, or NOWHERE if the stop is barred from it."""
    place, least, node = NOWHERE, math.inf, start_of(net, route)
    while node != end_of(net, route):
        place, least = _cheaper(net, annealer, tours, stop, node, place, least)
        node = tours.after[node]
    return place


@kernel
def recreate(net: Network, annealer: Annealer, tours: Tours, rng: Rng) -> None:
    """Inserts each candidate at its cheapest place nearby if that pays, and a few even if it does not.

    It must follow `ruin`. Routes may be left beyond their limits.
    """
    if chance(rng, 0.6):
        _shuffle_candidates(annealer, rng)
    else:
        _sort_candidates_by_noisy_value(net, annealer, rng)
    # Forcing a few in, whatever they cost, is how a route reaches a far cluster.
    forced = 1 + below(rng, MOST_FORCED) if annealer.forces_insertions and chance(rng, annealer.forcing_chance) else 0
    bargain = BARGAIN * annealer.density * (0.5 + uniform(rng))
    if net.routes > MOST_DEPOTS_TRIED:
        annealer.first_depot = below(rng, net.routes)
    first_round, index = annealer.candidate_count, 0
    while index < annealer.candidate_count:
        stop = annealer.candidates[index]
        annealer.is_candidate[stop] = False
        place, cost = _cheapest_nearby(net, annealer, tours, stop)
        if annealer.has_unlike_routes and index == 0 and forced and chance(rng, OTHER_ROUTE_CHANCE):
            place = _cheapest_on(net, annealer, tours, stop, below(rng, net.routes))
        if (index < forced and place != NOWHERE) or (place != NOWHERE and worth(net, annealer, stop) > cost):
            is_bargain = worth(net, annealer, stop) > bargain * detour(net, place, stop, tours.after[place])
            if is_bargain or index < forced or index >= first_round:
                insert(net, tours, stop, place)
            else:  # it gets a second turn, after the bargains
                annealer.candidates[annealer.candidate_count] = stop
                annealer.candidate_count += 1
        index += 1
    if annealer.quadratic_weight > 0:  # the route will not be trimmed, so what was forced in and does not pay goes now
        for index in range(min(forced, first_round)):
            stop = annealer.candidates[index]
            if (
                is_visited(tours, stop)
                and annealer.length_price[tours.route[stop]] * saving(net, tours, stop) > net.value[stop]
            ):
                remove(net, tours, stop)


@kernel
def trim(net: Network, annealer: Annealer, tours: Tours, rng: Rng, route: int) -> None:
    """While the route is over budget, drops its worst stop if that pays. A long route is only sampled."""
    while overrun(net, tours, route) > 0:
        first = below(rng, net.stops)
        if tours.route[first] != route:
            first = tours.after[start_of(net, route)]
        worst, most_gain, stop = NOWHERE, 0.0, first
        for _ in range(STOPS_SAMPLED_TO_TRIM):
            saved = saving(net, tours, stop)
            relief = -overrun_by_removing(net, tours, stop, saved)
            gain = annealer.length_price[route] * saved + annealer.penalty[route] * relief - worth(net, annealer, stop)
            if gain > most_gain:
                worst, most_gain = stop, gain
            stop = tours.after[stop]
            if stop >= net.stops:
                stop = tours.after[start_of(net, route)]
            if stop == first:
                break
        if worst == NOWHERE:
            return
        remove(net, tours, worst)
