"""One long annealing run on several lanes: after each leg, all go on from the lane that did best."""

from functools import partial

from solver.hybrid.improvement import Annealing, Cooling
from solver.search.context import Context
from solver.search.lanes import side_by_side
from solver.search.solution import Solution

LEGS = (0.15, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 2.0)  # the progress at which each ends


def relay(context: Context, lanes: list[Annealing], cooling: Cooling) -> None:
    routes, prices, since = context.best.routes, None, 0.0
    for until in LEGS:
        for lane in lanes:
            lane.context = context.branch()
        jobs = [partial(lane.run, routes, cooling, None, since, prices, until) for lane in lanes]
        context.offer(max(side_by_side(context, jobs, len(lanes))))
        if context.must_stop or context.has_all_score:
            return
        leader, since = max(lanes, key=Annealing.objective), until
        routes = Solution.of(context.net, leader.accepted).routes
        prices = leader.annealer.multiplier[: context.net.routes].copy()
