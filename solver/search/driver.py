"""Runs one search, translating between the problem's rows and the network's stops."""

import math
from collections.abc import Callable

import numpy as np

from solver.compiling.kinds import Kind
from solver.job.job import Job, RowRoutes
from solver.routes.greedy import insert_all_that_fit
from solver.search.context import Context
from solver.search.control import Control
from solver.search.network import build_network, in_spatial_order
from solver.search.solution import Routes, Solution

FILL_SECONDS_PER_PAIR = (4e-9, 1.2e-8)  # of stops: set aside for the final pass, in the classic kind and in the others


def search(job: Job, method: Callable[[Context, Routes | None], None]) -> RowRoutes:
    """`method` improves `context.best`, perhaps from initial routes. A route that collects nothing is left empty."""
    problem, reach = job.problem, job.reach
    if not len(reach.stops):
        return []
    rows = in_spatial_order(problem, reach.stops)
    net = build_network(problem, rows, reach)
    scores = problem.scores[rows]
    stop_at = {row: stop for stop, row in enumerate(rows.tolist())}

    def as_stops(route: list[int]) -> list[int]:
        return [stop_at[row] for row in route if row in stop_at]

    def way_through(stop: int, route: int) -> list[int]:
        return as_stops(reach.way_through(rows[stop], route))

    def on_best(solution: Solution) -> None:
        if solution.value >= 2 * len(problem.required):
            job.on_score(math.fsum([problem.base_score, *scores[solution.order[solution.order < net.stops]].tolist()]))

    deadline = job.deadline - FILL_SECONDS_PER_PAIR[net.kind != Kind.CLASSIC] * net.stops**2
    context, initial = Context(net, Control(job.seed, deadline, job.should_stop), way_through, on_best), None
    if job.initial is not None:
        does_order_count = max(reach.types) > 0
        initial = [stops for stops in map(as_stops, job.initial) if stops or does_order_count][: net.routes]
        initial += [[]] * (net.routes - len(initial))
    method(context, initial)
    return [rows[route].tolist() if net.value[route].any() else [] for route in filled(context).routes]


def filled(context: Context) -> Solution:
    """The best solution, plus every scoring stop that still fits."""
    net = context.net
    by_value = np.argsort(-net.value, kind="stable")[: np.count_nonzero(net.value)].astype(np.uint16)
    context.repaired(context.best.routes)
    while insert_all_that_fit(net, context.tours, by_value):
        pass
    return Solution.of(net, context.tours)
