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
MOST_CANDIDATES = 1000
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
    penalty: Numbers  # by cut
    cut_bits: BitTable  # by node: the cuts that it is in, low and high, then those that are remembered across it


class Memories(NamedTuple):
    """Bit 0 of a node's memory is the node itself."""

    near: NodeTable  # by node and bit
    bit: CountTable  # by node and stop; 0 if the node forgets it
    shared: CountTable  # by node and next node: the bits that are carried along this arc


class Way(NamedTuple):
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
    by_node: LabelTable  # and a last row for candidates
    counts: Counts
    seen: CountTable  # by node and predecessor's place: in this bucket, all labels before this one are dealt with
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
    return min(max(int(time * way.buckets_per_time), 0), BUCKETS - 1)


@inlined
def best_until(labels: Labels, node: int, bucket: int) -> float:
    """The highest profit of the node's labels up to the end of a bucket, which must be closed."""
    count = labels.count_by_bucket[node, bucket]
    return float(labels.by_node[node, count - 1]["best_so_far"]) if count else -math.inf


@inlined
def _beats(prices: Prices, one: Label, other: Label, exactness: int) -> bool:
    """`exactness` is 2 for true dominance, 1 to overlook cuts, and 0 to overlook memories too."""
    forbids_more = (exactness > 0) & (one["memory"] & ~other["memory"] != 0)
    if (one["profit"] < other["profit"]) | forbids_more | (one["time"] > other["time"]):  # one branch, for speed
        return False
    if exactness > 0 and (one["load"] > other["load"] or one["stops"] > other["stops"]):
        return False
    if exactness < 2:
        return True
    at_risk = cost_of_cuts(prices, one["odd_low"] & ~other["odd_low"], one["odd_high"] & ~other["odd_high"])
    return bool(one["profit"] - at_risk >= other["profit"])


@inlined
def count_before(labels: Labels, node: int, bucket: int) -> int:
    """The number of the node's labels in earlier buckets, which must be closed."""
    return int(labels.count_by_bucket[node, bucket - 1]) if bucket > 0 else 0


@inlined
def _is_beaten(prices: Prices, labels: Labels, node: int, label: Label, exactness: int) -> bool:
    """Whether one of the node's labels beats this one."""
    for index in range(labels.counts[node] - 1, -1, -1):
        rival = labels.by_node[node, index]
        if rival["best_so_far"] < label["profit"]:
            break
        if _beats(prices, rival, label, exactness):
            return True
    return False


@kernel
def _pull(
    way: Way,
    prices: Prices,
    memories: Memories,
    labels: Labels,
    opposite: Labels,
    node: int,
    bucket: int,
    is_repeat: bool,
    exactness: int,
    needed: float,
) -> bool:
    """Gives a node the labels that arrive in this bucket and that no other beats. Returns false if room runs out.

    A repeat looks only at labels that this same bucket has gained since.
    """
    spare, found, reward = len(labels.counts), 0, prices.reward[node]
    may_wait = bucket == bucket_of(way, way.opens[node])
    least = needed + reward - best_until(opposite, node, BUCKETS - bucket) if needed > -math.inf else needed
    for place in range(way.predecessor_count[node]):
        previous = way.predecessors[node, place]
        trip = way.travel[node, previous]
        departure = bucket - trip * way.buckets_per_time  # the earliest, in buckets
        last = int(departure + 2 + FUZZ) - 1
        if last < (bucket if is_repeat else 0):
            break
        end = labels.count_by_bucket[previous, last] if last < bucket else labels.counts[previous]
        begin = 0 if may_wait else count_before(labels, previous, int(departure - FUZZ))
        begin, labels.seen[node, place] = labels.seen[node, place] if is_repeat else begin, end
        least_memory = memories.bit[node, previous] * (memories.shared[previous, node] & 1)
        beaten = max(labels.quick[node, (least_memory >> 1) & ((1 << QUICK_BITS) - 1)], least)
        if begin >= end or labels.by_node[previous, end - 1]["best_so_far"] + reward <= beaten:
            continue
        for index in range(begin, end):
            source = labels.by_node[previous, index]
            time, profit = max(source["time"] + trip, way.opens[node]), source["profit"] + reward
            if (profit <= beaten) | (bucket_of(way, time) != bucket) | (source["memory"] & memories.bit[previous, node]):
                continue
            memory = carried_memory(memories, source["memory"], previous, node) | 1
            if time > way.closes[node] or profit <= labels.quick[node, (memory >> 1) & ((1 << QUICK_BITS) - 1)]:
                continue
            label, bits = labels.by_node[spare, found], prices.cut_bits
            low, high = source["odd_low"] & bits[node, 2], source["odd_high"] & bits[node, 3]
            label["profit"] = profit - cost_of_cuts(prices, low & bits[node, 0], high & bits[node, 1])
            label["odd_low"], label["odd_high"] = low ^ bits[node, 0], high ^ bits[node, 1]
            label["time"], label["memory"], label["parent_node"], label["parent"] = time, memory, previous, index
            label["load"] = source["load"] + way.demand[node]
            label["stops"] = source["stops"] + (way.max_stops < math.inf)
            if label["load"] > way.capacity or label["stops"] > way.max_stops:
                continue
            found += not _is_beaten(prices, labels, node, label, exactness)
            if found == MOST_CANDIDATES:
                if not _admit(way, prices, labels, node, bucket, found, exactness):
                    return False
                found = 0
    return _admit(way, prices, labels, node, bucket, found, exactness)


@kernel
def _admit(way: Way, prices: Prices, labels: Labels, node: int, bucket: int, found: int, exactness: int) -> bool:
    """The most profitable candidate first, which removes those that it beats. Returns false if room runs out."""
    spare = len(labels.counts)
    while found and labels.counts[node] < count_before(labels, node, bucket) + way.width:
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
        for index in range(count_before(labels, node, bucket), 0 if has_loads and exactness else labels.counts[node]):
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
    work, is_repeat = 0, False
    while bucket <= last and work < 3000:
        is_settled = True
        for node in range(len(labels.counts) - 1):
            if not bucket_of(way, way.opens[node]) <= bucket <= bucket_of(way, way.closes[node]):
                continue
            before = labels.counts[node]
            if not _pull(way, prices, memories, labels, opposite, node, bucket, is_repeat, exactness, needed):
                return -1
            is_settled = is_settled and labels.counts[node] == before
            work += labels.counts[node] - before
        is_repeat = not is_settled
        if is_settled:
            _close_bucket(way, prices, labels, bucket, exactness)
            bucket += 1
    return bucket
