"""Times along routes with windows, with time warp for lateness (Vidal and others, 2013)."""

from solver.compiling.compiler import inlined, kernel
from solver.compiling.kinds import GENERAL
from solver.routes.journal import note_change
from solver.routes.state import Network, Tours
from solver.routes.trips import trip
from solver.routes.workday import retime_between


@inlined
def warp_of_link(net: Network, tours: Tours, previous: int, following: int) -> float:
    """The warp that joining these two causes, beyond what the part before and the part after have anyway."""
    return float(
        max(
            tours.clock[previous] + trip(net, tours.route[previous], previous, following) - tours.latest[following], 0.0
        )
    )


@inlined
def warp_of_visit(net: Network, tours: Tours, previous: int, stop: int, following: int) -> float:
    """Like `warp_of_link`, with a stop between the two."""
    route = tours.route[previous]
    clock = max(tours.clock[previous] + trip(net, route, previous, stop), net.rules.opens[stop])
    on_time = min(clock, net.rules.closes[stop])
    return float(clock - on_time + max(on_time + trip(net, route, stop, following) - tours.latest[following], 0.0))


@kernel
def retime(net: Network, tours: Tours, first: int, last: int) -> None:
    """Renews the times around an edit between two nodes of one route, as far as waiting lets it spread.

    The times outside the edit must have been right before it. Afterwards all are, and so is the route's warp.
    """
    route, node, is_beyond = tours.route[first], first, False
    if GENERAL and net.has_workdays:
        retime_between(net, tours, first, last)
        return
    while True:
        following = tours.after[node]
        arrival = max(tours.clock[node] + trip(net, route, node, following), net.rules.opens[following])
        clock = min(arrival, net.rules.closes[following])
        tours.warp[route] += arrival - clock - tours.lateness[following]
        tours.lateness[following] = arrival - clock
        note_change(tours, following)
        is_beyond = is_beyond or following == last
        is_absorbed = is_beyond and clock == tours.clock[following]
        tours.clock[following] = clock
        if is_absorbed or following >= net.stops:
            break
        node = following
    node, is_beyond = last, False
    while tours.before[node] < net.stops:
        previous = tours.before[node]
        latest = min(tours.latest[node] - trip(net, route, previous, node), net.rules.closes[previous])
        latest = max(latest, net.rules.opens[previous])
        is_beyond = is_beyond or previous == first
        if is_beyond and latest == tours.latest[previous]:
            break
        tours.latest[previous] = latest
        note_change(tours, previous)
        node = previous


@kernel
def reversal_keeps_time(net: Network, tours: Tours, first: int, last: int) -> bool:
    """Whether the segment, taken backwards, is on time and leaves the rest on time. It is not for workdays."""
    route = tours.route[first]
    node, clock, stop = tours.before[first], tours.clock[tours.before[first]], last
    while node != first:
        clock = max(clock + trip(net, route, node, stop), net.rules.opens[stop])
        if clock > net.rules.closes[stop]:
            return False
        node, stop = stop, tours.before[stop]
    following = tours.after[last]
    return bool(clock + trip(net, route, first, following) <= max(tours.latest[following], tours.clock[following]))
