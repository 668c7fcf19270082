"""Makes a child: the host, with those AB-cycles of the donor that gain most for the entropy that they cost."""

import math

from solver.compiling.compiler import entry_point, inlined, kernel
from solver.hybrid.eax.kernels.ab_cycles import find_cycles
from solver.hybrid.eax.kernels.state import (
    Child,
    Cycles,
    Generation,
    edge_length,
    length_cost,
    node_count,
    relink,
    slot_of,
)
from solver.hybrid.eax.kernels.subtours import measure_routes, note_subtour_at, repair_subtours
from solver.routes.state import NOWHERE, Network, Rng

LEAST_ENTROPY_LOSS = 0.05
LEAST_GAIN = 1e-12
TRIES, TRIES_PER_CYCLE = 12, 4


@inlined
def _objective(net: Network, generation: Generation, child: Child) -> float:
    """The child's value, less the cost of its routes' lengths."""
    total = child.value
    for route in range(net.routes):
        total -= length_cost(generation, child.violation[route])
    return total


@kernel
def _entropy_loss(generation: Generation, cycles: Cycles, cycle: int) -> float:
    """The loss in the entropy of the population's edges: giving up a rare one for a common one costs most."""
    total, links = 0.0, generation.parents
    for index in range(cycles.first[cycle], cycles.first[cycle + 1] - 1):
        slot, other, holders = 2 * int(cycles.nodes[index]), cycles.nodes[index + 1], 0
        for member in range(len(links)):
            holders += (links[member, slot] == other) | (links[member, slot + 1] == other)
        total += math.log(holders + 0.5) if (index - cycles.first[cycle]) % 2 else -math.log(holders - 0.5)
    return max(total, LEAST_ENTROPY_LOSS)


@kernel
def _rank_cycles(net: Network, generation: Generation, child: Child, cycles: Cycles) -> None:
    """By what each cycle would gain if it left no loose subtours, and its length were spread over all routes."""
    violation = 0.0
    for route in range(net.routes):
        violation += child.violation[route] / net.routes
    for cycle in range(cycles.count):
        value = length = 0.0
        sign = -1.0
        for index in range(cycles.first[cycle], cycles.first[cycle + 1] - 1):
            one, other = cycles.nodes[index], cycles.nodes[index + 1]
            value -= sign * net.value[one] if one == other else 0.0
            length += sign * edge_length(net, one, other)
            sign = -sign
        cost = length_cost(generation, violation + length / net.routes) - length_cost(generation, violation)
        gain = value - net.routes * cost
        cycles.entropy_loss[cycle] = _entropy_loss(generation, cycles, cycle) if gain > LEAST_GAIN else math.inf
        cycles.priority[cycle], cycles.was_tried[cycle] = gain / cycles.entropy_loss[cycle], False


@kernel
def _swap(net: Network, generation: Generation, child: Child, cycles: Cycles, cycle: int) -> bool:
    """Replaces the host's edges of a cycle by the donor's, and repairs any subtours.

    It returns false if that made no valid routes, as when an earlier repair is in the way. The child must then be
    undone.
    """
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
        note_subtour_at(net, child, cycles.nodes[index])
    repair_subtours(net, generation, child)
    return True


@kernel
def _undo(net: Network, child: Child, value: float) -> None:
    """Takes back the edits since `edit_count` was last set to 0, and restores the value."""
    for edit in range(child.edit_count - 1, -1, -1):
        slot = child.edited_slots[edit]
        child.links[slot] = child.former_links[edit]
        child.arcs[slot] = edge_length(net, slot // 2, child.links[slot])
    child.value = value


@inlined
def _first_by_priority(cycles: Cycles) -> int:
    """The cycle with the highest priority."""
    best = 0
    for cycle in range(cycles.count):
        best = cycle if cycles.priority[cycle] > cycles.priority[best] else best
    return best


@kernel
def _keep(net: Network, generation: Generation, child: Child, host: int) -> None:
    """Writes the child's value and violations to the host's row of the generation."""
    generation.values[host, 0] = child.value
    for route in range(net.routes):
        generation.values[host, 1 + route] = child.violation[route]


@entry_point
def cross(net: Network, generation: Generation, child: Child, cycles: Cycles, rng: Rng, host: int, donor: int) -> int:
    """Writes the host's child, which is valid routes with an objective no lower. Returns how many cycles it took."""
    child.value = 0.0
    for slot in range(2 * node_count(net)):
        child.links[slot] = linked = generation.parents[host, slot]
        child.arcs[slot] = edge_length(net, slot // 2, linked)
    for stop in range(net.stops):
        child.value += net.value[stop] * (child.links[2 * stop] != stop)
    measure_routes(net, generation, child)
    _keep(net, generation, child, host)
    find_cycles(net, generation, cycles, rng, host, donor)
    _rank_cycles(net, generation, child, cycles)
    objective, taken = _objective(net, generation, child), 0
    for _ in range(TRIES + TRIES_PER_CYCLE * generation.quota):
        cycle = _first_by_priority(cycles)
        if cycles.count == 0 or cycles.priority[cycle] <= 0 or taken == generation.quota:
            break
        value, child.edit_count = child.value, 0
        is_sound = _swap(net, generation, child, cycles, cycle)
        gain = _objective(net, generation, child) - objective if is_sound else 0.0
        cycles.priority[cycle] = gain / cycles.entropy_loss[cycle] if gain > LEAST_GAIN else 0.0
        if gain > LEAST_GAIN and (cycles.was_tried[cycle] or _first_by_priority(cycles) == cycle):
            objective, cycles.priority[cycle] = objective + gain, 0.0
            taken += 1
            _keep(net, generation, child, host)
        else:
            cycles.was_tried[cycle] = True
            _undo(net, child, value)
    for slot in range(2 * node_count(net)):
        generation.children[host, slot] = child.links[slot]
    return taken
