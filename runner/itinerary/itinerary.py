"""A solution with all that its reader needs: times, waits, ways and what was left out. Every export draws on it."""

import datetime
import math
import warnings
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from runner.itinerary.streets import Streets
from runner.output.messages import amount
from solver import Problem, ProblemWarning, Result, Verdict, check
from solver.toolkit import DAY, WEEKDAYS, Feature, Id, Reason, Router, Way, reasons_left_out, time_text, ways_between

MINUTES_APART, SHARE_APART = 0.5, 0.05  # by which a trip's way may differ from its planned time


def _ferries(way: Way) -> str:
    return " and ".join(f"the ferry '{name}'" if name else "a ferry" for name in way.ferries)


@dataclass(frozen=True)
class Visit:
    row: int
    kind: str  # start, stop or end
    arrival: float
    start: float
    departure: float
    score: float
    via: list[int]  # the rows passed on the way here
    trip: float = 0.0  # the travel here
    way: Way | None = None  # by road
    rest: tuple[float, float] | None = None  # the start and the end of a break on the way here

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


@dataclass(frozen=True)
class Itinerary:
    problem: Problem
    result: Result
    title: str = "Plan"
    router: Router | None = None
    utc_offset: float | None = None  # in minutes

    @cached_property
    def routes(self) -> list[Route]:
        """Those that are used."""
        verdict = check(self.problem, self.result.routes)
        return [self._route(index, rows, verdict) for index, rows in self._rows.items()]

    @cached_property
    def streets(self) -> Streets | None:
        if self.router is None or self.problem.coordinates is None:
            return None
        try:
            return Streets.of(self.router, self.problem.coordinates, dict(self._rows), self.problem.start)
        except OSError as error:
            warnings.warn(f"The plan holds, but it is drawn in straight lines. {error}", ProblemWarning, stacklevel=1)
            return None

    @cached_property
    def cautions(self) -> list[str]:
        """What the ways of the planned trips show that their times do not."""
        found = []
        for route in self.routes:
            for last, visit in pairwise(route.visits):
                if (way := visit.way) is None:
                    continue
                trip = f"The trip from {self.name(last.row)} to {self.name(visit.row)}"
                if way.ferries:
                    found.append(f"{trip} takes {_ferries(way)}. Its timetable is not known, so no wait is planned.")
                if abs(way.minutes - visit.trip) > max(MINUTES_APART, SHARE_APART * visit.trip):
                    found.append(f"{trip} is planned at {visit.trip:.1f} min, but its way takes {way.minutes:.1f} min.")
                for kind in sorted(way.last_road & {"tunnel", "motorway"}):
                    found.append(f"{trip} ends on a {kind} road, from which the stop may not be reached.")
        return list(dict.fromkeys(found))

    @cached_property
    def _rows(self) -> dict[int, list[int]]:
        pairs = enumerate(zip(self.result.routes, self.problem.vehicles, strict=True))
        return {
            index: [row for row in (vehicle.start, *map(self.problem.row, stops), vehicle.end) if row is not None]
            for index, (stops, vehicle) in pairs
            if stops
        }

    def _route(self, index: int, rows: list[int], verdict: Verdict) -> Route:
        problem, vehicle = self.problem, self.problem.vehicles[index]
        passed: list[list[int]] = [[] for _ in rows[1:]]
        if problem.pass_through and problem.matrix is not None:
            passed = ways_between(problem.matrix, list(pairwise(rows)))
        ways = self.streets.ways[index] if self.streets else [None] * len(passed)
        leaves, rest_start = verdict.departures[index], verdict.breaks[index]
        rest = None if rest_start is None else (rest_start, rest_start + problem.workdays[index].break_)
        back, trips = [leaves + verdict.durations[index]], problem.travel(rows[:-1], rows[1:]).tolist()
        visits = [Visit(vehicle.start, "start", leaves, leaves, leaves, 0.0, [])]
        times = zip(verdict.arrivals[index] + back, verdict.starts[index] + back, strict=True)
        for row, (arrival, start), via, trip, way in zip(rows[1:], times, passed, trips, ways, strict=False):
            is_stop = row not in problem.depots
            service, score = (float(each[row]) * is_stop for each in (problem.service_times, problem.scores))
            has_rest = rest is not None and arrival >= (rest[0] + rest[1]) / 2 > visits[-1].arrival
            kind = "stop" if is_stop else "end"
            visits.append(
                Visit(row, kind, arrival, start, start + service, score, via, trip, way, rest if has_rest else None)
            )
        measures = (
            verdict.lengths[index],
            verdict.durations[index],
            vehicle.span,
            verdict.loads[index],
            vehicle.capacity,
        )
        return Route(vehicle.id, index, visits, *measures, self.midnight_of(index), self.date_of(index))

    def midnight_of(self, route: int) -> float:
        """On a plan of several days, each route's times are shown as those of its own day."""
        problem = self.problem
        return (
            DAY * (problem.vehicles[route].depart // DAY) if problem.clock and (problem.date or problem.fleet) else 0.0
        )

    def date_of(self, route: int) -> datetime.date | None:
        return self.problem.date and self.problem.date + datetime.timedelta(minutes=self.midnight_of(route))

    def heading(self, route: Route) -> str:
        """Such as 'Route van', or 'Monday 2027-03-01, route van'."""
        day = f"day {route.midnight // DAY + 1:.0f}" if route.date is None else str(route.date)
        name = (
            str(route.id).removeprefix(day).removeprefix("/")
            if str(route.id).partition("/")[0] == day
            else str(route.id)
        )
        if route.date is not None:
            day = f"{WEEKDAYS[route.date.weekday()]} {day}"
        elif name == str(route.id) and not route.midnight:
            return f"Route {name}"
        return day.capitalize() + f", route {name}" * (bool(name) and self.problem.routes > 1)

    def trip_text(self, visit: Visit) -> str:
        if (way := visit.way) is None:
            return ""
        minutes = "under 1" if visit.trip < 0.5 else f"{visit.trip:.0f}"
        return f"{minutes} min, {way.km:.{1 + (way.km < 1)}f} km" + f", by {_ferries(way)}" * bool(way.ferries)

    @cached_property
    def left_out(self) -> dict[int, Reason]:
        """By row, the highest score first."""
        reasons = reasons_left_out(self.problem, self.result.routes)
        by_row = {row: reason for stop, reason in reasons.items() if (row := self.problem.row(stop)) is not None}
        return dict(sorted(by_row.items(), key=lambda item: -self.problem.scores[item[0]]))

    @property
    def unit(self) -> str:
        return f" {self.problem.unit}".rstrip()

    @property
    def has_times(self) -> bool:
        return (
            self.problem.clock
            or self.problem.time_windows is not None
            or self.router is not None
            or Feature.BREAKS in self.problem.features
            or Feature.FLEXIBLE_DEPARTURE in self.problem.features
        )

    @cached_property
    def on_offer(self) -> float:
        return math.fsum([self.problem.base_score, *self.problem.scores[self.problem.stops]])

    def name(self, row: int) -> str:
        """With the user's own number or second name, if there is one."""
        point, other = str(self.problem.ids[row]), self.problem.names[row] if self.problem.names else ""
        return f"{point} ({other})" if other and other != point else point

    def time(self, moment: float, route: Route) -> str:
        """Clock times are to the minute. One on a later day than the route's says which."""
        if not self.problem.clock:
            return f"{moment:.1f}" if self.router else f"{moment:.{6 if moment < 1e5 else 12}g}"
        days, minutes = divmod(round(moment - route.midnight), round(DAY))
        day = (
            WEEKDAYS[(route.date.weekday() + days) % 7][:3]
            if route.date
            else f"day {route.midnight // DAY + days + 1:.0f}"
        )
        return time_text(minutes, True) + f" ({day})" * bool(days)

    def span(self, time: float) -> str:
        return f"{time:.0f}" if (self.problem.clock or self.router) and time >= 1 else f"{time:.6g}"

    def window(self, visit: Visit) -> tuple[float, float] | None:
        """Of the stop's windows, the time in which this whole visit must lie."""
        if visit.kind != "stop":
            return None
        earliest, latest = max(pair for pair in self.problem.windows(visit.row) if pair[0] <= visit.start)
        return (
            None if (earliest, latest) == (-math.inf, math.inf) else (earliest, latest + visit.departure - visit.start)
        )

    def window_text(self, visit: Visit, route: Route) -> str:
        """As the user gave it."""
        if (window := self.window(visit)) is None:
            return ""
        hours = self.problem.points.opening_hours
        is_whole = hours is not None and any(all(map(math.isclose, pair, window)) for pair in hours.of(visit.row))
        first, last = window[0], window[1] - (0 if is_whole else visit.departure - visit.start)
        closing = (
            ""
            if last == math.inf
            else "24:00"
            if self.problem.clock and last == route.midnight + DAY
            else self.time(last, route)
        )
        if first < route.midnight:
            return f"{'open until' if is_whole else 'start by'} {closing}" if closing else ""
        span = f"from {self.time(first, route)}" if last == math.inf else f"{self.time(first, route)}-{closing}"
        return f"{'open' if is_whole else 'start'} {span}"

    def summary(self, route: Route) -> str:
        has_rest = any(visit.rest for visit in route.visits)
        parts = [f"score {amount(route.score)}", f"length {self.span(route.length)}"]
        parts += [f"with {'break and ' * has_rest}waiting {self.span(route.duration)}"] * (
            route.duration > route.length * (1 + 1e-9)
        )
        text = f"{', '.join(parts)} of {amount(route.budget)}{self.unit}" + f", {route.km:.1f} km" * (
            self.streets is not None
        )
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
