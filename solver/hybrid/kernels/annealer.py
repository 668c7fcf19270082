"""The state of an annealing run, and its objective."""

import math

from solver.compiling.compiler import Struct, inlined, kernel
from solver.compiling.kinds import GENERAL
from solver.routes.loads import added_cost, overload_change, standing, total_cost
from solver.routes.overrun import excess, lateness_by_inserting, overrun
from solver.routes.relations import may_visit, suits_followers
from solver.routes.state import (
    BARRED,
    BUDGET,
    FlagField,
    LimitField,
    Network,
    NodeField,
    NumberField,
    RouteNumberField,
    Tours,
)
from solver.routes.trips import added_distance, detour


class Annealer(Struct):
    # Set for the whole search
    longest_string: float
    swaps_tails: bool
    swapped_stops: float  # the most that a tail swap walks, on average
    forces_insertions: bool
    uses_two_opt: bool
    has_soft_budget: bool
    moves_loops: bool
    has_unlike_routes: bool
    has_prices: bool
    limit_price: LimitField  # of what runs out before the time does
    forcing_chance: float
    cost_of_length: float  # what a unit of it typically costs already
    # Set for each run
    value_per_length: float  # the value that a unit of length typically buys
    length_price: RouteNumberField  # of one more unit
    multiplier: RouteNumberField
    quadratic_weight: float  # of the augmented Lagrangian; 0 while a penalty stands for the budget
    sweep: int  # steps made in sweeping over a large problem
    review_period: int
    skip_far_chance: float  # the chance of passing over a centre that is far from every route
    # The soft budget, by route
    penalty: RouteNumberField
    feasible_steps: RouteNumberField
    reviews_over_budget: RouteNumberField  # in a row
    steps_since_review: int
    # The step under way
    threshold: float  # the objective that it must reach to be accepted
    first_depot: int
    candidates: NodeField
    is_candidate: FlagField
    sort_key: NumberField
    candidate_count: int
    nearby: NodeField  # the visited neighbours of the candidate at hand
    gaps: NodeField  # nodes after which a string was cut
    gap_count: int
    was_cut: FlagField  # by route
    carried: LimitField  # by the load at hand, so far
    pending: NodeField  # nodes whose arcs 2-opt has yet to look at


@inlined
def worth(net: Network, annealer: Annealer, stop: int) -> float:
    """What the objective gains by a stop, before its length and any penalty."""
    total = net.value[stop]
    if GENERAL:
        for index in range(net.rules.use_count[stop] * annealer.has_prices):
            limit = net.rules.uses[stop, index]
            total -= annealer.limit_price[limit] * net.rules.amount[stop, limit]
    return float(total)


@inlined
def price(annealer: Annealer, tours: Tours, route: int, added: float) -> float:
    """What the objective loses when a route grows by this much."""
    length = tours.length[route]
    return float(
        annealer.length_price[route] * added + annealer.penalty[route] * (excess(length + added) - excess(length))
    )


@inlined
def insertion_price(net: Network, annealer: Annealer, tours: Tours, stop: int, previous: int, least: float) -> float:
    """What the objective loses, before the stop's value, when the stop goes in after the node `previous`.

    It may be inf where it is at least `least`.
    """
    if GENERAL:
        return _general_price(net, annealer, tours, stop, previous, least)
    route = tours.route[previous]
    added = detour(net, route, previous, stop, tours.after[previous])
    growth = lateness_by_inserting(net, tours, stop, previous, added)
    return float(annealer.length_price[route] * added + annealer.penalty[route] * growth)


@kernel
def _general_price(net: Network, annealer: Annealer, tours: Tours, stop: int, previous: int, least: float) -> float:
    """`insertion_price` with every rule. Times take longest to test, so they come last."""
    route, following = tours.route[previous], tours.after[previous]
    if standing(net, route, stop) == BARRED:
        return math.inf
    added, more = detour(net, route, previous, stop, following), added_distance(net, route, previous, stop, following)
    own, shared = overload_change(net, tours, stop, previous, 1, more)
    rest = annealer.length_price[route] * added + annealer.penalty[net.routes] * shared
    rest += added_cost(net, route, previous, stop, following, more)
    if net.has_windows and rest + annealer.penalty[route] * (own - tours.warp[route]) >= least:
        return math.inf
    total = rest + annealer.penalty[route] * (lateness_by_inserting(net, tours, stop, previous, added) + own)
    if total < least and net.rules.ordered_count:
        if not (may_visit(net, tours, stop, previous) and suits_followers(net, tours, stop, previous)):
            return math.inf
    return float(total)


@kernel
def general_gain(net: Network, annealer: Annealer, tours: Tours, stop: int) -> float:
    """What removing a stop saves in costs, and in the penalty of the limits that routes share."""
    route, previous, following = tours.route[stop], tours.before[stop], tours.after[stop]
    less = added_distance(net, route, previous, stop, following)
    shared = overload_change(net, tours, stop, stop, -1, -less)[1]
    return float(added_cost(net, route, previous, stop, following, less) - annealer.penalty[net.routes] * shared)


@inlined
def objective(net: Network, annealer: Annealer, tours: Tours) -> float:
    """The value of the tours, less their costs, the price of length and load, and the penalty for overrun."""
    total = tours.value
    for route in range(net.routes):
        violation = tours.length[route] - BUDGET
        total -= (annealer.multiplier[route] + 0.5 * annealer.quadratic_weight * violation) * violation
        total -= annealer.penalty[route] * overrun(net, tours, route)
        if GENERAL:
            for limit in range(net.rules.limit_count * annealer.has_prices):
                total -= annealer.limit_price[limit] * tours.used[net.stops + route, limit]
    if GENERAL:
        total -= total_cost(net, tours) + annealer.penalty[net.routes] * tours.overload[net.routes]
    return total
