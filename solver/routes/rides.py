"""The most times of goods on board, and the waits of pickups that keep them. It is for the extended kind alone."""

import math

from solver.compiling.compiler import inlined, kernel
from solver.routes.legs import arrive_after_breaks, least_trip
from solver.routes.state import NOWHERE, Network, Tours
from solver.routes.workday import INSTANT, start_at

MOST_TRIES = 12  # of later starts, for one ride
HALVINGS = 10
MOST_ROUNDS = 6  # as one pickup's wait may lengthen the ride of an earlier one


@inlined
def ride_over(net: Network, call: int, time: float, loaded: float) -> float:
    """By how much a call at this time is beyond its most, if the pickup was at the time `loaded`."""
    pickup = net.rules.partner[call]
    return float(time - net.half_service[call] - loaded - net.half_service[pickup] - net.rules.within[call])


@inlined
def has_ride(net: Network, tours: Tours, node: int, route: int) -> bool:
    """Whether the node is a call with a most time, whose pickup is on this route."""
    rules = net.rules
    return bool(rules.is_call[node] and rules.within[node] < math.inf and tours.route[rules.partner[node]] == route)


@kernel
def least_time_between(net: Network, tours: Tours, first: int, last: int) -> float:
    """From one node of a route to a later one, if it never waits."""
    total = 0.0
    while first != last:
        total += least_trip(net, tours.route[last], first, tours.after[first])
        first = int(tours.after[first])
    return total


@kernel
def further_wait(
    net: Network, route: int, loaded: float, called: float, over: float, last_over: float, last_wait: float
) -> float:
    """How much longer to wait before a ride that is `over` its most, after a `last_wait` that began at `last_over`.

    It is inf if waiting is of no use. Without traffic, a ride shortens by all of a wait or not at all.
    """
    is_flat = abs(last_over - over) < 1e-11
    if not net.rules.is_slowed[route]:
        return math.inf if is_flat else over + INSTANT
    if last_over == math.inf:
        return over + INSTANT
    wait = over * last_wait / (last_over - over) if not is_flat and over < last_over else math.inf
    span = 0
    while net.rules.span_end[span] < math.inf:  # the pace changes where an end of the ride meets that of a span
        edge = net.rules.span_end[span]
        if edge > loaded + 1e-11:
            wait = min(wait, edge - called if edge > called + 1e-11 else edge - loaded)
        span += 1
    return max(wait, over) + INSTANT


@kernel
def _follow(net: Network, tours: Tours, route: int, node: int, last: int) -> bool:
    """Renews `waited_time` after a node as far as `last`, with the walk's breaks. Returns whether it is on time."""
    rules = net.rules
    while node != last:
        following = int(tours.after[node])
        later = tours.path_state[following]
        time, late = arrive_after_breaks(
            net, route, node, following, tours.waited_time[node], tours.path_state[node], later
        )
        time, late = start_at(net, route, following, max(time, tours.not_before[following]), late)
        is_shut = following >= net.stops and time > rules.closes[following]
        if late > 0 or is_shut or time + net.half_service[following] > rules.break_closes[route, later]:
            return False
        tours.waited_time[following], node = time, following
    return True


@kernel
def _over_from(net: Network, tours: Tours, route: int, call: int, start: float) -> float:
    """Makes the call's pickup wait until then. Returns by how much its ride is over, or -inf if a visit is late."""
    pickup = int(net.rules.partner[call])
    tours.not_before[pickup] = start
    if not _follow(net, tours, route, tours.before[pickup], call):
        return -math.inf
    return ride_over(net, call, tours.waited_time[call], tours.waited_time[pickup])


@inlined
def _over_at_least_start(net: Network, tours: Tours, route: int, call: int, early: float, late: float) -> float:
    """Like `_over_from`, by bisection between a start that is too early and one that is not."""
    for _ in range(HALVINGS):
        middle = (early + late) / 2
        early, late = (middle, late) if _over_from(net, tours, route, call, middle) > 0 else (early, middle)
    return _over_from(net, tours, route, call, late)


@inlined
def _shorten(net: Network, tours: Tours, route: int, call: int) -> bool:
    """Makes the call's pickup wait until the ride is short enough. Returns whether it is."""
    pickup, last_over, wait = int(net.rules.partner[call]), math.inf, 0.0
    for _ in range(MOST_TRIES if pickup < net.stops else 0):
        loaded, called = tours.waited_time[pickup], tours.waited_time[call]
        over = ride_over(net, call, called, loaded)
        if over <= 0:
            return True
        wait = further_wait(
            net, route, loaded + net.half_service[pickup], called - net.half_service[call], over, last_over, wait
        )
        if wait == math.inf:
            break
        last_over, over = over, _over_from(net, tours, route, call, loaded + wait)
        if over < -1e-9 and net.rules.is_slowed[route]:  # the pace has changed on the way, so less may do
            over = _over_at_least_start(net, tours, route, call, loaded, loaded + wait)
        if over == -math.inf:
            break
    return False


@kernel
def wait_for_rides(net: Network, tours: Tours, route: int) -> int:
    """Sets `waited_time` along the walk, which has reached the route's end, so that no goods ride for too long.

    Returns NOWHERE, or else a call for which no wait was found.
    """
    node = start = net.stops + route
    end, rider = start + net.routes, NOWHERE
    while node != end:
        tours.waited_time[node], node = tours.path_time[node], int(tours.after[node])
        tours.not_before[node] = 0.0
    for _ in range(MOST_ROUNDS):
        node, has_waited = int(tours.before[end]), False
        while node != start:
            time = tours.waited_time[node]
            if (
                has_ride(net, tours, node, route)
                and ride_over(net, node, time, tours.waited_time[net.rules.partner[node]]) > 0
            ):
                rider, has_waited = node, True
                if not (_shorten(net, tours, route, node) and _follow(net, tours, route, node, end)):
                    return rider
            node = int(tours.before[node])
        if not has_waited:
            return NOWHERE
    return rider
