"""A problem in whole numbers, as PyVRP and OR-Tools need it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solver import Problem
from solver.toolkit import BUDGET_TOLERANCE, Id, find_reach


@dataclass(frozen=True)
class IntegerModel:
    """Node 0 is the start, node 1 the end, and the rest are the stops within reach."""

    ids: list[Id]
    travel: NDArray[np.int64]  # with half of the service time of both ends
    budget: int
    prizes: list[int]
    required: list[bool]
    scores: list[float]
    base_score: float

    def score_of(self, nodes: Iterable[int]) -> float:
        return math.fsum([self.base_score, *(self.scores[node] for node in nodes)])


def integer_model(problem: Problem, prize_scale: float) -> IntegerModel:
    """All prizes together are worth `prize_scale` times the length of all routes.

    Trips are rounded up, so every route passes the checker. The unit is a power of ten, so decimal trips are not
    rounded at all, and routes that fit exactly are kept.
    """
    rows = np.array([problem.start, problem.start if problem.end is None else problem.end, *find_reach(problem).stops])
    scale = 10.0 ** math.ceil(math.log10(1e10 / (problem.budget or 1.0)))
    budget = int(problem.budget * scale * (1 + 0.9 * BUDGET_TOLERANCE))
    travel = problem.travel(rows[:, None], rows)
    if problem.end is None:
        travel[:, 1] = 0.0
    service, scores = problem.service_times[rows], problem.scores[rows]
    service[:2] = scores[:2] = 0.0
    travel += (service[:, None] + service) / 2
    whole = np.ceil(np.minimum(travel * scale, 2.0 * budget + 1) - 1e-4).astype(np.int64)
    np.fill_diagonal(whole, 0)
    whole[0, 1] = min(whole[0, 1], budget)  # an empty route always fits
    prizes = np.rint(scores / (scores.sum() or 1.0) * prize_scale * problem.routes * budget).astype(np.int64)
    required = [row in problem.required for row in rows]
    ids = [problem.ids[row] for row in rows]
    return IntegerModel(ids, whole, budget, prizes.tolist(), required, scores.tolist(), problem.base_score)
