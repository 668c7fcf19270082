"""What `solve` reports."""

from dataclasses import dataclass, field

from solver.model.arrays import Id
from solver.model.events import Timetable
from solver.model.problem import Problem


@dataclass(frozen=True)
class Progress:
    """A new best score or, in a proof, a new upper bound, and when it was found."""

    seconds: float
    score: float
    upper_bound: float | None = None


@dataclass(frozen=True)
class Result:
    """Checked routes. Each lists, by id, the stops between the start and the end; an unused route is empty."""

    score: float
    routes: list[list[Id]]
    lengths: list[float]
    unvisited: list[Id]
    seconds: float
    trace: list[Progress]
    durations: list[float] = field(default_factory=list)
    arrivals: list[list[float]] = field(default_factory=list)
    starts: list[list[float]] = field(default_factory=list)
    upper_bound: float | None = None  # no plan scores more; None unless a proof was asked for or the problem is small
    optimal: bool = False  # proved
    departures: list[float] = field(default_factory=list)
    breaks: list[float | None] = field(default_factory=list)  # when each starts
    collected: float = 0.0  # the score before costs
    cost: float = 0.0
    route_starts: list[Id] = field(default_factory=list)
    route_ends: list[Id | None] = field(default_factory=list)  # None for an open end
    leaves: list[list[float]] = field(default_factory=list)  # when a route leaves for each stop, and for its end

    all_breaks: list[list[float]] = field(default_factory=list)  # `breaks` has the first of each route

    late: list[list[float]] = field(default_factory=list)  # how long after its window each visit starts
    overtime: list[float] = field(default_factory=list)


def timetables(problem: Problem, result: Result) -> list[Timetable]:
    """Of the routes that leave their start."""
    times = zip(result.routes, result.starts, result.departures, result.durations, result.all_breaks, strict=True)
    return [
        Timetable(rules.id, stops, starts, departure, departure + duration, breaks)
        for rules, (stops, starts, departure, duration, breaks) in zip(problem.rules, times, strict=True)
        if stops or duration or rules.must_travel
    ]
