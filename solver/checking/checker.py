"""Verifies solutions from the problem's raw numbers.

It shares no code with the search, not even the distance rules, so that one mistake cannot pass both.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, NamedTuple

from solver.checking.amounts import Tour, Use, broken_limits, collected_and_cost, uses_of
from solver.checking.distances import distance, travel_time
from solver.checking.driving import Drive, drive, lateness_of, overtime_of, visit_steps
from solver.checking.past import Begun, length_so_far, split_at_now, with_planned_ends
from solver.checking.relations import broken_relations, with_given_ends
from solver.checking.steps import Step, steps_of_leg
from solver.errors import listing
from solver.model.arrays import Id
from solver.model.problem import Problem
from solver.model.replan import Replan
from solver.model.rules import RouteRules


@dataclass(frozen=True)
class Verdict:
    """`arrivals` and `starts` hold, for each route, a time for each of its stops. `durations` include waiting."""

    score: float
    lengths: list[float]
    arrivals: list[list[float]]
    violations: list[str]
    durations: list[float] = field(default_factory=list)
    starts: list[list[float]] = field(default_factory=list)
    loads: list[float] = field(default_factory=list)
    departures: list[float] = field(default_factory=list)
    breaks: list[float | None] = field(default_factory=list)  # when each route's first starts
    collected: float = 0.0
    cost: float = 0.0
    distances: list[float] = field(default_factory=list)
    uses: list[Use] = field(default_factory=list)  # of each limit
    leaves: list[list[float]] = field(default_factory=list)  # when a route leaves for each stop, and for its end
    origins: list[list[Id]] = field(default_factory=list)  # and from where
    steps: list[list[Step]] = field(default_factory=list)  # each route's schedule
    all_breaks: list[list[float]] = field(default_factory=list)
    late: list[list[float]] = field(default_factory=list)  # how long after its window each visit starts
    overtime: list[float] = field(default_factory=list)
    cost_of_time: float = 0.0  # the part of `cost` that is for lateness, overtime and duration

    @property
    def valid(self) -> bool:
        return not self.violations


class _Route(NamedTuple):
    tour: Tour
    drive: Drive
    origins: list[Id]


def check(
    problem: Problem,
    routes: Iterable[Iterable[Id]],
    route_starts: Sequence[Id] | None = None,
    route_ends: Sequence[Id | None] | None = None,
) -> Verdict:
    """Scores and measures routes of ids, and names every rule that they break.

    Where the plan chooses its starts or its places for the night, it must give each route's start and end.
    """
    given, violations = [list(route) for route in routes], list[str]()
    if problem.replan:
        return _with_the_past(problem, problem.replan, given)
    problem = with_given_ends(problem, route_starts, route_ends, violations)
    return _verdict(problem, _followed(problem, given, violations), violations)


def _followed(problem: Problem, given: list[list[Id]], violations: list[str]) -> list[_Route]:
    if any(each.must_travel or each.done for each in problem.rules):
        given = given + [[]] * (problem.routes - len(given))
    found = []
    for index, route in enumerate(given):
        number, faults = min(index, problem.routes - 1), list[str]()
        vehicle = problem.rules[number]
        name = f"'{vehicle.id}'" if problem.fleet and index < problem.routes else str(index + 1)
        rows = [row for stop in route if (row := _row_to_visit(problem, stop, faults)) is not None]
        if index >= problem.routes:
            vehicle = vehicle._replace(must_travel=False, done=(), driven=(), driven_since=0.0, aboard=())
            if rows and problem.order_of_routes_counts:
                faults.append(f"has no vehicle: there are {problem.routes}, and their order counts")
        times, origins = drive(problem, vehicle, rows, faults), [problem.ids[row] for row in (vehicle.start, *rows)]
        violations += [f"Route {name} {fault}." for fault in (*faults, *_not_its_own(problem, vehicle, rows))]
        found.append(_Route(_tour(problem, name, number, vehicle, rows), times, origins))
    return found


def _not_its_own(problem: Problem, vehicle: RouteRules, rows: list[int]) -> Iterator[str]:
    if rows and vehicle.is_closed:
        yield "can make no more visits: it is over, or its vehicle is absent"
    for row in rows:
        if row in vehicle.barred_reloads and row not in problem.deliveries.places:
            yield f"reloads at '{problem.ids[row]}', which is not among its places to reload"
        if problem.allowed_routes and (allowed := problem.allowed_routes[row]) and vehicle.id not in allowed:
            yield f"is not allowed at '{problem.ids[row]}', which takes only {', '.join(map(str, allowed))}"


def _verdict(problem: Problem, routes: list[_Route], violations: list[str]) -> Verdict:
    tours, drives = [each.tour for each in routes], [each.drive for each in routes]
    if (used := sum(bool(tour.rows) for tour in tours)) > problem.routes:
        violations.append(f"{used} routes are used, but the problem allows {problem.routes}.")
    uses = uses_of(problem, tours)
    violations += [*broken_limits(problem, tours, uses), *broken_relations(problem, tours)]
    late = [lateness_of(problem, problem.rules[each.tour.route], each.tour.rows, each.drive) for each in routes]
    overtime = [overtime_of(problem.rules[each.tour.route], each.drive) for each in routes]
    cost_of_time = math.fsum(_cost_of_time(problem, *each) for each in zip(routes, late, overtime, strict=True))
    collected, cost = collected_and_cost(problem, tours)
    cost += cost_of_time

    def each(name: str) -> list[Any]:
        return [getattr(times, name) for times in drives]

    return Verdict(
        score=collected - cost,
        lengths=each("length"),
        arrivals=each("arrivals"),
        violations=violations,
        durations=each("duration"),
        starts=each("starts"),
        loads=[math.fsum(problem.demands[row] for row in tour.rows if row not in problem.depots) for tour in tours],
        departures=each("departure"),
        breaks=[next(iter(rests), None) for rests in each("rests")],
        collected=collected,
        cost=cost,
        distances=[math.fsum(tour.legs) for tour in tours],
        uses=uses,
        leaves=each("leaves"),
        origins=[route.origins for route in routes],
        steps=each("steps"),
        all_breaks=each("rests"),
        late=late,
        overtime=overtime,
        cost_of_time=cost_of_time,
    )


def _cost_of_time(problem: Problem, route: _Route, late: list[float], overtime: float) -> float:
    vehicle, rows = problem.rules[route.tour.route], route.tour.rows
    costs = [problem.lateness[row].cost * time for row, time in zip(rows, late, strict=False) if time]
    if vehicle.overtime_cost:
        costs.append(vehicle.overtime_cost * overtime)
    if vehicle.time_cost and rows:
        costs.append(vehicle.time_cost * route.drive.duration)
    return math.fsum(costs)


def _tour(problem: Problem, name: str, number: int, vehicle: RouteRules, rows: list[int]) -> Tour:
    path = (
        [row for row in (vehicle.start, *rows, vehicle.end) if row is not None] if (rows or vehicle.must_travel) else []
    )
    first, *legs = [distance(problem.tables[vehicle.table], *pair) for pair in pairwise(path)] or [0.0]
    is_limited = any(limit.is_driving for limit in problem.limits)
    trips = [travel_time(problem.tables[vehicle.table], *pair) for pair in pairwise(path) if is_limited]
    distances = [*vehicle.driven, vehicle.driven_since + first, *legs]
    return Tour(name, number, [*vehicle.done, *rows], distances, math.fsum([vehicle.driving_so_far, *trips]))


def _with_the_past(problem: Problem, replan: Replan, routes: list[list[Id]]) -> Verdict:
    """The past must stand as it was. The rest is checked as the problem that remains.

    The cost is that of the routes as they are listed, so that the score does not depend on the earlier plan.
    """
    problem = with_planned_ends(problem, replan)
    rest, pasts = split_at_now(problem, replan)
    routes, futures, violations = routes + [[]] * (problem.routes - len(routes)), [], []
    for route, vehicle in zip(routes, rest.rules, strict=False):
        futures.append(route[len(vehicle.done) :])
        if tuple(map(problem.row, route[: len(vehicle.done)])) != vehicle.done:
            stops = listing(f"'{problem.ids[row]}'" for row in vehicle.done)
            violations.append(f"Route '{vehicle.id}' must begin with its past visits: {stops}.")
    followed = _followed(rest, futures + routes[problem.routes :], violations)
    for index, past in enumerate(pasts):
        if past:
            followed[index] = _after_its_past(problem, problem.rules[index], past, followed[index])
    verdict = _verdict(rest, followed, violations)
    rows = ([row for row in map(problem.row, route) if row is not None] for route in routes)
    listed = [_tour(problem, "", route, *pair) for route, pair in enumerate(zip(problem.rules, rows, strict=False))]
    cost = collected_and_cost(problem, listed)[1] + verdict.cost_of_time
    return replace(verdict, cost=cost, score=verdict.collected - cost)


def _after_its_past(problem: Problem, vehicle: RouteRules, past: Begun, later: _Route) -> _Route:
    """The past took the times that it was planned with."""
    earlier, future, count = past.earlier, later.drive, len(past.standing)
    rests = past.rests(vehicle)
    whole = Drive(earlier.departure, length_so_far(vehicle, past) + future.length)
    whole.rests = [start for start, _ in rests] + future.rests

    def leg(number: int, leave: float, arrival: float) -> list[Step]:
        since = whole.steps[-1].end if whole.steps else earlier.departure
        own = [rest for rest in rests if since - 1e-9 <= rest[0] < arrival]
        return steps_of_leg(number, leave, arrival - leave, own, arrival)

    for number, (place, row) in enumerate(past.standing.items()):
        leave, arrival, start = earlier.leaves[place], earlier.arrivals[place], earlier.starts[place]
        done = min(start + float(problem.visit_times[row]), earlier.leaves[place + 1])
        whole.steps += leg(number, leave, arrival) + visit_steps(problem, row, number, arrival, start, done)
        whole.arrivals.append(arrival)
        whole.starts.append(start)
        whole.leaves.append(leave)
    origins = [earlier.origins[place] for place in past.standing] + later.origins
    whole.arrivals += future.arrivals
    whole.starts += future.starts
    whole.leaves += future.leaves
    whole.duration = (earlier.back if past.is_over else future.departure + future.duration) - earlier.departure
    if past.is_over:
        whole.leaves[count], origins[count] = earlier.leaves[-1], earlier.origins[-1]
    whole.steps += leg(count, whole.leaves[count], past.free_from)
    whole.steps += [step._replace(place=count + step.place) for step in future.steps]
    return _Route(later.tour, whole, origins)


def _row_to_visit(problem: Problem, stop: Id, faults: list[str]) -> int | None:
    row = problem.row(stop)
    if row is None:
        faults.append(f"visits '{stop}', which is not in the problem")
    elif row in problem.depots and row not in problem.calls:
        faults.append(f"lists '{stop}', the start or end. List only the stops between")
    elif row in problem.excluded:
        faults.append(f"visits '{stop}', which it cannot, since {problem.excluded[row]}")
    elif not problem.windows(row):
        faults.append(f"visits '{stop}', but the visit is longer than its window")
    else:
        return row
    return None
