"""One long annealing run on several threads. After each segment, all go on from the one that did best."""

from functools import partial

from solver.hybrid.improvement import Annealing, Cooling
from solver.search.context import Context
from solver.search.solution import Solution
from solver.search.threads import in_parallel

SEGMENT_ENDS = (0.15, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 2.0)  # the progress at which each ends


def anneal_in_parallel(context: Context, workers: list[Annealing], cooling: Cooling) -> None:
    routes, prices, since = context.best.routes, None, 0.0
    for until in SEGMENT_ENDS:
        for worker in workers:
            worker.context = context.branch()
        jobs = [partial(worker.run, routes, cooling, since, prices, until) for worker in workers]
        context.offer(max(in_parallel(context, jobs, len(workers))))
        if context.must_stop or context.has_all_score:
            return
        leader, since = max(workers, key=Annealing.objective), until
        routes = Solution.of(context.net, leader.accepted).routes
        prices = leader.annealer.multiplier[: context.net.routes].copy()
