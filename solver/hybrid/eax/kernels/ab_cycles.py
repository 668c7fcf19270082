"""Splits the edges in which two solutions differ into AB-cycles. Swapping one keeps every node's degree."""

from solver.compiling.compiler import inlined, kernel
from solver.hybrid.eax.kernels.state import Cycles, Generation, node_count
from solver.routes.random_numbers import chance
from solver.routes.state import NOWHERE, Network, Rng


@kernel
def _note_differences(net: Network, generation: Generation, cycles: Cycles, host: int, donor: int) -> None:
    """Lists as unwalked each edge that only the host or only the donor has."""
    links = generation.parents
    for slot in range(2 * node_count(net)):
        ours, theirs = links[host, slot], links[donor, slot]
        cycles.unwalked[0, slot] = NOWHERE if (ours == theirs) | (ours == links[donor, slot ^ 1]) else ours
        cycles.unwalked[1, slot] = NOWHERE if (ours == theirs) | (theirs == links[host, slot ^ 1]) else theirs


@inlined
def _walk_from(cycles: Cycles, rng: Rng, node: int, side: int) -> int:
    """Takes an unwalked edge of the host (side 0) or the donor (side 1), which the node must have.

    Returns its other end.
    """
    slot = 2 * node + chance(rng, 0.5)
    slot ^= cycles.unwalked[side, slot] == NOWHERE
    other = int(cycles.unwalked[side, slot])
    cycles.unwalked[side, slot] = NOWHERE
    cycles.unwalked[side, 2 * other + (cycles.unwalked[side, 2 * other] != node)] = NOWHERE
    return other


@kernel
def _cut_off(cycles: Cycles, since: int, until: int) -> None:
    """Makes a cycle of the path between two places that hold the same node."""
    first, size = cycles.first[cycles.count], until - since
    for step in range(size + 1):
        cycles.nodes[first + step] = cycles.path[since + (step + since % 2) % size]
    for place in range(since + 1, until):
        cycles.place_on_path[place % 2, cycles.path[place]] = 0
    cycles.count += 1
    cycles.first[cycles.count] = first + size + 1


@kernel
def find_cycles(net: Network, generation: Generation, cycles: Cycles, rng: Rng, host: int, donor: int) -> None:
    """Fills `cycles` with AB-cycles that together hold each differing edge once."""
    _note_differences(net, generation, cycles, host, donor)
    cycles.count = 0
    for origin in range(node_count(net)):
        place = 0
        cycles.path[0], cycles.place_on_path[0, origin] = origin, 1
        while place > 0 or min(cycles.unwalked[0, 2 * origin], cycles.unwalked[0, 2 * origin + 1]) != NOWHERE:
            node = _walk_from(cycles, rng, cycles.path[place], place % 2)
            place += 1
            cycles.path[place] = node
            earlier = cycles.place_on_path[place % 2, node] - 1
            if earlier >= 0:
                _cut_off(cycles, earlier, place)
                place = earlier
            else:
                cycles.place_on_path[place % 2, node] = place + 1
        cycles.place_on_path[0, origin] = 0
