"""Cuts on edges. Each is about a set of stops, and on how often routes cross its border.

A visit cut: they cross at least twice for the visit of a stop inside. A length cut: each pass through the set,
with the way there and back, fits in one budget. Length cuts tie each route to its own budget.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.bounds.kernels.flows import flow_network, least_cut
from solver.job.incumbent import Incumbent
from solver.model.arrays import Flags, Floats, Rows

LENGTH_CUT = -1
LEAST_VIOLATION = 0.02
MOST_PER_ROUND = 150


class EdgeGraph(NamedTuple):
    """The stops, then the start and the end. Lengths are in budgets."""

    length: Floats
    is_edge: Flags
    from_depot: Floats  # the least length between each node and the start or the end


class EdgeCuts(NamedTuple):
    sets: Flags  # by cut and node
    stops: Rows  # the stop of a visit cut, or LENGTH_CUT

    def on_edges(self, graph: EdgeGraph, ones: Rows, others: Rows) -> Floats:
        """Coefficients by cut and edge. A cut's row, with 2 for its stop, sums to at most 0."""
        has_one, has_other = self.sets[:, ones], self.sets[:, others]
        table = -(has_one ^ has_other).astype(float)
        rows = self.stops == LENGTH_CUT
        outside = np.where(has_one[rows], graph.from_depot[others], graph.from_depot[ones])
        table[rows] = table[rows] * (1 - 2 * outside) + 2 * graph.length[ones, others] * (
            has_one[rows] | has_other[rows]
        )
        return table

    def priced(self, graph: EdgeGraph, duals: Floats) -> Floats:
        """The same coefficients times the duals, summed for every pair of nodes at once."""
        total = np.zeros_like(graph.length)
        for is_length in (False, True):
            rows = ((self.stops == LENGTH_CUT) == is_length) & (duals > 0)
            sets = self.sets[rows].astype(float)
            both = (sets.T * duals[rows]) @ sets
            only_first = both.diagonal()[:, None] - both
            half = (
                only_first * (2 * graph.length + 2 * graph.from_depot - 1) + both * graph.length
                if is_length
                else -only_first
            )
            total += half + half.T
        return total


def violated_cuts(
    incumbent: Incumbent, graph: EdgeGraph, ones: Rows, others: Rows, uses: Floats, visits: Floats
) -> EdgeCuts:
    nodes, stops = len(graph.length), len(visits)
    ones, others, uses = ones[uses > 1e-6], others[uses > 1e-6], uses[uses > 1e-6]
    found: list[tuple[Any, int]] = []
    for one, other, use in zip(ones.tolist(), others.tolist(), uses.tolist(), strict=True):
        if other < stops and use > min(visits[one], visits[other]) + LEAST_VIOLATION:
            found.append(([one, other], one if visits[one] > visits[other] else other))
    found += _visit_cuts(incumbent, np.minimum(ones, stops), np.minimum(others, stops), uses, visits)
    found += [(members, LENGTH_CUT) for members in _length_cuts(graph, ones, others, uses)]
    sets = np.zeros((len(found), nodes), dtype=bool)
    for row, (members, _) in enumerate(found):
        sets[row, members] = True
    cuts = EdgeCuts(sets, np.array([stop for _, stop in found], dtype=np.intp))
    violations = cuts.on_edges(graph, ones, others) @ uses + np.where(
        cuts.stops == LENGTH_CUT, 0.0, 2 * visits[cuts.stops]
    )
    rows = violations > np.where(
        cuts.stops == LENGTH_CUT, 1e-5 if np.allclose(uses, np.rint(uses)) else 0.003, LEAST_VIOLATION
    )
    return EdgeCuts(sets[rows], cuts.stops[rows])


def _components(size: int, ones: Rows, others: Rows) -> Rows:
    """For each node, the lowest node that these edges join it to."""
    labels = np.arange(size)
    while (labels[ones] != labels[others]).any():
        np.minimum.at(labels, np.maximum(labels[ones], labels[others]), np.minimum(labels[ones], labels[others]))
        while (labels != labels[labels]).any():
            labels = labels[labels]
    return labels


def _visit_cuts(incumbent: Incumbent, ones: Rows, others: Rows, uses: Floats, visits: Floats) -> list[tuple[Any, int]]:
    depot, found = len(visits), list[tuple[Any, int]]()
    network = flow_network(depot + 1, ones, others, uses, uses)
    # Most stops hang on a more visited one so firmly that no cut of theirs would be more violated.
    is_done = np.zeros(depot + 1, dtype=bool)
    is_firm = (uses > 1 - 1e-6) & (others < depot)
    chains = _components(depot + 1, ones[is_firm], others[is_firm])
    for stop in np.argsort(-visits, kind="stable").tolist():
        if not is_done[stop] and visits[stop] > LEAST_VIOLATION and len(found) < MOST_PER_ROUND:
            incumbent.check_deadline()
            flow, members = least_cut(network, stop, depot)
            is_done |= chains == chains[stop]
            if flow < 2 * visits[stop] - LEAST_VIOLATION:
                found.append((members, stop))
                is_done[members] = True
    return found


def _length_cuts(graph: EdgeGraph, ones: Rows, others: Rows, uses: Floats) -> list[Rows]:
    """A least cut between the lengths that stops take and the depots gives the most violated set. So do its parts."""
    size = len(graph.length)
    stops, source = np.arange(size - 2), size - 1
    lengths = graph.length[ones, others]
    taken = np.bincount(np.concatenate([ones, others]), np.tile(lengths * uses, 2), size)[:-2]
    room = [np.maximum(1 - lengths - 2 * graph.from_depot[outer], 0.0) * uses for outer in (others, ones)]
    origins = np.append(np.minimum(ones, size - 2), np.full(len(stops), source))
    targets = np.append(np.minimum(others, size - 2), stops)
    network = flow_network(size, origins, targets, np.append(room[0], taken), np.append(room[1], 0 * taken))
    found = []
    for pressure in (1.0, 1.15, 0.9, 1.4):  # a few sets around the best one make for fewer rounds
        network.capacity[2 * len(ones) :: 2] = pressure * taken
        members = least_cut(network, source, size - 2)[1][:-1]
        is_member = np.bincount(members, minlength=size) > 0
        is_within = is_member[ones] & is_member[others]
        parts = _components(size, ones[is_within], others[is_within])
        found += [members[parts[members] == part] for part in np.unique(parts[members])]
    return list({members.tobytes(): members for members in found}.values())
