"""Labels: the partial routes that no other beats in time, profit, load and memory.

A label remembers which of its node's near stops it has visited, and may not return to those (ng-routes, after
Baldacci, Mingozzi and Roberti). It also has a bit for each subset-row cut, set while it has visited an odd number of
the cut's three stops. Every true route is allowed, so the best profit found is an upper bound.

Time is cut into buckets. In each, every node pulls in the labels that arrive from its predecessors, so a
node's labels are in the order of their buckets.
"""

import math
from typing import Annotated, NamedTuple

import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

from solver.compiling.compiler import entry_point, inlined, kernel, lowest_bit
from solver.routes.state import NodeTable, Numbers, NumberTable

BUCKETS = 100
QUICK_BITS = 8  # of a memory, for which one look-up shows dominance
MOST_CUTS = 128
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
    penalty: Numbers  # by cut
    cut_bits: BitTable  # by node: the cuts that it is in, low and high, then those that are remembered across it


class Memories(NamedTuple):
    """Bit 0 of a node's memory is the node itself."""

    near: NodeTable  # by node and bit
    bit: CountTable  # by node and stop; 0 if the node forgets it
    shared: CountTable  # by node and next node: the bits that the next one knows too


class Way(NamedTuple):
    """A route graph in one direction. Its last node is where labels begin."""

    travel: NumberTable  # by node and predecessor
    predecessors: NodeTable
    predecessor_count: Counts
    opens: Numbers
    closes: Numbers
    demand: Numbers
    horizon: float
    capacity: float
    max_stops: float


class Labels(NamedTuple):
    by_node: LabelTable  # and a last row for candidates
    counts: Counts
    pulled: CountTable  # by node and predecessor's place: all labels before this one are dealt with
    seen: CountTable  # the same, for this bucket alone
    count_by_bucket: CountTable  # by node: the labels up to the end of each bucket
    quick: NumberTable  # by node and memory: a profit that some label of an earlier bucket surely has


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
def carried_memory(memories: Memories, memory: int, node: int, following: int) -> int:
    """The memory in the next node's bits, without that node itself."""
    carried, rest = 0, memory & memories.shared[node, following]
    while rest:
        carried |= memories.bit[following, memories.near[node, lowest_bit(rest)]]
        rest &= rest - 1
    return carried


@inlined
def bucket_of(way: Way, time: float) -> int:
    """The bucket that holds this time."""
    return min(max(int(time / way.horizon * BUCKETS), 0), BUCKETS - 1)


@inlined
def best_until(labels: Labels, node: int, bucket: int) -> float:
    """The highest profit of the node's labels up to the end of a bucket, which must be closed."""
    count = labels.count_by_bucket[node, bucket]
    return float(labels.by_node[node, count - 1]["best_so_far"]) if count else -math.inf


@inlined
def _beats(prices: Prices, one: Label, other: Label, exactness: int) -> bool:
    """`exactness` is 2 for true dominance, 1 to overlook cuts, and 0 to overlook memories too."""
    if one["profit"] < other["profit"] or (exactness > 0 and one["memory"] & ~other["memory"]):
        return False
    if one["time"] > other["time"] or (
        exactness > 0 and (one["load"] > other["load"] or one["stops"] > other["stops"])
    ):
        return False
    if exactness < 2:
        return True
    at_risk = cost_of_cuts(prices, one["odd_low"] & ~other["odd_low"], one["odd_high"] & ~other["odd_high"])
    return bool(one["profit"] - at_risk >= other["profit"])


@inlined
def _surely_later(way: Way, time: float, trip: float, bucket: int) -> bool:
    """Whether every label in the bucket of this time, and so every later one, arrives after that bucket."""
    return bucket_of(way, (bucket_of(way, time) - 1e-9) * way.horizon / BUCKETS + trip) > bucket


@kernel
def _gather(
    way: Way,
    prices: Prices,
    memories: Memories,
    labels: Labels,
    opposite: Labels,
    node: int,
    bucket: int,
    exactness: int,
    needed: float,
) -> int:
    """Fills the row of candidates with this bucket's arrivals that no known label beats. Returns their number."""
    spare, found = len(labels.counts), 0
    for place in range(way.predecessor_count[node]):
        previous = way.predecessors[node, place]
        index, trip = labels.seen[node, place], way.travel[node, previous]
        while index < labels.counts[previous] and found < min(labels.by_node.shape[1], 2000):
            source = labels.by_node[previous, index]
            time = max(source["time"] + trip, way.opens[node])
            due = bucket_of(way, time)
            if due > bucket and _surely_later(way, source["time"], trip, bucket):
                break
            if index == labels.pulled[node, place] and (due <= bucket or time > way.closes[node]):
                labels.pulled[node, place] += 1
            index += 1
            profit = source["profit"] + prices.reward[node]
            if due != bucket or profit <= labels.quick[node, 0]:
                continue
            if time > way.closes[node] or source["memory"] & memories.bit[previous, node]:
                continue
            if (
                needed > -math.inf
                and profit
                - prices.reward[node]
                + best_until(opposite, node, bucket_of(way, way.horizon * (1 + 1e-12) - time))
                < needed
            ):
                continue
            memory = carried_memory(memories, source["memory"], previous, node) | 1
            if profit <= labels.quick[node, (memory >> 1) & ((1 << QUICK_BITS) - 1)]:
                continue
            label, bits = labels.by_node[spare, found], prices.cut_bits
            low, high = source["odd_low"] & bits[node, 2], source["odd_high"] & bits[node, 3]
            label["profit"] = profit - cost_of_cuts(prices, low & bits[node, 0], high & bits[node, 1])
            label["odd_low"], label["odd_high"] = low ^ bits[node, 0], high ^ bits[node, 1]
            label["time"], label["memory"], label["parent_node"], label["parent"] = time, memory, previous, index - 1
            label["load"], label["stops"] = (
                source["load"] + way.demand[node],
                source["stops"] + (way.max_stops < math.inf),
            )
            if label["load"] > way.capacity or label["stops"] > way.max_stops:
                continue
            rival = labels.counts[node] - 1
            while rival >= 0 and labels.by_node[node, rival]["best_so_far"] >= label["profit"]:
                if _beats(prices, labels.by_node[node, rival], label, exactness):
                    break
                rival -= 1
            found += rival < 0 or labels.by_node[node, rival]["best_so_far"] < label["profit"]
        labels.seen[node, place] = index
    return found


@kernel
def _admit(prices: Prices, labels: Labels, node: int, found: int, exactness: int) -> bool:
    """The most profitable candidate first, which removes those that it beats. Returns false if room runs out."""
    spare = len(labels.counts)
    while found:
        count, best = labels.counts[node], 0
        if count == labels.by_node.shape[1]:
            return False
        for index in range(1, found):
            if labels.by_node[spare, index]["profit"] > labels.by_node[spare, best]["profit"]:
                best = index
        labels.by_node[node, count] = labels.by_node[spare, best]
        label, kept = labels.by_node[node, count], 0
        label["best_so_far"] = (
            max(label["profit"], labels.by_node[node, count - 1]["best_so_far"]) if count else label["profit"]
        )
        labels.counts[node] += 1
        for index in range(found):
            if index != best and not _beats(prices, label, labels.by_node[spare, index], exactness):
                labels.by_node[spare, kept] = labels.by_node[spare, index]
                kept += 1
        found = kept
    return True


@kernel
def _close_bucket(way: Way, prices: Prices, labels: Labels, bucket: int, exactness: int) -> None:
    """Counts each node's labels up to this bucket, and enters them in the table for quick dominance tests."""
    has_loads = way.capacity < math.inf or way.max_stops < math.inf
    for node in range(len(labels.counts)):
        labels.count_by_bucket[node, bucket] = labels.counts[node]
        for place in range(way.predecessor_count[node]):
            labels.seen[node, place] = labels.pulled[node, place]
        first = labels.count_by_bucket[node, bucket - 1] if bucket else 0
        for index in range(first, 0 if has_loads and exactness else labels.counts[node]):
            label = labels.by_node[node, index]
            memory = label["memory"] >> 1 if exactness else 0
            profit = label["profit"] - (
                cost_of_cuts(prices, label["odd_low"], label["odd_high"]) if exactness == 2 else 0.0
            )
            if memory >> QUICK_BITS or profit <= labels.quick[node, memory]:
                continue
            superset = memory
            while superset < (1 << QUICK_BITS if exactness else 1):
                labels.quick[node, superset] = max(labels.quick[node, superset], profit)
                superset = (superset + 1) | memory


@entry_point
def extend(
    way: Way,
    prices: Prices,
    memories: Memories,
    labels: Labels,
    opposite: Labels,
    bucket: int,
    last: int,
    exactness: int,
    needed: float,
) -> int:
    """Goes on from a bucket towards the last, for a while. Returns the next bucket, or -1 if room ran out.

    A label is dropped if the opposite ones show that it cannot reach the profit `needed`.
    """
    work = 0
    while bucket <= last and work < 3000:
        is_settled = True
        for node in range(len(labels.counts) - 1):
            if not bucket_of(way, way.opens[node]) <= bucket <= bucket_of(way, way.closes[node]):
                continue
            found = _gather(way, prices, memories, labels, opposite, node, bucket, exactness, needed)
            is_settled = is_settled and found == 0
            work += 1 + found
            if not _admit(prices, labels, node, found, exactness):
                return -1
        if is_settled:
            _close_bucket(way, prices, labels, bucket, exactness)
            bucket += 1
    return bucket
