"""What inserting a stop into a finished route would need."""

import math
from itertools import accumulate

import numpy as np

from solver.diagnosis.reach import SLACK
from solver.evaluation.outcomes import outcome_of
from solver.evaluation.pricing import Outcome
from solver.evaluation.timing import Timer, legs_of
from solver.model.arrays import Flags, Floats, Rows
from solver.model.problem import Problem
from solver.model.proximity import nearest_among, positions

PLACES_NEARBY, CALLS_TRIED = 3, 6
BLOCK_CELLS = 1 << 20
HOURS_OVER = 240.0  # minutes; beyond these and the budget once more, waiting for a window is no matter of budget


class Insertions:
    """Into one route. A place is the number of its stops that come before."""

    def __init__(self, problem: Problem, route: int, path: list[int]) -> None:
        self._problem, self._route, self.path = problem, route, path
        self._rules = rules = problem.rules[route]
        horizon = rules.latest_depart + rules.span + max(rules.span, HOURS_OVER) if problem.clock else math.inf
        self._horizon = min(rules.latest_return, horizon)
        self._timer = Timer(problem, rules._replace(budget=math.inf, latest_return=self._horizon))
        self._before = np.array([rules.start, *path])
        self._after = np.array([*path, rules.start if rules.end is None else rules.end])
        self._legs = legs_of(problem, rules, path)
        if problem.traffic and path:  # the quick tests must not rule out what a quick period allows
            self._legs = np.minimum(self._legs, problem.least_travel(self._before, self._after, route)).tolist()
        self.length = sum(self._legs) + float(problem.visit_times[path].sum())
        steps = zip(self._legs, path if problem.is_timed else (), strict=False)
        self._labels = list(
            accumulate(steps, lambda labels, step: self._timer.stepped(labels, *step), initial=self._timer.begun())
        )

    def cheapest(self, rows: Rows, count: int, is_large: bool) -> tuple[Rows, Floats, Flags]:
        """For each row: the places that add least, what they add, and whether any place has its trips.

        A place adds inf if it is surely late. A large problem tries only those beside the nearest stops.
        """
        if is_large:
            near = nearest_among(positions(self._problem), self._before, rows, PLACES_NEARBY)
            return self._best_of(rows, np.hstack([near, near - 1]) % len(self._before), count)
        blocks = np.array_split(
            rows, 1 + len(rows) * len(self._before) * self._problem.window_table.shape[1] // BLOCK_CELLS
        )
        every = np.arange(len(self._before))
        parts = [self._best_of(block, np.broadcast_to(every, (len(block), len(every))), count) for block in blocks]
        places, added, has_trips = (np.concatenate(each) for each in zip(*parts, strict=True))
        return places, added, has_trips

    def with_stop(self, row: int, place: int, added: float) -> tuple[list[int], Outcome] | None:
        """The route with this stop and any call that it needs, whatever its budget. None if anything would be late."""
        problem, rows = self._problem, [*self.path[:place], row, *self.path[place:]]
        if not problem.is_extended:
            duration = self._duration(row, place, added)
            return None if duration is None else (rows, Outcome(0.0, duration))
        options, call = [rows], problem.deliveries.to.get(row)
        if call is not None:
            last = rows.index(call, place) if call in rows[place:] else len(rows) + 1
            calls = [[*rows[:at], call, *rows[at:]] for at in range(place + 1, min(last, place + CALLS_TRIED))]
            options = calls + options if last <= len(rows) else calls
        rules = self._rules._replace(budget=math.inf, latest_return=self._horizon)
        found = [(each, outcome) for each in options if (outcome := outcome_of(problem, rules, each))]
        return min(found, key=lambda pair: (pair[1].duration > self._rules.budget, pair[1]), default=None)

    def _duration(self, row: int, place: int, added: float) -> float | None:
        """Of the route with this stop in it, whatever its budget. None if anything would be late."""
        if not self._problem.is_timed:
            return self.length + added
        inward, onward = self._problem.travel(
            [self._before[place], row], [row, self._after[place]], self._route
        ).tolist()
        onward = 0.0 if self._rules.end is None and place == len(self.path) else onward
        return self._timer.duration(
            [row, *self.path[place:]], [inward, onward, *self._legs[place + 1 :]], self._labels[place]
        )

    def _best_of(self, rows: Rows, places: Rows, count: int) -> tuple[Rows, Floats, Flags]:
        problem, column = self._problem, rows[:, None]
        inward = problem.least_travel(self._before[places], column, self._route)
        onward = problem.least_travel(column, self._after[places], self._route)
        if self._rules.end is None:
            onward[places == len(self.path)] = 0.0
        added = inward + onward - np.array(self._legs)[places] + problem.visit_times[column]
        has_trips = np.asarray(np.isfinite(added).any(axis=1))
        if problem.is_timed:
            added[~self._may_be_on_time(rows, places, inward, onward)] = math.inf
        order = np.argsort(added, axis=1, kind="stable")[:, :count]
        return np.take_along_axis(places, order, 1), np.take_along_axis(added, order, 1), has_trips

    def _may_be_on_time(self, rows: Rows, places: Rows, inward: Floats, onward: Floats) -> Flags:
        """A quick test that leaves the break aside, so that the evaluator need try few places."""
        problem, base = self._problem, self._rules.depart
        leaving = [
            min((max(first + busy, ready) for first, _, busy, ready, _ in each), default=0.0) for each in self._labels
        ]
        last = [(self._horizon - base) * SLACK]
        for row, leg in zip(self.path[::-1], self._legs[:0:-1], strict=True):
            latest = last[-1] - leg - problem.visit_times[row]
            ends = (
                min((closes - base) * SLACK, latest) for opens, closes in problem.windows(row) if opens - base <= latest
            )
            last.append(max(ends, default=-math.inf))
        opens, closes = (problem.window_table[rows, None, :, side] - base for side in (0, 1))
        starts = np.maximum((np.array(leaving)[places] + inward)[..., None], opens)
        start = np.where(starts <= closes * SLACK, starts, math.inf).min(axis=-1)
        return np.asarray(
            (start + problem.visit_times[rows, None] + onward <= np.array(last[::-1])[places]) & (start < math.inf)
        )
