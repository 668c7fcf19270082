"""A route's times and their price with traffic, lateness, overtime or goods on board, one visit at a time.

A piece is a range of departures within which everything about a partial route is linear, so its two ends tell all.
It is cut in two wherever a time meets a limit. Times count from the earliest departure.
"""

import math
import operator
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solver.evaluation.timing import LENIENCY
from solver.model.problem import Problem
from solver.model.rules import RouteRules

# The departure, the time, the price, the shares left of the trip and of parking, and then the goods' deadlines
State = tuple[float, ...]
DELAY, TIME, PRICE, MOVING, PARKING, DEADLINES = range(6)


class Piece(NamedTuple):
    low: State
    high: State
    breaks: int  # that it has behind it
    bound_for: tuple[int, ...] = ()  # the place that each deadline is for

    def changed(self, change: Callable[[State], State]) -> "Piece":
        low = change(self.low)
        return Piece(low, low if self.high is self.low else change(self.high), self.breaks, self.bound_for)

    def cut(self, excess: Callable[[State], float]) -> tuple[list["Piece"], list["Piece"]]:
        """The part in which the excess is at most 0, and the other. Either may be missing."""
        first = excess(self.low)
        last = first if self.high is self.low else excess(self.high)
        if (first <= 0) == (last <= 0):
            return ([self], []) if first <= 0 else ([], [self])
        middle = tuple(
            low + (high - low) * first / (first - last) for low, high in zip(self.low, self.high, strict=True)
        )
        parts = [self._replace(high=middle)], [self._replace(low=middle)]
        return parts if first <= 0 else parts[::-1]


class Outcome(NamedTuple):
    price: float
    duration: float


def _with(state: State, slot: int, value: float) -> State:
    return (*state[:slot], value, *state[slot + 1 :])


def _by(pieces: Iterable[Piece], limit: float) -> list[Piece]:
    return [part for piece in pieces for part in piece.cut(lambda state: state[TIME] - limit)[0]]


def _not_before(piece: Piece, time: float) -> list[Piece]:
    early, others = piece.cut(lambda state: state[TIME] - time)
    return [*(_at(each, time) for each in early), *others]


def _at(piece: Piece, time: float) -> Piece:
    return piece.changed(lambda state: _with(state, TIME, time))


def _fined(piece: Piece, excess: Callable[[State], float], cost: float) -> list[Piece]:
    free, others = piece.cut(excess) if cost else ([piece], [])
    return [
        *free,
        *(each.changed(lambda state: _with(state, PRICE, state[PRICE] + cost * excess(state))) for each in others),
    ]


def _advanced(piece: Piece, slot: int, time: float, end: float) -> tuple[list[Piece], list[Piece]]:
    """At a pace at which all would take `time`, until `end`: what is done by then, and what is not."""
    inside, later = piece.cut(lambda state: state[TIME] - end)
    if not inside:
        return [], later
    if time == math.inf:  # the road is closed
        return [], [inside[0].changed(lambda state: _with(state, TIME, end)), *later] if end < math.inf else []
    done, under_way = inside[0].cut(lambda state: state[TIME] + state[slot] * time - end)

    def finished(state: State) -> State:
        return _with(_with(state, TIME, state[TIME] + state[slot] * time), slot, 0.0)

    def interrupted(state: State) -> State:
        return _with(_with(state, slot, state[slot] - (end - state[TIME]) / (time or math.inf)), TIME, end)

    return [each.changed(finished) for each in done], [*(each.changed(interrupted) for each in under_way), *later]


class PricedTimer:
    """Without `limits_rides`, goods that are still to be loaded may ride for any time."""

    def __init__(self, problem: Problem, rules: RouteRules, limits_rides: bool = True) -> None:
        self._problem, self._rules, base = problem, rules, rules.depart
        self._within = problem.deliveries.within if limits_rides else {}
        self._breaks = [(length, opens - base, (closes - base) * LENIENCY) for length, (opens, closes) in rules.breaks]
        last = rules.latest_depart + rules.span
        self._periods = [each for each in problem.traffic if rules.is_slowed and each.end > base and each.start <= last]
        self._ends = [*(edge - base for each in self._periods for edge in (each.start, each.end)), math.inf]
        self._trips: dict[tuple[int, int | None], tuple[list[float], float]] = {}

    def begun(self) -> list[Piece]:
        rules = self._rules
        due = [(self._problem.deliveries.to[row], time - rules.depart) for row, time in rules.aboard if time < math.inf]
        low, high = (
            (each, each, 0.0, 0.0, 0.0, *(time for _, time in due))
            for each in (0.0, rules.latest_depart - rules.depart)
        )
        rest, found = [Piece(low, low if low == high else high, 0, tuple(place for place, _ in due))], list[Piece]()
        for each in rules.breaks:  # a route may leave so late that it needs fewer
            owing, later = rest[0].cut(lambda state: state[TIME] - (each.window[1] - rules.depart))  # noqa: B023
            found, rest = found + owing, [piece._replace(breaks=piece.breaks + 1) for piece in later]
            if not rest:
                break
        return found + rest

    def stepped(self, pieces: list[Piece], here: int, row: int | None, waits: Sequence[float] = ()) -> list[Piece]:
        """By the trip and the visit to this row, or to the end for None. The visit may wait until one of `waits`."""
        return _undominated(self.all_steps(pieces, here, row, waits))

    def least_trip(self, here: int, row: int) -> float:
        times, parking = self._trip(here, row)
        return min(times) + parking

    def all_steps(self, pieces: list[Piece], here: int, row: int | None, waits: Sequence[float]) -> list[Piece]:
        times, parking = self._trip(here, self._rules.end if row is None else row)
        if times[0] == math.inf:
            return []
        arrivals = [each for piece in pieces for each in self._arrivals(piece, times, parking)]
        arrivals += [_at(early, time) for time in waits for early in _by(arrivals, time)]
        budget, found = self._rules.budget * LENIENCY, []
        for piece in (each for arrival in arrivals for each in self._visited(arrival, row)):
            due = self._breaks[piece.breaks][2] if piece.breaks < len(self._breaks) else math.inf
            found += _by(piece.cut(lambda state: state[TIME] - state[DELAY] - budget)[0], due)
        return found

    def outcome(self, pieces: list[Piece], has_visit: bool) -> Outcome | None:
        """The cheapest, and then the shortest, of pieces that have reached the end."""
        rules, soft_return = self._rules, self._rules.soft_return - self._rules.depart

        def overtime(state: State) -> float:
            return state[TIME] - min(state[DELAY] + rules.soft_budget, soft_return)

        def outcome_at(state: State) -> Outcome:
            duration = state[TIME] - state[DELAY]
            return Outcome(state[PRICE] + rules.time_cost * duration * has_visit, duration)

        if rules.overtime_cost:
            sides = (piece.cut(lambda state: state[DELAY] + rules.soft_budget - soft_return) for piece in pieces)
            parts = [each for side in sides for each in (*side[0], *side[1])]
            pieces = [each for part in parts for each in _fined(part, overtime, rules.overtime_cost)]
        return min((outcome_at(state) for piece in pieces for state in (piece.low, piece.high)), default=None)

    def _trip(self, here: int, there: int | None) -> tuple[list[float], float]:
        """How long it moves at the pace that holds before each of `_ends`, and how long it parks."""
        if there is None:
            return [0.0] * len(self._ends), 0.0
        if (here, there) not in self._trips:
            trips = self._problem.tables[self._rules.table]
            parking = float(trips.parking_between(here, there)) if trips.parking else 0.0
            times = [usual := float(trips.between(here, there)) - parking]
            for each in self._periods:
                own = usual * each.factor if each.factor else np.asarray(each.matrix)[here, there] * trips.factor
                times += [float(own), usual]
            self._trips[here, there] = times, parking
        return self._trips[here, there]

    def _driven(self, piece: Piece, times: list[float], parking: float, until: float) -> list[Piece]:
        """As far as the trip gets by then."""
        moving, found = ([piece], []) if piece.low[MOVING] or piece.high[MOVING] else ([], [piece])
        for period in range(bisect_right(self._ends, piece.low[TIME]), len(self._ends)):
            parts = [_advanced(each, MOVING, times[period], min(self._ends[period], until)) for each in moving]
            found, moving = (
                found + [each for done, _ in parts for each in done],
                [each for _, rest in parts for each in rest],
            )
            if not moving or self._ends[period] >= until:
                break
        if parking:
            found = [each for part in found for side in _advanced(part, PARKING, parking, until) for each in side]
        return found + moving

    def _arrivals(self, piece: Piece, times: list[float], parking: float) -> Iterator[Piece]:
        """With no break on the way, with the next, with the next two, and so on."""
        free = [piece.changed(lambda state: (*state[:MOVING], 1.0, 1.0, *state[DEADLINES:]))]
        while free:
            yield from (each for part in free for each in self._driven(part, times, parking, math.inf))
            if free[0].breaks == len(self._breaks):
                return
            length, opens, closes = self._breaks[free[0].breaks]
            driven = (each for part in _by(free, closes) for each in self._driven(part, times, parking, opens))
            free = [
                _after(each, length)._replace(breaks=each.breaks + 1)
                for part in driven
                for each in _not_before(part, opens)
            ]

    def _visited(self, piece: Piece, row: int | None) -> Iterator[Piece]:
        problem, base, rest = self._problem, self._rules.depart, [piece]
        if row is None:
            yield from _by(rest, (self._rules.latest_return - base) * LENIENCY)
            return
        for opens, closes in problem.windows(row):
            in_time, rest = rest[0].cut(lambda state: state[TIME] - (closes - base) * LENIENCY)  # noqa: B023
            for part in (each for early in in_time for each in _not_before(early, opens - base)):
                yield from self._served(part, row, opens)
            if not rest:
                return

    def _served(self, piece: Piece, row: int, opening: float) -> Iterator[Piece]:
        problem, starts, parts = self._problem, self._problem.points.start_windows, [piece]
        if starts and row in problem.lateness:
            due = [closes for opens, closes in starts.of(row) if opens <= opening][-1] - self._rules.depart
            parts = _fined(piece, lambda state: state[TIME] - due, problem.lateness[row].cost)
        for part in (each for whole in parts for each in _unloaded(whole, row)):
            done = _after(part, float(problem.visit_times[row]))
            if (most := self._within.get(row)) is not None:
                done = done.changed(lambda state: (*state, state[TIME] + most))
                done = done._replace(bound_for=(*done.bound_for, problem.deliveries.to[row]))
            yield done


def _after(piece: Piece, time: float) -> Piece:
    return piece.changed(lambda state: _with(state, TIME, state[TIME] + time))


def _unloaded(piece: Piece, row: int) -> list[Piece]:
    """The part in which the goods for this place are in time, without their deadlines."""
    if row not in piece.bound_for:
        return [piece]
    slot, index = DEADLINES + piece.bound_for.index(row), piece.bound_for.index(row)
    return [
        each
        for part in piece.cut(lambda state: state[TIME] - state[slot] * LENIENCY)[0]
        for each in _unloaded(
            part.changed(lambda state: (*state[:slot], *state[slot + 1 :]))._replace(
                bound_for=piece.bound_for[:index] + piece.bound_for[index + 1 :]
            ),
            row,
        )
    ]


def _undominated(pieces: list[Piece]) -> list[Piece]:
    """Only pieces with the same departures are compared."""
    kept: dict[tuple[float, float, int], list[Piece]] = {}
    for piece in sorted(pieces):
        rivals = kept.setdefault((piece.low[DELAY], piece.high[DELAY], piece.breaks), [])
        if not any(
            each.low[PRICE] <= piece.low[PRICE]
            and each.high[PRICE] <= piece.high[PRICE]
            and each.high[TIME] <= piece.high[TIME]
            and all(
                map(
                    operator.ge,
                    each.low[DEADLINES:] + each.high[DEADLINES:],
                    piece.low[DEADLINES:] + piece.high[DEADLINES:],
                )
            )
            for each in rivals
        ):
            rivals.append(piece)
    return [piece for rivals in kept.values() for piece in rivals]
