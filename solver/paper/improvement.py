"""Repair, then hill climbing."""

from solver.paper.kernels.climb import climb
from solver.routes.repair import drop_lowest_scores
from solver.routes.tours import load
from solver.search.context import Context
from solver.search.solution import Routes, Solution, as_order

FAILURES_PER_STOP = 2  # in a row, before the climb ends; the paper gives no number
WORK_PER_CALL = 500_000  # draws times stops, between looks at the clock


def repair_and_climb(context: Context, routes: Routes) -> Solution:
    net, tours = context.net, context.tours
    load(net, tours, as_order(routes))
    drop_lowest_scores(net, tours)
    failures, patience = 0, FAILURES_PER_STOP * net.stops
    while failures < patience and not context.must_stop:
        failures = climb(net, tours, context.rng, failures, patience, WORK_PER_CALL // net.stops)
    return Solution.of(net, tours)
