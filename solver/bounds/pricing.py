"""Runs the labelling kernels for one type of vehicle, looking at the clock between calls."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.bounds.kernels.joining import Joins, Listing, join, list_routes, trace
from solver.bounds.kernels.labels import BUCKETS, LABEL, QUICK_BITS, Labels, Memories, Prices, Way, extend
from solver.bounds.linear import StuckError
from solver.bounds.relaxation import RouteGraph
from solver.job.incumbent import Incumbent
from solver.model.arrays import Flags, Floats

Paths = NDArray[np.uint16]  # a row for each route, padded with the depot
MOST_LABELS = 5_000_000  # in each direction; 320 MB if all were used
MOST_ENTRIES, MOST_LISTED = 1_500_000, 300_000
FIRST_MEMORY, MOST_MEMORY = 7, 24
ROUTES_RETURNED = 40
ARCS_BY_EXACTNESS = (16, 14, 10_000)  # into each node
EXACT = 2


class Found(NamedTuple):
    paths: Paths
    best: float  # no route earns more, if the pricing was exact


class Pricer:
    """Its memories only grow. They and its workspace serve all types of vehicle and all nodes of a tree."""

    def __init__(self, incumbent: Incumbent, graphs: list[RouteGraph], demand: Floats) -> None:
        self._incumbent, self._demand, self._nodes = incumbent, np.append(demand, 0.0), len(demand) + 1
        size, depot = self._nodes, self._nodes - 1
        apart = np.min([np.where(each.is_arc, each.travel, math.inf) for each in graphs], axis=0)
        apart = (apart + apart.T)[:depot, :depot]  # only stops that can follow each other both ways make short cycles
        self._near = [
            [
                stop,
                *(
                    int(other)
                    for other in np.argsort(apart[stop], kind="stable")[:FIRST_MEMORY]
                    if apart[stop, other] < math.inf
                ),
            ]
            for stop in range(depot)
        ]
        self._memories = self._built_memories()
        self._forward, self._backward = (
            Labels(
                np.zeros((size + 1, min(MOST_LABELS // size, 100_000)), LABEL),
                np.zeros(size, np.int32),
                np.zeros((size, size), np.int32),
                np.zeros((size, size), np.int32),
                np.zeros((size, BUCKETS), np.int32),
                np.zeros((size, 1 << QUICK_BITS)),
            )
            for _ in range(2)
        )
        self._joins = Joins(np.zeros((size, size)), np.zeros((size, size), np.int32), np.zeros((size, size), np.int32))
        self._middle = BUCKETS // 2
        self._ways: dict[tuple[int, int, bytes], tuple[Way, Way]] = {}
        self.labels_made = 0  # by the last exact pricing

    def best_routes(
        self, graph: RouteGraph, arcs: Flags, prices: Prices, exactness: int, floor: float, margin: float
    ) -> Found:
        onward, _ = self._label_halves(graph, arcs, prices, exactness)
        counts = int(self._forward.counts.sum()), int(self._backward.counts.sum())
        profits = self._join(onward, prices, self._middle, floor, margin)
        if exactness == EXACT:
            self.labels_made = sum(counts)
            self._middle += (counts[1] > 1.3 * counts[0] and self._middle < BUCKETS - 10) * 2
            self._middle -= (counts[0] > 1.3 * counts[1] and self._middle > 10) * 2
        arcs_found = np.flatnonzero(profits > floor)
        arcs_found = arcs_found[np.argsort(-profits.flat[arcs_found], kind="stable")[: 3 * ROUTES_RETURNED]]
        paths = np.full((len(arcs_found), 2 * self._nodes), self._nodes - 1, np.uint16)
        origins, targets = (part.astype(np.int32) for part in np.divmod(arcs_found, self._nodes))
        trace(self._forward, self._backward, self._joins, origins, targets, paths)
        return Found(paths, max(floor, float(profits.max())))

    def narrowed(self, graph: RouteGraph, arcs: Flags, prices: Prices, needed: float) -> Flags:
        """The arcs of routes that may earn what is needed. It leaves the labels that `listed` needs."""
        onward, back = self._label_halves(graph, arcs, prices, EXACT)
        self._extend(onward, prices, self._forward, self._middle + 1, BUCKETS - 1, EXACT, needed)
        self._extend(back, prices, self._backward, BUCKETS - self._middle + 1, BUCKETS - 1, EXACT, needed)
        return np.asarray(self._join(onward, prices, 0, needed, math.inf) > needed)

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
        ways = self._ways_of(graph, arcs, EXACT)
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
        """Grows memories so that these routes' returns to a stop are not allowed again. Returns whether any grew."""
        before = sum(map(len, self._near))
        for path in paths.tolist():
            last_seen: dict[int, int] = {}
            for position, stop in enumerate(path):
                if stop in last_seen and stop != self._nodes - 1:
                    lacking = [
                        self._near[other]
                        for other in set(path[last_seen[stop] + 1 : position])
                        if stop not in self._near[other]
                    ]
                    for near in lacking if all(len(near) < MOST_MEMORY for near in lacking) else ():
                        near.append(stop)
                last_seen[stop] = position
        self._memories = self._built_memories()
        return sum(map(len, self._near)) > before

    def allows(self, paths: Paths) -> Flags:
        """Whether the memories, as they are now, allow each of these routes."""
        remembers, rows = self._memories.bit > 0, np.arange(len(paths))
        remembered, is_allowed = np.zeros((len(paths), self._nodes), dtype=bool), np.ones(len(paths), dtype=bool)
        for stops in paths.T:
            is_allowed &= ~remembered[rows, stops]
            remembered[rows, stops] = True
            remembered &= remembers[stops]
        return is_allowed

    def _built_memories(self) -> Memories:
        near = np.full((self._nodes, MOST_MEMORY), self._nodes - 1, np.uint16)
        bit = np.zeros((self._nodes, self._nodes), np.int32)
        for node, stops in enumerate(self._near):
            near[node, : len(stops)], bit[node, stops] = stops, 1 << np.arange(len(stops))
        return Memories(near, bit, np.ascontiguousarray(bit.astype(float) @ (bit > 0).T, dtype=np.int32))

    def _ways_of(self, graph: RouteGraph, arcs: Flags, exactness: int) -> tuple[Way, Way]:
        def way(travel: Floats, allowed: Flags, opens: Floats, closes: Floats) -> Way:
            """By node and predecessor."""
            order = np.argsort(
                np.where(allowed, travel + 0.3 * np.maximum(opens[:, None] - closes - travel, 0), math.inf),
                axis=1,
                kind="stable",
            )
            is_tried = (np.argsort(order, axis=1) < ARCS_BY_EXACTNESS[exactness]) & allowed
            is_tried[-1], is_tried[:, -1] = allowed[-1], allowed[:, -1]
            order = np.argsort(np.where(is_tried, travel, math.inf), axis=1, kind="stable")
            demand = self._demand * (graph.capacity < math.inf)
            limits = (graph.horizon or 1.0, graph.capacity, float(graph.max_stops))
            tables = (
                np.ascontiguousarray(travel),
                np.ascontiguousarray(order, np.uint16),
                is_tried.sum(axis=1, dtype=np.int32),
            )
            return Way(*tables, opens, closes, demand, *limits)

        if (key := (id(graph), exactness, arcs.tobytes())) not in self._ways:
            self._ways = {} if len(self._ways) > 60 else self._ways
            horizon = graph.horizon or 1.0
            back = way(
                graph.travel, arcs, np.append((horizon - graph.closes)[:-1], 0.0), horizon * (1 + 1e-13) - graph.opens
            )
            self._ways[key] = way(graph.travel.T, arcs.T, graph.opens, graph.closes), back
        return self._ways[key]

    def _label_halves(self, graph: RouteGraph, arcs: Flags, prices: Prices, exactness: int) -> tuple[Way, Way]:
        ways = self._ways_of(graph, arcs, exactness)
        for way, labels, last in zip(
            ways, (self._forward, self._backward), (self._middle, BUCKETS - self._middle), strict=True
        ):
            labels.counts[:] = labels.pulled[:] = labels.seen[:] = labels.count_by_bucket[:] = 0
            labels.quick[:] = -math.inf
            labels.counts[-1] = 1  # the depot's label is all zeros
            self._extend(way, prices, labels, 0, last, exactness, -math.inf)
        return ways

    def _extend(
        self, way: Way, prices: Prices, labels: Labels, bucket: int, last: int, exactness: int, needed: float
    ) -> None:
        opposite = self._backward if labels is self._forward else self._forward
        while 0 <= bucket <= last:
            self._incumbent.check_deadline()
            bucket = extend(way, prices, self._memories, labels, opposite, bucket, last, exactness, needed)
        if bucket < 0:
            raise StuckError
        labels.count_by_bucket[:, bucket:] = labels.counts[:, None]

    def _join(self, way: Way, prices: Prices, middle: int, floor: float, margin: float) -> Floats:
        self._joins.profit[:] = -math.inf
        for node in range(self._nodes):
            if node % 4 == 0:
                self._incumbent.check_deadline()
            floor = join(
                way, prices, self._memories, self._forward, self._backward, self._joins, node, middle, floor, margin
            )
        return self._joins.profit
