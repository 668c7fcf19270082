"""Makes a child: the host, with those cycles of the donor that gain most for the diversity that they cost."""

import math

from solver.compiling.compiler import entry_point, inlined, kernel
from solver.hybrid.assembly.kernels.cycles import find_cycles
from solver.hybrid.assembly.kernels.mending import measure_routes, mend_rings, note_ring_at
from solver.hybrid.assembly.kernels.state import (
    Child,
    Cycles,
    Generation,
    edge_length,
    node_count,
    relink,
    slot_of,
    spring_cost,
)
from solver.routes.state import NOWHERE, Dice, Network

LEAST_SAMENESS = 0.05
LEAST_GAIN = 1e-12
TRIES, TRIES_PER_CYCLE = 12, 4


@inlined
def _objective(net: Network, generation: Generation, child: Child) -> float:
    total = child.value
    for route in range(net.routes):
        total -= spring_cost(generation, child.stretch[route])
    return total


@kernel
def _sameness(generation: Generation, cycles: Cycles, cycle: int) -> float:
    """The loss in the entropy of the population's edges: giving up a rare one for a common one costs most."""
    total, links = 0.0, generation.parents
    for index in range(cycles.first[cycle], cycles.first[cycle + 1] - 1):
        slot, other, holders = 2 * int(cycles.nodes[index]), cycles.nodes[index + 1], 0
        for member in range(len(links)):
            holders += (links[member, slot] == other) | (links[member, slot + 1] == other)
        total += math.log(holders + 0.5) if (index - cycles.first[cycle]) % 2 else -math.log(holders - 0.5)
    return max(total, LEAST_SAMENESS)


@kernel
def _appraise(net: Network, generation: Generation, child: Child, cycles: Cycles) -> None:
    """By what each cycle would gain if it left no loose rings, and its length were spread over all routes."""
    stretch = 0.0
    for route in range(net.routes):
        stretch += child.stretch[route] / net.routes
    for cycle in range(cycles.count):
        value = length = 0.0
        sign = -1.0
        for index in range(cycles.first[cycle], cycles.first[cycle + 1] - 1):
            one, other = cycles.nodes[index], cycles.nodes[index + 1]
            value -= sign * net.value[one] if one == other else 0.0
            length += sign * edge_length(net, one, other)
            sign = -sign
        cost = spring_cost(generation, stretch + length / net.routes) - spring_cost(generation, stretch)
        gain = value - net.routes * cost
        cycles.sameness[cycle] = _sameness(generation, cycles, cycle) if gain > LEAST_GAIN else math.inf
        cycles.promise[cycle], cycles.was_tried[cycle] = gain / cycles.sameness[cycle], False


@kernel
def _swap(net: Network, generation: Generation, child: Child, cycles: Cycles, cycle: int) -> bool:
    """Returns whether that made routes. An earlier cycle's mending may be in the way."""
    first, last = cycles.first[cycle], cycles.first[cycle + 1] - 1
    for index in range(first, last, 2):
        one, other = cycles.nodes[index], cycles.nodes[index + 1]
        if child.links[slot_of(child, one, other)] != other:
            return False
        relink(net, child, one, other, NOWHERE)
        relink(net, child, other, one, NOWHERE)
        child.value += net.value[one] if one == other else 0.0
    for index in range(first + 1, last, 2):
        one, other = cycles.nodes[index], cycles.nodes[index + 1]
        if child.links[slot_of(child, one, other)] == other:
            return False
        relink(net, child, one, NOWHERE, other)
        relink(net, child, other, NOWHERE, one)
        child.value -= net.value[one] if one == other else 0.0
    if not measure_routes(net, generation, child):
        return False
    for index in range(first, last):
        note_ring_at(net, child, cycles.nodes[index])
    mend_rings(net, generation, child)
    return True


@kernel
def _undo(net: Network, child: Child, value: float) -> None:
    for edit in range(child.edit_count - 1, -1, -1):
        slot = child.edited_slots[edit]
        child.links[slot] = child.former_links[edit]
        child.arcs[slot] = edge_length(net, slot // 2, child.links[slot])
    child.value = value


@inlined
def _most_promising(cycles: Cycles) -> int:
    best = 0
    for cycle in range(cycles.count):
        best = cycle if cycles.promise[cycle] > cycles.promise[best] else best
    return best


@kernel
def _keep(net: Network, generation: Generation, child: Child, host: int) -> None:
    generation.values[host, 0] = child.value
    for route in range(net.routes):
        generation.values[host, 1 + route] = child.stretch[route]


@entry_point
def cross(net: Network, generation: Generation, child: Child, cycles: Cycles, dice: Dice, host: int, donor: int) -> int:
    """Writes the host's child. Returns how many cycles it took."""
    child.value = 0.0
    for slot in range(2 * node_count(net)):
        child.links[slot] = linked = generation.parents[host, slot]
        child.arcs[slot] = edge_length(net, slot // 2, linked)
    for stop in range(net.stops):
        child.value += net.value[stop] * (child.links[2 * stop] != stop)
    measure_routes(net, generation, child)
    _keep(net, generation, child, host)
    find_cycles(net, generation, cycles, dice, host, donor)
    _appraise(net, generation, child, cycles)
    objective, taken = _objective(net, generation, child), 0
    for _ in range(TRIES + TRIES_PER_CYCLE * generation.quota):
        cycle = _most_promising(cycles)
        if cycles.count == 0 or cycles.promise[cycle] <= 0 or taken == generation.quota:
            break
        value, child.edit_count = child.value, 0
        is_sound = _swap(net, generation, child, cycles, cycle)
        gain = _objective(net, generation, child) - objective if is_sound else 0.0
        cycles.promise[cycle] = gain / cycles.sameness[cycle] if gain > LEAST_GAIN else 0.0
        if gain > LEAST_GAIN and (cycles.was_tried[cycle] or _most_promising(cycles) == cycle):
            objective, cycles.promise[cycle] = objective + gain, 0.0
            taken += 1
            _keep(net, generation, child, host)
        else:
            cycles.was_tried[cycle] = True
            _undo(net, child, value)
    for slot in range(2 * node_count(net)):
        generation.children[host, slot] = child.links[slot]
    return taken
