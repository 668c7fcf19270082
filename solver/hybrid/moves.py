"""How an annealing step is set for each sort of route. The kernels' `Annealer` explains the fields."""

import math
from typing import NamedTuple

import numpy as np

from solver.compiling.kinds import Kind
from solver.hybrid.kernels.annealer import Annealer
from solver.routes.state import BUDGET, NOWHERE, Network
from solver.search.solution import vehicle_types

MOST_SOFT_ROUTES = 8  # more are hardly ever all within budget at once
WINDOW_STRING = 6.0  # stops


class Moves(NamedTuple):
    string_factor: float = 1.0  # times the usual length of a removed string
    swapped_stops: float = 100.0
    tail_swap_chance: float = 0.08
    forcing_chance: float = 0.55
    shuffle_chance: float = 0.6
    service_weight: float = 0.0
    bargain: float = 0.7
    price_share: float = 0.17


LONG_ROUTES = Moves(string_factor=1.9, swapped_stops=1000.0, forcing_chance=0.4)
# Their budget is hard, so only the price of length rewards a step that frees time.
WORKDAYS = Moves(
    tail_swap_chance=0.04, forcing_chance=0.12, shuffle_chance=0.25, service_weight=1.0, bargain=0.9, price_share=0.42
)


def annealer_for(net: Network, off: frozenset[str], has_long_routes: bool) -> Annealer:
    # Across several windows and a break, lateness says little of how far a route is from being in time.
    suits_soft_budget = net.routes <= MOST_SOFT_ROUTES and (not net.has_workdays or _has_traffic_alone(net))
    usual_moves = WORKDAYS if net.has_workdays and not suits_soft_budget else Moves()
    annealer, moves = Annealer.zeroed(), LONG_ROUTES if has_long_routes else usual_moves
    usual_string = 13 * (min(net.stops, 300) / 300) ** 0.4 * moves.string_factor
    annealer.longest_string = WINDOW_STRING if net.has_windows and not net.has_workdays else usual_string
    annealer.swapped_stops, annealer.shuffle_chance = moves.swapped_stops, moves.shuffle_chance
    annealer.bargain, annealer.price_share = moves.bargain, moves.price_share
    annealer.service_weight = moves.service_weight / (float(net.half_service[: net.stops].mean()) or 1.0)
    annealer.tail_swap_chance = moves.tail_swap_chance * (net.routes > 1 and "tail_swap" not in off)
    annealer.forcing_chance = moves.forcing_chance * ("forced_insertion" not in off)
    annealer.uses_two_opt = "two_opt" not in off and not net.has_workdays
    annealer.has_unlike_routes = len(set(vehicle_types(net))) > 1
    annealer.has_soft_budget = (suits_soft_budget or has_long_routes) and "soft_budget" not in off
    annealer.has_required, annealer.protected = bool(net.premium.any()), NOWHERE
    annealer.most_length[: net.routes] = _working_time(net) if _has_hard_days(net, annealer) else math.inf
    return annealer


def _has_traffic_alone(net: Network) -> bool:
    """Whether routes are slowed, with one window for each stop, and no breaks, prices of time or deliveries."""
    rules = net.rules
    if not rules.is_slowed[: net.routes].any() or rules.most_breaks or rules.is_priced or rules.has_deliveries:
        return False
    windows = rules.window_span[sorted(set(vehicle_types(net))), : net.stops]
    return not (windows[..., 0] < windows[..., 1]).any()


def _has_hard_days(net: Network, annealer: Annealer) -> bool:
    """Whether a route that is longer than its working time is surely of no use. Traffic may be quicker than usual."""
    return net.has_workdays and not annealer.has_soft_budget and not net.rules.is_slowed[: net.routes].any()


def _working_time(net: Network) -> np.typing.NDArray[np.float64]:
    """Each route's budget, less the breaks that a full day cannot do without."""
    rules, routes, starts = net.rules, slice(net.routes), slice(net.stops, net.stops + net.routes)
    budget, pauses, due = rules.budget[routes], rules.break_length[routes], rules.break_closes[routes]
    shortest_day = rules.opens[starts] + budget - pauses.sum(axis=1)
    return np.asarray(
        budget - (pauses * ((rules.closes[starts, None] <= due) & (due < shortest_day[:, None]))).sum(axis=1)
    )


def total_span(net: Network) -> float:
    """How long all routes may be together. A plan of many days has the time from its first to its last as its unit."""
    if not net.has_windows:
        return float(net.routes)
    rules, spans = net.rules, net.rules.budget[: net.routes]
    if net.kind == Kind.EXTENDED:
        until_return = rules.soft_return[: net.routes] - rules.opens[net.stops : net.stops + net.routes]
        spans = np.clip(np.minimum(rules.soft_budget[: net.routes], until_return), 0.0, spans)
    return float(spans.sum() / BUDGET) or 1.0
