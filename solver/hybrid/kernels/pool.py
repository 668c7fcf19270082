"""A pool of feasible routes met while annealing, each set of stops once."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from solver.compiling.compiler import Struct, entry_point, inlined, kernel
from solver.routes.state import Network, Nodes, NumberField, Tours
from solver.routes.tours import start_of

POOL_ROUTES = 8_000
POOL_STOPS = 600_000
_SLOTS = 1 << 15


class Pool(Struct):
    count: int
    first: Annotated[NDArray[np.uint32], (np.uint32, POOL_ROUTES + 1)]  # where each route begins in `stops`
    stops: Annotated[NDArray[np.uint16], (np.uint16, POOL_STOPS)]
    vehicle_type: Annotated[NDArray[np.uint16], (np.uint16, POOL_ROUTES)]
    seen: Annotated[NDArray[np.uint64], (np.uint64, _SLOTS)]  # hashes; a collision only lets a repeat in
    stop_price: NumberField
    route_price: Annotated[NDArray[np.float64], (np.float64, POOL_ROUTES)]


@inlined
def _scrambled(stop: int) -> np.uint64:
    """A hash of the stop. A route's hash is the sum of those of its stops, so their order does not matter."""
    bits = np.uint64(stop + 1) * np.uint64(0x9E3779B97F4A7C15)
    return (bits ^ (bits >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)


@kernel
def remember(net: Network, pool: Pool, tours: Tours, route: int) -> None:
    """Adds a feasible route to the pool, unless the pool is full or has had the same stops for this type of vehicle."""
    end = int(pool.first[pool.count])
    if pool.count == POOL_ROUTES or end + net.stops > POOL_STOPS:
        return
    key, stop = np.uint64(0), tours.after[start_of(net, route)]
    while stop < net.stops:
        pool.stops[end] = stop
        end += 1
        key += _scrambled(stop)
        stop = tours.after[stop]
    vehicle_type = net.rules.vehicle_type[route]
    key *= np.uint64(2 * vehicle_type + 1)
    slot = (key >> np.uint64(40)) % np.uint64(_SLOTS)
    if key != 0 and pool.seen[slot] != key:
        pool.seen[slot] = key
        pool.vehicle_type[pool.count] = vehicle_type
        pool.count += 1
        pool.first[pool.count] = end


@entry_point
def keep_only(pool: Pool, routes: Nodes) -> None:
    """Drops all other routes from the pool. `routes` must be in rising order."""
    end = 0
    for index in range(len(routes)):
        begin, pool.first[index] = pool.first[routes[index]], end
        pool.vehicle_type[index] = pool.vehicle_type[routes[index]]
        for position in range(begin, pool.first[routes[index] + 1]):
            pool.stops[end] = pool.stops[position]
            end += 1
    pool.count = len(routes)
    pool.first[pool.count] = end


@entry_point
def move_routes(source: Pool, target: Pool) -> None:
    """Moves as many routes as there is room for, and empties the source."""
    for route in range(source.count):
        end = int(target.first[target.count])
        if target.count == POOL_ROUTES or end + source.first[route + 1] - source.first[route] > POOL_STOPS:
            break
        for position in range(source.first[route], source.first[route + 1]):
            target.stops[end] = source.stops[position]
            end += 1
        target.vehicle_type[target.count] = source.vehicle_type[route]
        target.count += 1
        target.first[target.count] = end
    source.count = 0
