"""Runs one search, translating between the problem's rows and the network's stops."""

import math
from collections.abc import Callable

import numpy as np

from solver.hybrid.balancing import BALANCING_SHARE, balance
from solver.hybrid.components import HybridComponents
from solver.paper.components import PaperComponents
from solver.parameters import Parameters
from solver.problem import Problem
from solver.routes.greedy import insert_all_that_fit
from solver.search.context import Context
from solver.search.loop import Components, scatter_search
from solver.search.network import build_network, in_spatial_order
from solver.search.reach import Reach
from solver.search.solution import Solution

COMPONENTS: dict[str, Callable[[Context, Parameters], Components]] = {
    "hybrid": HybridComponents,
    "paper": PaperComponents,
}
FILL_SECONDS_PER_PAIR = (4e-9, 1.2e-8)  # of stops: set aside for the final pass, without and with windows or loads


def search(
    problem: Problem,
    reach: Reach,
    parameters: Parameters,
    seed: int,
    initial: list[list[int]] | None,
    deadline: float,
    on_score: Callable[[float], None],
    should_stop: Callable[[], bool],
) -> list[list[int]]:
    """The best routes found, as rows. One that collects nothing is empty."""
    if not len(reach.stops):
        return []
    rows = in_spatial_order(problem, reach.stops)
    net = build_network(problem, rows, reach)
    scores = problem.scores[rows]
    stop_at = {row: stop for stop, row in enumerate(rows.tolist())}

    def as_stops(route: list[int]) -> list[int]:
        return [stop_at[row] for row in route if row in stop_at]

    def on_best(solution: Solution) -> None:
        if solution.value >= 2 * len(problem.required):
            on_score(math.fsum([problem.base_score, *scores[solution.order[solution.order < net.stops]].tolist()]))

    deadline -= FILL_SECONDS_PER_PAIR[net.kind > 0] * net.stops**2
    context = Context(
        net, seed, deadline, lambda stop, route: as_stops(reach.way_through(rows[stop], route)), on_best, should_stop
    )
    if initial is not None:
        does_order_count = max(reach.types) > 0
        initial = [stops for stops in map(as_stops, initial) if stops or does_order_count][: net.routes]
        initial += [[]] * (net.routes - len(initial))
    if parameters.balance and context.is_timed:
        context.deadline -= BALANCING_SHARE * context.seconds_left()
    scatter_search(context, COMPONENTS[parameters.solver](context, parameters), initial, parameters.patience)
    if parameters.balance:
        context.deadline = deadline
        context.offer(_filled(context))
        balance(context, parameters)
    return [rows[route].tolist() if net.value[route].any() else [] for route in _filled(context).routes]


def _filled(context: Context) -> Solution:
    """The best solution, plus every scoring stop that still fits."""
    net = context.net
    by_value = np.argsort(-net.value, kind="stable")[: np.count_nonzero(net.value)].astype(np.uint16)
    context.repaired(context.best.routes)
    while insert_all_that_fit(net, context.tours, by_value):
        pass
    return Solution.of(net, context.tours)
