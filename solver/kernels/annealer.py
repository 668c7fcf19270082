"""The state of an annealing run, and its objective."""

from solver.kernels.compiler import Struct, inlined
from solver.kernels.state import FlagField, Network, NodeField, NumberField, RouteNumberField, Tours
from solver.kernels.tours import excess


class Annealer(Struct):
    # Set for each run
    density: float  # the value that a unit of length typically buys
    length_price: float
    knob: NumberField
    focus: NodeField  # the stops that steps centre on
    focus_count: int
    # The soft budget
    penalty: RouteNumberField
    feasible_steps: RouteNumberField
    feasible_share: float
    steps_since_review: int
    # The step under way
    threshold: float  # the objective that it must reach to be accepted
    candidates: NodeField
    is_candidate: FlagField
    sort_key: NumberField
    candidate_count: int
    nearby: NodeField  # the visited neighbours of the candidate at hand
    gaps: NodeField  # nodes after which a string was cut
    gap_count: int
    pending: NodeField  # nodes whose arcs 2-opt has yet to look at
    was_cut: FlagField  # by route


@inlined
def price(annealer: Annealer, tours: Tours, route: int, added: float) -> float:
    """What the objective loses when a route grows by this much."""
    length = tours.length[route]
    return float(annealer.length_price * added + annealer.penalty[route] * (excess(length + added) - excess(length)))


@inlined
def objective(net: Network, annealer: Annealer, tours: Tours) -> float:
    total = tours.value
    for route in range(net.routes):
        total -= annealer.length_price * tours.length[route] + annealer.penalty[route] * excess(tours.length[route])
    return total
