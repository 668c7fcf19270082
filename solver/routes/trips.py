"""A trip's time and distance, for the route that makes it."""

from solver.compiling.compiler import inlined
from solver.compiling.kinds import GENERAL
from solver.routes.state import Network


@inlined
def trip(net: Network, route: int, origin: int, target: int) -> float:
    """The length of a trip, with half of the service time of both ends."""
    if GENERAL:
        return float(net.travel[net.rules.first_row[route] + origin, target])
    return float(net.travel[origin, target])


@inlined
def detour(net: Network, route: int, previous: int, stop: int, following: int) -> float:
    """What going by way of the stop adds to the trip between two nodes."""
    return trip(net, route, previous, stop) + trip(net, route, stop, following) - trip(net, route, previous, following)


@inlined
def distance(net: Network, route: int, origin: int, target: int) -> float:
    """The distance of a trip, or 0 if no limit or cost counts it."""
    return float(net.travel[net.rules.distance_row[route] + origin, target]) if net.rules.counts_distance else 0.0


@inlined
def added_distance(net: Network, route: int, previous: int, stop: int, following: int) -> float:
    """Like `detour`, in distance."""
    if not net.rules.counts_distance:
        return 0.0
    by_stop = distance(net, route, previous, stop) + distance(net, route, stop, following)
    return by_stop - distance(net, route, previous, following)
