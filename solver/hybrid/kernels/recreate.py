"""The second half of a step: insert the candidates that pay."""

import math

from solver.compiling.compiler import inlined, kernel
from solver.compiling.kinds import CLASSIC, EXTENDED, GENERAL
from solver.hybrid.kernels.annealer import Annealer, worth
from solver.hybrid.kernels.calls import insert_with_call
from solver.hybrid.kernels.families import best_member, better_of, has_rivals, nominate_followers, worth_with_followers
from solver.hybrid.kernels.insertion import MOST_DEPOTS_TRIED, cheapest_anywhere, cheapest_nearby, cheapest_on, may_take
from solver.hybrid.kernels.trimming import mend_route
from solver.routes.random_numbers import below, chance, uniform
from solver.routes.relations import unmet_need
from solver.routes.state import NOWHERE, Network, Rng, Tours
from solver.routes.tours import insert, is_visited, put_in, saving, take_out
from solver.routes.trips import detour

MOST_FORCED = 4
NO_BARGAIN = math.nan  # no gain compares as less, so no stop is deferred
OTHER_ROUTE_CHANCE = 0.1  # that the first forced stop must go on a random route, where routes differ
FEW = 40  # stops and calls
STRAY_CHANCE, MOST_STRAYED = 0.25, 3  # for a forced stop, and by how many places
MOST_EJECTIONS, EJECTION_CHANCE = 3, 0.5  # in a step, and that a step has any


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
def _bring_required_forward(net: Network, annealer: Annealer, first: int) -> None:
    """Among the candidates from this index on, since others would take their room."""
    for index in range(first, annealer.candidate_count):
        stop = annealer.candidates[index]
        if net.premium[stop] > 0:
            for slot in range(index, first, -1):
                annealer.candidates[slot] = annealer.candidates[slot - 1]
            annealer.candidates[first] = stop
            first += 1


@kernel
def _eject_for(net: Network, annealer: Annealer, tours: Tours, rng: Rng, stop: int) -> None:
    """Inserts a stop that fits nowhere. Those that it pushes out become candidates (Nagata and Bräysy, 2009)."""
    place = NOWHERE
    for _ in range(net.routes if chance(rng, 0.5) else 0):
        route = below(rng, net.routes)
        if place == NOWHERE and may_take(net, tours, route, stop):
            place = cheapest_on(net, annealer, tours, stop, route)
    if place == NOWHERE:
        place = cheapest_anywhere(net, annealer, tours, stop, math.inf)[0]
    if place != NOWHERE:
        if EXTENDED:
            insert_with_call(net, annealer, tours, stop, place)
        else:
            put_in(net, tours, stop, place)
        annealer.protected, annealer.ejections_left = stop, annealer.ejections_left - 1
        mend_route(net, annealer, tours, rng, tours.route[place])
        annealer.protected = NOWHERE


@inlined
def _plain_offer(net: Network, annealer: Annealer, tours: Tours, stop: int) -> tuple[int, int, float, float]:
    """The stop, its best place, what it gains, and what that place costs."""
    place, cost = cheapest_nearby(net, annealer, tours, stop, math.inf)
    return stop, place, worth(net, annealer, stop), cost


@inlined
def _general_offer(
    net: Network, annealer: Annealer, tours: Tours, stop: int, is_forced: bool
) -> tuple[int, int, float, float]:
    """Like `_plain_offer`. The stop may be another of its group, and the gain is -inf if it may not go in."""
    is_related, annealer.waiting_count = net.rules.related_count > 0, 0
    if (EXTENDED and is_visited(tours, stop)) or (net.rules.has_needs and unmet_need(net, tours, stop) != NOWHERE):
        return stop, NOWHERE, -math.inf, math.inf
    gain = worth_with_followers(net, annealer, tours, stop, is_forced) if is_related else worth(net, annealer, stop)
    if gain == -math.inf:
        return stop, NOWHERE, gain, math.inf
    has_choice, is_urgent = is_related and has_rivals(net, stop), net.premium[stop] > 0 or annealer.waiting_count > 0
    least = math.inf if (is_forced and not is_urgent) or has_choice else gain
    if least < math.inf and not _has_room(net, annealer, tours, stop):
        return stop, NOWHERE, gain, math.inf
    place, cost = cheapest_nearby(net, annealer, tours, stop, least)
    if is_urgent and cost >= gain:
        place, cost = cheapest_anywhere(net, annealer, tours, stop, gain)
    if has_choice and place != NOWHERE and not is_forced:
        other = best_member(net, annealer, tours, stop, place, tours.after[place])
        if other != stop:
            other, cost = better_of(net, annealer, tours, stop, other, place)
            stop, gain = other, gain + worth(net, annealer, other) - worth(net, annealer, stop)
    return stop, place, gain, cost


@inlined
def _strayed(net: Network, tours: Tours, rng: Rng, place: int) -> int:
    """Now and then a place beside this one. Prices only guess at goods' waits, and a small day has few good plans."""
    if net.rules.has_deliveries and not net.rules.ordered_count and net.stops <= FEW and chance(rng, STRAY_CHANCE):
        for _ in range(below(rng, MOST_STRAYED + 1)):
            place = int(tours.before[place]) if place < net.stops else place
        for _ in range(below(rng, MOST_STRAYED + 1)):
            place = int(tours.after[place]) if tours.after[place] < net.stops else place
    return place


@inlined
def _take_turn(
    net: Network, annealer: Annealer, tours: Tours, rng: Rng, index: int, forced: int, bargain: float
) -> bool:
    """Inserts the candidate at this index if it should go in. Returns whether it should get a later turn instead."""
    stop, is_forced = int(annealer.candidates[index]), index < forced
    if GENERAL:
        stop, place, gain, cost = _general_offer(net, annealer, tours, stop, is_forced)
    else:
        stop, place, gain, cost = _plain_offer(net, annealer, tours, stop)
    if annealer.has_unlike_routes and index == 0 and is_forced and chance(rng, OTHER_ROUTE_CHANCE):
        place = cheapest_on(net, annealer, tours, stop, below(rng, net.routes)) if gain > -math.inf else NOWHERE
    if EXTENDED and is_forced and place != NOWHERE:
        place = _strayed(net, tours, rng, place)
    if place != NOWHERE and (is_forced or gain > cost):
        if not is_forced and gain <= bargain * detour(net, tours.route[place], place, stop, tours.after[place]):
            return True
        if EXTENDED:
            insert_with_call(net, annealer, tours, stop, place)
        else:
            insert(net, tours, stop, place)
    elif GENERAL:
        if gain > -math.inf and net.premium[stop] > 0 and annealer.ejections_left > 0:
            _eject_for(net, annealer, tours, rng, stop)
        if not is_visited(tours, stop):
            return bool(net.rules.need_first[stop] < net.rules.need_first[stop + 1] and gain == -math.inf)
    if GENERAL and net.rules.has_needs:
        nominate_followers(net, annealer, tours, rng, stop)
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
    if annealer.has_required:
        _bring_required_forward(net, annealer, forced)
        annealer.ejections_left = MOST_EJECTIONS if chance(rng, EJECTION_CHANCE) else 0
    first_round, index = annealer.candidate_count, 0
    while index < annealer.candidate_count:
        stop = annealer.candidates[index]
        annealer.is_candidate[stop] = False
        is_deferred = _take_turn(
            net, annealer, tours, rng, index, forced, bargain if index < first_round else NO_BARGAIN
        )
        if is_deferred and index < first_round:  # it gets a second turn, after the bargains and the stops that it needs
            annealer.candidates[annealer.candidate_count] = stop
            annealer.candidate_count += 1
            annealer.is_candidate[stop] = GENERAL
        index += 1
    annealer.waiting_count = 0
    if CLASSIC and annealer.quadratic_weight > 0:
        _undo_forcing(net, annealer, tours, min(forced, first_round))


@inlined
def _undo_forcing(net: Network, annealer: Annealer, tours: Tours, forced: int) -> None:
    """With the Lagrangian no trimming follows, so what was forced in and does not pay goes."""
    for index in range(forced):
        stop = annealer.candidates[index]
        if is_visited(tours, stop):
            if annealer.length_price[tours.route[stop]] * saving(net, tours, stop) > net.value[stop]:
                take_out(net, tours, stop)
