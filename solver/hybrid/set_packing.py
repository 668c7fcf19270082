"""Combination by set packing: the best solution that the routes met so far can make."""

from collections.abc import Sequence

import numpy as np

from solver.hybrid.kernels.packing import MOST_PACKED_ROUTES, Packer, lower_the_bound, pack
from solver.hybrid.kernels.pool import Pool, keep_only, move_routes
from solver.hybrid.step_counter import StepCounter
from solver.search.context import Context
from solver.search.solution import Routes, by_vehicle

SOFTNESS = 0.003  # of a route's mean value
ROUTES_KEPT = 2000
WORK_PER_STEP = 300
STEPS_BETWEEN_PACKINGS = (4_000, 40_000)
SECONDS_PER_WORK = 5e-9  # at worst


class SetPacking:
    def __init__(self, context: Context) -> None:
        self._context, self._is_on, self._steps_at_packing = context, False, 0
        self.pool, self._packer = Pool.zeroed(), Packer.zeroed()
        self._other_pools: list[Pool] = []
        self.pool.stop_price[: context.net.stops] = context.net.value / 2

    def pools(self, workers: int, is_wanted: bool) -> Sequence[Pool | None]:
        """One for each worker to fill, or None for each if there will be no packing."""
        self._is_on = is_wanted and 1 < self._context.net.routes <= MOST_PACKED_ROUTES
        self._other_pools = [Pool.zeroed() for _ in range(workers - 1)] if self._is_on else []
        return [self.pool, *self._other_pools] if self._is_on else [None] * workers

    def when_due(self, counter: StepCounter) -> Routes | None:
        """`better_routes`, if enough steps were made since the last packing."""
        steps, (fewest, most) = counter.made - self._steps_at_packing, STEPS_BETWEEN_PACKINGS
        if not self._is_on or steps < min(max(counter.total / 10, fewest), most):
            return None
        self._steps_at_packing += steps
        return self.better_routes(WORK_PER_STEP * min(steps, 2 * most))

    def better_routes(self, work: float) -> Routes | None:
        """Routes worth more than the best solution, if `work` looks at a stop are enough to find some."""
        net, best, pool, packer = self._context.net, self._context.best, self.pool, self._packer
        for other in self._other_pools:
            move_routes(other, pool)
        work = min(work, self._context.seconds_left() / SECONDS_PER_WORK)
        if pool.count < 2 or best.value == 0 or work < 10 * int(pool.first[pool.count]):
            return None
        rounds = min(80, int(work / 2 / int(pool.first[pool.count])))
        lower_the_bound(net, pool, packer, SOFTNESS * best.value / net.routes, rounds)
        by_price = np.argsort(-pool.route_price[: pool.count], kind="stable").astype(np.uint16)
        pack(net, pool, packer, by_price, best.value + net.value_tolerance, int(work / 2))
        chosen = packer.best_choice[: packer.best_count]
        stops, first = pool.stops, pool.first
        routes = [stops[first[route] : first[route + 1]].tolist() for route in chosen]
        types = pool.vehicle_type[chosen].tolist()
        keep_only(pool, np.sort(by_price[:ROUTES_KEPT]))
        return by_vehicle(net, routes, types) if routes else None
