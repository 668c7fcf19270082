"""Orienteering with random travel times. A stop scores if it is reached by the deadline, and lateness is fined."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver import Problem

SCENARIOS = 2000


class Instance(NamedTuple):
    deadline: float
    spread: float  # of the logarithm of a trip's time
    fine: float  # for coming home late
    points: NDArray[np.float64]  # x, y and score; the first is home


def read(path: Path) -> Instance:
    numbers = np.loadtxt(path)
    deadline, spread, fine = numbers[0]
    return Instance(deadline, spread, fine, numbers[1:])


def evaluate(instance: Instance, solution: list[list[int]]) -> dict[str, float]:
    """A solution is a list with one route, as `hybrid` gives it."""
    (route,) = solution or [[]]
    if len(set(route)) < len(route) or not set(route) <= set(range(1, len(instance.points))):
        raise ValueError("the route repeats a stop, or has one that does not exist")
    way = instance.points[[0, *route, 0]]
    means = np.hypot(*np.diff(way[:, :2], axis=0).T)
    # Every solution meets the same scenarios, so that a difference between two is no luck.
    noise = np.random.default_rng(0).lognormal(-(instance.spread**2) / 2, instance.spread, (len(means), SCENARIOS))
    is_in_time = np.cumsum(means[:, None] * noise, axis=0) <= instance.deadline
    late = 1 - is_in_time[-1].mean()
    return {"score": way[1:-1, 2] @ is_in_time[:-1].mean(axis=1) - instance.fine * late, "late_share": late}


def as_problem(instance: Instance, margin: float = 0.0) -> Problem:
    """With the mean times."""
    budget = instance.deadline * (1 - margin)
    return Problem(coordinates=instance.points[:, :2], scores=instance.points[:, 2], budget=budget)
