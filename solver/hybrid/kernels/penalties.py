"""Steers each route's penalty for excess length, so that the search stays near the budget on both sides."""

from solver.compiling.compiler import kernel
from solver.compiling.kinds import GENERAL
from solver.hybrid.kernels.annealer import Annealer
from solver.routes.overrun import overrun
from solver.routes.state import BUDGET, Network, Tours

FIRST_PENALTY, LEAST_PENALTY = 1.5, 0.03  # times the value per length
HARD_PENALTY = 1e30
MULTIPLIER_PACE = 0.1  # of the pull, in as many steps as there are stops
RISE, STEEP_RISE, FALL = 1.17, 0.3, 1.12
EARLY_ODDS, LATE_ODDS = 0.2, 0.5  # wanted, of a single route being within budget


@kernel
def reset_penalties(net: Network, annealer: Annealer) -> None:
    """Sets each route's price and penalty for the start of a run. The annealer's value per length must be set."""
    for route in range(net.routes):
        annealer.penalty[route] = (
            FIRST_PENALTY * annealer.value_per_length if annealer.has_soft_budget else HARD_PENALTY
        )
        annealer.length_price[route] = annealer.multiplier[route] = max(
            annealer.price_share * annealer.value_per_length - annealer.cost_of_length, 0.0
        )
        annealer.feasible_steps[route] = annealer.reviews_over_budget[route] = 0
    if GENERAL:  # the limits that routes share are always soft, and are steered like one more route
        annealer.penalty[net.routes] = FIRST_PENALTY * annealer.value_per_length
        annealer.feasible_steps[net.routes] = annealer.reviews_over_budget[net.routes] = 0
    annealer.steps_since_review = 0
    annealer.quadratic_weight = 0.0


@kernel
def review_penalties(net: Network, annealer: Annealer, accepted: Tours, progress: float) -> None:
    """Counts the step, and at the end of a period raises the penalty of each route that was too seldom feasible.

    The penalties of the other routes fall.
    """
    for route in range(net.routes):
        annealer.feasible_steps[route] += overrun(net, accepted, route) <= 0
    if GENERAL:
        annealer.feasible_steps[net.routes] += accepted.overload[net.routes] <= 0
    annealer.steps_since_review += 1
    if annealer.steps_since_review < annealer.review_period or not (annealer.has_soft_budget or GENERAL):
        return
    # A solution needs all its routes within budget at once, so more routes need better odds.
    odds = (EARLY_ODDS + (LATE_ODDS - EARLY_ODDS) * progress) * net.routes**0.75
    for route in range(0 if annealer.has_soft_budget else net.routes, net.routes + GENERAL):
        share = annealer.feasible_steps[route] / annealer.steps_since_review
        annealer.reviews_over_budget[route] = annealer.reviews_over_budget[route] + 1 if share == 0 else 0
        if share == 0:  # ever faster, since a route that is barely over budget needs a huge penalty
            factor = 1 + STEEP_RISE * min(annealer.reviews_over_budget[route], 8)
        else:
            factor = RISE if share < odds / (1 + odds) else 1 / FALL
        penalty = annealer.penalty[route] * factor
        annealer.penalty[route] = min(max(penalty, LEAST_PENALTY * annealer.value_per_length), HARD_PENALTY)
        annealer.feasible_steps[route] = 0
    annealer.steps_since_review = 0


@kernel
def follow_lengths(net: Network, annealer: Annealer, accepted: Tours) -> None:
    """Updates the augmented Lagrangian.

    A route's price of length follows its violation at once, and its multiplier follows slowly.
    """
    least = LEAST_PENALTY * annealer.value_per_length
    for route in range(net.routes):
        pull = annealer.quadratic_weight * (accepted.length[route] - BUDGET)
        annealer.multiplier[route] = max(annealer.multiplier[route] + MULTIPLIER_PACE * pull / net.stops, least)
        annealer.length_price[route] = max(annealer.multiplier[route] + pull, least)
