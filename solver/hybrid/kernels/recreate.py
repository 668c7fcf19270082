"""The second half of a step: insert the candidates that pay, and drop stops from routes over budget."""

import math

from solver.compiling.compiler import inlined, kernel
from solver.compiling.kinds import CLASSIC, GENERAL
from solver.hybrid.kernels.annealer import Annealer, general_gain, insertion_price, price, worth
from solver.routes.overrun import overrun, overrun_by_removing
from solver.routes.random_numbers import below, chance, uniform
from solver.routes.relations import may_visit, rival_of
from solver.routes.state import NEIGHBOURS, NOWHERE, Network, Rng, Tours
from solver.routes.tours import end_of, insert, is_visited, saving, start_of, take_out
from solver.routes.trips import detour

NEIGHBOURS_TRIED, NEIGHBOURS_SCANNED = 4, 32
NEIGHBOURS_TRIED_UNDER_RULES = 6  # where many places are barred or too late
MOST_DEPOTS_TRIED = 8
MOST_FORCED = 4
OTHER_ROUTE_CHANCE = 0.1  # that the first forced stop must go on a random route, where routes differ
BARGAIN = 0.7  # times the value per length: the value per added length that goes in first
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
    cost = insertion_price(net, annealer, tours, stop, previous, least)
    return (previous if cost < least else place), min(cost, least)


@inlined
def _cheapest_nearby(net: Network, annealer: Annealer, tours: Tours, stop: int, least: float) -> tuple[int, float]:
    """The best place beside the stop's nearest visited neighbours, in a gap, or next to a near start or end.

    It is NOWHERE if none costs less than `least`.
    """
    place = NOWHERE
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
        ahead = detour(net, tours.route[neighbour], previous, stop, neighbour)
        behind = detour(net, tours.route[neighbour], neighbour, stop, tours.after[neighbour])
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
def _best_of_family(net: Network, annealer: Annealer, tours: Tours, stop: int, is_forced: bool) -> tuple[int, float]:
    """The stop of the candidate's group to insert, and its worth, which is -inf if none may go in.

    A forced one takes the place of a rival. A stop is also worth the stops that wait for it.
    """
    rules = net.rules
    if is_visited(tours, stop):
        return stop, -math.inf
    rival = rival_of(net, tours, stop)
    if rival != NOWHERE:
        if not is_forced:
            return stop, -math.inf
        take_out(net, tours, rival)
    first, end = rules.family_first[stop], rules.family_end[stop]
    if not is_forced and rules.point[rules.family[first]] != rules.point[rules.family[end - 1]]:
        place, cost = _cheapest_nearby(net, annealer, tours, stop, math.inf)
        best, most = stop, worth(net, annealer, stop) - cost
        for index in range(first, end if place != NOWHERE else first):
            other = rules.family[index]
            if rules.point[other] != rules.point[stop] and not is_visited(tours, other):
                gain = worth(net, annealer, other)
                gain -= insertion_price(net, annealer, tours, other, place, gain - most)
                best, most = (int(other), gain) if gain > most else (best, most)
        stop = best
    gain = worth(net, annealer, stop)
    for link in range(rules.follower_first[stop], rules.follower_first[stop + 1]):
        follower = rules.followers[link]
        if annealer.is_candidate[follower] or (
            is_visited(tours, follower) and not may_visit(net, tours, follower, follower)
        ):
            gain += net.value[follower]
    return stop, gain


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
    bargain = BARGAIN * annealer.value_per_length * (0.5 + uniform(rng))
    if net.routes > MOST_DEPOTS_TRIED:
        annealer.first_depot = below(rng, net.routes)
    first_round, index = annealer.candidate_count, 0
    while index < annealer.candidate_count:
        stop = annealer.candidates[index]
        annealer.is_candidate[stop] = False
        gain = worth(net, annealer, stop)
        if GENERAL and net.rules.related_count:
            stop, gain = _best_of_family(net, annealer, tours, stop, index < forced)
        least = math.inf if index < forced or not GENERAL else gain
        place, cost = _cheapest_nearby(net, annealer, tours, stop, least) if gain > -math.inf else (NOWHERE, least)
        if annealer.has_unlike_routes and index == 0 and forced and chance(rng, OTHER_ROUTE_CHANCE):
            place = _cheapest_on(net, annealer, tours, stop, below(rng, net.routes)) if gain > -math.inf else NOWHERE
        is_deferred = GENERAL and net.rules.need_first[stop] < net.rules.need_first[stop + 1] and place == NOWHERE
        if place != NOWHERE and (index < forced or gain > cost):
            is_deferred = gain <= bargain * detour(net, tours.route[place], place, stop, tours.after[place])
            if not is_deferred or index < forced or index >= first_round:
                insert(net, tours, stop, place)
                is_deferred = False
        if is_deferred and index < first_round:  # it gets a second turn, after the bargains and the stops that it needs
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
                take_out(net, tours, stop)


@inlined
def _next_to_trim(net: Network, tours: Tours, node: int, is_plan: bool) -> int:
    """The stop after a node, going round its route, or round all routes of the plan. There must be one."""
    stop = int(tours.after[node])
    while stop >= net.stops:
        route = tours.route[stop]
        stop = int(tours.after[start_of(net, (route + 1) % net.routes if is_plan else route)])
    return stop


@kernel
def trim(net: Network, annealer: Annealer, tours: Tours, rng: Rng, route: int) -> None:
    """While the route is over budget, drops its worst stop if that pays. A long route is only sampled.

    The route after the last stands for the plan and its shared limits.
    """
    is_plan = GENERAL and route == net.routes
    while (tours.overload[route] if is_plan else overrun(net, tours, route)) > 0:
        used = 0 if is_plan else route
        while is_plan and used + 1 < net.routes and tours.after[start_of(net, used)] >= net.stops:
            used += 1
        first = below(rng, net.stops)
        if tours.route[first] != route and not (is_plan and is_visited(tours, first)):
            first = tours.after[start_of(net, used)]
        if first >= net.stops:
            return
        worst, most_gain, stop = NOWHERE, 0.0, first
        for _ in range(STOPS_SAMPLED_TO_TRIM):
            saved, own = saving(net, tours, stop), tours.route[stop]
            relief = -overrun_by_removing(net, tours, stop, saved)
            gain = annealer.length_price[own] * saved + annealer.penalty[own] * relief - worth(net, annealer, stop)
            if GENERAL:
                gain += general_gain(net, annealer, tours, stop)
            if gain > most_gain:
                worst, most_gain = stop, gain
            stop = _next_to_trim(net, tours, stop, is_plan)
            if stop == first:
                break
        if worst == NOWHERE:
            return
        take_out(net, tours, worst)
