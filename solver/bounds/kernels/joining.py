"""Whole routes from labels: the best through each arc, or every one that earns enough."""

import math
from typing import NamedTuple

import numpy as np

from solver.bounds.kernels.labels import (
    FUZZ,
    ROUNDING,
    BitTable,
    Counts,
    CountTable,
    Direction,
    Labels,
    Memories,
    Prices,
    best_until,
    bucket_of,
    carried_memory,
    cost_of_cuts,
    count_before,
)
from solver.compiling.compiler import entry_point, inlined, kernel
from solver.routes.state import NodeTable, Numbers, NumberTable


class Joins(NamedTuple):
    """By arc: the best profit found through it, and its two labels."""

    profit: NumberTable
    forward: CountTable
    backward: CountTable


class Listing(NamedTuple):
    """True partial routes, one for each set of stops and last stop, in order of size."""

    visited: BitTable
    time: Numbers
    profit: Numbers
    load: Numbers
    odd: BitTable
    node: Counts
    parent: Counts
    size: Counts
    slots: Counts  # a hash table of entries
    is_whole: Counts  # whether going home from here makes a route that earns enough


@entry_point
def join(
    direction: Direction,
    prices: Prices,
    memories: Memories,
    forward: Labels,
    backward: Labels,
    joins: Joins,
    node: int,
    middle: int,
    floor: float,
    margin: float,
) -> float:
    """Joins over the arcs into a node, where they reach the bucket `middle` or the end. Returns the new floor.

    Routes that earn less than the floor are overlooked. It rises to within `margin` of the best that is found.
    With an infinite margin, one route is enough for each arc.
    """
    takes_all = node == len(forward.counts) - 1 or bucket_of(direction, direction.opens[node]) >= middle
    for place in range(direction.predecessor_count[node]):
        previous = direction.predecessors[node, place]
        trip, best = direction.travel[node, previous], floor
        departure = 0.0 if takes_all else middle - trip * direction.buckets_per_time  # the earliest, in buckets
        for index in range(
            forward.counts[previous] - 1, count_before(forward, previous, int(departure - FUZZ)) - 1, -1
        ):
            label = forward.by_node[previous, index]
            time = max(label["time"] + trip, direction.opens[node])
            if time > direction.closes[node] or (bucket_of(direction, time) < middle and not takes_all):
                continue
            rest = direction.horizon * ROUNDING - time
            bucket = bucket_of(direction, rest)
            if (
                label["profit"] + best_until(backward, node, bucket) <= best
                or label["memory"] & memories.bit[previous, node]
            ):
                continue
            memory = carried_memory(memories, label["memory"], previous, node)
            for other_index in range(backward.count_by_bucket[node, bucket] - 1, -1, -1):
                other = backward.by_node[node, other_index]
                if label["profit"] + other["best_so_far"] <= best:
                    break
                profit = label["profit"] + other["profit"]
                if profit <= best or memory & other["memory"] or other["time"] > rest:
                    continue
                if (
                    label["load"] + other["load"] > direction.capacity
                    or label["stops"] + other["stops"] > direction.max_stops
                ):
                    continue
                profit -= cost_of_cuts(
                    prices, label["odd_low"] & other["odd_low"], label["odd_high"] & other["odd_high"]
                )
                if profit > best:
                    best = joins.profit[previous, node] = profit
                    joins.forward[previous, node], joins.backward[previous, node] = index, other_index
            if margin == math.inf and best > floor:
                break
        floor = max(floor, best - margin)
    return floor


@entry_point
def trace(forward: Labels, backward: Labels, joins: Joins, origins: Counts, targets: Counts, paths: NodeTable) -> None:
    """Writes the route through each of these arcs. A row stays as it is if the route is too long for it."""
    depot = len(forward.counts) - 1
    for row in range(len(origins)):
        size = 0
        for side in range(2):
            labels = backward if side else forward
            node = targets[row] if side else origins[row]
            index = (joins.backward if side else joins.forward)[origins[row], targets[row]]
            while node != depot and size < paths.shape[1]:
                paths[row, size] = node
                size += 1
                node, index = labels.by_node[node, index]["parent_node"], labels.by_node[node, index]["parent"]
            for position in range(0 if side else size // 2):
                paths[row, position], paths[row, size - 1 - position] = (
                    paths[row, size - 1 - position],
                    paths[row, position],
                )
        for position in range(size if node != depot else 0):
            paths[row, position] = depot


@entry_point
def price_paths(prices: Prices, paths: NodeTable, profits: Numbers) -> None:
    """Rows are padded with the depot."""
    bits = prices.cut_bits
    for row in range(len(paths)):
        profit, low, high = 0.0, np.uint64(0), np.uint64(0)
        for position in range(paths.shape[1]):
            node = paths[row, position]
            if node == len(prices.reward) - 1:
                break
            low, high = low & bits[node, 2], high & bits[node, 3]
            profit += prices.reward[node] - cost_of_cuts(prices, low & bits[node, 0], high & bits[node, 1])
            low, high = low ^ bits[node, 0], high ^ bits[node, 1]
        profits[row] = profit


@inlined
def _has(listing: Listing, entry: int, stop: int) -> bool:
    """Whether the partial route visits the stop."""
    return bool(listing.visited[entry, stop >> 6] >> np.uint64(stop & 63) & np.uint64(1))


@kernel
def _can_complete(
    direction: Direction,
    memories: Memories,
    backward: Labels,
    listing: Listing,
    entry: int,
    node: int,
    time: float,
    needed: float,
) -> bool:
    """Whether some backward label could finish the partial route from this node and time, and earn what is needed."""
    rest = direction.horizon * ROUNDING - time
    if best_until(backward, node, bucket_of(direction, rest)) < needed:
        return False
    memory = 0
    for place in range(1, memories.near.shape[1]):
        if _has(listing, entry, memories.near[node, place]):
            memory |= 1 << place
    for index in range(backward.count_by_bucket[node, bucket_of(direction, rest)] - 1, -1, -1):
        label = backward.by_node[node, index]
        if label["best_so_far"] < needed:
            break
        if label["profit"] >= needed and not memory & label["memory"] and label["time"] <= rest:
            return True
    return False


@kernel
def _twin(listing: Listing, entry: int) -> int:
    """The entry with the same stops and last stop. If there is none, this one is entered as such."""
    key = np.uint64(listing.node[entry])
    for word in range(listing.visited.shape[1]):
        key = (key ^ (key >> np.uint64(31)) ^ listing.visited[entry, word]) * np.uint64(0x9E3779B97F4A7C15)
        key = (key ^ (key >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    slot = int(np.int64(key >> np.uint64(33))) % len(listing.slots)
    while listing.slots[slot]:
        other = listing.slots[slot]
        is_same = listing.node[other] == listing.node[entry]
        for word in range(listing.visited.shape[1]):
            is_same = is_same and listing.visited[other, word] == listing.visited[entry, word]
        if is_same:
            return int(other)
        slot = (slot + 1) % len(listing.slots)
    listing.slots[slot] = entry
    return entry


@entry_point
def list_routes(
    direction: Direction,
    onward: Direction,
    prices: Prices,
    memories: Memories,
    backward: Labels,
    listing: Listing,
    entry: int,
    count: int,
    needed: float,
) -> tuple[int, int]:
    """Extends entries for a while. Returns the next entry and the count, which is -1 if room ran out.

    `onward` is the backward direction, whose predecessors are successors. Cuts here forget nothing, so that a set of
    stops has one profit, and the earliest route through it stands for all.
    """
    depot, bits, pause = len(backward.counts) - 1, prices.cut_bits, entry + 2000
    while entry < min(count, pause):
        here = listing.node[entry]
        for place in range(onward.predecessor_count[here]):
            node = onward.predecessors[here, place]
            time = max(listing.time[entry] + direction.travel[node, here], direction.opens[node])
            load, profit = listing.load[entry] + direction.demand[node], listing.profit[entry]
            if time > direction.closes[node] or load > direction.capacity:
                continue
            if node == depot:
                listing.is_whole[entry] = profit >= needed
                continue
            if _has(listing, entry, node) or listing.size[entry] >= direction.max_stops:
                continue
            if not _can_complete(direction, memories, backward, listing, entry, node, time, needed - profit):
                continue
            if count == len(listing.time):
                return entry, -1
            for word in range(listing.visited.shape[1]):
                listing.visited[count, word] = listing.visited[entry, word]
            listing.visited[count, node >> 6] |= np.uint64(1) << np.uint64(node & 63)
            listing.node[count] = node
            twin = _twin(listing, count)
            if twin == count or time < listing.time[twin]:
                low, high = listing.odd[entry, 0], listing.odd[entry, 1]
                listing.profit[twin] = (
                    profit + prices.reward[node] - cost_of_cuts(prices, low & bits[node, 0], high & bits[node, 1])
                )
                listing.odd[twin, 0], listing.odd[twin, 1] = low ^ bits[node, 0], high ^ bits[node, 1]
                listing.time[twin], listing.load[twin] = time, load
                listing.parent[twin], listing.size[twin] = entry, listing.size[entry] + 1
                count += twin == count
        entry += 1
    return entry, count
