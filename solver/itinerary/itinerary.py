"""A solution with all that its reader needs: times, waits, ways and what was left out. Every export draws on it."""

import datetime
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from solver.checking.checker import Verdict, check
from solver.checking.steps import Step
from solver.diagnosis.left_out import Reason, reasons_left_out
from solver.diagnosis.warnings import late_goods
from solver.errors import listing
from solver.itinerary.changes import Change, Notice, Retiming, Wording, changes_of, notices_of, retimings_of
from solver.itinerary.streets import Streets
from solver.itinerary.totals import Total, distance_unit, has_distances, totals_by
from solver.itinerary.usage import TimeText, shared_usage, usage_of_route
from solver.itinerary.visits import Route, Visit, ferries_of, visit_from, where_it_is, with_goods
from solver.itinerary.words import Term, load_term, score_term
from solver.job.result import Result
from solver.model.features import Feature
from solver.model.problem import Problem
from solver.model.remaining import ends_as_planned, remaining
from solver.model.shortest_paths import ways_between
from solver.model.sizes import DAY
from solver.model.time_text import WEEKDAYS, day_text, hours_text, time_text
from solver.notices import warn
from solver.roads.router import Router
from solver.text import amount, counted

MINUTES_APART, SHARE_APART = 0.5, 0.05  # by which a trip's way may differ from its planned time


def with_ends_of(problem: Problem, result: Result) -> Problem:
    if problem.replan:
        return ends_as_planned(problem)
    rows = [problem.row(result.route_starts[choice.starts[0]]) or 0 for choice in problem.choices]
    return problem.with_ends(rows) if rows else problem


def itinerary_of(
    problem: Problem, result: Result, warnings: Sequence[str] = (), seconds_for_reasons: float = math.inf
) -> "Itinerary":
    title = problem.title or problem.origin.name
    return Itinerary(
        with_ends_of(problem, result), result, title, problem.origin.routers, seconds_for_reasons, warnings
    )


@dataclass(frozen=True)
class Itinerary:
    """The problem has its ends chosen. A `part` of the `whole` plan knows only of its own routes."""

    problem: Problem
    result: Result
    title: str = "Plan"
    routers: Sequence[Router] = ()  # by route
    seconds_for_reasons: float = math.inf
    warnings: Sequence[str] = ()  # they may name any stop, so a part does not show them
    whole: "Itinerary | None" = None
    part: tuple[int, ...] = ()
    made: datetime.datetime = field(default_factory=lambda: datetime.datetime.now(datetime.UTC))

    @property
    def router(self) -> Router | None:
        return self.routers[0] if self.routers else None

    @property
    def indices(self) -> Sequence[int]:
        """Of its routes, whether they are used or not."""
        return self.part or range(self.problem.routes)

    @cached_property
    def verdict(self) -> Verdict:
        return self.whole.verdict if self.whole else check(self.problem, self.result.routes)

    @cached_property
    def routes(self) -> list[Route]:
        """Those that are used."""
        if self.whole:
            return [route for route in self.whole.routes if route.index in self.part]
        return [self._route(index, rows, self.verdict) for index, rows in self._rows.items()]

    @cached_property
    def depots(self) -> list[int]:
        """The rows at which its routes start, end, reload or deliver."""
        ends = (
            row for index in self.indices for row in (self.problem.rules[index].start, self.problem.rules[index].end)
        )
        calls = (visit.row for route in self.routes for visit in route.visits if visit.kind in ("reload", "call"))
        return sorted({row for row in (*ends, *calls) if row is not None})

    @cached_property
    def streets(self) -> Streets | None:
        if self.whole:
            streets = self.whole.streets
            own = {route.index: streets.ways[route.index] for route in self.routes} if streets else {}
            return streets and replace(streets, ways=own, start=np.asarray(self.problem.coordinates)[self.depots[0]])
        if not self.routers or self.problem.coordinates is None:
            return None
        try:
            return Streets.of(self.routers, self.problem.coordinates, dict(self._rows), self.problem.start)
        except OSError as error:
            warn(f"The plan holds, but it is drawn in straight lines. {error}")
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
                    found.append(f"{trip} takes {ferries_of(way)}. Its timetable is not known, so no wait is planned.")
                table = self.problem.tables[self.problem.rules[route.index].table].matrix
                minutes = visit.trip if table is None else table[last.row, visit.row]
                if abs(way.minutes - minutes) > max(MINUTES_APART, SHARE_APART * minutes):
                    found.append(f"{trip} is planned at {minutes:.1f} min, but its way takes {way.minutes:.1f} min.")
                for kind in sorted(way.last_road & {"tunnel", "motorway"}):
                    found.append(f"{trip} ends on a {kind} road, from which the stop may not be reached.")
        return list(dict.fromkeys(found))

    @cached_property
    def _rows(self) -> dict[int, list[int]]:
        pairs = enumerate(zip(self.result.routes, self.problem.rules, strict=True))
        return {
            index: [row for row in (vehicle.start, *map(self.problem.row, stops), vehicle.end) if row is not None]
            for index, (stops, vehicle) in pairs
            if stops or (vehicle.must_travel and vehicle.end not in (None, vehicle.start))
        }

    def _route(self, index: int, rows: list[int], verdict: Verdict) -> Route:
        problem, vehicle = self.problem, self.problem.rules[index]
        passed: list[list[int]] = [[] for _ in rows[1:]]
        if problem.pass_through and (matrix := problem.tables[vehicle.table].matrix) is not None:
            passed = ways_between(matrix, list(pairwise(rows)))
        ways = self.streets.ways[index] if self.streets else [None] * len(passed)
        leaves, by_place = verdict.departures[index], dict[int, list[Step]]()
        for step in verdict.steps[index]:
            by_place.setdefault(step.place, []).append(step)
        visits = [Visit(vehicle.start, "start", leaves, leaves, leaves, 0.0, [])]
        arrivals = [*verdict.arrivals[index], leaves + verdict.durations[index]]
        for place, (row, arrival, via, way) in enumerate(zip(rows[1:], arrivals, passed, ways, strict=False)):
            visit = visit_from(by_place.get(place, []), row, arrival, float(problem.scores[row]))
            visits.append(replace(visit, via=via, way=way, late=[*verdict.late[index], 0.0][place]))
        visits = with_goods(problem, vehicle, visits) if problem.deliveries.to or problem.demands.any() else visits
        measures = (
            verdict.lengths[index],
            verdict.durations[index],
            vehicle.usual_span,
            verdict.loads[index],
            vehicle.capacity,
        )
        return Route(
            vehicle.id,
            index,
            visits,
            *measures,
            self.midnight_of(index),
            self.date_of(index),
            vehicle.owner,
            vehicle.day,
            verdict.overtime[index],
        )

    def midnight_of(self, route: int) -> float:
        """On a plan of several days, each route's times are shown as those of its own day."""
        problem = self.problem
        return DAY * (problem.rules[route].depart // DAY) if problem.clock and (problem.date or problem.fleet) else 0.0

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
        return f"{minutes} min, {way.km:.{1 + (way.km < 1)}f} km" + f", by {ferries_of(way)}" * bool(way.ferries)

    @cached_property
    def left_out(self) -> dict[int, Reason]:
        """By row, the highest score first."""
        reasons = {} if self.whole else reasons_left_out(self.problem, self.result.routes, self.seconds_for_reasons)
        by_row = {row: reason for stop, reason in reasons.items() if (row := self.problem.row(stop)) is not None}
        return dict(sorted(by_row.items(), key=lambda item: -self.problem.scores[item[0]]))

    @property
    def left_out_summary(self) -> str:
        """Such as '3 stops, and 1 visit to a stop that has others, worth 40'."""
        whole = sum(self.is_unvisited(row) for row in self.left_out)
        further = sum(reason.visits for row, reason in self.left_out.items() if not self.is_unvisited(row))
        parts = [counted(whole, "stop")] if whole else []
        if further:
            parts.append(f"{counted(further, 'visit')} to stops that get others")
        worth = math.fsum(self.problem.scores[row] * reason.visits for row, reason in self.left_out.items())
        return f"{', and '.join(parts)}, worth {self.score.number(worth)}"

    def is_unvisited(self, row: int) -> bool:
        return self.left_out[row].visits == self.problem.relations.visits(row)

    def left_out_name(self, row: int) -> str:
        wanted = self.problem.relations.visits(row)
        return self.name(row) + (f" ({self.left_out[row].visits} of its {wanted} visits)" if wanted > 1 else "")

    @property
    def unit(self) -> str:
        return f" {self.problem.unit}".rstrip()

    @property
    def has_times(self) -> bool:
        return (
            self.problem.clock
            or self.problem.time_windows is not None
            or self.problem.is_extended
            or self.router is not None
            or Feature.BREAKS in self.problem.features
            or Feature.FLEXIBLE_DEPARTURE in self.problem.features
        )

    @cached_property
    def most_breaks_on_a_trip(self) -> int:
        return max([1, *(len(visit.rests) for route in self.routes for visit in route.visits)])

    def facts(self, row: int) -> list[str]:
        """The user's own columns that --show names."""
        return [f"{heading}: {texts[row]}" for heading, texts in self.problem.details.items() if texts[row]]

    def usage(self, route: int) -> list[str]:
        """How much a route uses of each of its own limits, such as 'weight 750 and 420 of 800 per load'."""
        return usage_of_route(self.verdict.uses, route, self.load, self._driving_text)

    @cached_property
    def shared_usage(self) -> list[str]:
        """A line for the plan's limits, and one for each day's."""
        return shared_usage(self.problem, self.verdict.uses, self.part, self._driving_text)

    @property
    def _driving_text(self) -> TimeText:
        return self.time_span if Feature.DRIVING in self.problem.features else None

    @cached_property
    def changes(self) -> list[Change]:
        return [each for each in changes_of(self.problem, self.result) if {each.before, each.after} & set(self.indices)]

    @cached_property
    def retimings(self) -> list[Retiming]:
        return [each for each in retimings_of(self.problem, self.result) if each.route in self.indices]

    @cached_property
    def notices(self) -> list[Notice]:
        def time_on(index: int, moment: float) -> str:
            return self._time(moment, self.midnight_of(index), self.date_of(index))

        return notices_of(self.problem, self.result, self.indices, Wording(self.name, self._on_day, time_on))

    @cached_property
    def changes_by_owner(self) -> dict[str, list[Notice]]:
        found: dict[str, list[Notice]] = {}
        for notice in self.notices:
            found.setdefault(self.problem.rules[notice.route].owner, []).append(notice)
        return dict(sorted(found.items()))

    @cached_property
    def marks(self) -> dict[tuple[int, int | None], str]:
        """By route and row: what is new about a visit."""
        return {(each.route, self.problem.row(each.stop)): each.mark for each in self.notices if each.mark}

    @property
    def circumstances(self) -> list[str]:
        """Of a plan that was made again: from when, and without whom."""
        if (replan := self.problem.replan) is None:
            return []
        day = int(replan.now // DAY) if self.problem.date else 0
        when = f"{day_text(self.problem, day)} " if self.problem.date else ""
        lines = [f"Planned again from {when}{time_text(replan.now - day * DAY, self.problem.clock)}."]
        lines += [f"{owner} is absent." for owner in replan.absent if owner not in replan.stopped]
        last = {route.owner: self.name(route.visits[-1].row) for route in self.routes}
        where = {route.owner: where_it_is(replan, route) for route in self.routes}
        lines += [
            f"{each} has stopped{f' {where[each]} {last[each]}' if each in last else ''}." for each in replan.stopped
        ]
        if self.problem.deliveries.to:
            lines += late_goods(remaining(self.problem), last if self.whole else None)
        return lines

    @cached_property
    def totals(self) -> dict[str, dict[str, Total]]:
        """By each thing that has more than one value, and by the columns that the user named."""
        found = {by: totals_by(self.problem, self.routes, self.indices, by) for by in ("vehicle", "date")}
        shown = {
            by: each for by, each in found.items() if len(each) > 1 and len(each) < len(self.routes) + (by == "date")
        }
        return shown | {by: totals_by(self.problem, self.routes, self.indices, by) for by in self.problem.totals_by}

    def totals_table(self, by: str) -> list[list[str]]:
        """With its headings, as people read it."""
        unit, has_distance = distance_unit(self.problem), has_distances(self.problem)
        heading = self.score.heading + ", counted at each visit" * bool(self.problem.relations.count)
        rows = [[by.capitalize() if by in ("vehicle", "date") else by, "Visits", heading, "Time"]]
        rows[0].append(f"Distance ({unit})" if unit else "Distance")
        for key, (visits, score, duration, distance) in totals_by(self.problem, self.routes, self.indices, by).items():
            rows.append(
                [
                    key or "(empty)",
                    str(visits),
                    amount(round(score, 2)),
                    self.time_span(duration),
                    f"{distance or 0:.1f}",
                ]
            )
        return rows if has_distance else [row[:-1] for row in rows]

    @cached_property
    def score(self) -> Term:
        return score_term(self.problem)

    @cached_property
    def load(self) -> Term:
        return load_term(self.problem)

    def delay(self, time: float) -> str:
        return "under 1 min" if self.problem.clock and time < 0.5 else self.time_span(time)

    def late_text(self, visit: Visit) -> str:
        return f"{self.delay(visit.late)} late" if visit.late else ""

    def time_span(self, time: float) -> str:
        return hours_text(time) if self.problem.clock else f"{self.span(time)}{self.unit}"

    def _on_day(self, route: int, word: str) -> str:
        date, day = self.date_of(route), self.problem.rules[route].day
        is_one_day = len({each.day for each in self.problem.rules}) == 1
        return (
            "" if is_one_day else f" {word} {WEEKDAYS[date.weekday()][:3]} {date}" if date else f" {word} day {day + 1}"
        )

    def name(self, row: int) -> str:
        """With the user's own number or second name, if there is one."""
        point, other = str(self.problem.ids[row]), self.problem.names[row] if self.problem.names else ""
        return self._homes.get(row) or (f"{point} ({other})" if other and other != point else point)

    @cached_property
    def _homes(self) -> dict[int, str]:
        """Names for the starts and ends that a fleet gives only by their positions."""
        owners: dict[int, dict[str, None]] = {}
        for each in self.problem.rules:
            for row in (each.start, each.end):
                if row is not None and re.fullmatch(r"\([-\d.e+]+, [-\d.e+]+\)", str(self.problem.ids[row])):
                    owners.setdefault(row, {})[each.owner] = None
        starts = {each.start for each in self.problem.rules}
        return {row: f"{'Home' if row in starts else 'End'} of {listing(names, 3)}" for row, names in owners.items()}

    def time(self, moment: float, route: Route) -> str:
        return self._time(moment, route.midnight, route.date)

    def _time(self, moment: float, midnight: float, date: datetime.date | None) -> str:
        """Clock times are to the minute. One on a later day than the route's says which."""
        if not self.problem.clock:
            return f"{moment:.1f}" if self.router else f"{moment:.{6 if moment < 1e5 else 12}g}"
        days, minutes = divmod(round(moment - midnight), round(DAY))
        day = WEEKDAYS[(date.weekday() + days) % 7][:3] if date else f"day {midnight // DAY + days + 1:.0f}"
        return time_text(minutes, True) + f" ({day})" * bool(days)

    def span(self, time: float) -> str:
        return f"{time:.0f}" if (self.problem.clock or self.router) and time >= 1 else f"{time:.6g}"

    def summary(self, route: Route) -> str:
        parts = [self.score.of(route.score)]
        if self.problem.clock:
            times = (self.time(each, route) for each in (route.visits[0].start, route.visits[-1].departure))
            parts += [" to ".join(times), f"{hours_text(route.duration)} of {hours_text(route.budget)}"]
        else:
            parts.append(f"length {self.span(route.length)}")
            if route.duration > route.length * (1 + 1e-9):
                rests = "break and " if any(visit.rests for visit in route.visits) else ""
                parts.append(f"with {rests}waiting {self.span(route.duration)}")
            parts[-1] += f" of {amount(route.budget)}{self.unit}"
        if route.overtime:
            parts.append(f"{self.delay(route.overtime)} of overtime")
        if self.streets:
            parts.append(f"{route.km:.1f} km")
        return ", ".join([*parts, *self.usage(route.index)])
