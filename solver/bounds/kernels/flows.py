"""The least cut in a sparse network, by shortest augmenting paths (Edmonds and Karp).

SciPy has this too, but on the small networks of a fractional plan its set-up takes far longer than the flow.
"""

from typing import NamedTuple

import numpy as np

from solver.bounds.kernels.labels import Counts
from solver.compiling.compiler import entry_point
from solver.model.arrays import Floats, Rows
from solver.routes.state import Numbers

NONE, SOURCE = -1, -2
NEGLIGIBLE = 1e-7


class Flow(NamedTuple):
    """Arcs 2k and 2k + 1 are each other's reverse."""

    targets: Counts  # by arc
    capacity: Numbers
    by_origin: Counts  # the arcs, in the order of their origins
    first: Counts  # by node: its first place in that order
    residual: Numbers
    reached_by: Counts  # by node: an arc, NONE or SOURCE
    queue: Counts


def flow_network(size: int, ones: Rows, others: Rows, onward: Floats, back: Floats) -> Flow:
    """With the capacities of each edge in its two directions."""
    origins = np.column_stack([ones, others]).ravel()
    order = np.argsort(origins, kind="stable")
    targets, first = np.column_stack([others, ones]).ravel(), np.searchsorted(origins[order], np.arange(size + 1))
    capacity, by_node = np.column_stack([onward, back]).ravel(), np.zeros((2, size), np.int32)
    return Flow(
        targets.astype(np.int32), capacity, order.astype(np.int32), first.astype(np.int32), capacity.copy(), *by_node
    )


def least_cut(flow: Flow, source: int, sink: int) -> tuple[float, Rows]:
    """Its capacity, and the nodes on the source's side."""
    flow.residual[:] = flow.capacity
    return _augment(flow, source, sink), np.flatnonzero(flow.reached_by != NONE)


@entry_point
def _augment(flow: Flow, source: int, sink: int) -> float:
    """Sends all that it can, and returns the amount. Afterwards, `reached_by` marks what the source still reaches."""
    total = 0.0
    while True:
        for node in range(len(flow.reached_by)):
            flow.reached_by[node] = NONE
        flow.reached_by[source], flow.queue[0], done, count = SOURCE, source, 0, 1
        while done < count and flow.reached_by[sink] == NONE:
            for place in range(flow.first[flow.queue[done]], flow.first[flow.queue[done] + 1]):
                arc = flow.by_origin[place]
                if flow.residual[arc] > NEGLIGIBLE and flow.reached_by[flow.targets[arc]] == NONE:
                    flow.reached_by[flow.targets[arc]], flow.queue[count] = arc, flow.targets[arc]
                    count += 1
            done += 1
        if flow.reached_by[sink] == NONE:
            return total
        amount, arc = np.inf, flow.reached_by[sink]
        while arc != SOURCE:
            amount, arc = min(amount, flow.residual[arc]), flow.reached_by[flow.targets[arc ^ 1]]
        arc = flow.reached_by[sink]
        while arc != SOURCE:
            flow.residual[arc] -= amount
            flow.residual[arc ^ 1] += amount
            arc = flow.reached_by[flow.targets[arc ^ 1]]
        total += amount
