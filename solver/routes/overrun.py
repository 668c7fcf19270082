"""How far a route is beyond its limits, in budgets, and how an edit would change that. A constraint goes here."""

from solver.compiling.compiler import inlined
from solver.compiling.kinds import GENERAL, ONE_WINDOW
from solver.routes.schedule import warp_of_link, warp_of_visit
from solver.routes.state import BUDGET, Network, Tours
from solver.routes.workday import warp_with


@inlined
def excess(length: float) -> float:
    """The part of a length that is beyond the budget."""
    return max(length - BUDGET, 0.0)


@inlined
def is_barred(net: Network, route: int, stop: int) -> int:
    """1 if this route may not visit the stop, and else 0."""
    return int(net.rules.is_barred[net.rules.vehicle_type[route], stop])


@inlined
def _overload(net: Network, tours: Tours, route: int, more_load: float, more_stops: int) -> float:
    """By how much the route would pass its capacity and its limit on stops, with this much more of each."""
    too_many = max(tours.stop_count[route] + more_stops - net.rules.most_stops[route], 0.0)
    too_heavy = max(tours.load[route] + more_load - net.rules.capacity[route], 0.0)
    return float(too_heavy + too_many * net.rules.stop_weight[route])


@inlined
def overrun(net: Network, tours: Tours, route: int) -> float:
    """How far the route is beyond its limits: 0 exactly if it is feasible.

    With windows, the budget is the end's window.
    """
    total = tours.warp[route] if ONE_WINDOW or (GENERAL and net.has_windows) else excess(tours.length[route])
    if GENERAL:
        total += _overload(net, tours, route, 0.0, 0) + tours.barred_count[route]
    return float(total)


@inlined
def overrun_by_inserting(net: Network, tours: Tours, stop: int, previous: int, detour: float) -> float:
    """The change in `overrun` from inserting an unvisited stop after the node `previous`, which adds `detour`."""
    route = tours.route[previous]
    if GENERAL and net.has_workdays:
        growth = float(warp_with(net, tours, previous, stop, tours.after[previous]) - tours.warp[route])
    elif ONE_WINDOW or (GENERAL and net.has_windows):
        following = tours.after[previous]
        growth = warp_of_visit(net, tours, previous, stop, following) - warp_of_link(net, tours, previous, following)
    else:
        growth = excess(tours.length[route] + detour) - excess(tours.length[route])
    if GENERAL:
        growth += _overload(net, tours, route, net.rules.demand[stop], 1) - _overload(net, tours, route, 0.0, 0)
        growth += is_barred(net, route, stop)
    return growth


@inlined
def overrun_by_removing(net: Network, tours: Tours, stop: int, saving: float) -> float:
    """The change in `overrun` from removing a visited stop, which takes `saving` off the length."""
    route = tours.route[stop]
    if GENERAL and net.has_workdays:
        growth = float(warp_with(net, tours, tours.before[stop], -1, tours.after[stop]) - tours.warp[route])
    elif ONE_WINDOW or (GENERAL and net.has_windows):
        previous, following = tours.before[stop], tours.after[stop]
        growth = warp_of_link(net, tours, previous, following) - warp_of_visit(net, tours, previous, stop, following)
    else:
        growth = excess(tours.length[route] - saving) - excess(tours.length[route])
    if GENERAL:
        growth += _overload(net, tours, route, -net.rules.demand[stop], -1) - _overload(net, tours, route, 0.0, 0)
        growth -= is_barred(net, route, stop)
    return growth
