"""The second half of a step: insert the candidates that pay, and drop stops from routes over budget."""

import math

from solver.compiling.compiler import inlined, kernel
from solver.compiling.kinds import CLASSIC, GENERAL
from solver.hybrid.kernels.annealer import Annealer, general_gain, worth
from solver.hybrid.kernels.families import best_member, better_of, has_rivals, worth_with_followers
from solver.hybrid.kernels.insertion import MOST_DEPOTS_TRIED, cheapest_nearby, cheapest_on
from solver.routes.overrun import overrun, overrun_by_removing
from solver.routes.random_numbers import below, chance, uniform
from solver.routes.state import NOWHERE, Network, Rng, Tours
from solver.routes.tours import insert, is_visited, saving, start_of, take_out
from solver.routes.trips import detour

MOST_FORCED = 4
OTHER_ROUTE_CHANCE = 0.1  # that the first forced stop must go on a random route, where routes differ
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
        if GENERAL:
            key /= 1.0 + annealer.service_weight * net.half_service[stop]
        while slot > 0 and annealer.sort_key[slot - 1] < key:
            annealer.sort_key[slot] = annealer.sort_key[slot - 1]
            annealer.candidates[slot] = annealer.candidates[slot - 1]
            slot -= 1
        annealer.sort_key[slot] = key
        annealer.candidates[slot] = stop


@inlined
def _has_room(net: Network, annealer: Annealer, tours: Tours, stop: int) -> bool:
    """Whether any route has time left for the visit, even with no detour and no waiting."""
    for route in range(net.routes):
        if tours.length[route] + 2 * net.half_service[stop] <= annealer.most_length[route]:
            return True
    return False


@kernel
def recreate(net: Network, annealer: Annealer, tours: Tours, rng: Rng) -> None:
    """Inserts each candidate at its cheapest place nearby if that pays, and a few even if it does not.

    It must follow `ruin`. Routes may be left beyond their limits.
    """
    if chance(rng, annealer.shuffle_chance):
        _shuffle_candidates(annealer, rng)
    else:
        _sort_candidates_by_noisy_value(net, annealer, rng)
    # Forcing a few in, whatever they cost, is how a route reaches a far cluster.
    forced = 1 + below(rng, MOST_FORCED) if annealer.forcing_chance > 0 and chance(rng, annealer.forcing_chance) else 0
    bargain = annealer.bargain * annealer.value_per_length * (0.5 + uniform(rng))
    if net.routes > MOST_DEPOTS_TRIED:
        annealer.first_depot = below(rng, net.routes)
    first_round, index = annealer.candidate_count, 0
    while index < annealer.candidate_count:
        stop = annealer.candidates[index]
        annealer.is_candidate[stop] = False
        gain, least = worth(net, annealer, stop), math.inf
        if GENERAL:
            gain = worth_with_followers(net, annealer, tours, stop, index < forced) if net.rules.related_count else gain
            has_choice = net.rules.related_count > 0 and has_rivals(net, stop)
            least = gain if gain == -math.inf or not (index < forced or has_choice) else least
            least = least if least == math.inf or _has_room(net, annealer, tours, stop) else -math.inf
        place, cost = cheapest_nearby(net, annealer, tours, stop, least) if least > -math.inf else (NOWHERE, least)
        if annealer.has_unlike_routes and index == 0 and forced and chance(rng, OTHER_ROUTE_CHANCE):
            place = cheapest_on(net, annealer, tours, stop, below(rng, net.routes)) if least > -math.inf else NOWHERE
        is_deferred = False
        if GENERAL:
            is_deferred = place == NOWHERE and net.rules.need_first[stop] < net.rules.need_first[stop + 1]
            other = (
                best_member(net, annealer, tours, stop, place, tours.after[place])
                if has_choice and place != NOWHERE
                else stop
            )
            if other != stop and index >= forced:
                other, cost = better_of(net, annealer, tours, stop, other, place)
                stop, gain = other, gain + worth(net, annealer, other) - worth(net, annealer, stop)
        if place != NOWHERE and (index < forced or gain > cost):
            is_deferred = gain <= bargain * detour(net, tours.route[place], place, stop, tours.after[place])
            if not is_deferred or index < forced or index >= first_round:
                insert(net, tours, stop, place)
                is_deferred = False
        if is_deferred and index < first_round:  # it gets a second turn, after the bargains and the stops that it needs
            annealer.candidates[annealer.candidate_count] = stop
            annealer.candidate_count += 1
            annealer.is_candidate[stop] = GENERAL
        index += 1
    if CLASSIC and annealer.quadratic_weight > 0:  # no trimming follows, so what was forced in and does not pay goes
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
            if GENERAL and net.rules.has_plan_terms:
                gain += general_gain(net, annealer, tours, stop)
            if gain > most_gain:
                worst, most_gain = stop, gain
            stop = _next_to_trim(net, tours, stop, is_plan)
            if stop == first:
                break
        if worst == NOWHERE:
            return
        take_out(net, tours, worst)
