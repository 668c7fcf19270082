"""From one visit to the next with workdays: forwards in time, and its inverse. Times are those of a visit's middle."""

import math

from solver.compiling.compiler import inlined, kernel
from solver.compiling.kinds import EXTENDED
from solver.routes.state import Network
from solver.routes.traffic import WHOLE, arrival_after, departure_for, drive, drive_back, is_slowed
from solver.routes.trips import trip


@inlined
def arrive(net: Network, route: int, origin: int, target: int, time: float) -> float:
    """The earliest time at the target, after this time at the origin."""
    if EXTENDED and is_slowed(net, route, origin, target):
        arrival = arrival_after(net, route, origin, target, time + net.half_service[origin])
        return float(arrival + net.half_service[target])
    return time + trip(net, route, origin, target)


@inlined
def least_trip(net: Network, route: int, origin: int, target: int) -> float:
    """A lower bound on the trip at any time, which is quicker to find than the trip in traffic."""
    usual = trip(net, route, origin, target)
    if EXTENDED:
        moving = max(usual - net.half_service[origin] - net.half_service[target], 0.0)
        return float(usual - moving * (1.0 - net.rules.least_factor))
    return usual


@inlined
def leave_by(net: Network, route: int, origin: int, target: int, time: float) -> float:
    """The latest time at the origin from which the route arrives by this time."""
    if EXTENDED and is_slowed(net, route, origin, target):
        leave = departure_for(net, route, origin, target, time - net.half_service[target])
        return float(leave - net.half_service[origin])
    return time - trip(net, route, origin, target)


@kernel
def _through_traffic(
    net: Network, route: int, origin: int, target: int, time: float, first: int, end: int
) -> tuple[float, float]:
    """`arrive_after_breaks` in traffic. The route drives until a break's window opens."""
    rules, now, left, late = net.rules, time + net.half_service[origin], WHOLE, 0.0
    for index in range(first, end):
        over, opens = max(now - rules.break_closes[route, index], 0.0), rules.break_opens[route, index]
        if now < opens:
            left = drive(net, route, origin, target, now, left, opens)[1]
        now, late = max(now - over, opens) + rules.break_length[route, index], late + over
    return drive(net, route, origin, target, now, left, math.inf)[0] + net.half_service[target], late


@kernel
def _back_through_traffic(
    net: Network, route: int, origin: int, target: int, time: float, first: int, end: int
) -> tuple[float, float]:
    """The inverse of `_through_traffic`."""
    rules, now, left, early = net.rules, time - net.half_service[target], WHOLE, 0.0
    for index in range(end - 1, first - 1, -1):
        length, opens = rules.break_length[route, index], rules.break_opens[route, index]
        early += max(opens + length - now, 0.0)
        now, left = drive_back(net, route, origin, target, max(now, opens + length), left, opens + length)
        now = min(now - length, rules.break_closes[route, index])
    return drive_back(net, route, origin, target, now, left, -math.inf)[0] - net.half_service[origin], early


@inlined
def arrive_after_breaks(
    net: Network, route: int, origin: int, target: int, time: float, first: int, end: int
) -> tuple[float, float]:
    """`arrive` with the breaks from `first` to before `end` on the way, and by how much they start late."""
    if EXTENDED and is_slowed(net, route, origin, target):
        return _through_traffic(net, route, origin, target, time, first, end)
    rules, ready, late = net.rules, time + net.half_service[origin], 0.0
    arrival = time + trip(net, route, origin, target)
    for index in range(first, end):
        over, opens = max(ready - rules.break_closes[route, index], 0.0), rules.break_opens[route, index]
        arrival = max(arrival - over, opens + net.half_service[target]) + rules.break_length[route, index]
        ready, late = max(ready - over, opens) + rules.break_length[route, index], late + over
    return arrival, late


@inlined
def leave_before_breaks(
    net: Network, route: int, origin: int, target: int, time: float, first: int, end: int
) -> tuple[float, float]:
    """The inverse of `arrive_after_breaks`, and by how much the breaks would have to start early."""
    if EXTENDED and is_slowed(net, route, origin, target):
        return _back_through_traffic(net, route, origin, target, time, first, end)
    rules, ready, early = net.rules, math.inf, 0.0
    for index in range(end - 1, first - 1, -1):
        length, opens = rules.break_length[route, index], rules.break_opens[route, index]
        short = max(opens + length - min(time - net.half_service[target], ready), 0.0)
        time, early = time + short - length, early + short
        ready = min(ready + short - length, rules.break_closes[route, index])
    return min(time - trip(net, route, origin, target), ready - net.half_service[origin]), early
