"""Makes the labels of one direction.

Time is cut into buckets. In each, every node pulls in the labels that arrive from its predecessors, so a node's labels
are in the order of their buckets.
"""

import math

from solver.bounds.kernels.labels import (
    BUCKETS,
    FUZZ,
    QUICK_BITS,
    ROUNDING,
    Direction,
    Label,
    Labels,
    Prices,
    Pricing,
    best_until,
    bucket_of,
    carried_memory,
    cost_of_cuts,
    count_before,
    covers_cuts,
)
from solver.compiling.compiler import entry_point, inlined, kernel

MOST_CANDIDATES = 1000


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
    low, high = one["odd_low"] & ~other["odd_low"], one["odd_high"] & ~other["odd_high"]
    return covers_cuts(prices, one["profit"] - other["profit"], low, high)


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


@inlined
def _can_finish(
    direction: Direction,
    prices: Prices,
    opposite: Labels,
    source: Label,
    memory: int,
    node: int,
    time: float,
    needed: float,
) -> bool:
    """Whether a label that reaches the node at this time, with this memory, has a way home that earns enough."""
    rest = direction.horizon * ROUNDING - time
    for index in range(opposite.count_by_bucket[node, bucket_of(direction, rest)] - 1, -1, -1):
        other = opposite.by_node[node, index]
        if source["profit"] + other["best_so_far"] < needed:
            break
        surplus = source["profit"] + other["profit"] - needed
        if (surplus >= 0) & (memory & other["memory"] == 0) & (other["time"] <= rest):
            low, high = source["odd_low"] & other["odd_low"], source["odd_high"] & other["odd_high"]
            if covers_cuts(prices, surplus, low, high):
                return True
    return False


@kernel
def _pull(pricing: Pricing, node: int, bucket: int, spare: int, is_within: bool) -> bool:
    """Gives a node the labels that arrive in this bucket and that no other beats. Returns false if room runs out.

    They come from earlier buckets, or else from within this one. `spare` is the row for candidates.
    """
    direction, prices, memories, labels, opposite, exactness, needed = pricing
    found, reward = 0, prices.reward[node]
    may_wait = bucket == bucket_of(direction, direction.opens[node])
    least = needed + reward - best_until(opposite, node, BUCKETS - bucket) if needed > -math.inf else needed
    for place in range(direction.predecessor_count[node]):
        previous = direction.predecessors[node, place]
        trip = direction.travel[node, previous]
        departure = bucket - trip * direction.buckets_per_time  # the earliest, in buckets
        last = int(departure + 2 + FUZZ) - 1
        if last < (bucket if is_within else 0):
            break
        end = labels.counts[previous] if is_within else count_before(labels, previous, min(last + 1, bucket))
        begin = 0 if may_wait else count_before(labels, previous, int(departure - FUZZ))
        begin, labels.seen[node, place] = labels.seen[node, place] if is_within else begin, end
        least_memory = memories.bit[node, previous] * (memories.shared[previous, node] & 1)
        beaten = max(labels.quick[node, (least_memory >> 1) & ((1 << QUICK_BITS) - 1)], least)
        if begin >= end or labels.by_node[previous, end - 1]["best_so_far"] + reward <= beaten:
            continue
        for index in range(begin, end):
            source = labels.by_node[previous, index]
            time, profit = max(source["time"] + trip, direction.opens[node]), source["profit"] + reward
            if (
                (profit <= beaten)
                | (bucket_of(direction, time) != bucket)
                | (source["memory"] & memories.bit[previous, node])
            ):
                continue
            memory = carried_memory(memories, source["memory"], previous, node) | 1
            if time > direction.closes[node] or profit <= labels.quick[node, (memory >> 1) & ((1 << QUICK_BITS) - 1)]:
                continue
            if needed > -math.inf and not _can_finish(
                direction, prices, opposite, source, memory & ~1, node, time, needed
            ):
                continue
            label, bits = labels.by_node[spare, found], prices.cut_bits
            low, high = source["odd_low"] & bits[node, 2], source["odd_high"] & bits[node, 3]
            label["profit"] = profit - cost_of_cuts(prices, low & bits[node, 0], high & bits[node, 1])
            label["odd_low"], label["odd_high"] = low ^ bits[node, 0], high ^ bits[node, 1]
            label["time"], label["memory"], label["parent_node"], label["parent"] = time, memory, previous, index
            label["load"] = source["load"] + direction.demand[node]
            label["stops"] = source["stops"] + (direction.max_stops < math.inf)
            if label["load"] > direction.capacity or label["stops"] > direction.max_stops:
                continue
            found += not _is_beaten(prices, labels, node, label, exactness)
            if found == min(MOST_CANDIDATES, labels.by_node.shape[1]):
                if not _admit(direction, prices, labels, node, bucket, spare, found, exactness):
                    return False
                found = 0
    return _admit(direction, prices, labels, node, bucket, spare, found, exactness)


@kernel
def _admit(
    direction: Direction, prices: Prices, labels: Labels, node: int, bucket: int, spare: int, found: int, exactness: int
) -> bool:
    """The most profitable candidate first, which removes those that it beats. Returns false if room runs out."""
    while found and labels.counts[node] < count_before(labels, node, bucket) + direction.width:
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
def _close_bucket(direction: Direction, prices: Prices, labels: Labels, bucket: int, exactness: int) -> None:
    """Counts each node's labels up to this bucket, and enters them in the table for quick dominance tests."""
    has_loads = direction.capacity < math.inf or direction.max_stops < math.inf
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


@kernel
def _sweep(pricing: Pricing, bucket: int, is_within: bool, part: int, parts: int) -> int:
    """Pulls for one part of the nodes. Returns the number of new labels, or -1 if room ran out."""
    direction, labels, added = pricing.direction, pricing.labels, 0
    for node in range(part, len(labels.counts) - 1, parts):
        if bucket_of(direction, direction.opens[node]) <= bucket <= bucket_of(direction, direction.closes[node]):
            added -= labels.counts[node]
            if not _pull(pricing, node, bucket, len(labels.counts) + part, is_within):
                return -1
            added += labels.counts[node]
    return added


@entry_point
def begin_bucket(pricing: Pricing, bucket: int, part: int, parts: int) -> int:
    """Extends the labels of earlier buckets to one part of the nodes. Threads may do different parts at once."""
    return _sweep(pricing, bucket, False, part, parts)


@entry_point
def extend(pricing: Pricing, bucket: int, last: int, is_begun: bool) -> int:
    """Goes on from a bucket towards the last, for a while. Returns the next bucket, or -1 if room ran out."""
    work = 0
    while bucket <= last and work < 3000:
        added = _sweep(pricing, bucket, is_begun, 0, 1)
        if added < 0:
            return -1
        if is_begun and added == 0:
            _close_bucket(pricing.direction, pricing.prices, pricing.labels, bucket, pricing.exactness)
            bucket += 1
        work, is_begun = work + added, not is_begun or added > 0
    return bucket
