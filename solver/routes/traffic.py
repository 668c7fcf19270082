"""A trip through traffic, forwards and backwards in time. It is for the extended kind alone.

Time is cut into spans, each with a factor or a table of its own. What is left of a trip runs from 2 to 1 while the
vehicle moves, and from 1 to 0 while it parks. Times here are plain ones, and not those of a visit's middle.
"""

import math

from solver.compiling.compiler import inlined, kernel
from solver.routes.state import BUCKETS, Network
from solver.routes.trips import trip

WHOLE = 2.0
UNUSABLE = 2.0 - 1e-9  # a table has this much for a trip that is forbidden or far too long


@inlined
def _span_of(net: Network, time: float) -> int:
    """The span that holds this time."""
    span = int(net.rules.span_at[int(min(max(time, 0.0) * (BUCKETS // 2), BUCKETS - 1.0))])
    while net.rules.span_end[span] <= time:
        span += 1
    return span


@inlined
def _parts(net: Network, route: int, origin: int, target: int) -> tuple[float, float]:
    """How long the trip usually moves, and how long it parks."""
    whole = trip(net, route, origin, target) - net.half_service[origin] - net.half_service[target]
    parking = min(net.rules.parking[route], whole) if net.rules.site[origin] != net.rules.site[target] else 0.0
    return float(whole - parking), float(parking)


@inlined
def _pace(net: Network, route: int, origin: int, target: int, usual: float, span: int) -> float:
    """How long the trip would move, were it made wholly within the span."""
    table = net.rules.span_table[span]
    if table == 0:
        return float(usual * net.rules.span_factor[span])
    return float(net.travel[table * net.travel.shape[1] + origin, target] * net.rules.travel_factor[route])


@inlined
def is_slowed(net: Network, route: int, origin: int, target: int) -> bool:
    """Not if the trip is unusable anyway, or lies within one call."""
    if not net.rules.is_slowed[route]:
        return False
    return bool(0 <= trip(net, route, origin, target) - net.half_service[origin] - net.half_service[target] < UNUSABLE)


@kernel
def arrival_after(net: Network, route: int, origin: int, target: int, now: float) -> float:
    """`drive` for a whole trip. Most trips end in the span in which they begin, and those need no loop."""
    usual, parking = _parts(net, route, origin, target)
    span = _span_of(net, now)
    there = now + _pace(net, route, origin, target, usual, span)
    if there <= min(net.rules.span_end[span], 1e3):
        return there + parking
    return drive(net, route, origin, target, now, WHOLE, math.inf)[0]


@kernel
def departure_for(net: Network, route: int, origin: int, target: int, now: float) -> float:
    """The inverse of `arrival_after`."""
    usual, parking = _parts(net, route, origin, target)
    span = _span_of(net, now - parking)
    leave = now - parking - _pace(net, route, origin, target, usual, span)
    if leave >= (net.rules.span_end[span - 1] if span else -1e3):
        return leave
    return drive_back(net, route, origin, target, now, WHOLE, -math.inf)[0]


@kernel
def drive(
    net: Network, route: int, origin: int, target: int, now: float, left: float, until: float
) -> tuple[float, float]:
    """The time and what is left of the trip, when it is done or at `until`."""
    usual, parking = _parts(net, route, origin, target)
    span = _span_of(net, now)
    while left > 1 and now < until:
        time, end = _pace(net, route, origin, target, usual, span), min(net.rules.span_end[span], until)
        if now + (left - 1) * time <= end:
            now, left = min(now + (left - 1) * time, 1e3), 1.0
        else:
            now, left, span = end, max(left - (end - now) / time, 1.0), span + 1
    if left <= 1 and now < until:
        return (now + left * parking, 0.0) if now + left * parking <= until else (until, left - (until - now) / parking)
    return now, left


@kernel
def drive_back(
    net: Network, route: int, origin: int, target: int, now: float, left: float, until: float
) -> tuple[float, float]:
    """The inverse of `drive`: from the arrival back in time, so that the parking comes first."""
    usual, parking = _parts(net, route, origin, target)
    if left > 1 and now > until:
        is_parked = now - (left - 1) * parking >= until
        now, left = (now - (left - 1) * parking, 1.0) if is_parked else (until, left - (now - until) / parking)
    span = _span_of(net, now)
    while 0 < left <= 1 and now > until:
        time = _pace(net, route, origin, target, usual, span)
        begin = max(net.rules.span_end[span - 1] if span else -math.inf, until)
        if now - left * time >= begin:
            now, left = max(now - left * time, -1e3), 0.0
        else:
            now, left, span = begin, left - (now - begin) / (time if time > 0 else math.inf), span - 1
    return now, left
