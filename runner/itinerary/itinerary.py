"""A solution with all that its reader needs: times, waits, ways and what was left out. Every export draws on it."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from runner.output.messages import amount
from solver import Problem, Result, check
from solver.toolkit import Id, Reason, reasons_left_out, time_text, ways_between


@dataclass(frozen=True)
class Visit:
    row: int
    kind: str  # start, stop or end
    arrival: float
    start: float
    departure: float
    score: float
    via: list[int]  # the rows passed on the way here

    @property
    def wait(self) -> float:
        return self.start - self.arrival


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

    @property
    def stops(self) -> list[Visit]:
        return [visit for visit in self.visits if visit.kind == "stop"]

    @property
    def score(self) -> float:
        return math.fsum(visit.score for visit in self.visits)

    @property
    def path(self) -> list[int]:
        return [row for visit in self.visits for row in (*visit.via, visit.row)]


@dataclass(frozen=True)
class Itinerary:
    problem: Problem
    result: Result
    title: str = "Plan"

    @cached_property
    def routes(self) -> list[Route]:
        """Those that are used."""
        problem, verdict, routes = self.problem, check(self.problem, self.result.routes), []
        for index, (stops, vehicle) in enumerate(zip(self.result.routes, problem.vehicles, strict=True)):
            if not stops:
                continue
            rows = [row for row in (vehicle.start, *map(problem.row, stops), vehicle.end) if row is not None]
            ways: list[list[int]] = [[] for _ in rows[1:]]
            if problem.pass_through and problem.matrix is not None:
                ways = ways_between(problem.matrix, list(pairwise(rows)))
            visits = [Visit(vehicle.start, "start", vehicle.depart, vehicle.depart, vehicle.depart, 0.0, [])]
            for row, arrival, start, via in zip(
                rows[1:], verdict.arrivals[index], verdict.starts[index], ways, strict=False
            ):
                visits.append(
                    Visit(
                        row,
                        "stop",
                        arrival,
                        start,
                        start + float(problem.service_times[row]),
                        float(problem.scores[row]),
                        via,
                    )
                )
            back = vehicle.depart + verdict.durations[index]
            visits += [] if vehicle.end is None else [Visit(vehicle.end, "end", back, back, back, 0.0, ways[-1])]
            measures = (
                verdict.lengths[index],
                verdict.durations[index],
                vehicle.span,
                verdict.loads[index],
                vehicle.capacity,
            )
            routes.append(Route(vehicle.id, index, visits, *measures))
        return routes

    @cached_property
    def left_out(self) -> dict[int, Reason]:
        """By row, the highest score first."""
        reasons = reasons_left_out(self.problem, self.result.routes)
        by_row = {row: reason for stop, reason in reasons.items() if (row := self.problem.row(stop)) is not None}
        return dict(sorted(by_row.items(), key=lambda item: -self.problem.scores[item[0]]))

    @property
    def unit(self) -> str:
        problem = self.problem
        return (
            " min"
            if problem.speed or problem.clock
            else " km"
            if problem.metric == "great_circle" and problem.matrix is None
            else ""
        )

    @property
    def has_times(self) -> bool:
        return self.problem.clock or self.problem.time_windows is not None

    @cached_property
    def on_offer(self) -> float:
        return math.fsum([self.problem.base_score, *self.problem.scores[self.problem.stops]])

    def name(self, row: int) -> str:
        """With the user's own number or second name, if there is one."""
        point, other = str(self.problem.ids[row]), self.problem.names[row] if self.problem.names else ""
        return f"{point} ({other})" if other and other != point else point

    def time(self, moment: float) -> str:
        """Clock times are to the minute."""
        return time_text(round(moment), True) if self.problem.clock else f"{moment:.6g}"

    def span(self, time: float) -> str:
        return f"{time:.0f}" if self.problem.clock and time >= 1 else f"{time:.6g}"

    def window(self, row: int) -> tuple[float, float] | None:
        """The time in which the whole visit must lie."""
        if self.problem.time_windows is None or row in self.problem.depots:
            return None
        earliest, latest = self.problem.time_windows[row].tolist()
        return (
            None
            if earliest == -math.inf and latest == math.inf
            else (earliest, latest + float(self.problem.service_times[row]))
        )

    def window_text(self, row: int) -> str:
        """As the user gave it."""
        if (window := self.window(row)) is None or self.problem.time_windows is None:
            return ""
        hours = self.problem.opening_hours
        is_whole = hours is not None and all(map(math.isclose, hours[row], window))
        first, last = window if is_whole else self.problem.time_windows[row]
        span = (
            f"by {self.time(last)}"
            if first == -math.inf
            else f"from {self.time(first)}"
            if last == math.inf
            else f"{self.time(first)}-{self.time(last)}"
        )
        return f"open {span}".replace("open by", "open until") if is_whole else f"start {span}"

    def summary(self, route: Route) -> str:
        parts = [f"score {amount(route.score)}", f"length {self.span(route.length)}"]
        parts += [f"with waiting {self.span(route.duration)}"] * (route.duration > route.length * (1 + 1e-9))
        text = f"{', '.join(parts)} of {amount(route.budget)}{self.unit}"
        return text + (f", load {amount(route.load)} of {amount(route.capacity)}" if route.capacity < math.inf else "")

    @property
    def headline(self) -> str:
        stops = len(self.problem.stops)
        visited = f"{stops - len(self.result.unvisited):,} of {stops:,} stop{'s' * (stops != 1)}"
        return f"Score {amount(self.result.score)} of {amount(self.on_offer)}, from {visited}.{self._proof}"

    @property
    def _proof(self) -> str:
        score, bound = self.result.score, self.result.upper_bound
        if bound is None or self.result.optimal:
            return " It is optimal: no plan scores more." * self.result.optimal
        share = f" ({math.ceil(1e4 * (bound / score - 1)) / 100:g}%)" if score else ""
        return f" The upper bound is {amount(bound)}: a plan could score at most {amount(bound - score)} more{share}."
