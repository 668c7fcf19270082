"""Solutions as undirected graphs, and the child under way.

Node i has the slots 2i and 2i + 1, each holding a node that it is linked to. An unvisited stop is linked to itself, so
that leaving a stop out is a choice of edges like any other.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.compiling.compiler import Struct, inlined
from solver.routes.state import MAX_NODES, Network, NodeField, NodeTable, NumberTable, RouteNumberField

NO_SLOT = 0xFFFE  # the second slot of a start or an end
SLOTS = 2 * MAX_NODES
MOST_EDITS = 8 * SLOTS

SlotField = Annotated[NDArray[np.uint16], (np.uint16, SLOTS)]
SlotNumberField = Annotated[NDArray[np.float64], (np.float64, SLOTS)]
IndexField = Annotated[NDArray[np.uint32], (np.uint32, SLOTS)]


class Generation(NamedTuple):
    parents: NodeTable  # the slots of each member
    children: NodeTable
    values: NumberTable  # for each child: its value, then the violation of each route
    ends_are_alike: bool  # all routes are round trips of one kind, so any start or end can stand for any other
    price: float  # of length, for a route that is at its budget
    least_price: float
    quadratic_weight: float
    quota: int  # cycles that a child may take from the donor


class Child(Struct):
    links: SlotField
    arcs: SlotNumberField  # the length of each link
    edited_slots: Annotated[NDArray[np.uint16], (np.uint16, MOST_EDITS)]  # since the last change that was kept
    former_links: Annotated[NDArray[np.uint16], (np.uint16, MOST_EDITS)]
    edit_count: int
    value: float
    # Its parts are the routes, then any loose subtours. A node's label is `first_label` plus the number of its part.
    labels: Annotated[NDArray[np.int64], (np.int64, MAX_NODES)]
    first_label: int
    violation: RouteNumberField  # length beyond the budget
    subtour_stop: NodeField
    subtour_size: NodeField
    subtour_count: int
    subtour: NodeField  # the stops of the subtour at hand


class Cycles(Struct):
    """Closed walks that alternate between an edge of the host alone and an edge of the donor alone."""

    nodes: Annotated[NDArray[np.uint16], (np.uint16, 2 * SLOTS)]  # each begins with the host, and repeats its first
    first: IndexField
    count: int
    priority: SlotNumberField
    entropy_loss: SlotNumberField  # the diversity that the population would lose
    was_tried: Annotated[NDArray[np.uint8], (np.uint8, SLOTS)]
    # While they are being found
    unwalked: Annotated[NDArray[np.uint16], (np.uint16, (2, SLOTS))]  # slots of the host, and of the donor
    path: Annotated[NDArray[np.uint16], (np.uint16, 2 * SLOTS)]
    place_on_path: Annotated[NDArray[np.int32], (np.int32, (2, MAX_NODES))]  # for even and odd places; from 1


@inlined
def node_count(net: Network) -> int:
    """The stops, the starts and the ends."""
    return net.stops + 2 * net.routes


@inlined
def edge_length(net: Network, one: int, other: int) -> float:
    """0 for a loop or an empty slot. Ends have the highest numbers, so the way to an open end is the free one."""
    return 0.0 if one == other or max(one, other) >= NO_SLOT else float(net.travel[min(one, other), max(one, other)])


@inlined
def slot_of(child: Child, node: int, linked: int) -> int:
    """The node's slot that holds `linked`, if either does."""
    return 2 * node + int(child.links[2 * node] != linked)


@inlined
def relink(net: Network, child: Child, node: int, old: int, new: int) -> None:
    """Replaces one of the node's links, and notes the edit so that it can be undone.

    The other end is left to the caller.
    """
    slot = slot_of(child, node, old)
    child.edited_slots[child.edit_count], child.former_links[child.edit_count] = slot, old
    child.edit_count += 1
    child.links[slot], child.arcs[slot] = new, edge_length(net, node, new)


@inlined
def length_cost(generation: Generation, violation: float) -> float:
    """What a route's length takes from the objective. Even in a slack route, length has the least price."""
    violation = max(violation, (generation.least_price - generation.price) / generation.quadratic_weight)
    return (generation.price + 0.5 * generation.quadratic_weight * violation) * violation
