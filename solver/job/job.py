"""One call of `solve`, as every solver receives it."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from solver.diagnosis.reach import Reach
from solver.job.incumbent import Incumbent
from solver.job.parameters import Parameters
from solver.job.result import Progress
from solver.model.problem import Problem

RowRoutes = list[list[int]]  # each route's stops, as rows of the problem


@dataclass(frozen=True)
class Job:
    problem: Problem
    reach: Reach
    parameters: Parameters
    seed: int
    initial: RowRoutes | None
    deadline: float  # by time.perf_counter
    incumbent: Incumbent  # for solvers that also seek a bound
    on_score: Callable[[float], None]
    should_stop: Callable[[], bool]


class Trace:
    """Keeps each better score or bound with its time, and passes it on to the user."""

    def __init__(self, started: float, progress: Callable[[Progress], object] | None) -> None:
        self.started, self._progress = started, progress
        self.steps: list[Progress] = []

    def record(self, score: float, bound: float | None) -> None:
        last = self.steps[-1] if self.steps else Progress(0.0, -math.inf)
        score = max(score, last.score)
        bound = None if bound is None else max(score, bound)
        if score > -math.inf and (score, bound) != (last.score, last.upper_bound):
            self.steps.append(Progress(time.perf_counter() - self.started, score, bound))
            if self._progress:
                self._progress(self.steps[-1])
