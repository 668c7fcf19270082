"""Finds the place for a pickup's call, by walking on from the pickup with its goods on board."""

import math

from solver.compiling.compiler import inlined, kernel
from solver.hybrid.kernels.annealer import Annealer
from solver.routes.legs import least_trip
from solver.routes.loads import beyond
from solver.routes.pairs import is_pickup
from solver.routes.pricing import added_price
from solver.routes.rides import further_wait, ride_over
from solver.routes.state import NOWHERE, SPARE_ROW, Network, Tours
from solver.routes.tours import is_visited, put_in, take_out
from solver.routes.trips import added_distance, detour
from solver.routes.workday import advance_to_row, joined_warp, put_off, soonest

WALK_ROW, CALL_ROW = SPARE_ROW + 1, SPARE_ROW + 3  # the walk takes turns with its row and the next
WAIT_ROW = SPARE_ROW + 4  # likewise; `added_price` uses these two only afterwards
MOST_WALKED, MOST_WAITS = 40, 6  # stops, and later starts of a pickup


@inlined
def _overload_with(net: Network, tours: Tours, node: int, stop: int) -> float:
    """What the stop's goods add to the overload on leaving this node."""
    route, total = tours.route[node], 0.0
    for limit in range(net.rules.limit_count):
        aboard, goods = tours.aboard[node, limit], net.rules.shipped[stop, limit]
        if goods > 0:
            total += beyond(net, route, limit, aboard + goods) - beyond(net, route, limit, aboard)
    return total


@kernel
def _late_with_a_wait(net: Network, tours: Tours, stop: int, previous: int, last: int, over: float) -> float:
    """For a ride that is `over` its most, with its call after `last`: the least warp and excess if its pickup waits."""
    route, call = tours.route[previous], int(net.rules.partner[stop])
    advance_to_row(net, tours, route, previous, stop, previous, WAIT_ROW)
    loaded, least = soonest(net, tours, route, stop, WAIT_ROW), math.inf
    called, last_over, wait = loaded, math.inf, 0.0
    for _ in range(MOST_WAITS):
        wait = further_wait(
            net, route, loaded + net.half_service[stop], called - net.half_service[call], over, last_over, wait
        )
        if wait == math.inf:
            break
        advance_to_row(net, tours, route, previous, stop, previous, WAIT_ROW)
        put_off(net, tours, route, stop, WAIT_ROW, loaded + wait)
        node, row, following, loaded = (
            stop,
            WAIT_ROW,
            int(tours.after[previous]),
            soonest(net, tours, route, stop, WAIT_ROW),
        )
        while node != call:
            target, following = (call, following) if node == last else (following, int(tours.after[following]))
            advance_to_row(net, tours, route, node, target, row, 2 * WAIT_ROW + 1 - row)
            node, row = target, 2 * WAIT_ROW + 1 - row
        called, last_over = soonest(net, tours, route, call, row), over
        over = ride_over(net, call, called, loaded)
        late = max(joined_warp(net, tours, call, following, row) - tours.warp[route], 0.0)
        least = min(least, late + max(over, 0.0))
        if over <= 0 or late > 0:
            break
    return least


@kernel
def cheapest_call(
    net: Network, annealer: Annealer, tours: Tours, stop: int, previous: int, least: float
) -> tuple[int, float]:
    """For a pickup that would follow `previous`: the node that its call should follow, and what that and all time cost.

    The node may be the pickup. It is NOWHERE if no place costs less than `least`.
    """
    rules, route, call = net.rules, tours.route[previous], int(net.rules.partner[stop])
    advance_to_row(net, tours, route, previous, stop, previous, WALK_ROW)
    # The latest call: if the pickup starts at once, and if it waits for as long as its windows allow.
    ride = net.half_service[stop] + rules.within[call] + net.half_service[call]
    due, last_due = soonest(net, tours, route, stop, WALK_ROW) + ride, rules.closes[stop] + ride
    place, node, row, following = NOWHERE, stop, WALK_ROW, int(tours.after[previous])
    penalty, over = annealer.penalty[route], _overload_with(net, tours, previous, stop)
    ridden = 0.0  # without any waiting
    for _ in range(MOST_WALKED):
        cost = penalty * over + annealer.length_price[route] * detour(net, route, node, call, following)
        cost += rules.travel_cost[route] * added_distance(net, route, node, call, following)
        if cost < least and not (
            following < net.stops and rules.point[following] == rules.point[call] != rules.point[node]
        ):
            advance_to_row(net, tours, route, node, call, row, CALL_ROW)
            late = max(joined_warp(net, tours, call, following, CALL_ROW) - tours.warp[route], 0.0)
            called = soonest(net, tours, route, call, CALL_ROW)
            if due < called <= last_due and late == 0 and ridden + least_trip(net, route, node, call) <= ride:
                late = _late_with_a_wait(net, tours, stop, previous, node, called - due)
            else:
                late += max(called - due, 0.0)
            cost += penalty * late
            if cost < least and rules.is_priced:
                cost += added_price(net, tours, previous, stop, node)
            place, least = (node, cost) if cost < least else (place, least)
        if following >= net.stops or rules.point[node] == rules.point[call]:
            break
        advance_to_row(net, tours, route, node, following, row, 2 * WALK_ROW + 1 - row)
        ridden += least_trip(net, route, node, following)
        node, row, following = following, 2 * WALK_ROW + 1 - row, int(tours.after[following])
        if rules.point[node] != rules.point[call]:
            over = max(over, _overload_with(net, tours, node, stop))
        late = max(ridden - ride, soonest(net, tours, route, node, row) - min(last_due, rules.closes[call]))
        if penalty * max(over, late, 0.0) >= least > 0:
            break
    return place, least


@kernel
def insert_with_call(net: Network, annealer: Annealer, tours: Tours, stop: int, previous: int) -> None:
    """Like `insert`. A pickup brings its call along."""
    call, later = net.rules.partner[stop], NOWHERE
    if is_pickup(net, stop):
        if is_visited(tours, call):  # it was left behind in this step
            previous = int(tours.before[call]) if previous == call else previous
            take_out(net, tours, call)
        later = cheapest_call(net, annealer, tours, stop, previous, math.inf)[0]
    put_in(net, tours, stop, previous)
    if later != NOWHERE:
        put_in(net, tours, call, later)
