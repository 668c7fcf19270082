"""The linear program that packs routes: each stop at most once.

Its cuts are the subset-row cuts of Jepsen and others, with the limited memory of Pecin and others.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.bounds.kernels.joining import price_paths
from solver.bounds.kernels.labels import MOST_CUTS, Prices
from solver.bounds.linear import DUAL, PRIMAL, Program
from solver.bounds.pricing import Paths
from solver.job.incumbent import Incumbent
from solver.model.arrays import Flags, Floats, Rows

MOST_COLUMNS = 900
CUTS_PER_ROUND, CUTS_PER_STOP, LEAST_VIOLATION = 30, 3, 0.03
TINY = 1e-6


class Columns(NamedTuple):
    paths: Paths
    types: Rows

    def where(self, chosen: NDArray[np.bool_ | np.intp]) -> "Columns":
        return Columns(self.paths[chosen], self.types[chosen])

    def visits(self, stops: int) -> Floats:
        counts = np.zeros((len(self.paths), stops + 1))
        np.add.at(counts, (np.arange(len(self.paths))[:, None], self.paths), 1)
        return counts[:, :stops]


def joined(parts: list[Columns], depot: int) -> Columns:
    """With as much padding as the longest route needs, and one more."""
    width = 1 + max(int((part.paths != depot).sum(axis=1).max(initial=0)) for part in parts)
    paths = np.full((sum(len(part.paths) for part in parts), width), depot, np.uint16)
    first = 0
    for part in parts:
        paths[first : first + len(part.paths), : part.paths.shape[1]] = part.paths[:, :width]
        first += len(part.paths)
    return Columns(paths, np.concatenate([part.types for part in parts]))


class Cuts(NamedTuple):
    """At most one route visits two of a cut's three stops. A route may forget a visit on passing outside `kept`."""

    members: Flags  # by cut and node
    kept: Flags

    def coefficients(self, paths: Paths) -> Floats:
        total, is_odd = np.zeros((len(self.members), len(paths))), np.zeros((len(self.members), len(paths)), dtype=bool)
        for stops in paths.T if len(self.members) else ():
            is_odd &= self.kept[:, stops]
            total += is_odd & self.members[:, stops]
            is_odd ^= self.members[:, stops]
        return total


class Master:
    """Duals hold a price for each stop and then for each cut."""

    def __init__(self, profits: Floats, fleet: Floats, columns: Columns, cuts: Cuts) -> None:
        self._profits, self._fleet, self._stops = profits, fleet, len(profits)
        self.columns, self.cuts = columns.where(np.arange(0)), cuts
        self._program, self._method = Program(), PRIMAL
        most = np.concatenate([fleet, np.ones(self._stops + len(cuts.members))])
        self._program.add_rows(np.full(len(most), -math.inf), most, np.zeros((len(most), 0)))
        self.shares, self.duals, self.route_duals, self.value = (
            np.zeros(0),
            np.zeros(len(most) - len(fleet)),
            0 * fleet,
            0.0,
        )
        self.add(columns)

    def add(self, columns: Columns) -> None:
        visits = columns.visits(self._stops)
        by_column = np.hstack(
            [np.eye(len(self._fleet))[columns.types], visits, self.cuts.coefficients(columns.paths).T]
        )
        self._program.add_columns(visits @ self._profits, np.full(len(visits), math.inf), by_column)
        self.columns, self.shares = (
            joined([self.columns, columns], self._stops),
            np.append(self.shares, np.zeros(len(visits))),
        )

    def add_best(self, columns: Columns, most: int) -> bool:
        """Adds those that pay most, and only one of those that pay the same. Returns whether any pays."""
        gains = self.gains(columns)
        useful = np.flatnonzero(gains > TINY)
        self.add(columns.where(useful[np.unique(gains[useful].round(9), return_index=True)[1]][::-1][:most]))
        return bool(len(useful))

    def solve(self, incumbent: Incumbent) -> None:
        if len(self.shares) > MOST_COLUMNS + 2 * len(self.duals):
            gains = self.gains(self.columns)
            self.keep((gains >= min(np.sort(gains)[-(MOST_COLUMNS // 2 + len(self.duals))], -TINY)) | (self.shares > 0))
        self.shares, duals = self._program.solve(incumbent, self._method)
        self.route_duals, self.duals = np.split(np.maximum(duals, 0.0), [len(self._fleet)])
        self.value, self._method = float(self.route_duals @ self._fleet + self.duals.sum()), PRIMAL

    def keep(self, is_kept: Flags) -> None:
        self._program.drop_columns(~is_kept)
        self.columns, self.shares = self.columns.where(is_kept), self.shares[is_kept]

    def prices(self, duals: Floats) -> Prices:
        active = np.argsort(-duals[self._stops :], kind="stable")[: np.count_nonzero(duals[self._stops :] > 0)]
        penalty, flags = np.zeros(MOST_CUTS), np.zeros((self._stops + 1, 2, MOST_CUTS), dtype=bool)
        penalty[: len(active)] = duals[self._stops + active]
        flags[:, 0, : len(active)], flags[:, 1, : len(active)] = self.cuts.members[active].T, self.cuts.kept[active].T
        bits = np.packbits(flags.reshape(self._stops + 1, -1), axis=1, bitorder="little").view("<u8")
        return Prices(np.append(self._profits - duals[: self._stops], 0.0), penalty, bits)

    def gains(self, columns: Columns) -> Floats:
        """Reduced profits, at the program's own duals."""
        return profits_of(columns, self.prices(self.duals)) - self.route_duals[columns.types]

    @property
    def is_whole(self) -> bool:
        return not ((self.shares > TINY) & (self.shares < 1 - TINY)).any()

    def support(self) -> tuple[Columns, Floats]:
        return self.columns.where(self.shares > TINY), self.shares[self.shares > TINY]

    def add_cuts(self, forgetful: bool) -> bool:
        """Replaces the cuts that do not bind by the most violated. Returns whether it found any."""
        columns, shares = self.support()
        is_idle = self.duals[self._stops :] <= 0
        triples = _violated_triples(
            columns.visits(self._stops) > 0, shares, min(CUTS_PER_ROUND, MOST_CUTS - int((~is_idle).sum()))
        )
        if not triples:
            return False
        members = np.zeros((len(triples), self._stops + 1), dtype=bool)
        members[np.arange(len(triples))[:, None], triples] = True
        kept = members | (not forgetful)
        for cut in range(len(triples)):
            for path in columns.paths[members[cut, columns.paths].sum(axis=1) >= 2]:
                first, second = np.flatnonzero(members[cut, path])[:2]
                kept[cut, path[first:second]] = True
        self._program.drop_rows(is_idle, len(self._fleet) + self._stops)
        self._program.add_rows(
            np.full(len(kept), -math.inf), np.ones(len(kept)), Cuts(members, kept).coefficients(self.columns.paths)
        )
        self.cuts = Cuts(np.vstack([self.cuts.members[~is_idle], members]), np.vstack([self.cuts.kept[~is_idle], kept]))
        self.duals = np.concatenate(
            [self.duals[: self._stops], self.duals[self._stops :][~is_idle], np.zeros(len(kept))]
        )
        self._method = DUAL
        return True


def profits_of(columns: Columns, prices: Prices) -> Floats:
    profits = np.empty(len(columns.paths))
    price_paths(prices, np.ascontiguousarray(columns.paths), profits)
    return profits


def _violated_triples(visits: Flags, shares: Floats, most: int) -> list[list[int]]:
    stops = np.flatnonzero(visits[shares < 1 - TINY].any(axis=0))
    table = visits[:, stops].astype(float)
    pairs, found = (table.T * shares) @ table, []
    for first in range(len(stops) - 2):
        through, later = table[:, first] > 0, slice(first + 1, None)
        together = (table[through, later].T * shares[through]) @ table[through, later]
        sums = np.triu(pairs[first, later, None] + pairs[first, later] + pairs[later, later] - 2 * together, 1)
        violated = np.flatnonzero(sums > 1 + LEAST_VIOLATION)
        for index in violated[np.argsort(-sums.flat[violated], kind="stable")[:20]]:
            second, third = divmod(index, len(sums))
            found.append((-sums.flat[index], stops[[first, first + 1 + second, first + 1 + third]].tolist()))
    uses, triples = np.zeros(visits.shape[1]), list[list[int]]()
    for _, triple in sorted(found):
        if len(triples) < most and uses[triple].max() < CUTS_PER_STOP:
            uses[triple] += 1
            triples.append(triple)
    return triples
