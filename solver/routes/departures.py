"""The best departure of a route with traffic or prices of time. It is for the extended kind alone.

The best one puts some visit or trip on the edge of a window or a span, or makes the route just as long as a limit.
"""

import math

from solver.compiling.compiler import inlined, kernel
from solver.routes.pricing import price_of_return, walk
from solver.routes.state import MOST_DEPARTURES, NOWHERE, Network, Tours
from solver.routes.workday import (
    INSTANT,
    LATEST,
    backward,
    backward_from_time,
    latest_departure,
    retime_workday,
    return_of,
    soonest,
)

REFINEMENTS = 3


@kernel
def _list_departure(net: Network, tours: Tours, route: int, time: float) -> None:
    """Adds it to the sorted `departures`, if it is in the route's range and new."""
    start, times, slot = net.stops + route, tours.departures, tours.departure_count
    if slot == MOST_DEPARTURES or not net.rules.opens[start] <= time <= net.rules.closes[start]:
        return
    while slot > 0 and times[slot - 1] > time:
        slot -= 1
    if slot == 0 or times[slot - 1] < time:
        for index in range(tours.departure_count, slot, -1):
            times[index] = times[index - 1]
        times[slot] = time
        tours.departure_count += 1


@kernel
def _list_edge(net: Network, tours: Tours, node: int, time: float) -> None:
    """Lists the latest departures with which the route is at the node by this time, if it can be there then."""
    route = tours.route[node]
    if tours.time_range[node, 0] <= time <= tours.time_range[node, 1]:
        backward_from_time(net, tours, node, time)
        for state in range(net.rules.break_count[route] + 1):
            _list_departure(net, tours, route, tours.times[net.stops + route, 4 * state + LATEST] - 4 * INSTANT)


@inlined
def _list_edges_of(net: Network, tours: Tours, route: int, node: int) -> None:
    """Those of its windows, of the breaks, and of the spans in which a trip to it ends or one from it begins."""
    rules, half, vehicle_type = net.rules, net.half_service[node], net.rules.vehicle_type[route]
    if node < net.stops:
        for window in range(rules.window_span[vehicle_type, node, 0], rules.window_span[vehicle_type, node, 1] + 1):
            _list_edge(net, tours, node, rules.windows[window, 0])
            _list_edge(net, tours, node, min(rules.windows[window, 1], tours.time_range[node, 1]))
            _list_edge(net, tours, node, rules.due[window] if rules.late_cost[node] > 0 else -1.0)
    for index in range(rules.break_count[route]):
        _list_edge(net, tours, node, rules.break_closes[route, index] - half)
        _list_edge(net, tours, node, rules.break_opens[route, index] - half)
    span = 0
    while rules.is_slowed[route] and rules.span_end[span] - half <= tours.time_range[node, 1]:
        _list_edge(net, tours, node, rules.span_end[span] - half)
        if half + rules.parking[route] > 0:
            _list_edge(net, tours, node, rules.span_end[span] + half + rules.parking[route])
        span += 1


@kernel
def _list_departures(net: Network, tours: Tours, route: int) -> None:
    """It leaves latest times that hold for every departure."""
    rules, start, end = net.rules, net.stops + route, net.stops + net.routes + route
    present, tours.departure_count = tours.departure[route], 0
    for time in (present, rules.opens[start], rules.closes[start], rules.soft_return[route] - rules.soft_budget[route]):
        _list_departure(net, tours, route, time)
    for index in range(rules.break_count[route]):
        _list_departure(net, tours, route, rules.break_closes[route, index] + INSTANT)
    tours.departure[route] = rules.opens[start]
    retime_workday(net, tours, route)
    backward(net, tours, route, rules.closes[end])
    node, column = start, 4 * rules.break_count[route] + LATEST
    while True:
        tours.time_range[node, 0], tours.time_range[node, 1] = (
            soonest(net, tours, route, node, node),
            tours.times[node, column],
        )
        if node == end:
            break
        node = int(tours.after[node])
    _list_edge(net, tours, end, min(rules.soft_return[route], rules.closes[end]))
    _list_edge(net, tours, end, rules.closes[end])
    while True:
        _list_edges_of(net, tours, route, node)
        if node == start:
            break
        node = int(tours.before[node])
    tours.departure[route] = present
    backward(net, tours, route, rules.closes[end])


@kernel
def sweep_departures(net: Network, tours: Tours, route: int) -> None:
    """Gives the route its cheapest valid departure, or the one that comes nearest. It renews all times."""
    _list_departures(net, tours, route)
    best, least_over, least_price = tours.departure[route], math.inf, math.inf
    last, last_over, last_excess, index, refined = 0.0, math.inf, 0.0, 0, 0
    while index < tours.departure_count:
        time = tours.departures[index]
        over, price, back = walk(net, tours, route, time, 0.0)
        excess = back - time - net.rules.soft_budget[route]
        if max(over, 0.0) < least_over or (max(over, 0.0) == least_over and price < least_price):
            best, least_over, least_price = time, max(over, 0.0), price
        count = tours.departure_count
        if max(over, last_over) < math.inf and refined < REFINEMENTS * (index + 1) and time - last > 1e-9:
            _list_crossing(net, tours, route, last, time, last_over + 8 * INSTANT, over + 8 * INSTANT)
            _list_crossing(net, tours, route, last, time, last_excess, excess)
        if tours.departure_count > count:  # the new ones come first
            refined += 1
        else:
            last, last_over, last_excess, index = time, over, excess, index + 1
    tours.departure[route] = best
    retime_workday(net, tours, route)


@inlined
def _list_crossing(
    net: Network, tours: Tours, route: int, first: float, last: float, before: float, after: float
) -> None:
    """Lists where a line between these two departures passes 0, if it does."""
    if min(before, after) < -1e-11 and max(before, after) > 1e-11:
        _list_departure(net, tours, route, first + (last - first) * before / (before - after))


@kernel
def price_route(net: Network, tours: Tours, route: int, is_thorough: bool) -> None:
    """Renews its price, perhaps with another departure, and sets `rider`. The times must be up to date."""
    rules, start = net.rules, net.stops + route
    is_empty, may_move = tours.after[start] >= net.stops, rules.opens[start] < rules.closes[start]
    tours.price[route], tours.rider = 0.0, NOWHERE
    if (
        is_thorough
        and may_move
        and (rules.is_priced or tours.warp[route] > 0)
        and (rules.must_travel[route] or not is_empty)
    ):
        sweep_departures(net, tours, route)
    if rules.is_priced and tours.warp[route] == 0:
        back, departure = return_of(net, tours, route)[0], tours.departure[route]
        floor = price_of_return(net, route, departure, back, is_empty)
        over, price, back = (0.0, floor, back) if is_empty else walk(net, tours, route, departure, floor + 1e-15)
        if may_move and not (is_thorough or is_empty) and (price > 0 or over > 0):
            over, price = _without_waiting(net, tours, route, over, price, back)
        tours.price[route] = price if over < math.inf else 0.0
        if over > 0 and tours.rider == NOWHERE:
            tours.warp[route] = min(over, INSTANT)
    tours.is_stale[route] = False


@inlined
def _without_waiting(
    net: Network, tours: Tours, route: int, over: float, price: float, back: float
) -> tuple[float, float]:
    """Tries the latest departure with which the route is back no later. Returns the kept one's excess and price."""
    rider = tours.rider
    backward(net, tours, route, back if back < math.inf else return_of(net, tours, route)[0])
    later = latest_departure(net, tours, route) - 4 * INSTANT
    if later > tours.departure[route]:
        its_over, its_price, _ = walk(net, tours, route, later, 0.0)
        if max(its_over, 0.0) < max(over, 0.0) or (its_over <= 0 and its_price < price):
            tours.departure[route], over, price, rider = later, its_over, its_price, tours.rider
    retime_workday(net, tours, route)
    tours.rider = rider
    return over, price
