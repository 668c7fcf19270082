"""The price of a route's times, with the waits that its goods need. It is for the extended kind alone."""

import math

from solver.compiling.compiler import inlined, kernel
from solver.routes.legs import arrive, arrive_after_breaks, least_trip
from solver.routes.rides import has_ride, least_time_between, ride_over, wait_for_rides
from solver.routes.state import NOWHERE, SPARE_ROW, Network, Tours
from solver.routes.workday import LATEST, advance_to_row, first_state, soonest, start_at

MOST_STEPS = 600  # of a walk, once it has found a way
TOO_LONG = 1e6  # the price of an insertion that keeps goods on board for too long


@inlined
def _fine(net: Network, route: int, previous: int, node: int, time: float) -> float:
    """For a visit at this time. Nodes that make one call pay once."""
    rules = net.rules
    if (
        node >= net.stops
        or rules.late_cost[node] == 0
        or (previous < net.stops and rules.point[previous] == rules.point[node])
    ):
        return 0.0
    window, last = (
        int(rules.window_span[rules.vehicle_type[route], node, 0]),
        rules.window_span[rules.vehicle_type[route], node, 1],
    )
    while window < last and time > rules.windows[window, 1]:
        window += 1
    return float(rules.late_cost[node] * max(time - rules.due[window], 0.0))


@inlined
def price_of_return(net: Network, route: int, departure: float, back: float, is_empty: bool) -> float:
    """For the route's duration and its overtime."""
    rules = net.rules
    if is_empty and not rules.must_travel[route]:
        return 0.0
    overtime = max(back - departure - rules.soft_budget[route], back - rules.soft_return[route], 0.0)
    pays = rules.has_begun[route] or not is_empty
    return float(rules.overtime_cost[route] * overtime + rules.time_cost[route] * (back - departure) * pays)


@kernel
def _next_time(net: Network, tours: Tours, route: int, node: int, later: int) -> float:
    """At the node after this one on the walk, with the breaks before `later` behind it. It is inf if that is no use."""
    rules, following, state, time = net.rules, tours.after[node], tours.path_state[node], tours.path_time[node]
    start, warp = start_at(net, route, following, arrive(net, route, node, following, time), 0.0)
    if later > state:
        can_wait = following < net.stops and start + net.half_service[following] <= rules.break_opens[route, state]
        if can_wait and not rules.has_deliveries:  # the break would be no later on the next trip
            return math.inf
        arrival, late = arrive_after_breaks(net, route, node, following, time, state, later)
        start, warp = start_at(net, route, following, arrival, late)
    is_late = start > tours.times[following, 4 * later + LATEST] + 1e-12 and rules.break_count[route] > 0
    is_overdue = start + net.half_service[following] > rules.break_closes[route, later]
    is_shut = following >= net.stops and start > rules.closes[following]
    return math.inf if warp > 0 or is_late or is_overdue or is_shut else start


@inlined
def _step_on(net: Network, tours: Tours, route: int, node: int, time: float, state: int) -> int:
    """Takes the walk to the next node, and returns that."""
    following = int(tours.after[node])
    tours.path_time[following], tours.path_state[following], tours.path_next[following] = time, state, state
    tours.path_price[following] = tours.path_price[node] + _fine(net, route, node, following, time)
    tours.path_over[following], tours.path_rider[following] = tours.path_over[node], tours.path_rider[node]
    if has_ride(net, tours, following, route):
        over = ride_over(net, following, time, tours.path_time[net.rules.partner[following]])
        if over > max(tours.path_over[node], 0.0):
            tours.path_over[following], tours.path_rider[following] = over, following
    return following


@inlined
def _fines_with_waits(net: Network, tours: Tours, route: int) -> float:
    """For the times that `wait_for_rides` has set."""
    node, total = int(tours.after[net.stops + route]), 0.0
    while node < net.stops:
        total += _fine(net, route, tours.before[node], node, tours.waited_time[node])
        node = int(tours.after[node])
    return total


@kernel
def walk(net: Network, tours: Tours, route: int, departure: float, floor: float) -> tuple[float, float, float]:
    """Tries the ways to take the breaks, depth first, until one costs no more than `floor`.

    Of the best, it returns how far it is over the budget or a most time (at most 0 if it is not, and inf if no way is
    on time), its price and its return. It sets `rider`. The latest times must be no earlier than this departure allows.
    """
    start, count = net.stops + route, net.rules.break_count[route]
    node, steps, best_over, best_price, back = start, 0, math.inf, math.inf, math.inf
    tours.path_time[start], tours.path_price[start], tours.path_over[start] = departure, 0.0, -1.0
    tours.path_state[start] = tours.path_next[start] = first_state(net, route, departure)
    tours.path_rider[start] = tours.rider = NOWHERE
    while not (best_over <= 0 and best_price <= floor) and steps < MOST_STEPS * (1 if best_over < math.inf else 100):
        later, steps = int(tours.path_next[node]), steps + (count > 0)
        is_beaten = best_over <= 0 and tours.path_price[node] + floor >= best_price
        if later > count or is_beaten:
            if node == start:
                break
            node = int(tours.before[node])
            continue
        tours.path_next[node] = later + 1
        time = _next_time(net, tours, route, node, later)
        if time < math.inf and tours.after[node] < net.stops:
            node = _step_on(net, tours, route, node, time, later)
        elif time < math.inf:
            over, price, rider = tours.path_over[node], tours.path_price[node], NOWHERE
            if over > 0:
                tours.path_state[tours.after[node]] = later
                rider = wait_for_rides(net, tours, route)
                if rider == NOWHERE:
                    over, price, time = -1.0, _fines_with_waits(net, tours, route), tours.waited_time[tours.after[node]]
            over = max(over, time - departure - net.rules.budget[route])
            price += price_of_return(net, route, departure, time, node == start)
            if max(over, 0.0) < max(best_over, 0.0) or (max(over, 0.0) == max(best_over, 0.0) and price < best_price):
                best_over, best_price, back = over, price, time
                # If the waits made it too long, a ride must go, as the other kernels do not see them.
                tours.rider = tours.path_rider[node] if rider == NOWHERE and over > 0 else rider
            if count == 0:
                break
    return best_over, best_price, back


@kernel
def added_price(net: Network, tours: Tours, previous: int, stop: int, later: int) -> float:
    """An estimate for a stop after `previous`, and for its call after `later`, which may be the stop or NOWHERE.

    It goes on until waiting absorbs the delay, and takes each visit at its earliest over all ways to take the breaks.
    """
    route, call = tours.route[previous], int(net.rules.partner[stop]) if later != NOWHERE else NOWHERE
    node, row, following, onward, total = previous, previous, stop, int(tours.after[previous]), 0.0
    departure, is_empty = tours.departure[route], previous >= net.stops and onward >= net.stops
    while True:
        spare = SPARE_ROW + 4 + (row == SPARE_ROW + 4)
        advance_to_row(net, tours, route, node, following, row, spare)
        time, is_new = soonest(net, tours, route, following, spare), following in (stop, call)
        before = time if is_new else soonest(net, tours, route, following, following)
        if following >= net.stops:
            old = price_of_return(net, route, tours.departure[route], before, is_empty)
            return total + price_of_return(net, route, departure, time, False) - old
        if is_empty and following == stop:  # it would leave later, and not wait
            wait = max(time - arrive(net, route, previous, stop, departure), 0.0)
            departure = min(departure + wait, net.rules.closes[previous])
        tours.path_time[following], total = time, total + _fine(net, route, node, following, time)
        if not is_new:
            total -= _fine(net, route, tours.before[following], following, before)
            if time > before and _keeps_goods_too_long(net, tours, previous, stop, following, time):
                return TOO_LONG
            if time == before and later == NOWHERE:
                return total
            onward = int(tours.after[following])
        node, row = following, spare
        following, later = (call, NOWHERE) if node == later else (onward, later)


@inlined
def _keeps_goods_too_long(net: Network, tours: Tours, previous: int, stop: int, node: int, time: float) -> bool:
    """On the walk of `added_price`, which has new times for the nodes after `previous`. The pickup may yet wait."""
    route, pickup = tours.route[node], int(net.rules.partner[node])
    if not has_ride(net, tours, node, route):
        return False
    is_walked = tours.rank[pickup] > tours.rank[previous]
    loaded = tours.path_time[pickup] if is_walked else soonest(net, tours, route, pickup, pickup)
    if ride_over(net, node, time, loaded) <= 0:
        return False
    least, following = least_time_between(net, tours, pickup, node), tours.after[previous]
    if not is_walked:
        least += least_trip(net, route, previous, stop) + least_trip(net, route, stop, following)
        least -= least_trip(net, route, previous, following)
    return pickup >= net.stops or ride_over(net, node, time, min(time - least, net.rules.closes[pickup])) > 0
