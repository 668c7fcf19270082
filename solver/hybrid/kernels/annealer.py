"""The state of an annealing run, and its objective."""

from solver.compiling.compiler import Struct, inlined
from solver.compiling.kinds import GENERAL
from solver.routes.overrun import excess, overrun, overrun_by_inserting
from solver.routes.state import BUDGET, FlagField, Network, NodeField, NumberField, RouteNumberField, Tours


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
    load_price: float
    stop_price: float  # of one of the stops that a route may make
    forcing_chance: float
    # Set for each run
    density: float  # the value that a unit of length typically buys
    length_price: RouteNumberField  # of one more unit
    multiplier: RouteNumberField
    quadratic_weight: float  # of the augmented Lagrangian; 0 while a penalty stands for the budget
    sweep: int  # steps made in sweeping over a large problem
    review_period: int
    far_skipping: float  # the chance of passing over a centre that is far from every route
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
    pending: NodeField  # nodes whose arcs 2-opt has yet to look at


@inlined
def worth(net: Network, annealer: Annealer, stop: int) -> float:
    """What the objective gains by a stop, before its length and any penalty."""
    if GENERAL:
        return float(net.value[stop] - annealer.load_price * net.rules.demand[stop] - annealer.stop_price)
    return float(net.value[stop])


@inlined
def price(annealer: Annealer, tours: Tours, route: int, added: float) -> float:
    """What the objective loses when a route grows by this much."""
    length = tours.length[route]
    return float(
        annealer.length_price[route] * added + annealer.penalty[route] * (excess(length + added) - excess(length))
    )


@inlined
def insertion_price(net: Network, annealer: Annealer, tours: Tours, stop: int, previous: int, detour: float) -> float:
    """What the objective loses, before the stop's value, when the stop goes in after the node `previous`."""
    route = tours.route[previous]
    penalty = annealer.penalty[route]
    return float(
        annealer.length_price[route] * detour + penalty * overrun_by_inserting(net, tours, stop, previous, detour)
    )


@inlined
def objective(net: Network, annealer: Annealer, tours: Tours) -> float:
    """The value of the tours, less the price of their length and load and the penalty for their overrun."""
    total = tours.value
    for route in range(net.routes):
        violation = tours.length[route] - BUDGET
        total -= (annealer.multiplier[route] + 0.5 * annealer.quadratic_weight * violation) * violation
        total -= annealer.penalty[route] * overrun(net, tours, route)
        if GENERAL:
            total -= annealer.load_price * tours.load[route] + annealer.stop_price * tours.stop_count[route]
    return total
