"""Subtour repair: each subtour that an AB-cycle leaves is joined in where that costs least, or dropped."""

import math

from solver.compiling.compiler import inlined, kernel
from solver.hybrid.eax.kernels.state import (
    NO_SLOT,
    Child,
    Generation,
    edge_length,
    length_cost,
    node_count,
    relink,
    slot_of,
)
from solver.routes.state import BUDGET, NEIGHBOURS, NOWHERE, Network

NEIGHBOURS_TRIED = 10


@inlined
def _onward(child: Child, node: int, previous: int) -> int:
    """The node's other neighbour than `previous`."""
    return int(child.links[2 * node] - previous + child.links[2 * node + 1])


@kernel
def measure_routes(net: Network, generation: Generation, child: Child) -> bool:
    """Labels the routes' nodes. Returns whether each leads from a start to an end that belongs with it."""
    child.first_label += node_count(net)
    child.subtour_count = route = 0
    for origin in range(net.stops, node_count(net)):
        if child.labels[origin] >= child.first_label:
            continue
        label, vehicle = child.first_label + route, (origin - net.stops) % net.routes
        child.labels[origin] = label
        previous, node, length = origin, _onward(child, origin, NO_SLOT), child.arcs[2 * origin]
        while node < net.stops:
            child.labels[node] = label
            length += child.arcs[slot_of(child, node, previous) ^ 1]
            previous, node = node, _onward(child, node, previous)
        child.labels[node] = label
        ending = node - net.stops - net.routes
        is_right = origin < net.stops + net.routes and ending >= 0
        if not generation.ends_are_alike and not (
            is_right and net.rules.vehicle_type[ending] == net.rules.vehicle_type[vehicle]
        ):
            return False
        child.violation[route] = net.rules.length_offset[vehicle] + length - BUDGET
        route += 1
    return True


@kernel
def _list_subtour(child: Child, stop: int, label: int) -> int:
    """Puts the subtour's stops in `child.subtour` and labels them. Returns their number."""
    size, previous, node = 0, _onward(child, stop, child.links[2 * stop]), stop
    while size == 0 or node != stop:
        child.subtour[size], child.labels[node] = node, label
        size += 1
        previous, node = node, _onward(child, node, previous)
    return size


@inlined
def note_subtour_at(net: Network, child: Child, node: int) -> None:
    """Lists the subtour through a node, if the node is visited but on no labelled part.

    It must follow `measure_routes`.
    """
    if child.labels[node] < child.first_label and child.links[2 * node] != node:
        child.subtour_stop[child.subtour_count] = node
        child.subtour_size[child.subtour_count] = _list_subtour(
            child, node, child.first_label + net.routes + child.subtour_count
        )
        child.subtour_count += 1


@kernel
def _cheapest_join(net: Network, child: Child, stop: int, other: int) -> tuple[float, int, int]:
    """For linking two nodes: the length that it adds, and the slots whose edges give way."""
    least, best_slot, best_other_slot = math.inf, 0, 0
    for slot in range(2 * stop, 2 * stop + 2):
        for other_slot in range(2 * other, 2 * other + 1 + (child.links[2 * other + 1] != NO_SLOT)):
            added = edge_length(net, child.links[slot], child.links[other_slot])
            added -= child.arcs[slot] + child.arcs[other_slot]
            if added < least:
                least, best_slot, best_other_slot = added, slot, other_slot
    return least + edge_length(net, stop, other), best_slot, best_other_slot


@kernel
def _nearest(net: Network, child: Child, node: int, label: int, has_label: bool) -> int:
    """The nearest labelled node that has this label, or that lacks it."""
    nearest, least = NOWHERE, math.inf
    for other in range(node_count(net)):
        is_wanted = child.labels[other] >= child.first_label and (child.labels[other] == label) == has_label
        if is_wanted and net.travel[node, other] < least:
            nearest, least = other, net.travel[node, other]
    return nearest


@inlined
def _added_cost(generation: Generation, violation: float, length: float) -> float:
    """What this much more length costs a route with this violation, in units of length."""
    return (length_cost(generation, violation + length) - length_cost(generation, violation)) / generation.price


@kernel
def _best_join(net: Network, generation: Generation, child: Child, size: int, length: float) -> tuple[float, int, int]:
    """Like `_cheapest_join`, for the whole subtour. A route with room is preferred."""
    label, least_violation = child.labels[child.subtour[0]], math.inf
    for route in range(net.routes):
        least_violation = min(least_violation, child.violation[route])
    least, best = math.inf, (math.inf, 0, 0)
    for rank in range(1, NEIGHBOURS):
        if rank >= NEIGHBOURS_TRIED and least < math.inf:
            break
        for index in range(size):
            other = net.neighbours[child.subtour[index], rank]
            part = child.labels[other] - child.first_label
            if part >= 0 and child.labels[other] != label:
                join = _cheapest_join(net, child, child.subtour[index], other)
                cost = join[0]
                if net.routes > 1 and part < net.routes:
                    cost += _added_cost(generation, child.violation[part], length) - _added_cost(
                        generation, least_violation, length
                    )
                if cost < least:
                    least, best = cost, join
    if least < math.inf:
        return best
    stop = _nearest(net, child, _nearest(net, child, child.subtour[0], label, False), label, True)
    return _cheapest_join(net, child, stop, _nearest(net, child, stop, label, False))


@kernel
def repair_subtours(net: Network, generation: Generation, child: Child) -> None:
    """Joins in or drops every listed subtour, the smallest first. Afterwards the child has routes only."""
    for _ in range(child.subtour_count):
        subtour = 0
        for other_subtour in range(child.subtour_count):
            subtour = other_subtour if child.subtour_size[other_subtour] < child.subtour_size[subtour] else subtour
        size = _list_subtour(child, child.subtour_stop[subtour], child.first_label + net.routes + subtour)
        child.subtour_size[subtour] = NOWHERE
        value = length = 0.0
        for index in range(size):
            stop = int(child.subtour[index])
            value += net.value[stop]
            length += 0.5 * (child.arcs[2 * stop] + child.arcs[2 * stop + 1])
        added, slot, other_slot = _best_join(net, generation, child, size, length)
        if value < generation.price * (length + added):
            child.value -= value
            for index in range(size):
                stop = int(child.subtour[index])
                child.labels[stop] = 0
                relink(net, child, stop, child.links[2 * stop], stop)
                relink(net, child, stop, child.links[2 * stop + 1], stop)
            continue
        stop, loose, other, other_loose = slot // 2, child.links[slot], other_slot // 2, child.links[other_slot]
        relink(net, child, stop, loose, other)
        relink(net, child, other, other_loose, stop)
        relink(net, child, loose, stop, other_loose)
        relink(net, child, other_loose, other, loose)
        for index in range(size):
            child.labels[child.subtour[index]] = child.labels[other]
        part = child.labels[other] - child.first_label
        if part < net.routes:
            child.violation[part] += length + added
        else:
            child.subtour_size[part - net.routes] += size
