"""Labels: the partial routes that no other beats in time, profit, load and memory.

A label remembers which of its node's near stops it has visited, and may not return to those (ng-routes, after
Baldacci, Mingozzi and Roberti). It also has a bit for each subset-row cut, set while it has visited an odd number of
the cut's three stops. Every true route is allowed, so the best profit found is an upper bound.
"""

import math
from typing import Annotated, NamedTuple

import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

from solver.compiling.compiler import inlined, lowest_bit
from solver.routes.state import NodeTable, Numbers, NumberTable

BUCKETS = 100
QUICK_BITS = 8  # of a memory, for which one look-up shows dominance
MOST_CUTS = 128
ROUNDING = 1 + 1e-12
FUZZ = 1e-6  # of a bucket; it covers rounding
LABEL = np.dtype(
    [
        *((name, "f8") for name in ("time", "profit", "best_so_far", "load")),
        *((name, "u8") for name in ("odd_low", "odd_high")),
        *((name, "i4") for name in ("memory", "stops", "parent_node", "parent")),
    ],
    align=True,
)
Label = Annotated[np.void, numba.from_dtype(LABEL)]
LabelTable = Annotated[NDArray[np.void], numba.from_dtype(LABEL)[:, ::1]]
Counts = Annotated[NDArray[np.int32], types.int32[::1]]
CountTable = Annotated[NDArray[np.int32], types.int32[:, ::1]]
BitTable = Annotated[NDArray[np.uint64], types.uint64[:, ::1]]


class Prices(NamedTuple):
    reward: Numbers  # by node
    penalty: Numbers  # by cut, the highest first
    cut_bits: BitTable  # by node: the cuts that it is in, low and high, then those that are remembered across it


class Memories(NamedTuple):
    """Bit 0 of a node's memory is the node itself."""

    near: NodeTable  # by node and bit
    bit: CountTable  # by node and stop; 0 if the node forgets it
    shared: CountTable  # by node and next node: the bits that are carried along this arc


class Direction(NamedTuple):
    """A route graph in one direction. Its last node is where labels begin."""

    travel: NumberTable  # by node and predecessor
    predecessors: NodeTable  # the nearest first
    predecessor_count: Counts
    opens: Numbers
    closes: Numbers
    demand: Numbers
    horizon: float
    buckets_per_time: float
    width: int  # the most labels that a node gets in one bucket
    capacity: float
    max_stops: float


class Labels(NamedTuple):
    by_node: LabelTable  # and after those rows, one for each thread's candidates
    counts: Counts
    seen: CountTable  # by node and predecessor's place: in this bucket, all labels before this one are dealt with
    count_by_bucket: CountTable  # by node: the labels up to the end of each bucket
    quick: NumberTable  # by node and memory: a profit that some label of an earlier bucket surely has


class Pricing(NamedTuple):
    """A label is dropped if the opposite ones show that it cannot reach the profit `needed`."""

    direction: Direction
    prices: Prices
    memories: Memories
    labels: Labels
    opposite: Labels
    exactness: int
    needed: float


@inlined
def cost_of_cuts(prices: Prices, low: np.uint64, high: np.uint64) -> float:
    """The sum of the dual prices of the cuts whose bits are set."""
    total = 0.0
    while low:
        total += prices.penalty[lowest_bit(low)]
        low &= low - np.uint64(1)
    while high:
        total += prices.penalty[np.uint64(64) + lowest_bit(high)]
        high &= high - np.uint64(1)
    return total


@inlined
def covers_cuts(prices: Prices, surplus: float, low: np.uint64, high: np.uint64) -> bool:
    """Whether the surplus is at least `cost_of_cuts`. The dearest cuts come first, so a no is quick."""
    while low:
        surplus -= prices.penalty[lowest_bit(low)]
        if surplus < 0:
            return False
        low &= low - np.uint64(1)
    return surplus >= cost_of_cuts(prices, low, high)


@inlined
def carried_memory(memories: Memories, memory: int, node: int, following: int) -> int:
    """The memory in the next node's bits, without that node itself."""
    carried, rest = 0, memory & memories.shared[node, following]
    while rest:
        carried |= memories.bit[following, memories.near[node, lowest_bit(rest)]]
        rest &= rest - 1
    return carried


@inlined
def bucket_of(direction: Direction, time: float) -> int:
    """The bucket that holds this time."""
    return min(max(int(time * direction.buckets_per_time), 0), BUCKETS - 1)


@inlined
def best_until(labels: Labels, node: int, bucket: int) -> float:
    """The highest profit of the node's labels up to the end of a bucket, which must be closed."""
    count = labels.count_by_bucket[node, bucket]
    return float(labels.by_node[node, count - 1]["best_so_far"]) if count else -math.inf


@inlined
def count_before(labels: Labels, node: int, bucket: int) -> int:
    """The number of the node's labels in earlier buckets, which must be closed."""
    return int(labels.count_by_bucket[node, bucket - 1]) if bucket > 0 else 0
