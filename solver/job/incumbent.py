"""The incumbent: the best plan so far, with the least upper bound. Nothing enters unchecked or unproved."""

import math
import time
from collections.abc import Callable, Sequence

import numpy as np

from solver.checking.checker import check
from solver.model.arrays import Floats
from solver.model.features import ROUTE_FEATURES
from solver.model.problem import Problem

SAME = 1e-9  # relative; scores with no common step count as equal within this


class OutOfTimeError(Exception):
    """Ends a method at once. What it has entered in the incumbent stands."""


class Incumbent:
    """`score` and `bound` leave out the base score, and `on_change` is told both. Routes are rows."""

    def __init__(
        self,
        problem: Problem,
        scores: Floats,
        on_change: Callable[[float, float], None],
        should_stop: Callable[[], bool],
    ) -> None:
        self.problem, self._on_change, self._should_stop = problem, on_change, should_stop
        self.step = common_step(scores)
        self.routes: list[list[int]] = []
        self.score, self.bound, self.deadline = -math.inf, math.fsum(scores), math.inf

    def offer(self, routes: Sequence[Sequence[int]], wins_ties: bool = False) -> None:
        verdict = check(self.problem, [[self.problem.ids[row] for row in route] for route in routes])
        score = math.fsum(self.problem.scores[[row for route in routes for row in route]])
        score = verdict.score - self.problem.base_score if self.problem.features - ROUTE_FEATURES else score
        if verdict.valid and (score > self.score or (wins_ties and score == self.score)):
            self.routes, self.score = [list(route) for route in routes], score
            self._on_change(self.score, self.bound)

    def limit(self, bound: float) -> None:
        """Enters that no plan better than the best one so far scores more than this."""
        if not bound < self.bound:
            return
        if self.step and bound > -math.inf:
            bound = math.floor(bound / self.step + 1e-6) * self.step
        bound = self.score if self.rules_out(bound) else float(f"{bound:.15g}") if self.step else bound
        if bound < self.bound:
            self.bound = bound
            self._on_change(self.score, self.bound)

    @property
    def target(self) -> float:
        """A better plan scores at least this. Without any plan, even a score of 0 would be better."""
        if self.score == -math.inf:
            return -1e-6
        return self.score + max(self.step * (1 - 1e-5), SAME * abs(self.score), 1e-300)

    def rules_out(self, bound: float) -> bool:
        return bound < self.target

    @property
    def is_closed(self) -> bool:
        return self.rules_out(self.bound)

    def seconds_left(self) -> float:
        return self.deadline - time.perf_counter()

    def check_deadline(self) -> None:
        if self.seconds_left() <= 0 or self._should_stop():
            raise OutOfTimeError


def common_step(scores: Floats) -> float:
    """The greatest common divisor of scores with up to six decimals, and else 0."""
    for decimals in range(7):
        scaled = scores * 10.0**decimals
        if scaled.sum() < 1e9 and np.allclose(scaled, np.rint(scaled), rtol=1e-15, atol=0):
            return float(np.gcd.reduce(np.rint(scaled).astype(np.int64), initial=0)) / 10.0**decimals
    return 0.0
