"""Chooses the pool's routes that together collect most. They may overlap: a repeated stop is dropped later.

Each stop gets a price between 0 and its value. No choice of routes is worth more than their prices, counting each
stop once, plus the unpriced value of all stops. Good prices make that bound tight enough for branch and bound.
"""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from solver.compiling.compiler import Struct, entry_point, inlined, kernel
from solver.hybrid.kernels.pool import POOL_ROUTES, Pool
from solver.model.sizes import MAX_ROUTES
from solver.routes.state import Network, NodeField, Nodes, NumberField

MOST_PACKED_ROUTES = 8
LevelField = Annotated[NDArray[np.int64], (np.int64, MOST_PACKED_ROUTES + 1)]


class Packer(Struct):
    demand: NumberField
    stride: NumberField
    cover: NodeField  # how many chosen routes hold each stop
    # For each level of the search: the routes still worth trying, and the sums over the routes chosen above it
    options: Annotated[NDArray[np.uint16], (np.uint16, (MOST_PACKED_ROUTES + 1, POOL_ROUTES))]
    option_count: LevelField
    cursor: LevelField
    priced: Annotated[NDArray[np.float64], (np.float64, MOST_PACKED_ROUTES + 1)]
    collected: Annotated[NDArray[np.float64], (np.float64, MOST_PACKED_ROUTES + 1)]
    idle: Annotated[NDArray[np.int64], (np.int64, MAX_ROUTES)]  # vehicles of each type without a route
    best_choice: LevelField
    best_count: int


@kernel
def _price_routes(pool: Pool) -> int:
    """Sums the stops' prices for each route of the pool, and returns the dearest route."""
    dearest = 0
    for route in range(pool.count):
        total = 0.0
        for position in range(pool.first[route], pool.first[route + 1]):
            total += pool.stop_price[pool.stops[position]]
        pool.route_price[route] = total
        if total > pool.route_price[dearest]:
            dearest = route
    return dearest


@inlined
def _unpriced(net: Network, pool: Pool) -> float:
    """The part of all stops' values that their prices leave out."""
    total = 0.0
    for stop in range(net.stops):
        total += net.value[stop] - pool.stop_price[stop]
    return total


@kernel
def _measure_demand(net: Network, pool: Pool, packer: Packer, softness: float) -> None:
    """How often each stop is visited if routes are drawn with a strong bias towards the dearest."""
    dearest, total_weight = pool.route_price[_price_routes(pool)], 0.0
    for stop in range(net.stops):
        packer.demand[stop] = 0.0
    for route in range(pool.count):
        shortfall = (dearest - pool.route_price[route]) / softness
        if shortfall < 8.0:
            weight = math.exp(-shortfall)
            total_weight += weight
            for position in range(pool.first[route], pool.first[route + 1]):
                packer.demand[pool.stops[position]] += weight
    for stop in range(net.stops):
        packer.demand[stop] *= net.routes / total_weight


@entry_point
def lower_the_bound(net: Network, pool: Pool, packer: Packer, softness: float, rounds: int) -> None:
    """Cheapens stops in demand and raises the rest. A stop's stride grows until its direction turns (Rprop)."""
    for stop in range(net.stops):
        packer.stride[stop] = 0.02 * net.value[stop]
    for done in range(rounds):
        _measure_demand(net, pool, packer, softness * 4.0 ** (1.0 - done / rounds))
        for stop in range(net.stops):
            stride = packer.stride[stop]
            is_right_way = (stride > 0) == (packer.demand[stop] < 1.0)
            stride *= 1.25 if is_right_way else -0.6
            packer.stride[stop] = min(max(stride, -0.1 * net.value[stop]), 0.1 * net.value[stop])
            pool.stop_price[stop] = min(max(pool.stop_price[stop] + stride, 0.0), net.value[stop])
    _price_routes(pool)


@inlined
def _choose(net: Network, pool: Pool, packer: Packer, route: int, level: int) -> None:
    """Adds a route to the choice at this level, and sums what it newly covers for the next level."""
    priced, collected = packer.priced[level], packer.collected[level]
    for position in range(pool.first[route], pool.first[route + 1]):
        stop = pool.stops[position]
        is_new = packer.cover[stop] == 0
        priced += is_new * pool.stop_price[stop]
        collected += is_new * net.value[stop]
        packer.cover[stop] += 1
    packer.idle[pool.vehicle_type[route]] -= 1
    packer.priced[level + 1], packer.collected[level + 1] = priced, collected


@inlined
def _withdraw(pool: Pool, packer: Packer, route: int) -> None:
    """Undoes `_choose`."""
    packer.idle[pool.vehicle_type[route]] += 1
    for position in range(pool.first[route], pool.first[route + 1]):
        packer.cover[pool.stops[position]] -= 1


@kernel
def _narrow(pool: Pool, packer: Packer, level: int, still_to_choose: int, needed: float) -> int:
    """Lists for the next level the later options that can still add `needed` in price. Returns the work done."""
    count = work = 0
    for index in range(packer.cursor[level], packer.option_count[level]):
        route = packer.options[level, index]
        dearest = packer.options[level + 1, 0] if count else route
        spare = pool.route_price[route] + (still_to_choose - 1) * pool.route_price[dearest] - needed
        if spare <= 0:
            break
        if packer.idle[pool.vehicle_type[route]] == 0:
            continue
        for position in range(pool.first[route], pool.first[route + 1]):
            stop = pool.stops[position]
            spare -= (packer.cover[stop] > 0) * pool.stop_price[stop]
            work += 1
            if spare <= 0:
                break
        if spare > 0:
            packer.options[level + 1, count] = route
            count += 1
    packer.option_count[level + 1], packer.cursor[level + 1] = count, 0
    return work


@entry_point
def pack(net: Network, pool: Pool, packer: Packer, by_price: Nodes, to_beat: float, work_left: int) -> None:
    """Depth-first search, dearest routes first. Leaves any choice worth more than `to_beat` in `best_choice`."""
    for stop in range(net.stops):
        packer.cover[stop] = 0
    for route in range(net.routes):
        packer.idle[net.rules.vehicle_type[route]] = 0
    for route in range(net.routes):
        packer.idle[net.rules.vehicle_type[route]] += 1
    for index in range(len(by_price)):
        packer.options[0, index] = by_price[index]
    packer.option_count[0], packer.cursor[0], packer.best_count = len(by_price), 0, 0
    unpriced, level = _unpriced(net, pool), 0
    while level >= 0 and work_left > 0:
        route, reachable = 0, -math.inf
        if packer.cursor[level] < packer.option_count[level]:
            route = packer.options[level, packer.cursor[level]]
            reachable = unpriced + packer.priced[level] + (net.routes - level) * pool.route_price[route]
        if reachable <= to_beat:
            level -= 1
            if level >= 0:
                _withdraw(pool, packer, packer.options[level, packer.cursor[level] - 1])
            continue
        packer.cursor[level] += 1
        _choose(net, pool, packer, route, level)
        work_left -= 2 * int(pool.first[route + 1] - pool.first[route])
        level += 1
        if packer.collected[level] > to_beat:
            to_beat, packer.best_count = packer.collected[level] + net.value_tolerance, level
            for chosen in range(level):
                packer.best_choice[chosen] = packer.options[chosen, packer.cursor[chosen] - 1]
        packer.option_count[level] = 0
        if level < net.routes:
            work_left -= _narrow(pool, packer, level - 1, net.routes - level, to_beat - unpriced - packer.priced[level])
