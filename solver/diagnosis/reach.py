"""Which stops a route can reach at all, and by which way."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solver.model.arrays import Flags, Floats, Rows
from solver.model.problem import Problem
from solver.model.sizes import BUDGET_TOLERANCE
from solver.model.traffic import matrices_of

DIRECT = -1
SLACK = 1 + BUDGET_TOLERANCE
MOST_CELLS_FOR_SHORT_CUTS = 400_000_000  # depots times pairs of points
NONE, TOO_FAR, WINDOW, LOAD, ORDER, NOT_ALLOWED, RIDE, DUE = range(8)  # what keeps a route from a stop


@dataclass(frozen=True)
class PathTree:
    """By row, from a start or to an end: a lower bound on the length, and the next stop towards that depot."""

    length: Floats
    via: Rows


@dataclass(frozen=True)
class Reach:
    """Routes with the same rules and the same stops allowed are of one type."""

    stops: Rows  # those worth searching
    types: list[int]  # by route
    obstacles: NDArray[np.uint8]  # by type and row
    outward: list[PathTree]  # by type
    homeward: list[PathTree]

    def way_through(self, row: int, route: int) -> list[int]:
        """The stops on the shortest way from the start through this row to the end. Some may repeat."""
        way, before, after = [row], self.outward[self.types[route]].via, self.homeward[self.types[route]].via
        while before[way[0]] != DIRECT:
            way.insert(0, int(before[way[0]]))
        while after[way[-1]] != DIRECT:
            way.append(int(after[way[-1]]))
        return way


def may_have_short_cuts(problem: Problem) -> bool:
    return any(trips.may_have_short_cuts for trips in problem.tables) or bool(matrices_of(problem.traffic))


def find_reach(problem: Problem) -> Reach:
    is_allowed = _allowed_by_route(problem)
    numbers: dict[object, int] = {}
    kept = [
        frozenset(row for row, routes in problem.planned.items() if route in routes) for route in range(problem.routes)
    ]
    places = [problem.places_of(route) for route in range(problem.routes)]
    types = [
        numbers.setdefault((each.likeness(problem.counts_days), allowed.tobytes(), *own), len(numbers))
        for each, allowed, *own in zip(problem.rules, is_allowed, kept, places, strict=True)
    ]
    firsts = [types.index(number) for number in range(len(numbers))]

    def reach_by(seek_short_cuts: bool) -> tuple[NDArray[np.uint8], list[PathTree], list[PathTree]]:
        known: dict[tuple[object, int | None, bool], PathTree] = {}

        def tree(route: int, forwards: bool) -> PathTree:
            travels = (problem.rules[route].table, problem.rules[route].is_slowed)
            keys = [(travels, depot, forwards) for depot in places[route][not forwards]]
            for key in (key for key in keys if key not in known):
                known[key] = _path_tree(problem, route, key[1], forwards, seek_short_cuts)
            if len(keys) == 1:
                return known[keys[0]]
            return PathTree(np.stack([known[key].length for key in keys]).min(axis=0), np.full(problem.size, DIRECT))

        outward, homeward = ([tree(route, forwards) for route in firsts] for forwards in (True, False))
        obstacles = [
            _obstacles(problem, route, out.length, home.length, is_allowed[route])
            for route, out, home in zip(firsts, outward, homeward, strict=True)
        ]
        return np.array(obstacles), outward, homeward

    obstacles, outward, homeward = reach_by(False)
    useful = _may_be_worth_visiting(problem)
    if may_have_short_cuts(problem):
        useful[:] = True  # a point without score may be a short cut
        if np.isin(obstacles[:, problem.stops], (TOO_FAR, WINDOW)).any():
            obstacles, outward, homeward = reach_by(True)
    _bar_by_places_and_dates(problem, firsts, obstacles)
    _bar_by_order(problem, firsts, obstacles)
    _bar_by_due_days(problem, firsts, obstacles)
    stops = problem.stops[(useful & (obstacles == NONE).any(axis=0))[problem.stops]]
    return Reach(stops, types, obstacles, outward, homeward)


def _may_be_worth_visiting(problem: Problem) -> Flags:
    useful = problem.scores > 0
    useful[[*problem.required, *problem.planned, *problem.relations.in_order]] = True
    for limit in problem.limits:
        useful |= limit.amounts > 0 if limit.least and limit.amounts is not None else False
    return useful


def _bar_by_places_and_dates(problem: Problem, firsts: list[int], obstacles: NDArray[np.uint8]) -> None:
    """From routes that cannot deliver its goods, and from days too soon after its last visit."""
    days = np.array([problem.rules[route].day for route in firsts])
    for row, place in problem.deliveries.to.items():
        obstacles[(obstacles[:, row] == NONE) & (obstacles[:, place] != NONE), row] = ORDER
    for number, route in enumerate(firsts if problem.deliveries.within else ()):
        rows = np.array(list(problem.deliveries.within))
        most = np.array(list(problem.deliveries.within.values())) + BUDGET_TOLERANCE * problem.rules[route].span
        obstacles[
            number, rows[(obstacles[number, rows] == NONE) & (least_rides(problem, route, rows) > most * SLACK)]
        ] = RIDE
    for row in problem.relations.last_visit:
        obstacles[(obstacles[:, row] == NONE) & (days < problem.relations.first_day(row)), row] = ORDER


def _bar_by_due_days(problem: Problem, firsts: list[int], obstacles: NDArray[np.uint8]) -> None:
    """Later days stay open for the further visits to a stop whose first can be in time."""
    days = np.array([problem.rules[route].day for route in firsts])
    for row, due in problem.due_days.items():
        is_free = obstacles[:, row] == NONE
        if problem.relations.visits(row) == 1 or not is_free[days <= due].any():
            obstacles[is_free & (days > due), row] = DUE


def least_rides(problem: Problem, route: int, rows: Rows) -> Floats:
    """For each of these pickups, a lower bound on the time from leaving it to the start of its call."""
    places = np.array([problem.deliveries.to[row] for row in rows.tolist()])
    trips = np.zeros(len(rows)) if may_have_short_cuts(problem) else problem.least_travel(rows, places, route)
    if problem.time_windows is None:
        return trips
    opens, closes = problem.window_table[places, 0, 0], problem.window_table[rows, -1, 1]
    return np.asarray(np.fmax(trips, opens - closes - problem.visit_times[rows]))


def _bar_by_order(problem: Problem, firsts: list[int], obstacles: NDArray[np.uint8]) -> None:
    """From days that are too early after the stops that come first, or too near a visit that was made already."""
    relations, days = problem.relations, [problem.rules[route].day for route in firsts]
    done: dict[int, list[int]] = {}
    for route, rules in enumerate(problem.rules):
        for row in (row for row in rules.done if row not in problem.depots):
            done.setdefault(row, []).append(route)

    def bar(row: int, types: Iterable[int]) -> None:
        obstacles[[each for each in types if obstacles[each, row] == NONE], row] = ORDER

    for row, routes in done.items():
        is_complete, apart = len(routes) >= relations.visits(row), relations.days_between_visits(row)
        is_near = [any(abs(day - problem.rules[route].day) < apart for route in routes) for day in days]
        bar(row, (each for each in range(len(days)) if is_complete or is_near[each]))
    for row in _outdone_in_groups(problem, set(done)):
        bar(row, range(len(days)))
    for row in relations.in_order:
        for needed in relations.after.get(row, ()):
            sources = {*done.get(needed, ()), *(firsts[each] for each in np.flatnonzero(obstacles[:, needed] == NONE))}
            earliest = min((problem.rules[route].day for route in sources), default=math.inf)
            bar(
                row,
                (
                    each
                    for each, route in enumerate(firsts)
                    if not sources or not relations.may_follow(row, days[each] - int(earliest), route in sources)
                ),
            )


def _outdone_in_groups(problem: Problem, done: set[int]) -> Iterator[int]:
    """The stops whose group has another that is visited already, or required."""
    required_set = {row: set(rows) for rows in problem.required_sets for row in rows if problem.least_visits(row)}
    for members in map(set, problem.relations.members.values()):
        is_required = any(required_set[row] <= members for row in members & required_set.keys())
        if favoured := members & done or (members.intersection(problem.required) if is_required else set()):
            yield from members - favoured


def _allowed_by_route(problem: Problem) -> Flags:
    is_open = np.array([[not each.is_closed] for each in problem.rules])
    if problem.allowed_routes is None:
        return is_open
    is_allowed = np.ones((problem.routes, problem.size), dtype=bool)
    route_of = {vehicle.id: route for route, vehicle in enumerate(problem.rules)}
    for row, names in enumerate(problem.allowed_routes):
        if names:
            is_allowed[:, row] = False
            is_allowed[[route_of[name] for name in names], row] = True
    return np.asarray(is_allowed & is_open)


def _obstacles(problem: Problem, route: int, outward: Floats, homeward: Floats, is_allowed: Flags) -> NDArray[np.uint8]:
    """Breaks are left aside, so a stop without an obstacle may still be out of reach."""
    vehicle, rest = problem.rules[route], problem.visit_times + homeward
    budget, horizon = vehicle.budget * SLACK, (vehicle.latest_return - vehicle.depart) * SLACK
    obstacles = np.zeros(problem.size, dtype=np.uint8)
    if problem.time_windows is not None:
        first_opening, last_closing = problem.window_ranges
        is_near = (last_closing >= vehicle.depart) & (first_opening <= vehicle.latest_depart + budget)
        earliest, latest = (problem.window_table[:, is_near] - vehicle.depart).transpose(2, 1, 0)
        start, most_delay = np.maximum(outward, earliest), vehicle.latest_depart - vehicle.depart
        fits = (start <= latest * SLACK) & (start + rest <= min(horizon, most_delay + budget)) & (earliest <= latest)
        obstacles[~fits.any(axis=0)] = WINDOW
    obstacles[outward + rest > min(budget, horizon)] = TOO_FAR
    for limit in problem.limits:
        obstacles[limit.amounts is not None and limit.amounts > limit.most[route] * SLACK] = LOAD
    obstacles = np.where(is_allowed, obstacles, NOT_ALLOWED).astype(np.uint8)
    obstacles[list(problem.excluded)] = NOT_ALLOWED
    return obstacles


def _path_tree(problem: Problem, route: int, depot: int | None, forwards: bool, seek_short_cuts: bool) -> PathTree:
    rows, via = np.arange(problem.size), np.full(problem.size, DIRECT)
    if depot is None or (seek_short_cuts and len(problem.depots) * problem.size**2 > MOST_CELLS_FOR_SHORT_CUTS):
        return PathTree(np.zeros(problem.size), via)
    length = problem.least_travel(depot, rows, route) if forwards else problem.least_travel(rows, depot, route)
    # Dijkstra's algorithm, a row at a time: a library's would need a second matrix in memory.
    unsettled = np.concatenate([problem.stops, np.array(sorted(problem.calls), dtype=np.intp)])
    while seek_short_cuts and len(unsettled) > 1:
        position = length[unsettled].argmin()
        row, unsettled = unsettled[position], np.delete(unsettled, position)
        if length[row] == math.inf:
            break
        if length[row] > 1.001 * max(
            problem.budget, problem.rules[route].span
        ):  # beyond here, only a lower bound matters
            np.minimum.at(length, unsettled, length[row])
            break
        trips = problem.least_travel(row, unsettled, route) if forwards else problem.least_travel(unsettled, row, route)
        through = length[row] + problem.visit_times[row] + trips
        shorter = through < length[unsettled]
        length[unsettled[shorter]] = through[shorter]
        via[unsettled[shorter]] = row
    return PathTree(length, via)
