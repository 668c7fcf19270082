"""Shares a time limit between the search and the bounds that suit the problem, and ends when they meet.

The bounds have most of the first half. They keep the second half only if a proof is then in sight, and a short search
finds no better plan. Otherwise the search has it, in one piece.
"""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

from solver.bounds.branch_and_cut import branch_and_cut
from solver.bounds.column_generation import branch_and_price
from solver.bounds.knapsack import bound_by_knapsack
from solver.bounds.tree import Tree
from solver.compiling.compiler import load_entry_points
from solver.compiling.kinds import Kind
from solver.diagnosis.reach import Reach
from solver.job.incumbent import Incumbent, OutOfTimeError
from solver.job.job import Job, RowRoutes

Method = Callable[[Incumbent, Reach], Tree[Any]]
Search = Callable[[float], None]  # improves the incumbent's plan until a deadline
MOST_STOPS_BY_ROUTES, MOST_STOPS_BY_EDGES = 420, 1500
MOST_CELLS = 20_000_000  # types of vehicle times pairs of stops
SHORT_ROUTE, LONG_ROUTE = 14, 45  # stops
FIRST_SECONDS_PER_STOP = 0.004
NEAR = 1.02  # a proof is in sight once the bound is within this factor of the score


def prepare() -> None:
    load_entry_points("the prover", ("solver.bounds",), Kind.CLASSIC)


def search_and_prove(job: Job, search: Callable[[Job], RowRoutes]) -> RowRoutes:
    incumbent, parameters = job.incumbent, job.parameters
    seeds, all_score, reported = count(job.seed), incumbent.bound, -math.inf
    incumbent.offer(job.initial or [])

    def report(score: float) -> None:
        nonlocal reported
        reported = score - job.problem.base_score
        job.on_score(score)

    def is_over() -> bool:  # with all score collected, the search ends by itself once it has shortened the routes
        return job.should_stop() or (all_score > incumbent.bound and reported >= incumbent.bound)

    def search_until(moment: float) -> None:
        part = replace(job, parameters=replace(parameters, balance=False), on_score=report, should_stop=is_over)
        start = incumbent.routes if any(incumbent.routes) else job.initial
        incumbent.offer(search(replace(part, seed=next(seeds), initial=start, deadline=moment)))

    if len(job.reach.stops):
        for_balance = parameters.balance * 0.2 * (job.deadline - time.perf_counter())
        prove(incumbent, job.reach, search_until, job.deadline - for_balance, parameters.threads)
    if parameters.balance and incumbent.routes:
        settled = replace(parameters, max_no_improvement=0, population_size=2, refset_size=2)
        incumbent.offer(search(replace(job, parameters=settled, initial=incumbent.routes)), wins_ties=True)
    return incumbent.routes


def prove(incumbent: Incumbent, reach: Reach, search_until: Search, deadline: float, threads: int) -> None:
    stops, problem, started = len(reach.stops), incumbent.problem, time.perf_counter()
    by_routes = partial(branch_and_price, threads=threads)
    trees: dict[Method, Tree[Any]] = {}

    def at(share: float) -> float:
        return started + share * (deadline - started)

    def grow(method: Method, until: float, most_nodes: float = math.inf) -> None:
        incumbent.deadline = until
        with suppress(OutOfTimeError):
            if not incumbent.is_closed:
                incumbent.check_deadline()
                trees[method] = trees.get(method) or method(incumbent, reach)
                trees[method].grow(most_nodes)

    def search_improves(share: float) -> bool:
        before, now = incumbent.score, time.perf_counter()
        if not incumbent.is_closed and now < deadline:
            search_until(min(now + share * (deadline - started), deadline))
        return incumbent.score > before

    incumbent.deadline = at(0.2)
    bound_by_knapsack(incumbent, reach.stops)
    # Setting up takes up to a microsecond for each pair, and cannot be cut short.
    cells = (max(reach.types) + 1) * stops**2
    if stops > MOST_STOPS_BY_EDGES or cells > min(MOST_CELLS, 3e5 * (deadline - time.perf_counter())):
        search_until(deadline)
        return
    search_until(min(at(0.1), started + FIRST_SECONDS_PER_STOP * stops * max(1, stops / 100) ** 2))

    longest = max(map(len, incumbent.routes), default=0)
    methods: list[Method] = [by_routes, branch_and_cut]  # the second takes over if the first can go no further
    if stops > MOST_STOPS_BY_ROUTES:
        methods = [branch_and_cut]
    elif not problem.features and (longest > LONG_ROUTE or (problem.routes == 1 and longest > SHORT_ROUTE)):
        grow(branch_and_cut, at(0.3), most_nodes=1)
        if incumbent.bound < NEAR * incumbent.score or problem.routes == 1 or longest > 1.6 * LONG_ROUTE:
            methods.reverse()
    else:
        grow(by_routes, at(0.06))
        search_improves(0.03)
        if longest > SHORT_ROUTE:
            grow(branch_and_cut, at(0.25), most_nodes=1)
    for method in methods:
        grow(method, at(0.47))
    if incumbent.bound < NEAR * incumbent.score and not search_improves(0.02):
        for method in methods:
            grow(method, deadline)
    search_improves(1.0)
