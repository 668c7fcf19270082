"""Combination by set packing: the best solution that the routes met so far can make."""

import numpy as np

from solver.hybrid.kernels.packing import Packer, lower_the_bound, pack
from solver.hybrid.kernels.pool import Pool, keep_only, pour
from solver.search.context import Context
from solver.search.solution import Routes, by_vehicle

SOFTNESS = 0.003  # of a route's mean value
ROUTES_KEPT = 2000
SECONDS_PER_WORK = 5e-9  # at worst


class SetPacking:
    def __init__(self, context: Context) -> None:
        self._context = context
        self.pool, self._packer = Pool.zeroed(), Packer.zeroed()
        self._other_pools: list[Pool] = []
        self.pool.stop_price[: context.net.stops] = context.net.value / 2

    def pools(self, lanes: int) -> list[Pool]:
        """One for each lane to fill."""
        self._other_pools = [Pool.zeroed() for _ in range(lanes - 1)]
        return [self.pool, *self._other_pools]

    def better_routes(self, work: float) -> Routes | None:
        """Routes worth more than the best solution, if `work` looks at a stop are enough to find some."""
        net, best, pool, packer = self._context.net, self._context.best, self.pool, self._packer
        for other in self._other_pools:
            pour(other, pool)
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
