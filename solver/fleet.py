"""Routes that differ from each other."""

from dataclasses import dataclass
from typing import NamedTuple

Id = int | str


@dataclass(frozen=True)
class Vehicle:
    """One route of a fleet. Whatever is None is as the problem says; without an end there, it returns to its start."""

    id: Id
    start: Id | None = None
    end: Id | None = None
    depart: float | None = None
    budget: float | None = None
    capacity: float | None = None
    max_stops: int | None = None


class RouteRules(NamedTuple):
    """All that holds for one route. `start` and `end` are rows, and inf is no limit."""

    id: Id
    start: int
    end: int | None
    depart: float
    budget: float
    latest_return: float
    capacity: float
    max_stops: float

    @property
    def span(self) -> float:
        """The longest that the route may take."""
        return max(0.0, min(self.budget, self.latest_return - self.depart))
