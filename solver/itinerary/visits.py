"""A route as its reader sees it: visits with their times and ways."""

import datetime
import math
from dataclasses import dataclass, replace

from solver.checking.steps import Step, StepKind
from solver.model.arrays import Id
from solver.model.problem import Problem
from solver.model.replan import Replan
from solver.model.rules import RouteRules
from solver.roads.router import RoadLeg

_KINDS = {StepKind.VISIT: "stop", StepKind.RELOAD: "reload", StepKind.CALL: "call"}


@dataclass(frozen=True)
class Visit:
    row: int
    kind: str  # start, stop, reload, call or end
    arrival: float
    start: float
    departure: float
    score: float
    via: list[int]  # the rows passed on the way here
    trip: float = 0.0  # the travel here
    way: RoadLeg | None = None  # by road
    rests: tuple[tuple[float, float], ...] = ()  # the start and the end of each break on the way here
    late: float = 0.0
    unloaded: tuple[int, ...] = ()  # the rows whose goods are delivered here
    aboard: tuple[int, ...] = ()  # the rows whose goods are still to be delivered on leaving
    on_board: float = 0.0  # their demand. Nothing tells whether the demands of other stops are brought or fetched
    summed: tuple[int, ...] = ()  # where a load ends: its other stops that have a demand

    @property
    def wait(self) -> float:
        return self.start - self.arrival

    @property
    def waits(self) -> bool:
        return self.wait > 1e-12 * abs(self.start)


@dataclass(frozen=True)
class Route:
    id: Id
    index: int
    visits: list[Visit]
    length: float
    duration: float
    budget: float
    load: float
    capacity: float
    midnight: float  # from which its times are shown
    date: datetime.date | None
    owner: str
    day: int
    overtime: float = 0.0

    @property
    def km(self) -> float:
        return math.fsum(visit.way.km for visit in self.visits if visit.way)

    @property
    def stops(self) -> list[Visit]:
        return [visit for visit in self.visits if visit.kind == "stop"]

    @property
    def score(self) -> float:
        return math.fsum(visit.score for visit in self.visits)

    @property
    def path(self) -> list[int]:
        return [row for visit in self.visits for row in (*visit.via, visit.row)]


def visit_from(steps: list[Step], row: int, arrival: float, score: float) -> Visit:
    """From the steps that lead to a point and are at it."""
    stay = next((step for step in steps if step.kind in _KINDS), None)
    trip = math.fsum(step.end - step.begin for step in steps if step.kind is StepKind.TRIP)
    rests = tuple((step.begin, step.end) for step in steps if step.kind is StepKind.BREAK)
    if stay is None:
        return Visit(row, "end", arrival, arrival, arrival, 0.0, [], trip, rests=rests)
    gained = score if stay.kind is StepKind.VISIT else 0.0
    return Visit(row, _KINDS[stay.kind], arrival, stay.begin, stay.end, gained, [], trip, rests=rests)


def with_goods(problem: Problem, rules: RouteRules, visits: list[Visit]) -> list[Visit]:
    to, aboard, others, found = problem.deliveries.to, list[int](), list[int](), []
    for visit in visits:
        unloaded = tuple(row for row in aboard if to[row] == visit.row and visit.kind != "end")
        aboard = [row for row in (*aboard, visit.row) if row in to and row not in unloaded]
        others += [visit.row] if visit.kind == "stop" and visit.row not in to and problem.demands[visit.row] else []
        ends_load = (visit.kind == "reload" and visit.row not in rules.barred_reloads) or visit is visits[-1]
        visit = replace(visit, unloaded=unloaded, aboard=tuple(aboard), on_board=float(problem.demands[aboard].sum()))
        found.append(replace(visit, summed=tuple(others)) if ends_load else visit)
        others = [] if ends_load else others
    return found


def ferries_of(way: RoadLeg) -> str:
    return " and ".join(f"the ferry '{name}'" if name else "a ferry" for name in way.ferries)


def where_it_is(replan: Replan, route: Route) -> str:
    """The word before the last place of a route that has stopped. It may have been on its way again."""
    earlier, last = replan.routes[route.index], route.visits[-1]
    if last.kind == "end" or last.departure >= replan.now:
        return "at"
    return "at or after" if earlier and earlier.has_stopped else "after"
