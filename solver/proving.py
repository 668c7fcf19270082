"""Shares a time limit between the search and the bounds that suit the problem, and ends when they meet."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any

from solver.bounds.by_edges import edge_tree
from solver.bounds.by_routes import route_tree
from solver.bounds.knapsack import bound_by_knapsack
from solver.bounds.ledger import Ledger, OutOfTimeError
from solver.bounds.tree import Tree
from solver.driver import search
from solver.parameters import Parameters
from solver.search.reach import Reach

Search = Callable[[float], None]  # improves the ledger's plan until a deadline
MOST_STOPS_BY_ROUTES, MOST_STOPS_BY_EDGES = 420, 1500
MOST_CELLS = 20_000_000  # types of vehicle times pairs of stops
SHORT_ROUTE, LONG_ROUTE = 14, 45  # stops
FIRST_SECONDS_PER_STOP = 0.004


def search_and_prove(
    ledger: Ledger,
    reach: Reach,
    parameters: Parameters,
    seed: int,
    initial: list[list[int]] | None,
    deadline: float,
    on_score: Callable[[float], None],
    should_stop: Callable[[], bool],
) -> list[list[int]]:
    """The best routes, as rows."""
    problem, seeds, all_score, reported = ledger.problem, count(seed), ledger.bound, -math.inf
    ledger.offer(initial or [])

    def report(score: float) -> None:
        nonlocal reported
        reported = score - problem.base_score
        on_score(score)

    def search_until(moment: float) -> None:
        def is_over() -> bool:  # with all score collected, the search ends by itself once it has tidied the routes
            return should_stop() or (all_score > ledger.bound and reported >= ledger.bound)

        start = ledger.routes if any(ledger.routes) else initial
        ledger.offer(
            search(problem, reach, replace(parameters, balance=False), next(seeds), start, moment, report, is_over)
        )

    if len(reach.stops):
        prove(ledger, reach, search_until, deadline - parameters.balance * 0.2 * (deadline - time.perf_counter()))
    if parameters.balance and ledger.routes:
        settled = replace(parameters, max_no_improvement=0, population_size=2, refset_size=2)
        rows = search(problem, reach, settled, seed, ledger.routes, deadline, on_score, should_stop)
        ledger.offer(rows, wins_ties=True)
    return ledger.routes


def prove(ledger: Ledger, reach: Reach, search_until: Search, deadline: float) -> None:
    stops, problem = len(reach.stops), ledger.problem

    def after(share: float) -> float:
        return time.perf_counter() + share * (deadline - time.perf_counter())

    trees: dict[Callable[[Ledger, Reach], Tree[Any]], Tree[Any]] = {}

    def grow(method: Callable[[Ledger, Reach], Tree[Any]], share: float, most_nodes: float = math.inf) -> None:
        ledger.deadline = after(share)
        with suppress(OutOfTimeError):
            if not ledger.is_closed:
                ledger.look_at_clock()
                trees[method] = trees.get(method) or method(ledger, reach)
                trees[method].grow(most_nodes)

    def search_for(share: float) -> None:
        if not ledger.is_closed:
            search_until(after(share))

    ledger.deadline = after(0.2)
    bound_by_knapsack(ledger, reach.stops)
    # Setting up takes up to a microsecond for each pair, and cannot be cut short.
    cells = (max(reach.types) + 1) * stops**2
    if stops > MOST_STOPS_BY_EDGES or cells > min(MOST_CELLS, 3e5 * (deadline - time.perf_counter())):
        search_until(deadline)
        return
    search_until(
        min(
            after(0.25 if stops > MOST_STOPS_BY_ROUTES else 0.1),
            time.perf_counter() + FIRST_SECONDS_PER_STOP * stops * max(1, stops / 100) ** 2,
        )
    )
    longest = max(map(len, ledger.routes), default=0)
    is_plain = not problem.extensions
    if stops > MOST_STOPS_BY_ROUTES:
        grow(edge_tree, 0.8)
    elif is_plain and (longest > LONG_ROUTE or (problem.routes == 1 and longest > SHORT_ROUTE)):
        grow(edge_tree, 0.6, most_nodes=1)
        is_near = ledger.bound < 1.02 * ledger.score or problem.routes == 1 or longest > 1.6 * LONG_ROUTE
        search_for(0.08)
        grow(edge_tree if is_near else route_tree, 0.8)
        grow(route_tree if is_near and longest <= 1.3 * LONG_ROUTE else edge_tree, 1.0)
    else:
        grow(route_tree, 0.1)
        if longest > SHORT_ROUTE:
            grow(edge_tree, 0.15, most_nodes=1)
        search_for(0.06)
        grow(route_tree, 1.0)
        grow(edge_tree, 0.8)
    if time.perf_counter() < deadline:
        search_for(1.0)
