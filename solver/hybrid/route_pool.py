"""Combination by set packing: the best solution that the routes seen so far can make."""

import numpy as np

from solver.hybrid.knobs import K
from solver.kernels.packing import Packer, lower_the_bound, pack
from solver.kernels.pool import POOL_ROUTES, Pool, keep_only
from solver.search.context import Context
from solver.search.solution import Routes


class RoutePool:
    def __init__(self, context: Context) -> None:
        self._context = context
        self.pool, self._packer = Pool.zeroed(), Packer.zeroed()
        self.pool.stop_price[: context.net.stops] = context.net.value / 2

    def better_routes(self, work: int) -> Routes | None:
        net, pool, packer = self._context.net, self.pool, self._packer
        if pool.count < 2:
            return None
        best = self._context.best.value
        lower_the_bound(
            net, pool, packer, K["soft"] * best / net.routes, max(5, min(80, int(work / 2 / pool.first[pool.count])))
        )
        by_price = np.argsort(-pool.route_price[: pool.count], kind="stable").astype(np.uint16)
        left = pack(net, pool, packer, by_price, best + net.value_tolerance, work // 2)
        if K.get("v"):
            print(
                pool.count,
                (net.value.sum() - pool.stop_price[: net.stops].sum() + net.routes * pool.route_price[by_price[0]])
                / best,
                left / work * 2,
                packer.best_count,
            )
        chosen = packer.best_choice[: packer.best_count]
        routes = [pool.stops[pool.first[route] : pool.first[route + 1]].tolist() for route in chosen]
        keep_only(pool, np.sort(by_price[: int(K["keep"])]))
        return routes + [[]] * (net.routes - len(routes)) if routes else None
