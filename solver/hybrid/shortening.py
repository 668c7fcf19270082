"""Once no plan can score more, what remains is to shorten the routes, and to do without those that are not needed."""

import math
from functools import partial

import numpy as np

from solver.hybrid.improvement import Annealing
from solver.hybrid.step_budget import total_steps
from solver.job.parameters import Parameters
from solver.search.context import Context
from solver.search.threads import in_parallel

STEPS_PER_STOP = 2500  # from 250 stops; fewer for fewer


def shorten(context: Context, parameters: Parameters) -> None:
    net, threads = context.net, parameters.threads
    if context.must_stop:
        return
    visited = len(context.best.order) - net.routes
    steps = STEPS_PER_STOP * visited * min(1.0, visited / 250) + 1000
    steps = steps if context.is_timed else min(steps, total_steps(math.inf, parameters, context.net.kind) / 2)
    starts = net.stops + np.arange(net.routes)
    own_rows = net.rules.first_row[: net.routes] + starts
    if net.travel[own_rows, starts + net.routes].any():  # an empty route is not driven, so it must cost nothing
        net = net._replace(travel=net.travel.copy())
        net.travel[own_rows, starts + net.routes] = 0.0
    jobs = []
    for _ in range(threads if context.is_timed else 1):
        branch = context.branch()
        branch.net = net
        jobs.append(partial(Annealing(branch, parameters.off).shorten, context.best, int(steps)))
    for solution in in_parallel(context, jobs, threads):
        context.offer(solution)
