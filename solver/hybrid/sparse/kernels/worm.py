"""Annealing over allowed trips alone, by a worm: a route is cut, and one loose end wanders until it meets the other.

The wandering head takes a trip to an unvisited stop, draws back, or takes a trip to a visited node, whose old
neighbour then becomes the head. Each such move costs the same few operations. Circuits that come loose on the way
are dropped when the worm closes, and the whole change is then kept or undone.

A node has two links. If travel is not symmetric, link 0 leads on and link 1 leads back. Starts and ends have one.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.compiling.compiler import Struct, entry_point, inlined, kernel
from solver.routes.overrun import excess, overrun
from solver.routes.random_numbers import below, chance, uniform
from solver.routes.state import (
    BUDGET,
    MAX_NODES,
    NOWHERE,
    Arcs,
    FlagField,
    Network,
    NodeField,
    Nodes,
    Numbers,
    Rng,
    Tours,
)
from solver.routes.tours import fill

LinkField = Annotated[NDArray[np.uint16], (np.uint16, (MAX_NODES, 2))]
LengthField = Annotated[NDArray[np.float64], (np.float64, (MAX_NODES, 2))]
RETREAT_CHANCE = 0.15
OVERRUN_PENALTY = 1.0  # times the price of length
PRICE_STEP = 0.01


class Trips(NamedTuple):
    """The allowed trips from each node, and each node's value as the head sees it."""

    first: Arcs
    targets: Nodes
    lengths: Numbers
    reward: Numbers
    heads: Nodes  # where a worm may begin; a node may be listed many times


class Worm(Struct):
    link: LinkField
    link_length: LengthField
    kept_link: LinkField  # as they were before the worm under way
    kept_length: LengthField
    changed: NodeField
    is_changed: FlagField
    changed_count: int
    is_on_route: FlagField
    order: NodeField  # of the last walk
    order_count: int
    value: float
    length: float
    excess: float
    price: float
    least_price: float
    best_value: float
    best_length: float
    moves: int


@inlined
def _set_link(worm: Worm, node: int, side: int, other: int, length: float) -> None:
    """Writes one link of a node, and notes the node as changed."""
    worm.changed[worm.changed_count] = node
    worm.changed_count += not worm.is_changed[node]
    worm.is_changed[node] = True
    worm.link[node, side], worm.link_length[node, side] = other, length


@inlined
def _side_towards(net: Network, worm: Worm, node: int, other: int, usual: int) -> int:
    """The link of the node that holds the other, which may be NOWHERE. A start has only link 0, an end only link 1."""
    if node >= net.stops:
        return int(node >= net.stops + net.routes)
    return int(worm.link[node, 0] != other) if net.symmetric else usual


@inlined
def _join(net: Network, worm: Worm, origin: int, target: int, length: float) -> None:
    """Links two nodes, each of which must have a free link."""
    _set_link(worm, origin, _side_towards(net, worm, origin, NOWHERE, 0), target, length)
    _set_link(worm, target, _side_towards(net, worm, target, NOWHERE, 1), origin, length)


@inlined
def _cut(net: Network, worm: Worm, origin: int, target: int) -> None:
    """Frees the links between two linked nodes."""
    _set_link(worm, origin, _side_towards(net, worm, origin, target, 0), NOWHERE, 0.0)
    _set_link(worm, target, _side_towards(net, worm, target, origin, 1), NOWHERE, 0.0)


@kernel
def _wander(
    net: Network, trips: Trips, worm: Worm, rng: Rng, head: int, tail: int, moves: int, temperature: float
) -> bool:
    """Moves the head at most this many times, by the Metropolis rule. Returns whether it met the tail."""
    last_cut = tail  # taking that trip again would only undo the last move
    for _ in range(moves):
        worm.moves += 1
        if head < net.stops and chance(rng, RETREAT_CHANCE):
            side = 1 - _side_towards(net, worm, head, NOWHERE, 0)
            behind = int(worm.link[head, side])
            loss = trips.reward[head] - worm.price * worm.link_length[head, side]
            if behind != tail and uniform(rng) < math.exp(-loss / temperature):
                _cut(net, worm, behind, head)
                head, last_cut = behind, head
            continue
        count = int(trips.first[head + 1]) - int(trips.first[head])
        if count == 0:
            continue
        trip = int(trips.first[head]) + below(rng, count)
        target, length = int(trips.targets[trip]), trips.lengths[trip]
        if target == worm.link[head, 0] or target == worm.link[head, 1] or (target == last_cut and chance(rng, 0.8)):
            continue
        if target == tail:
            _join(net, worm, head, tail, length)
            return True
        loss, next_head = worm.price * length - trips.reward[target], target
        if worm.link[target, 0] != NOWHERE or worm.link[target, 1] != NOWHERE:
            side = (
                below(rng, 2) if net.symmetric and target < net.stops else _side_towards(net, worm, target, NOWHERE, 1)
            )
            loss, next_head = worm.price * (length - worm.link_length[target, side]), int(worm.link[target, side])
        if next_head != tail and (loss <= 0 or uniform(rng) < math.exp(-loss / temperature)):
            if next_head != target:
                _cut(net, worm, next_head, target)
            _join(net, worm, head, target, length)
            head, last_cut = next_head, target
    return False


@kernel
def _walk(net: Network, worm: Worm) -> tuple[float, float, float]:
    """Lists the routes in `order`. Returns their value, which is -inf if they miss their ends, length and excess."""
    value = total = over = 0.0
    worm.order_count = 0
    for route in range(net.routes):
        previous = net.stops + route
        node, length = int(worm.link[previous, 0]), worm.link_length[previous, 0]
        while node < net.stops:
            worm.order[worm.order_count] = node
            worm.order_count += 1
            side = int(net.symmetric and worm.link[node, 0] == previous)
            value, length = value + net.value[node], length + worm.link_length[node, side]
            previous, node = node, int(worm.link[node, side])
        worm.order[worm.order_count] = NOWHERE
        worm.order_count += 1
        ending = node - net.stops - net.routes
        if ending < 0 or net.rules.vehicle_type[ending] != net.rules.vehicle_type[route]:
            return -math.inf, 0.0, 0.0
        length += net.rules.length_offset[route]
        total, over = total + length, over + excess(length)
    worm.moves += worm.order_count // 8
    return value, total, over


@kernel
def _drop_circuits(net: Network, worm: Worm) -> None:
    """Makes unvisited every stop that is on no route. It must follow `_walk`."""
    for stop in range(net.stops):
        worm.is_on_route[stop] = False
    for index in range(worm.order_count):
        if worm.order[index] != NOWHERE:
            worm.is_on_route[worm.order[index]] = True
    for stop in range(net.stops):
        if not worm.is_on_route[stop] and worm.link[stop, 0] != NOWHERE:
            _set_link(worm, stop, 0, NOWHERE, 0.0)
            _set_link(worm, stop, 1, NOWHERE, 0.0)
    worm.moves += net.stops // 16


@kernel
def _settle(worm: Worm, keep: bool) -> None:
    """Keeps or undoes all changes since the last call."""
    for index in range(worm.changed_count):
        node = worm.changed[index]
        worm.is_changed[node] = False
        for side in range(2):
            if keep:
                worm.kept_link[node, side], worm.kept_length[node, side] = (
                    worm.link[node, side],
                    worm.link_length[node, side],
                )
            else:
                worm.link[node, side], worm.link_length[node, side] = (
                    worm.kept_link[node, side],
                    worm.kept_length[node, side],
                )
    worm.changed_count = 0


@kernel
def _record(net: Network, worm: Worm, tours: Tours, best: Nodes) -> None:
    """The worm knows only of length, so the routes are tried against all rules here."""
    fill(net, tours, worm.order[: worm.order_count])
    for route in range(net.routes):
        if overrun(net, tours, route) > 0:
            return
    worm.best_value, worm.best_length = worm.value, worm.length
    for index in range(worm.order_count):
        best[index] = worm.order[index]


@entry_point
def adopt(net: Network, worm: Worm, tours: Tours) -> None:
    """Copies feasible tours into the worm's links, and takes them as the best so far."""
    for node in range(net.stops + 2 * net.routes):
        _set_link(worm, node, 0, NOWHERE, 0.0)
        _set_link(worm, node, 1, NOWHERE, 0.0)
    for route in range(net.routes):
        node = net.stops + route
        while node < net.stops + net.routes:
            following = int(tours.after[node])
            _join(net, worm, node, following, net.travel[node, following])
            node = following
    _settle(worm, True)
    worm.value, worm.length, worm.excess = _walk(net, worm)
    worm.best_value, worm.best_length = worm.value, worm.length


@entry_point
def run_worms(
    net: Network, trips: Trips, worm: Worm, tours: Tours, rng: Rng, best: Nodes, moves: int, temperature: float
) -> float:
    """Leaves any better routes in `best`, in the order that `load` takes. Returns the best value."""
    worm.moves = 0
    while worm.moves < moves:
        worm.moves += 1
        head = int(trips.heads[below(rng, len(trips.heads))])
        side = below(rng, 2) if net.symmetric and head < net.stops else 0
        tail = int(worm.link[head, side])
        if tail == NOWHERE:
            continue
        _cut(net, worm, head, tail)
        is_kept = False
        # Short worms suit a map, where the tail is near. Long ones suit a network without geometry.
        patience = int(20.0 * (2.0 * net.stops) ** (uniform(rng) ** 2))
        if _wander(net, trips, worm, rng, head, tail, patience, temperature) and worm.changed_count > 2:
            value, length, over = _walk(net, worm)
            gain = value - worm.value - worm.price * (length - worm.length + OVERRUN_PENALTY * (over - worm.excess))
            is_kept = gain >= temperature * math.log(1.0 - uniform(rng))
            is_better = value > worm.best_value + net.value_tolerance
            is_record = over == 0 and (is_better or (value >= worm.best_value and length < worm.best_length))
            if is_kept or is_record:
                is_kept, worm.value, worm.length, worm.excess = True, value, length, over
                _drop_circuits(net, worm)
            if is_record:
                _record(net, worm, tours, best)
            is_tight = worm.excess > 0 and worm.length > 0.85 * net.routes * BUDGET
            worm.price = min(max(worm.price * (1 + PRICE_STEP if is_tight else 1 - PRICE_STEP), worm.least_price), 1e9)
        _settle(worm, is_kept)
    return worm.best_value
