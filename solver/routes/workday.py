"""Times along routes with several windows for a stop, a break, or a departure that may be put off.

A route has one departure at a time, which the search moves. From it, each node has its earliest time twice: with the
break still due, and with the break taken. Likewise it has its latest time twice. Each of the four comes with the time
warp that it needs. A warp of 0 is exact, so an insertion is tested in constant time. Any other is an estimate.
"""

import math

from solver.compiling.compiler import inlined, kernel
from solver.routes.journal import note_change
from solver.routes.state import NOWHERE, Network, Tours
from solver.routes.trips import trip

# The columns of `Tours.times`. The warp that goes with each is in the next column.
EARLIEST_DUE, EARLIEST_TAKEN, LATEST_DUE, LATEST_TAKEN = 0, 2, 4, 6
NEVER = 64.0  # the warp of a state that cannot be
INSTANT = 2.0**-44  # the grid on which all times lie
MOST_DEPARTURES_TRIED = 60


@inlined
def _start(net: Network, route: int, node: int, arrival: float, warp: float) -> tuple[float, float]:
    """When a visit starts after this arrival, and the warp then. The end has no window here."""
    if node >= net.stops or warp >= NEVER:
        return arrival, warp
    vehicle_type = net.rules.vehicle_type[route]
    window, last = int(net.rules.window_span[vehicle_type, node, 0]), net.rules.window_span[vehicle_type, node, 1]
    while window < last and arrival > net.rules.windows[window, 1]:
        window += 1
    start = min(max(arrival, net.rules.windows[window, 0]), net.rules.windows[window, 1])
    return start, warp + max(arrival - start, 0.0)


@inlined
def _latest_start(net: Network, route: int, node: int, limit: float, warp: float) -> tuple[float, float]:
    """The latest that a visit can start by this limit, and the warp then. The start has no window here."""
    if node >= net.stops or warp >= NEVER:
        return limit, warp
    vehicle_type = net.rules.vehicle_type[route]
    first, window = net.rules.window_span[vehicle_type, node, 0], int(net.rules.window_span[vehicle_type, node, 1])
    while window > first and limit < net.rules.windows[window, 0]:
        window -= 1
    start = max(min(limit, net.rules.windows[window, 1]), net.rules.windows[window, 0])
    return start, warp + max(start - limit, 0.0)


@inlined
def _with_break(net: Network, route: int, node: int, following: int, time: float) -> tuple[float, float]:
    """The arrival after a trip with the break, from a visit at this time, and by how much the break starts late."""
    late = max(time + net.half_service[node] - net.rules.break_closes[route], 0.0)
    arrival = max(
        time - late + trip(net, route, node, following), net.rules.break_opens[route] + net.half_service[following]
    )
    return arrival + net.rules.break_length[route], late


@inlined
def advance(
    net: Network, route: int, node: int, following: int, due: float, due_warp: float, taken: float, taken_warp: float
) -> tuple[float, float, float, float]:
    """From the two earliest times at a node and their warps, those at the next node."""
    leg = trip(net, route, node, following)
    taken, taken_warp = _start(net, route, following, taken + leg, taken_warp)
    if due_warp < NEVER:
        arrival, late = _with_break(net, route, node, following, due)
        rested, warp = _start(net, route, following, arrival, due_warp + late)
        if warp < taken_warp or (warp == taken_warp and rested < taken):
            taken, taken_warp = rested, warp
        due, due_warp = _start(net, route, following, due + leg, due_warp)
        if due_warp + due - net.rules.break_closes[route] > taken_warp:
            due_warp = NEVER
    return due, due_warp, taken, taken_warp


@inlined
def joined_warp(
    net: Network, tours: Tours, node: int, following: int, due: float, due_warp: float, taken: float, taken_warp: float
) -> float:
    """The warp of a whole route that has these times at a node, and goes on through `following` as it does now."""
    route, times = tours.route[following], tours.times
    leg = trip(net, route, node, following)
    latest, rest = times[following, LATEST_TAKEN], times[following, LATEST_TAKEN + 1]
    least = taken_warp + rest + max(taken + leg - latest, 0.0)
    if due_warp < NEVER:
        arrival, late = _with_break(net, route, node, following, due)
        least = min(least, due_warp + late + rest + max(arrival - latest, 0.0))
        later = times[following, LATEST_DUE + 1] + max(due + leg - times[following, LATEST_DUE], 0.0)
        least = min(least, due_warp + later)
    return float(least)


@inlined
def earliest_at(tours: Tours, node: int) -> tuple[float, float, float, float]:
    """The node's two earliest times, each with its warp."""
    return tours.times[node, 0], tours.times[node, 1], tours.times[node, 2], tours.times[node, 3]


@inlined
def _store(tours: Tours, node: int, column: int, due: float, due_warp: float, taken: float, taken_warp: float) -> bool:
    """Writes the node's earliest or latest times, from this column on. Returns whether they were the same already."""
    times = tours.times
    is_same = (times[node, column] == due) & (times[node, column + 1] == due_warp)
    is_same &= (times[node, column + 2] == taken) & (times[node, column + 3] == taken_warp)
    note_change(tours, node)
    times[node, column], times[node, column + 1] = due, due_warp
    times[node, column + 2], times[node, column + 3] = taken, taken_warp
    return bool(is_same)


@kernel
def _forward_from(net: Network, tours: Tours, node: int, last: int) -> None:
    """Renews the earliest times after a node whose own are right. From `last` on, it ends where they stay the same."""
    route, may_end = tours.route[node], False
    due, due_warp, taken, taken_warp = earliest_at(tours, node)
    while node < net.stops + net.routes:
        following = int(tours.after[node])
        due, due_warp, taken, taken_warp = advance(net, route, node, following, due, due_warp, taken, taken_warp)
        node, may_end = following, may_end or following == last
        if _store(tours, node, 0, due, due_warp, taken, taken_warp) and may_end:
            return


@kernel
def _forward(net: Network, tours: Tours, route: int) -> None:
    """Renews the earliest times from the route's departure."""
    start, due = net.stops + route, tours.departure[route]
    is_due = net.rules.break_length[route] > 0 and due <= net.rules.break_closes[route]
    _store(tours, start, 0, due, 0.0 if is_due else NEVER, due, NEVER if is_due else 0.0)
    _forward_from(net, tours, start, NOWHERE)


@kernel
def _backward_from(net: Network, tours: Tours, node: int, first: int) -> None:
    """Renews the latest times before a node whose own are right. From `first` on, it ends where they stay the same."""
    route, times, may_end = tours.route[node], tours.times, False
    due, due_warp, taken, taken_warp = times[node, 4], times[node, 5], times[node, 6], times[node, 7]
    rest = net.rules.break_length[route]
    while node != net.stops + route:
        previous = int(tours.before[node])
        leg = trip(net, route, previous, node)
        if rest > 0:
            due, due_warp = _latest_start(net, route, previous, due - leg, due_warp)
            early = max(net.rules.break_opens[route] + net.half_service[node] + rest - taken, 0.0)
            limit = min(taken + early - rest - leg, net.rules.break_closes[route] - net.half_service[previous])
            resting, warp = _latest_start(net, route, previous, limit, taken_warp + early)
            if warp < due_warp or (warp == due_warp and resting > due):
                due, due_warp = resting, warp
        taken, taken_warp = _latest_start(net, route, previous, taken - leg, taken_warp)
        node, may_end = previous, may_end or previous == first
        if _store(tours, node, 4, due, due_warp, taken, taken_warp) and may_end:
            return


@kernel
def _backward(net: Network, tours: Tours, route: int, limit: float) -> None:
    """Renews the latest times from this limit on the return."""
    end, due_warp = net.stops + net.routes + route, 0.0 if net.rules.break_length[route] > 0 else NEVER
    _store(tours, end, 4, min(limit, net.rules.break_closes[route]), due_warp, limit, 0.0)
    _backward_from(net, tours, end, NOWHERE)


@kernel
def return_of(net: Network, tours: Tours, route: int) -> tuple[float, float]:
    """The earliest return and the warp before it. The earliest times must be up to date."""
    due, due_warp, taken, taken_warp = earliest_at(tours, net.stops + net.routes + route)
    if due <= net.rules.break_closes[route] and due_warp <= taken_warp:
        return due, due_warp
    return taken, taken_warp


@kernel
def latest_departure(net: Network, tours: Tours, route: int) -> float:
    """The latest departure in the route's range that its latest times allow."""
    start = net.stops + route
    is_due = net.rules.break_length[route] > 0 and tours.departure[route] <= net.rules.break_closes[route]
    return float(min(tours.times[start, LATEST_DUE if is_due else LATEST_TAKEN], net.rules.closes[start]))


@inlined
def _latest_return(net: Network, tours: Tours, route: int) -> float:
    """The limit on the return, for the route's present departure."""
    return float(
        min(tours.departure[route] + net.rules.budget[route], net.rules.closes[net.stops + net.routes + route])
    )


@inlined
def _renew_warp(net: Network, tours: Tours, route: int) -> None:
    """Sets the route's warp from its earliest times."""
    back, warp = return_of(net, tours, route)
    is_used = tours.after[net.stops + route] < net.stops
    tours.warp[route] = warp + max(back - _latest_return(net, tours, route), 0.0) if is_used else 0.0


@kernel
def retime_workday(net: Network, tours: Tours, route: int) -> None:
    """Renews all times of a rightly linked route, and its warp, for its present departure."""
    _forward(net, tours, route)
    _backward(net, tours, route, _latest_return(net, tours, route))
    _renew_warp(net, tours, route)


@kernel
def retime_between(net: Network, tours: Tours, first: int, last: int) -> None:
    """Like `retime_workday`, for a route whose times were right before it was edited between these two nodes."""
    _forward_from(net, tours, first, last)
    _backward_from(net, tours, last, first)
    _renew_warp(net, tours, tours.route[first])


@kernel
def choose_departure(net: Network, tours: Tours, route: int) -> None:
    """Gives the route a feasible departure if it has one, and else one that comes near. It renews all times."""
    start, budget, rest = net.stops + route, net.rules.budget[route], net.rules.break_length[route]
    departure, last = net.rules.opens[start], net.rules.closes[start]
    after_break = net.rules.break_closes[route] + INSTANT if rest > 0 else math.inf
    best, least = departure, math.inf
    for _ in range(MOST_DEPARTURES_TRIED if departure < last else 0):
        tours.departure[route] = departure
        _forward(net, tours, route)
        back, warp = return_of(net, tours, route)
        warp += max(back - net.rules.closes[start + net.routes], 0.0)
        latest = departure
        if warp == 0:  # it can leave this late and be back at the same time
            _backward(net, tours, route, back)
            latest = max(latest_departure(net, tours, route), departure)
        if warp + max(back - latest - budget, 0.0) < least:
            best, least = latest, warp + max(back - latest - budget, 0.0)
        never_waits = back - latest <= tours.length[route] + (rest if departure < after_break else 0.0)
        # Leaving later does not help a route that is late or never waits, except by sparing it the break.
        following = math.inf if warp > 0 or never_waits else back - budget
        departure = min(following, after_break) if departure < after_break else following
        if least == 0 or departure > last:
            break
    tours.departure[route] = best
    retime_workday(net, tours, route)


@inlined
def least_warp_with(net: Network, tours: Tours, previous: int, stop: int, following: int) -> float:
    """A quick lower bound on `warp_with`, for a route that has no warp: by the outline of the stop's windows."""
    route, times = tours.route[previous], tours.times
    arrival = min(times[previous, EARLIEST_DUE], times[previous, EARLIEST_TAKEN]) + trip(net, route, previous, stop)
    onward = max(arrival, net.rules.opens[stop]) + trip(net, route, stop, following)
    return float(max(arrival - net.rules.closes[stop], onward - times[following, LATEST_TAKEN], 0.0))


@inlined
def warp_with(net: Network, tours: Tours, previous: int, stop: int, following: int) -> float:
    """The route's warp if it went from `previous` to `following` by way of the stop, or directly for a stop of -1."""
    due, due_warp, taken, taken_warp = earliest_at(tours, previous)
    if stop >= 0:
        route = tours.route[previous]
        due, due_warp, taken, taken_warp = advance(net, route, previous, stop, due, due_warp, taken, taken_warp)
        previous = stop
    return joined_warp(net, tours, previous, following, due, due_warp, taken, taken_warp)
