"""Runs the labelling kernels for one type of vehicle, looking at the clock between calls."""

import math
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.bounds.kernels.extending import begin_bucket, extend
from solver.bounds.kernels.joining import Joins, Listing, join, list_routes, trace
from solver.bounds.kernels.labels import BUCKETS, LABEL, QUICK_BITS, Direction, Labels, Memories, Prices, Pricing
from solver.bounds.linear import StuckError
from solver.bounds.relaxation import RouteGraph
from solver.job.incumbent import Incumbent
from solver.model.arrays import Flags, Floats

Paths = NDArray[np.uint16]  # a row for each route, padded with the depot
MOST_LABELS = 5_000_000  # in each direction; 320 MB if all were used
MOST_ENTRIES, MOST_LISTED = 1_500_000, 300_000
FIRST_MEMORY, MOST_MEMORY = 5, 24
ROUTES_RETURNED = 40
NEAREST_ARCS = 6  # into and out of each stop; heuristic pricing tries these, and those that good routes have used
ALL_ARCS_UP_TO = (0, 16, math.inf)  # for each node, by exactness
WIDTH_BY_EXACTNESS = (1, 4, MOST_LABELS)
EXACT = 2
MOST_THREADS, LEAST_LABELS_SHARED = 8, 120  # in a bucket; with fewer, waking a thread takes longer than the work


class Found(NamedTuple):
    paths: Paths
    best: float  # no route earns more, if the pricing was exact


class Pricer:
    """Its memories only grow. They and its workspace serve all types of vehicle and all nodes of a tree."""

    def __init__(self, incumbent: Incumbent, graphs: list[RouteGraph], demand: Floats, threads: int) -> None:
        self._threads = min(threads, MOST_THREADS)
        self._incumbent, self._demand, self._nodes = incumbent, np.append(demand, 0.0), len(demand) + 1
        size, self._memories = self._nodes, _first_memories(graphs)
        self._forward, self._own_backward = (
            Labels(
                np.zeros((size + self._threads, min(MOST_LABELS // size, 100_000)), LABEL),
                np.zeros(size, np.int32),
                np.zeros((size, size), np.int32),
                np.zeros((size, BUCKETS), np.int32),
                np.zeros((size, 1 << QUICK_BITS)),
            )
            for _ in range(2)
        )
        self._joins = Joins(np.zeros((size, size)), np.zeros((size, size), np.int32), np.zeros((size, size), np.int32))
        self._backward = self._own_backward  # or the forward labels, if they would be the same
        self._middle = self._next_middle = BUCKETS // 2
        self._labelled: tuple[Direction, Prices] | None = None  # what the labels' two halves were last made for
        self._is_promising = np.zeros((size, size), dtype=bool)
        for graph in graphs:
            self._is_promising |= _nearest_arcs(graph)
        self._directions: dict[tuple[int, int, bytes], tuple[Direction, Direction]] = {}
        self.labels_made = 0  # by the last exact pricing

    def best_routes(
        self, graph: RouteGraph, arcs: Flags, prices: Prices, exactness: int, floor: float, margin: float
    ) -> Found:
        onward, _ = self._label_halves(graph, arcs, prices, exactness)
        profits = self._join(onward, prices, self._middle, floor, margin)
        if exactness == EXACT:
            self.labels_made = int(self._forward.counts.sum() + self._backward.counts.sum())
        arcs_found = np.flatnonzero(profits > floor)
        arcs_found = arcs_found[np.argsort(-profits.flat[arcs_found], kind="stable")[: 3 * ROUTES_RETURNED]]
        paths = np.full((len(arcs_found), 2 * self._nodes), self._nodes - 1, np.uint16)
        origins, targets = (part.astype(np.int32) for part in np.divmod(arcs_found, self._nodes))
        trace(self._forward, self._backward, self._joins, origins, targets, paths)
        if exactness == EXACT:
            self.try_arcs_of(paths[:ROUTES_RETURNED])
        return Found(paths, max(floor, float(profits.max())))

    def narrowed(self, graph: RouteGraph, arcs: Flags, prices: Prices, needed: float) -> Flags:
        """The arcs of routes that may earn what is needed. It leaves the labels that `listed` needs."""
        onward, back = self._label_halves(graph, arcs, prices, EXACT)
        self._labelled = None
        self._extend(onward, prices, self._forward, self._middle + 1, BUCKETS - 1, EXACT, needed)
        if back is not onward:
            self._extend(back, prices, self._backward, BUCKETS - self._middle + 1, BUCKETS - 1, EXACT, needed)
        is_kept = self._join(onward, prices, 0, needed, math.inf) > needed
        return np.asarray(is_kept | is_kept.T if back is onward else is_kept)

    def try_arcs_of(self, paths: Paths) -> None:
        """From now on, heuristic pricing tries the arcs of these routes too."""
        self._is_promising[paths[:, :-1], paths[:, 1:]] = self._is_promising[paths[:, 1:], paths[:, :-1]] = True

    def listed(self, graph: RouteGraph, arcs: Flags, prices: Prices, needed: float, effort: float) -> Paths | None:
        """Straight after `narrowed`: a route through each set of stops that earns enough, unless they are too many."""
        room, depot = int(MOST_ENTRIES * effort), self._nodes - 1
        visited, odd = np.zeros((room, depot // 64 + 1), np.uint64), np.zeros((room, 2), np.uint64)
        time, profit, load = np.zeros((3, room))
        node, parent, size, is_whole = np.zeros((4, room), np.int32)
        listing = Listing(
            visited, time, profit, load, odd, node, parent, size, np.zeros(2 * room + 1, np.int32), is_whole
        )
        node[0], entry, count = depot, 0, 1
        ways = self._directions_of(graph, arcs, EXACT)
        while entry < count:
            self._incumbent.check_deadline()
            entry, count = list_routes(*ways, prices, self._memories, self._backward, listing, entry, count, needed)
        whole = np.flatnonzero(is_whole[: max(count, 0)])
        if count < 0 or len(whole) > MOST_LISTED:
            return None
        # Of the routes through one set, the one that is home first is the surest to pass the checker.
        whole = whole[np.argsort(time[whole] + graph.travel[node[whole], depot], kind="stable")]
        whole = whole[np.unique(visited[whole], axis=0, return_index=True)[1]]
        paths = np.full((len(whole), size[whole].max(initial=1)), depot, np.uint16)
        while len(rows := np.flatnonzero(whole)):
            paths[rows, size[whole[rows]] - 1] = node[whole[rows]]
            whole[:] = parent[whole]
        return paths

    def forbid_cycles(self, paths: Paths) -> bool:
        """Grows memories so that these routes' returns to a stop are not allowed again. Returns whether any grew.

        A stop is remembered only along the arcs of such a cycle (Bulhões, Sadykov and Uchoa), which keeps labels few.
        """
        near, bit, shared = self._memories
        before = shared.copy()
        for path in paths.tolist():
            last_seen: dict[int, int] = {}
            for position, stop in enumerate(path):
                cycle = path[last_seen.get(stop, position) : position + 1]
                lacking = [other for other in set(cycle) if not bit[other, stop]]
                places = np.count_nonzero(bit[lacking], axis=1)
                if stop != self._nodes - 1 and (places < MOST_MEMORY).all():
                    near[lacking, places], bit[lacking, stop] = stop, 1 << places
                    for one, other in ((cycle[:-1], cycle[1:]), (cycle[1:], cycle[:-1])):
                        shared[one, other] |= bit[one, stop]
                last_seen[stop] = position
        return not np.array_equal(shared, before)

    def allows(self, paths: Paths) -> Flags:
        """Whether the memories, as they are now, allow each of these routes."""
        rows, (_, bit, shared) = np.arange(len(paths)), self._memories
        remembered, is_allowed = np.zeros((len(paths), self._nodes), dtype=bool), np.ones(len(paths), dtype=bool)
        for stops, following in pairwise(paths.T):
            remembered[rows, stops] = True
            remembered &= (bit[stops] & shared[stops, following, None]) > 0
            is_allowed &= ~remembered[rows, following]
        return is_allowed

    def _directions_of(self, graph: RouteGraph, arcs: Flags, exactness: int) -> tuple[Direction, Direction]:
        """Forward and backward. They are one and the same if every route can be reversed."""
        horizon = graph.horizon or 1.0
        if arcs.sum() > ALL_ARCS_UP_TO[exactness] * self._nodes:
            arcs = arcs & self._is_promising
        demand = self._demand * (graph.capacity < math.inf)
        limits = (horizon, BUCKETS / horizon, WIDTH_BY_EXACTNESS[exactness], graph.capacity, float(graph.max_stops))

        def direction(travel: Floats, is_arc: Flags, opens: Floats, closes: Floats) -> Direction:
            """By node and predecessor."""
            order = np.argsort(np.where(is_arc, travel, math.inf), axis=1, kind="stable").astype(np.uint16, order="C")
            counts = is_arc.sum(axis=1, dtype=np.int32)
            return Direction(np.ascontiguousarray(travel), order, counts, opens, closes, demand, *limits)

        if (key := (id(graph), exactness, arcs.tobytes())) not in self._directions:
            self._directions = {} if len(self._directions) > 60 else self._directions
            onward = back = direction(graph.travel.T, arcs.T, graph.opens, graph.closes)
            if not (graph.is_reversible and np.array_equal(arcs, arcs.T)):
                opens, closes = np.append((horizon - graph.closes)[:-1], 0.0), horizon * (1 + 1e-13) - graph.opens
                back = direction(graph.travel, arcs, opens, closes)
            self._directions[key] = onward, back
        return self._directions[key]

    def _label_halves(
        self, graph: RouteGraph, arcs: Flags, prices: Prices, exactness: int
    ) -> tuple[Direction, Direction]:
        onward, back = self._directions_of(graph, arcs, exactness)
        if self._labelled and self._labelled[0] is onward and self._labelled[1] is prices:
            return onward, back
        self._labelled = None
        if back is onward:
            self._backward, self._middle = self._forward, BUCKETS // 2
        else:
            self._middle = self._next_middle
            self._backward = self._own_backward
            self._label(back, prices, self._backward, BUCKETS - self._middle, exactness)
        self._label(onward, prices, self._forward, self._middle, exactness)
        self._labelled = onward, prices
        if exactness == EXACT:  # the two halves should have about as many labels
            ratio = self._backward.counts.sum() / self._forward.counts.sum()
            self._next_middle = min(
                max(self._middle + 2 * int(ratio > 1.3) - 2 * int(ratio < 1 / 1.3), 10), BUCKETS - 10
            )
        return onward, back

    def _label(self, direction: Direction, prices: Prices, labels: Labels, last: int, exactness: int) -> None:
        labels.counts[:] = labels.count_by_bucket[:] = 0
        labels.quick[:] = -math.inf
        labels.counts[-1] = 1  # the depot's label is all zeros
        self._extend(direction, prices, labels, 0, last, exactness, -math.inf)

    def _extend(
        self,
        direction: Direction,
        prices: Prices,
        labels: Labels,
        bucket: int,
        last: int,
        exactness: int,
        needed: float,
    ) -> None:
        opposite = self._backward if labels is self._forward else self._forward
        pricing = Pricing(direction, prices, self._memories, labels, opposite, exactness, needed)
        parts, is_shared = self._threads if exactness == EXACT else 1, False
        with ThreadPoolExecutor(parts) as helpers:
            while 0 <= bucket <= last:
                self._incumbent.check_deadline()
                before = labels.counts.sum()
                if is_shared:
                    others = [helpers.submit(begin_bucket, pricing, bucket, part, parts) for part in range(1, parts)]
                    if min(begin_bucket(pricing, bucket, 0, parts), *(other.result() for other in others)) < 0:
                        raise StuckError
                bucket = extend(pricing, bucket, last if parts == 1 else bucket, is_shared)
                is_shared = bool(parts > 1 and labels.counts.sum() - before >= LEAST_LABELS_SHARED)
        if bucket < 0:
            raise StuckError
        labels.count_by_bucket[:, bucket:] = labels.counts[:, None]

    def _join(self, direction: Direction, prices: Prices, middle: int, floor: float, margin: float) -> Floats:
        self._joins.profit[:] = -math.inf
        for node in range(self._nodes):
            if node % 4 == 0:
                self._incumbent.check_deadline()
            floor = join(
                direction,
                prices,
                self._memories,
                self._forward,
                self._backward,
                self._joins,
                node,
                middle,
                floor,
                margin,
            )
        return self._joins.profit


def _nearest_arcs(graph: RouteGraph) -> Flags:
    """Those of the depot, and for each stop the few in and out that cost the least travel and waiting."""
    waiting = np.maximum(graph.opens - graph.closes[:, None] - graph.travel, 0)
    cost = np.where(graph.is_arc, graph.travel + 0.3 * waiting, math.inf)
    ranks = [cost.argsort(axis, kind="stable").argsort(axis) for axis in (0, 1)]
    is_near = np.minimum(*ranks) < NEAREST_ARCS
    is_near[-1] = is_near[:, -1] = True
    return np.asarray(is_near | is_near.T)


def _first_memories(graphs: list[RouteGraph]) -> Memories:
    """Each stop remembers its nearest. Only stops that can follow each other both ways make short cycles."""
    apart = np.min([np.where(each.is_arc, each.travel, math.inf) for each in graphs], axis=0)
    apart, depot = apart + apart.T, len(apart) - 1
    near, bit = np.full((depot + 1, MOST_MEMORY), depot, np.uint16), np.zeros(apart.shape, np.int32)
    for stop in range(depot):
        at_same_place = np.count_nonzero(apart[stop, :depot] == 0)  # a cycle among these would never end
        nearest = np.argsort(apart[stop, :depot], kind="stable")[
            : max(FIRST_MEMORY, min(at_same_place, MOST_MEMORY - 1))
        ]
        stops = [stop, *nearest[apart[stop, nearest] < math.inf]]
        near[stop, : len(stops)], bit[stop, stops] = stops, 1 << np.arange(len(stops))
    return Memories(near, bit, np.ascontiguousarray(bit.astype(float) @ (bit > 0).T, dtype=np.int32))
