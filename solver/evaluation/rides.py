"""Routes whose pickups may wait, so that their goods do not ride for too long.

A pickup gains from waiting only until a window opens, or until its ride has just become short enough. Those moments
depend on the stops up to its call, and on when later pickups may wait, so they are found from the route's end.
"""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import pairwise

from solver.evaluation.pricing import DELAY, TIME, Outcome, Piece, PricedTimer, State
from solver.evaluation.timing import LENIENCY
from solver.model.problem import Problem
from solver.model.rules import RouteRules

_TIGHT = 1 + 0.995 * (LENIENCY - 1)  # a ride that is made this long passes the test of the timer


class RideTimer:
    def __init__(self, problem: Problem, rules: RouteRules) -> None:
        self._problem, self._rules = problem, rules
        self.free, self._timer = PricedTimer(problem, rules, limits_rides=False), PricedTimer(problem, rules)
        self._waits = lru_cache(4096)(self._waits_at_first)
        self.pieces_made = 0

    def outcome(self, rows: Sequence[int], free: Outcome | None = None) -> Outcome | None:
        """`free` is the outcome without the rides' limits, if it is known."""
        rows, best = tuple(rows), free or self.without_limits(rows)
        if best is None or self._problem.deliveries.within.keys().isdisjoint(rows):
            return best
        if self._has_hopeless_ride(rows):
            return None
        if self._followed(self._timer, rows, [()] * len(rows)) == best:
            return best
        return self._followed(self._timer, rows, [self._waits(rows[place:]) for place in range(len(rows))])

    def without_limits(self, rows: Sequence[int]) -> Outcome | None:
        return self._followed(self.free, tuple(rows), [()] * len(rows))

    def _followed(self, timer: PricedTimer, rows: tuple[int, ...], waits: Sequence[Sequence[float]]) -> Outcome | None:
        pieces = timer.begun()
        for here, row, own in zip([self._rules.start, *rows], [*rows, None], [*waits, ()], strict=True):
            pieces = timer.stepped(pieces, here, row, own)
            self.pieces_made += len(pieces)
        return timer.outcome(pieces, bool(rows or self._rules.done))

    def _ride(self, rows: tuple[int, ...]) -> tuple[int, ...]:
        """From a pickup with a most time to its call, or nothing if these rows do not begin with one."""
        deliveries = self._problem.deliveries
        is_ride = rows[0] in deliveries.within and deliveries.to[rows[0]] in rows
        return rows[: rows.index(deliveries.to[rows[0]]) + 1] if is_ride else ()

    def _has_hopeless_ride(self, rows: tuple[int, ...]) -> bool:
        for ride in filter(None, (self._ride(rows[place:]) for place in range(len(rows)))):
            least = sum(self._timer.least_trip(*trip) for trip in pairwise(ride))
            if not self.may_ride(ride[0], least + float(self._problem.visit_times[list(ride[1:-1])].sum())):
                return True
        return False

    def may_ride(self, row: int, time: float) -> bool:
        """The tolerance is that of a deadline late in the day."""
        return time <= self._problem.deliveries.within[row] + (LENIENCY - 1) * (self._horizon + time)

    @cached_property
    def _horizon(self) -> float:
        """After which no wait can help, as no window, break or period is still to begin or end."""
        rules, problem = self._rules, self._problem
        if (last := rules.latest_depart + rules.span) == math.inf:
            edges = [
                *problem.window_table.ravel(),
                *(time for each in problem.traffic for time in (each.start, each.end)),
            ]
            edges += [time + each.length for each in rules.breaks for time in each.window]
            last = max([rules.latest_depart, *(float(edge) for edge in edges if edge < last)])
        return last - rules.depart

    def _waits_at_first(self, rows: tuple[int, ...]) -> list[float]:
        """The times until which the first of these rows may wait to some purpose."""
        if not (ride := self._ride(rows)):
            return []
        problem, base, horizon = self._problem, self._rules.depart, self._horizon
        visit, call = (float(problem.visit_times[row]) for row in (ride[0], ride[-1]))
        windows = [(max(opens - base, 0.0), min(closes - base, horizon)) for opens, closes in problem.windows(ride[0])]
        windows = [(opens, closes * LENIENCY) for opens, closes in windows if opens <= closes * LENIENCY]
        pieces = [  # their departure is the start of the visit
            Piece((opens, opens + visit, 0.0, 0.0, 0.0), (closes, closes + visit, 0.0, 0.0, 0.0), breaks)
            for opens, closes in windows
            for breaks in range(len(self._rules.breaks) + 1)
        ]
        for place, (here, row) in enumerate(pairwise(ride), 1):
            pieces = list(dict.fromkeys(self._timer.all_steps(pieces, here, row, self._waits(rows[place:]))))
            self.pieces_made += len(pieces)

        def excess(state: State) -> float:
            return state[TIME] - call - (state[DELAY] + visit + problem.deliveries.within[ride[0]]) * _TIGHT

        tight = (piece.cut(excess)[0][0].low[DELAY] for piece in pieces if excess(piece.high) <= 0 < excess(piece.low))
        return sorted({*(opens for opens, _ in windows[1:]), *tight})
