"""Times along routes with several windows for a stop, breaks, or a departure that may be put off.

A route has one departure at a time, which the search moves. Its state at a node is the number of breaks that it has
behind it. For each state, a node has its earliest and its latest time, each with the time warp that it needs. A warp
of 0 is exact, so an insertion is tested in constant time. Any other is an estimate.
"""

import math

from solver.compiling.compiler import inlined, kernel
from solver.compiling.kinds import EXTENDED
from solver.routes.journal import note_change
from solver.routes.legs import arrive, arrive_after_breaks, least_trip, leave_before_breaks, leave_by
from solver.routes.state import NOWHERE, SPARE_ROW, Network, Tours

# The columns of `Tours.times`: each state has four, and the warp that goes with a time is in the next.
EARLIEST, LATEST = 0, 2
NEVER = 64.0  # the warp of a state that cannot be
INSTANT = 2.0**-44  # the grid on which all times lie
MOST_DEPARTURES_TRIED = 60


@inlined
def start_at(net: Network, route: int, node: int, arrival: float, warp: float) -> tuple[float, float]:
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
def latest_start(net: Network, route: int, node: int, limit: float, warp: float) -> tuple[float, float]:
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
def _store(tours: Tours, row: int, column: int, time: float, warp: float) -> bool:
    """Writes a time with its warp. Returns whether they were the same already."""
    is_same = (tours.times[row, column] == time) & (tours.times[row, column + 1] == warp)
    tours.times[row, column], tours.times[row, column + 1] = time, warp
    return bool(is_same)


@inlined
def _advance_state(
    net: Network,
    tours: Tours,
    route: int,
    node: int,
    following: int,
    source: int,
    target: int,
    state: int,
    least: float,
) -> tuple[float, bool]:
    """`advance` for one state. `least` is the least warp of the later states, and is returned with this one's."""
    times, time, warp = tours.times, 0.0, NEVER
    if times[source, 4 * state + 1] < NEVER:
        arrival = arrive(net, route, node, following, times[source, 4 * state])
        time, warp = start_at(net, route, following, arrival, times[source, 4 * state + 1])
    for earlier in range(state):
        if times[source, 4 * earlier + 1] < NEVER:
            arrival, late = arrive_after_breaks(net, route, node, following, times[source, 4 * earlier], earlier, state)
            rested, its_warp = start_at(net, route, following, arrival, times[source, 4 * earlier + 1] + late)
            if its_warp < warp or (its_warp == warp and rested < time):
                time, warp = rested, its_warp
    if least < math.inf and warp + time - net.rules.break_closes[route, state] > least:
        time, warp = 0.0, NEVER
    return min(least, warp), _store(tours, target, 4 * state, time, warp)


@kernel
def advance_to_row(net: Network, tours: Tours, route: int, node: int, following: int, source: int, target: int) -> bool:
    """`advance`, compiled once for any number of breaks."""
    least, are_same = math.inf, True
    for state in range(net.rules.break_count[route], -1, -1):
        least, is_same = _advance_state(net, tours, route, node, following, source, target, state, least)
        are_same &= is_same
    return are_same


@inlined
def advance(net: Network, tours: Tours, route: int, node: int, following: int, source: int, target: int) -> bool:
    """From the node's earliest times in the row `source`, writes those at the next node to the row `target`.

    Returns whether they were the same already. A state whose next break is overdue is given up.
    """
    if EXTENDED or net.rules.break_count[route] > 1:
        return advance_to_row(net, tours, route, node, following, source, target)
    least, is_same = math.inf, True  # without the loop over states, this takes half of the time
    if net.rules.break_count[route]:
        least, is_same = _advance_state(net, tours, route, node, following, source, target, 1, least)
    return _advance_state(net, tours, route, node, following, source, target, 0, least)[1] and is_same


@inlined
def put_off(net: Network, tours: Tours, route: int, node: int, row: int, time: float) -> None:
    """Makes a row's earliest times at a node no earlier than this."""
    for state in range(net.rules.break_count[route] + 1):
        start, warp = start_at(
            net, route, node, max(tours.times[row, 4 * state], time), tours.times[row, 4 * state + 1]
        )
        _store(tours, row, 4 * state, start, warp)


@inlined
def _retreat(net: Network, tours: Tours, route: int, previous: int, node: int, count: int) -> bool:
    """Like `advance`, for the latest times at the node before."""
    times, is_same = tours.times, True
    for state in range(count + 1):
        limit = leave_by(net, route, previous, node, times[node, 4 * state + LATEST])
        time, warp = latest_start(net, route, previous, limit, times[node, 4 * state + LATEST + 1])
        for later in range(state + 1, count + 1):
            limit, early = leave_before_breaks(
                net, route, previous, node, times[node, 4 * later + LATEST], state, later
            )
            resting, its_warp = latest_start(net, route, previous, limit, times[node, 4 * later + LATEST + 1] + early)
            if its_warp < warp or (its_warp == warp and resting > time):
                time, warp = resting, its_warp
        is_same &= _store(tours, previous, 4 * state + LATEST, time, warp)
    return is_same


@inlined
def _joined_warp(net: Network, tours: Tours, node: int, following: int, row: int, count: int) -> float:
    """The warp of a whole route that has a row's earliest times at a node, and goes on through `following` as now."""
    route, times, least = tours.route[following], tours.times, NEVER
    for state in range(count + 1):
        time, warp = times[row, 4 * state], times[row, 4 * state + 1]
        if warp < NEVER:
            over = max(arrive(net, route, node, following, time) - times[following, 4 * state + LATEST], 0.0)
            least = min(least, warp + over + times[following, 4 * state + LATEST + 1])
            for later in range(state + 1, count + 1):
                arrival, late = arrive_after_breaks(net, route, node, following, time, state, later)
                over = max(arrival - times[following, 4 * later + LATEST], 0.0)
                least = min(least, warp + late + over + times[following, 4 * later + LATEST + 1])
    return float(least)


@inlined
def joined_warp(net: Network, tours: Tours, node: int, following: int, row: int) -> float:
    """`_joined_warp` for the route's number of breaks."""
    count = net.rules.break_count[tours.route[following]]
    if not EXTENDED and count == 1:
        return _joined_warp(net, tours, node, following, row, 1)
    if not EXTENDED and count == 0:
        return _joined_warp(net, tours, node, following, row, 0)
    return _joined_warp(net, tours, node, following, row, count)


@inlined
def first_state(net: Network, route: int, departure: float) -> int:
    """A route needs no break whose window ends before it leaves."""
    state = 0
    while net.rules.break_closes[route, state] < departure:
        state += 1
    return state


@kernel
def _forward_from(net: Network, tours: Tours, node: int, last: int) -> None:
    """Renews the earliest times after a node whose own are right. From `last` on, it ends where they stay the same."""
    route, may_end = tours.route[node], False
    while node < net.stops + net.routes:
        following = int(tours.after[node])
        note_change(tours, following)
        may_end = may_end or following == last
        if advance(net, tours, route, node, following, node, following) and may_end:
            return
        node = following


@kernel
def _forward(net: Network, tours: Tours, route: int) -> None:
    """Renews the earliest times from the route's departure."""
    start, departure = net.stops + route, tours.departure[route]
    first = first_state(net, route, departure)
    for state in range(net.rules.break_count[route] + 1):
        _store(tours, start, 4 * state, departure, 0.0 if state == first else NEVER)
    note_change(tours, start)
    _forward_from(net, tours, start, NOWHERE)


@kernel
def _backward_from(net: Network, tours: Tours, node: int, first: int) -> None:
    """Renews the latest times before a node whose own are right. From `first` on, it ends where they stay the same."""
    route, may_end = tours.route[node], False
    count = net.rules.break_count[route]
    while node != net.stops + route:
        previous = int(tours.before[node])
        note_change(tours, previous)
        may_end = may_end or previous == first
        if EXTENDED or count > 1:
            is_same = _retreat(net, tours, route, previous, node, count)
        elif count == 1:
            is_same = _retreat(net, tours, route, previous, node, 1)
        else:
            is_same = _retreat(net, tours, route, previous, node, 0)
        if is_same and may_end:
            return
        node = previous


@kernel
def backward(net: Network, tours: Tours, route: int, limit: float) -> None:
    """Renews the latest times from this limit on the return. A route needs no break whose window ends after that."""
    end = net.stops + net.routes + route
    for state in range(net.rules.break_count[route] + 1):
        _store(tours, end, 4 * state + LATEST, min(limit, net.rules.break_closes[route, state]), 0.0)
    note_change(tours, end)
    _backward_from(net, tours, end, NOWHERE)


@kernel
def backward_from_time(net: Network, tours: Tours, node: int, time: float) -> None:
    """Writes the latest times before a node from which the route is there by this time. They must be renewed later."""
    for state in range(net.rules.break_count[tours.route[node]] + 1):
        _store(tours, node, 4 * state + LATEST, time, 0.0)
    _backward_from(net, tours, node, NOWHERE)


@inlined
def soonest(net: Network, tours: Tours, route: int, node: int, row: int) -> float:
    """The earliest of a row's times at this node, among the states with the least warp whose break is not overdue."""
    time, least = 0.0, math.inf
    for state in range(net.rules.break_count[route] + 1):
        own = tours.times[row, 4 * state]
        warp = tours.times[row, 4 * state + 1] + max(
            own + net.half_service[node] - net.rules.break_closes[route, state], 0.0
        )
        if warp < least or (warp == least and own < time):
            time, least = own, warp
    return time


@kernel
def return_of(net: Network, tours: Tours, route: int) -> tuple[float, float]:
    """The earliest return and the warp before it. The earliest times must be up to date."""
    end, back, least = net.stops + net.routes + route, 0.0, math.inf
    for state in range(net.rules.break_count[route] + 1):
        time, warp = tours.times[end, 4 * state], tours.times[end, 4 * state + 1]
        if warp < least and time <= net.rules.break_closes[route, state]:
            back, least = time, warp
    return back, least


@kernel
def latest_departure(net: Network, tours: Tours, route: int) -> float:
    """The latest departure in the route's range that its latest times allow."""
    start, state = net.stops + route, first_state(net, route, tours.departure[route])
    return float(min(tours.times[start, 4 * state + LATEST], net.rules.closes[start]))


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
    is_used, tours.back[route] = tours.after[net.stops + route] < net.stops, back
    tours.warp[route] = warp + max(back - _latest_return(net, tours, route), 0.0) if is_used else 0.0
    if EXTENDED:
        tours.is_stale[route] = True


@kernel
def retime_workday(net: Network, tours: Tours, route: int) -> None:
    """Renews all times of a rightly linked route, and its warp, for its present departure."""
    _forward(net, tours, route)
    backward(net, tours, route, _latest_return(net, tours, route))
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
    start, budget = net.stops + route, net.rules.budget[route]
    departure, last = net.rules.opens[start], net.rules.closes[start]
    best, least = departure, math.inf
    for _ in range(MOST_DEPARTURES_TRIED if departure < last else 0):
        tours.departure[route], state = departure, first_state(net, route, departure)
        _forward(net, tours, route)
        back, warp = return_of(net, tours, route)
        warp += max(back - net.rules.closes[start + net.routes], 0.0)
        latest, busy = departure, tours.length[route]
        if warp == 0:  # it can leave this late and be back at the same time
            backward(net, tours, route, back)
            latest = max(latest_departure(net, tours, route), departure)
        if warp + max(back - latest - budget, 0.0) < least:
            best, least = latest, warp + max(back - latest - budget, 0.0)
        for index in range(state, net.rules.break_count[route]):
            busy += net.rules.break_length[route, index] * (net.rules.break_closes[route, index] < back)
        # Leaving later does not help a route that is late or never waits, except by sparing it a break.
        following = math.inf if warp > 0 or back - latest <= busy else back - budget
        departure = min(following, net.rules.break_closes[route, state] + INSTANT)
        if least == 0 or departure > last:
            break
    tours.departure[route] = best
    retime_workday(net, tours, route)


@inlined
def least_warp_with(net: Network, tours: Tours, previous: int, stop: int, following: int) -> float:
    """A quick lower bound on `warp_with`, for a route that has no warp: by the outline of the stop's windows."""
    route, times = tours.route[previous], tours.times
    count = net.rules.break_count[route]
    earliest = min(times[previous, 0] + times[previous, 1], times[previous, 4 * count] + times[previous, 4 * count + 1])
    for state in range(1, count):
        earliest = min(earliest, times[previous, 4 * state] + times[previous, 4 * state + 1])
    arrival = earliest + least_trip(net, route, previous, stop)
    onward = max(arrival, net.rules.opens[stop]) + least_trip(net, route, stop, following)
    return float(max(arrival - net.rules.closes[stop], onward - times[following, 4 * count + LATEST], 0.0))


@inlined
def warp_with(net: Network, tours: Tours, previous: int, stop: int, following: int) -> float:
    """The route's warp if it went from `previous` to `following` by way of the stop, or directly for a stop of -1."""
    row = previous
    if stop >= 0:
        advance(net, tours, tours.route[previous], previous, stop, previous, SPARE_ROW)
        previous, row = stop, SPARE_ROW
    return joined_warp(net, tours, previous, following, row)
