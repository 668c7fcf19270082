"""Branch, cut and price. It suits routes of up to some fifty stops, with any windows, loads and fleet.

For any prices of stops and cuts that are not negative, no plan scores more than those prices plus what each vehicle's
best route earns at them. So every exact pricing gives a valid bound, whatever the linear program's tolerances. A stop
that must be visited gets a bonus, which is taken off the bound again.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from solver.bounds.kernels.labels import Prices
from solver.bounds.master import TINY, Columns, Cuts, Master, joined, profits_of
from solver.bounds.pricing import EXACT, ROUTES_RETURNED, Pricer
from solver.bounds.relaxation import route_graph
from solver.bounds.tree import Tree
from solver.diagnosis.reach import Reach
from solver.job.incumbent import Incumbent
from solver.model.arrays import Flags, Floats

SMOOTHING = 0.8
MOST_LABELS_FOR_CUTS = 250_000  # beyond this, pricing is so slow that branching does better
SLOW_ROUNDS, SLOW_GAIN = 3, 0.03  # rounds in which the gap shrinks by less, before branching
CONVERGED = 0.3  # of the gap; pricing ends when no more than this is left to gain
NARROWING_GAIN = 0.35  # of the gap; once it has shrunk by this, exact pricing narrows the arcs again
WIDE_GAP = 0.018  # of the score; in those two rules, a wider gap counts as this
MOST_STORED_BYTES = 600_000_000  # in nodes, over a whole search


@dataclass
class RouteNode:
    bound: float
    is_forced: Flags
    arcs: list[Flags]  # by type of vehicle
    columns: Columns
    cuts: Cuts
    pool: Columns | None = None  # every route that a better plan could have, once they are few enough to list
    narrowed_at: float = math.inf  # the gap then


@dataclass(frozen=True)
class ExactPricing:
    bound: float
    prices: Prices
    best: Floats  # by type of vehicle


def branch_and_price(incumbent: Incumbent, reach: Reach, threads: int = 1) -> Tree[RouteNode]:
    method = _Method(incumbent, reach, threads)
    return Tree(incumbent, method.root(), method.expand)


class _Method:
    def __init__(self, incumbent: Incumbent, reach: Reach, threads: int) -> None:
        problem = incumbent.problem
        self._incumbent, self._rows, self._types, self._stops = incumbent, reach.stops, reach.types, len(reach.stops)
        self._graphs = [route_graph(problem, reach, each) for each in range(max(reach.types) + 1)]
        self._fleet = np.array([len(graph.routes) for graph in self._graphs], dtype=float)
        self._unit = float(problem.scores[reach.stops].mean()) or 1.0
        self._scores = problem.scores[reach.stops] / self._unit
        self._bonus = float(self._scores.sum()) + 1
        self._pricer = Pricer(incumbent, self._graphs, problem.demands[reach.stops], threads)
        self._stored_bytes = 0
        self._listing_gap = math.inf  # with a wider one, the routes have been too many to list

    def root(self) -> RouteNode:
        stop_at = {row: stop for stop, row in enumerate(self._rows.tolist())}
        parts = [Columns(np.zeros((0, 1), np.uint16), np.zeros(0, np.intp))]
        for route, vehicle_type in zip(self._incumbent.routes, self._types, strict=False):
            if path := [stop_at[row] for row in route if row in stop_at]:
                parts.append(Columns(np.array([path], np.uint16), np.array([vehicle_type])))
        columns = joined(parts, self._stops)
        self._pricer.try_arcs_of(columns.paths)
        no_cuts = np.zeros((0, self._stops + 1), dtype=bool)
        is_forced = np.isin(self._rows, self._incumbent.problem.surely_required)
        return RouteNode(
            math.inf,
            is_forced,
            [graph.is_arc for graph in self._graphs],
            columns,
            Cuts(no_cuts, no_cuts),
        )

    def expand(self, node: RouteNode, report: Callable[[], None]) -> list[RouteNode] | None:
        incumbent, slow_rounds, gap = self._incumbent, 0, math.inf
        master = self._master_for(node)
        while True:
            try:
                pricing = self._converge(node, master, report)
            finally:
                node.columns, node.cuts = master.columns, master.cuts
            columns, shares = master.support()
            if is_whole := master.is_whole:
                self._offer(columns)
            if incumbent.rules_out(node.bound):
                return []
            gap, gap_before = self._gap(node, master), gap
            slow_rounds += gap > (1 - SLOW_GAIN) * gap_before
            had_pool = node.pool is not None
            if pricing:
                self._narrow(node, pricing, is_whole)
                node.narrowed_at = gap
            if node.pool is not None and not had_pool:
                master, slow_rounds = self._master_for(node), 0
            elif (
                node.pool is None
                and self._has_much_cycling(columns, shares, slow_rounds)
                and self._pricer.forbid_cycles(columns.paths)
            ):
                master.keep(self._pricer.allows(master.columns.paths))
            elif (
                slow_rounds >= SLOW_ROUNDS
                or (node.pool is None and self._pricer.labels_made > MOST_LABELS_FOR_CUTS)
                or not master.add_cuts(node.pool is None)
            ):
                return self._children(node, master)

    def _master_for(self, node: RouteNode) -> Master:
        columns, (members, kept) = node.columns, node.cuts
        if node.pool is None:
            origins = np.column_stack([np.full(len(columns.paths), self._stops), columns.paths[:, :-1]])
            is_usable = np.array(node.arcs)[columns.types[:, None], origins, columns.paths] | (origins == columns.paths)
            columns = columns.where(is_usable.all(axis=1) & self._pricer.allows(columns.paths))
        else:
            columns, kept = node.pool.where(np.arange(min(len(node.pool.paths), 300))), np.ones_like(kept)
        return Master(self._scores + self._bonus * node.is_forced, self._fleet, columns, Cuts(members, kept))

    def _gap(self, node: RouteNode, master: Master) -> float:
        """How far the program's value is above the target. More routes can only raise it."""
        return (master.value - self._bonus * int(node.is_forced.sum())) * self._unit - self._incumbent.target

    def _converge(self, node: RouteNode, master: Master, report: Callable[[], None]) -> ExactPricing | None:
        """Adds routes until little is left to gain.

        Exact pricing is slow, so it is left out if it could settle little.
        """
        offset = self._bonus * int(node.is_forced.sum())
        centre, centre_value = None, math.inf
        for exactness in range(EXACT) if node.pool is None else ():
            centre = self._generate(node, master, exactness, centre)
        master.solve(self._incumbent)
        gained = node.narrowed_at - (gap := self._gap(node, master))
        worthwhile = NARROWING_GAIN * min(node.narrowed_at, WIDE_GAP * self._incumbent.target)
        if node.pool is None and not master.is_whole and gap > 0 and gained < worthwhile:
            return None
        while True:
            for duals in (master.duals,) if centre is None else (0.5 * (centre + master.duals), master.duals):
                prices = master.prices(duals)
                columns, best = self._price(node, master, prices, EXACT)
                value = float(duals.sum() + best @ self._fleet)
                pricing = ExactPricing((value * (1 + 1e-13) + 1e-13 * self._bonus - offset) * self._unit, prices, best)
                node.bound = min(node.bound, pricing.bound)
                report()
                if value < centre_value and node.pool is None:
                    centre, centre_value = duals, value
                if self._incumbent.rules_out(node.bound) or value - master.value < self._tolerance(node, master):
                    return pricing
                if master.add_best(columns, 3 * ROUTES_RETURNED):
                    break
            else:
                return pricing
            if node.pool is None:
                self._generate(node, master, EXACT - 1, centre)
            master.solve(self._incumbent)

    def _generate(self, node: RouteNode, master: Master, exactness: int, centre: Floats | None) -> Floats:
        """Heuristic pricing, at duals that are drawn towards the best so far (Wentges). Returns those best duals."""
        centre_value, smoothing = math.inf, SMOOTHING
        while True:
            master.solve(self._incumbent)
            duals = master.duals if centre is None else smoothing * centre + (1 - smoothing) * master.duals
            columns, best = self._price(node, master, master.prices(duals), exactness)
            if (value := float(duals.sum() + best @ self._fleet)) < centre_value or centre is None:
                centre, centre_value = duals, value
            has_added = master.add_best(columns, ROUTES_RETURNED)
            if value - master.value < max(2e-4 * self._bonus, self._tolerance(node, master)) or not (
                has_added or smoothing
            ):
                return centre
            smoothing = SMOOTHING if has_added else max(smoothing - 0.3, 0.0)

    def _tolerance(self, node: RouteNode, master: Master) -> float:
        """A whole solution cannot be branched on, so it must be shown to be the best."""
        gap = min(self._gap(node, master), WIDE_GAP * self._incumbent.target)
        return max(1e-7 * self._bonus, 0 if node.pool is not None or master.is_whole else CONVERGED * gap / self._unit)

    def _price(self, node: RouteNode, master: Master, prices: Prices, exactness: int) -> tuple[Columns, Floats]:
        best = np.zeros(len(self._fleet))
        if node.pool is not None:
            profits = profits_of(node.pool, prices)
            np.maximum.at(best, node.pool.types, profits)
            return node.pool.where(np.argsort(master.route_duals[node.pool.types] - profits, kind="stable")[:300]), best
        np.maximum.at(best, master.columns.types, profits_of(master.columns, prices))
        parts = []
        for number, graph in enumerate(self._graphs):
            margin = 0.01 * min(best[number], self._bonus) + 0.01
            paths, best[number] = self._pricer.best_routes(
                graph, node.arcs[number], prices, exactness, max(best[number] - margin, 0.0), margin
            )
            parts.append(Columns(paths, np.full(len(paths), number)))
        return joined(parts, self._stops), best

    def _narrow(self, node: RouteNode, pricing: ExactPricing, tries_hard: bool) -> None:
        """A route of a better plan falls short of the best route by no more than the gap."""
        gap = (pricing.bound - self._incumbent.target) / self._unit + 1e-11 * self._bonus * (1 + node.is_forced.sum())
        needed = pricing.best - gap
        if node.pool is not None:
            profits = profits_of(node.pool, pricing.prices) - needed[node.pool.types]
            node.pool = node.pool.where(np.argsort(-profits, kind="stable")[: np.count_nonzero(profits >= 0)])
            return
        parts, node.arcs = list[Columns](), list(node.arcs)
        for number, graph in enumerate(self._graphs):
            node.arcs[number] = self._pricer.narrowed(graph, node.arcs[number], pricing.prices, needed[number])
            if len(parts) == number and (tries_hard or gap < self._listing_gap):
                paths = self._pricer.listed(
                    graph, node.arcs[number], pricing.prices, needed[number], 1.0 if tries_hard else 0.3
                )
                self._listing_gap = 0.5 * gap if paths is None else max(self._listing_gap, 1.1 * gap)
                parts += [] if paths is None else [Columns(paths, np.full(len(paths), number))]
        if len(parts) == len(self._graphs):
            node.pool = joined(parts, self._stops)

    def _has_much_cycling(self, columns: Columns, shares: Floats, slow_rounds: int) -> bool:
        cycling = shares[(columns.visits(self._stops) > 1).any(axis=1)].sum()
        return bool(cycling > (0.05 * shares.sum() if slow_rounds == 0 else 0.3 * shares.sum()))

    def _children(self, node: RouteNode, master: Master) -> list[RouteNode] | None:
        columns, shares = master.support()
        node.columns = master.columns.where(np.argsort(-master.gains(master.columns), kind="stable")[:300])
        self._stored_bytes += (
            sum(arcs.nbytes for arcs in node.arcs)
            + node.columns.paths.nbytes
            + (2 * node.pool.paths.nbytes if node.pool else 0)
        )
        if self._stored_bytes > MOST_STORED_BYTES:
            return None
        visits = columns.visits(self._stops)
        fractionality = np.minimum(shares @ visits, 1 - shares @ visits) * ~node.is_forced
        if fractionality.max() > 0.01:
            stop = int((fractionality * (fractionality > 0.01) * np.sqrt(self._scores + 0.01)).argmax())
            is_other = np.arange(self._stops + 1) != stop
            without = replace(node, arcs=[arcs & is_other & is_other[:, None] for arcs in node.arcs])
            without.pool = node.pool and node.pool.where((node.pool.paths != stop).all(axis=1))
            return [without, replace(node, is_forced=node.is_forced | ~is_other[:-1])]
        if node.pool is not None:
            return self._split_pool(node, node.pool, columns, shares)
        return self._split_arcs(node, columns, shares)

    def _split_pool(self, node: RouteNode, pool: Columns, columns: Columns, shares: Floats) -> list[RouteNode] | None:
        """Two stops share a route or do not (Ryan and Foster). Failing that, a type of vehicle serves a stop or not."""
        visits = np.hstack([columns.visits(self._stops), np.eye(len(self._fleet))[columns.types]])
        together = (visits.T * shares) @ visits
        alone = together.diagonal()[: self._stops, None] - together[: self._stops]
        fractionality = np.minimum(together[: self._stops], alone)
        if fractionality.max() < TINY:
            return None
        stop, other = np.unravel_index(fractionality.argmax(), fractionality.shape)
        has_stop = (pool.paths == stop).any(axis=1)
        has_other = (pool.paths == other).any(axis=1) if other < self._stops else pool.types == other - self._stops
        return [replace(node, pool=pool.where(~has_stop | (has_other == answer))) for answer in (False, True)]

    def _split_arcs(self, node: RouteNode, columns: Columns, shares: Floats) -> list[RouteNode] | None:
        """A stop has one successor, by one type of vehicle. So one of two halves of its arcs is not used."""
        flows = np.zeros((self._stops + 1, len(self._fleet), self._stops + 1))
        np.add.at(flows, (columns.paths[:, :-1], columns.types[:, None], columns.paths[:, 1:]), shares[:, None])
        by_stop = flows[:-1].reshape(self._stops, -1)
        fractionality = np.minimum(by_stop.max(axis=1), by_stop.sum(axis=1) - by_stop.max(axis=1))
        if fractionality.max() < TINY:
            return None
        stop = int(fractionality.argmax())
        is_first = (np.arange(by_stop.shape[1]) == by_stop[stop].argmax()).reshape(len(self._fleet), -1)
        children = []
        for is_kept in (is_first, ~is_first):
            arcs = np.array(node.arcs)
            arcs[:, stop] &= is_kept
            children.append(replace(node, arcs=list(arcs)))
        return children

    def _offer(self, columns: Columns) -> None:
        routes: list[list[int]] = [[] for _ in self._types]
        idle = [iter(graph.routes) for graph in self._graphs]
        for path, vehicle_type in zip(columns.paths, columns.types, strict=True):
            routes[next(idle[vehicle_type])] = self._rows[path[path < self._stops]].tolist()
        self._incumbent.offer(routes)
