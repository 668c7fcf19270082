"""Every route of one vehicle, by trying each order. With prices, traffic or deliveries, no order dominates another."""

from itertools import starmap

from solver.diagnosis.reach import NONE, Reach
from solver.evaluation.outcomes import outcome_of
from solver.evaluation.plans import is_over_a_limit
from solver.evaluation.pricing import Outcome, Piece
from solver.evaluation.rides import RideTimer
from solver.evaluation.timing import legs_of
from solver.exact.routes import Route, Work
from solver.model.problem import Problem

STEPS_PER_PIECE, STEPS_PER_ROUTE = 6, 12


class SequenceFinder:
    def __init__(self, problem: Problem, reach: Reach, route: int, work: Work) -> None:
        self._problem, self._route, self._work, self._rules = problem, route, work, problem.rules[route]
        self._rides = RideTimer(problem, self._rules)  # routes grow without rides' limits, as a pickup may yet wait
        self._timer, obstacles = self._rides.free, reach.obstacles[reach.types[route]]
        self._bits = {row: 1 << stop for stop, row in enumerate(reach.stops.tolist()) if obstacles[row] == NONE}
        self._reloads = [row for row in problem.reloads if row not in self._rules.barred_reloads]
        self._found: dict[int, list[Route]] = {}

    def routes_by_set(self) -> dict[int, list[Route]]:
        """A set has bit i if it holds the reach's stop i."""
        rules = self._rules
        aboard = frozenset(() if rules.is_closed else (self._problem.deliveries.to[row] for row, _ in rules.aboard))
        if not aboard and (outcome := outcome_of(self._problem, rules, ())):
            self._add((), 0, outcome)
        if not rules.is_closed:
            self._grow((), 0, aboard, self._timer.begun(), {})
        return self._found

    def _grow(
        self, rows: tuple[int, ...], members: int, aboard: frozenset[int], pieces: list[Piece], ridden: dict[int, float]
    ) -> None:
        """`aboard` has the places for which there are goods, and `ridden` the least time so far of limited rides."""
        here, to = rows[-1] if rows else self._rules.start, self._problem.deliveries.to
        if rows and not aboard and (outcome := self._timer.outcome(self._stepped(pieces, here, None), True)):
            self._add(rows, members, outcome)
        stops = [row for row, bit in self._bits.items() if not members & bit]
        last_stop = max((index for index, row in enumerate(rows) if row in self._bits), default=-1)
        reloads = [row for row in self._reloads if row not in rows[last_stop + 1 :] and row not in aboard]
        for row in (*stops, *sorted(aboard), *reloads):
            times = {goods: time + self._timer.least_trip(here, row) for goods, time in ridden.items()}
            if all(starmap(self._rides.may_ride, times.items())) and (longer := self._stepped(pieces, here, row)):
                visit = float(self._problem.visit_times[row])
                times = {goods: time + visit for goods, time in times.items() if to[goods] != row}
                times |= {row: 0.0} if row in self._problem.deliveries.within else {}
                carried = (aboard | {to[row]} if row in to else aboard) - {row}
                self._grow((*rows, row), members | self._bits.get(row, 0), carried, longer, times)

    def _stepped(self, pieces: list[Piece], here: int, row: int | None) -> list[Piece]:
        self._work.spend(STEPS_PER_PIECE * len(pieces))
        return self._timer.stepped(pieces, here, row)

    def _add(self, rows: tuple[int, ...], members: int, outcome: Outcome) -> None:
        """If it keeps its own limits, and those of its rides."""
        problem, rules = self._problem, self._rules
        self._work.spend(STEPS_PER_ROUTE)
        length = sum(legs_of(problem, rules, rows)) + float(problem.visit_times[list(rows)].sum())
        distances = tuple(legs_of(problem, rules, rows, as_distance=True)) if problem.counts_distance else ()
        if is_over_a_limit(problem, self._route, rows, distances):
            return
        before, timed = self._rides.pieces_made, self._rides.outcome(rows, outcome)
        self._work.spend(STEPS_PER_PIECE * (self._rides.pieces_made - before))
        if timed:
            self._found.setdefault(members, []).append(Route(length, timed.duration, rows, distances, timed.price))
