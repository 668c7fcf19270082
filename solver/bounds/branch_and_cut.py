"""Branch and cut over edges. It suits long routes. Direction, windows and loads are relaxed away.

The program holds only some edges. The bound comes from its duals over all of them, so it holds in every round.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from solver.bounds.edge_cuts import LENGTH_CUT, EdgeCuts, EdgeGraph, violated_cuts
from solver.bounds.linear import DUAL, Program
from solver.bounds.relaxation import route_graph
from solver.bounds.tree import Tree
from solver.diagnosis.reach import Reach
from solver.job.incumbent import Incumbent
from solver.model.arrays import Floats, Rows

FIRST_EDGES = 6  # at each stop
IDLE_ROUNDS = 4  # after which a cut goes
SLOW_ROUNDS, SLOW_GAIN = (12, 2), 0.004  # at the root and below it
TINY = 1e-6


@dataclass
class EdgeNode:
    """`choices` holds what is decided: for a column of the program, whether it is used."""

    bound: float
    choices: dict[int, bool] = field(default_factory=dict)


def branch_and_cut(incumbent: Incumbent, reach: Reach) -> Tree[EdgeNode]:
    return Tree(incumbent, EdgeNode(math.inf), _Method(incumbent, reach).expand)


class _Method:
    """Columns: the visit of each stop, the number of routes, then edges. Rows: degrees, length, then cuts."""

    def __init__(self, incumbent: Incumbent, reach: Reach) -> None:
        problem, stops = incumbent.problem, len(reach.stops)
        self._incumbent, self._rows, self._stops = incumbent, reach.stops, stops
        self._graph, self._all_length = _edge_graph(incumbent, reach)
        self._unit = float(problem.scores[reach.stops].mean()) or 1.0
        self._scores = problem.scores[reach.stops] / self._unit
        self._bonus = float(self._scores.sum()) + 1
        self._required = dict.fromkeys(np.flatnonzero(np.isin(reach.stops, problem.surely_required)).tolist(), True)
        self._ones = self._others = np.zeros(0, dtype=np.intp)
        self._cuts, self._idle = EdgeCuts(np.zeros((0, stops + 2), dtype=bool), np.zeros(0, np.intp)), np.zeros(0)
        self._program = Program()
        self._program.add_rows(
            np.append(np.zeros(stops + 2), -math.inf),
            np.append(np.zeros(stops + 2), self._all_length),
            np.zeros((stops + 3, 0)),
        )
        degrees = -2 * np.eye(stops + 1, stops + 3)
        degrees[stops, stops : stops + 2] = -1
        self._program.add_columns(np.zeros(stops + 1), np.ones(stops + 1), degrees)
        nearest = np.argsort(np.where(self._graph.is_edge, self._graph.length, math.inf), axis=1)[:, :FIRST_EDGES]
        is_first = np.zeros_like(self._graph.is_edge)
        is_first[np.arange(stops + 2)[:, None], nearest] = True
        self._add_edges(*np.nonzero(np.triu((is_first | is_first.T) & self._graph.is_edge)))

    def expand(self, node: EdgeNode, report: Callable[[], None]) -> list[EdgeNode] | None:
        incumbent, stops, slow_rounds, value = self._incumbent, self._stops, 0, math.inf
        choices = self._required | node.choices
        while True:
            profits, most = self._set_choices(choices)
            shares, duals = self._program.solve(incumbent, DUAL)
            bound, gains = self._bound(duals, profits, most)
            node.bound = min(node.bound, (bound - self._bonus * sum(choices.values())) * self._unit)
            report()
            if incumbent.rules_out(node.bound):
                return []
            ones, others = np.nonzero(gains > TINY)
            order = np.argsort(-gains[ones, others], kind="stable")[: 50 + stops]
            cuts = violated_cuts(incumbent, self._graph, self._ones, self._others, shares[stops + 1 :], shares[:stops])
            value, before = (float(profits @ shares) - self._bonus * sum(choices.values())) * self._unit, value
            slow_rounds = (
                slow_rounds + 1
                if before - value < SLOW_GAIN * (value - incumbent.target) * (5 if node.choices else 1)
                else 0
            )
            fractionality = np.minimum(shares, 1 - shares)
            fractionality[[stops, *choices]] = 0.0
            is_stalled = not len(cuts.stops) or (
                slow_rounds >= SLOW_ROUNDS[bool(node.choices)] and fractionality.max() > 0.05
            )
            if is_stalled and not len(order):
                break
            if not is_stalled:
                self._replace_idle_cuts(duals[stops + 3 :], cuts)
            self._add_edges(ones[order], others[order])
        if fractionality.max() < TINY:
            self._offer(shares)
            return [] if incumbent.rules_out(node.bound) else None
        weights = np.append(
            np.sqrt(self._scores + 0.01) * (fractionality[:stops] > 0.1), np.full(len(fractionality) - stops, 1e-3)
        )
        column = int((fractionality * (weights + 1e-4)).argmax())
        return [EdgeNode(node.bound, node.choices | {column: is_used}) for is_used in (False, True)]

    def _set_choices(self, choices: dict[int, bool]) -> tuple[Floats, Floats]:
        """What must be used gets a bonus, so that the program is never infeasible."""
        profits = np.concatenate([self._scores, np.zeros(1 + len(self._ones))])
        most = np.ones(len(profits))
        most[self._stops] = self._incumbent.problem.routes
        profits[[column for column, is_used in choices.items() if is_used]] += self._bonus
        most[[column for column, is_used in choices.items() if not is_used]] = 0.0
        columns = np.arange(len(profits), dtype=np.int32)
        self._program.highs.changeColsCost(len(columns), columns, profits)
        self._program.highs.changeColsBounds(len(columns), columns, np.zeros(len(columns)), most)
        return profits, most

    def _bound(self, duals: Floats, profits: Floats, most: Floats) -> tuple[float, Floats]:
        """Also the reduced profits of the edges that the program lacks."""
        stops, graph = self._stops, self._graph
        degree, length_price, cut_prices = (
            duals[: stops + 2],
            max(duals[stops + 2], 0.0),
            np.maximum(duals[stops + 3 :], 0.0),
        )
        gains = -(degree[:, None] + degree + length_price * graph.length + self._cuts.priced(graph, cut_prices))
        is_visit = self._cuts.stops != LENGTH_CUT
        visit_gains = 2 * degree[:stops] - 2 * np.bincount(self._cuts.stops[is_visit], cut_prices[is_visit], stops)
        own = profits + np.concatenate([visit_gains, [degree[stops:].sum()], gains[self._ones, self._others]])
        gains[self._ones, self._others] = 0.0
        gains = np.triu(np.where(graph.is_edge, np.maximum(gains, 0.0), 0.0))
        rounding = 1e-13 * (float(abs(duals).sum() + profits.sum()) + stops * float(abs(duals).max()))
        return length_price * self._all_length + float(np.maximum(own, 0.0) @ most + gains.sum()) + rounding, gains

    def _add_edges(self, ones: Rows, others: Rows) -> None:
        by_column, edges = np.zeros((len(ones), self._stops + 3)), np.arange(len(ones))
        by_column[edges, ones] = by_column[edges, others] = 1.0
        by_column[:, -1] = self._graph.length[ones, others]
        self._program.add_columns(
            np.zeros(len(ones)),
            np.ones(len(ones)),
            np.hstack([by_column, self._cuts.on_edges(self._graph, ones, others).T]),
        )
        self._ones, self._others = np.append(self._ones, ones), np.append(self._others, others)

    def _replace_idle_cuts(self, duals: Floats, cuts: EdgeCuts) -> None:
        self._idle = np.where(duals > 0, 0, self._idle + 1)
        is_kept = self._idle <= IDLE_ROUNDS
        self._program.drop_rows(~is_kept, self._stops + 3)
        on_visits = 2.0 * (cuts.stops[:, None] == np.arange(self._stops + 1))
        count = len(cuts.stops)
        self._program.add_rows(
            np.full(count, -math.inf),
            np.zeros(count),
            np.hstack([on_visits, cuts.on_edges(self._graph, self._ones, self._others)]),
        )
        self._cuts = EdgeCuts(
            np.vstack([self._cuts.sets[is_kept], cuts.sets]), np.append(self._cuts.stops[is_kept], cuts.stops)
        )
        self._idle = np.append(self._idle[is_kept], np.zeros(count))

    def _offer(self, shares: Floats) -> None:
        links: dict[int, list[int]] = {}
        for edge in np.flatnonzero(shares[self._stops + 1 :] > 0.5):
            one, other = int(self._ones[edge]), int(self._others[edge])
            links.setdefault(one, []).append(other)
            links.setdefault(other, []).append(one)
        routes = []
        for depot in (self._stops, self._stops + 1):
            while links.get(depot):
                path = [depot]
                while len(path) == 1 or path[-1] < self._stops:
                    path.append(links[path[-1]].pop())
                    links[path[-1]].remove(path[-2])
                routes.append(self._rows[path[1:-1]].tolist())
        self._incumbent.offer(routes)


def _edge_graph(incumbent: Incumbent, reach: Reach) -> tuple[EdgeGraph, float]:
    """Each edge is as short as any vehicle has it in either direction. Also returns the length of all routes."""
    stops = len(reach.stops)
    length, from_depot, horizons = np.full((stops + 2, stops + 2), math.inf), np.full(stops + 2, math.inf), []
    for vehicle_type in range(max(reach.types) + 1):
        incumbent.check_deadline()
        graph = route_graph(incumbent.problem, reach, vehicle_type)
        travel = np.where(graph.is_arc, graph.travel, math.inf)
        length[: stops + 1, :stops] = np.minimum(length[: stops + 1, :stops], travel[:, :stops])
        length[:stops, stops + 1] = np.minimum(length[:stops, stops + 1], travel[:stops, stops])
        from_depot[:stops] = np.minimum(from_depot[:stops], np.minimum(graph.outward, graph.homeward)[:stops])
        horizons += [graph.horizon] * len(graph.routes)
    length, unit, from_depot[stops:] = np.minimum(length, length.T), max(horizons) or 1.0, 0.0
    is_edge = np.isfinite(length)
    return EdgeGraph(np.where(is_edge, length, 0.0) / unit, is_edge, np.minimum(from_depot / unit, 1.0)), sum(
        horizons
    ) / unit
