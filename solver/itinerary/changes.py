"""How a plan that was made again differs from the earlier one."""

import math
from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import NamedTuple

from solver.errors import listing
from solver.job.result import Result
from solver.model.arrays import Id
from solver.model.problem import Problem

NOTICEABLE = 15.0  # minutes
_MINUTE_IN = {"s": 60.0, "h": 1 / 60, "days": 1 / 1440}


class Change(NamedTuple):
    stop: Id
    before: int | None  # routes
    after: int | None


class Retiming(NamedTuple):
    """Of a visit that stays on its route."""

    stop: Id
    route: int
    before: float  # its starts
    after: float


def retimings_of(problem: Problem, result: Result) -> list[Retiming]:
    """Those that someone must be told of, in the order of the routes."""
    found, least = [], NOTICEABLE * _MINUTE_IN.get(problem.unit, 1.0)
    for route, earlier in enumerate(problem.replan.routes if problem.replan else ()):
        old = dict(zip(map(str, earlier.stops), earlier.starts, strict=True)) if earlier else {}
        for stop, start in zip(result.routes[route], result.starts[route], strict=True):
            if problem.row(stop) not in problem.depots and abs(start - old.get(str(stop), start)) > least:
                found.append(Retiming(stop, route, old[str(stop)], start))
    return found


def changes_of(problem: Problem, result: Result) -> list[Change]:
    """One for each visit whose route differs."""
    routes: dict[str, tuple[Id, list[int], list[int]]] = {}
    earlier = [each.stops if each else () for each in problem.replan.routes] if problem.replan else result.routes
    for side, plan in ((1, earlier), (2, result.routes)):
        for route, stop in ((route, stop) for route, stops in enumerate(plan) for stop in stops):
            if problem.row(stop) not in problem.calls:
                _, before, after = routes.setdefault(str(stop), (stop, [], []))
                (before if side == 1 else after).append(route)
    return [
        Change(stop, *pair)
        for stop, before, after in routes.values()
        for pair in zip_longest(
            [each for each in before if each not in after], [each for each in after if each not in before]
        )
    ]


class Notice(NamedTuple):
    """What a person must be told. `mark` is the same in short, for the row of a visit that is on the route now."""

    route: int
    stop: Id
    text: str
    mark: str = ""
    was: str = ""  # the old time, where the text does not have it


class Wording(NamedTuple):
    name_of: Callable[[int], str]  # a row
    on_day: Callable[[int, str], str]  # puts a word before a route's day
    time_on: Callable[[int, float], str]  # a time of a route


def notices_of(problem: Problem, result: Result, routes: Sequence[int], wording: Wording) -> list[Notice]:
    """For the owners of these routes, in the order of the days."""
    found = []
    for change in changes_of(problem, result):
        found += _moved(problem, result, change, routes, wording)
    for stop, route, before, after in retimings_of(problem, result):
        if route in routes:
            old, new, name = (
                wording.time_on(route, before),
                wording.time_on(route, after),
                _name(problem, stop, wording),
            )
            found.append(
                Notice(route, stop, f"{name}{wording.on_day(route, 'on')} is now at {new}, not {old}", f"was {old}")
            )
    for route in routes if problem.replan and problem.deliveries.to else ():
        found += _of_deliveries(problem, result, route, wording)
    return sorted(found, key=lambda each: (problem.rules[each.route].day, _start(result, each.route, each.stop)))


def _name(problem: Problem, stop: Id, wording: Wording) -> str:
    return str(stop) if (row := problem.row(stop)) is None else wording.name_of(row)


def _start(result: Result, route: int, stop: Id) -> float:
    starts = zip(result.routes[route], result.starts[route], strict=True)
    return next((start for each, start in starts if str(each) == str(stop)), -math.inf)


def _earlier_start(problem: Problem, route: int, stop: Id) -> float:
    earlier = problem.replan and problem.replan.routes[route]
    assert earlier
    return earlier.starts[list(map(str, earlier.stops)).index(str(stop))]


def _delivery_times(problem: Problem, stops: Sequence[Id], starts: Sequence[float]) -> dict[int, float]:
    """By the row at which the goods are loaded."""
    to, aboard, found = problem.deliveries.to, list[int](), dict[int, float]()
    for row, start in zip(map(problem.row, stops), starts, strict=True):
        found |= {each: start for each in aboard if to[each] == row}
        aboard = [each for each in (*aboard, row) if each is not None and each in to and each not in found]
    return found


def _of_deliveries(problem: Problem, result: Result, route: int, wording: Wording) -> list[Notice]:
    """For the places that wait for goods. Goods whose times change alike share a notice."""
    earlier, least = problem.replan and problem.replan.routes[route], NOTICEABLE * _MINUTE_IN.get(problem.unit, 1.0)
    old = _delivery_times(problem, earlier.stops, earlier.starts) if earlier else {}
    new, found = _delivery_times(problem, result.routes[route], result.starts[route]), []
    groups: dict[tuple[int, str, str], list[int]] = {}
    for row in old | new:
        if abs(new.get(row, math.inf) - old.get(row, -math.inf)) > least:
            before, after = (wording.time_on(route, each[row]) if row in each else "" for each in (old, new))
            groups.setdefault((problem.deliveries.to[row], before, after), []).append(row)
    for (place, before, after), rows in groups.items():
        what = f"The delivery to {wording.name_of(place)} from {listing(map(wording.name_of, rows), 50)}"
        fate = (
            f"is now at {after}, not {before}" if before and after else f"is new, at {after}" if after else "is dropped"
        )
        text = f"{what}{wording.on_day(route, 'on')} {fate}"
        found.append(Notice(route, problem.ids[place], text, was="" if after else before))
    return found


def _moved(problem: Problem, result: Result, change: Change, routes: Sequence[int], wording: Wording) -> list[Notice]:
    (stop, before, after), rules, on_day, found = change, problem.rules, wording.on_day, []
    name = _name(problem, stop, wording)
    was = "" if before is None else wording.time_on(before, _earlier_start(problem, before, stop))
    at = "" if after is None else f", at {wording.time_on(after, _start(result, after, stop))}"

    def where(route: int) -> str:
        return f"{rules[route].owner}{on_day(route, 'on')}" if route in routes else "another route"

    if before in routes and after in routes and before is not None and after is not None:
        if rules[before].owner == rules[after].owner:
            moves = f"{name} moves{on_day(before, 'from')}{on_day(after, 'to')}{at}"
            return [Notice(after, stop, moves, f"moved{on_day(before, 'from')}", was)]
    if before is not None and before in routes:
        fate = "is dropped" if after is None else f"goes to {where(after)}"
        found.append(Notice(before, stop, f"{name}{on_day(before, 'on')} {fate}", was=was))
    if after is not None and after in routes:
        source = "is new" if before is None else f"comes from {where(before)}"
        found.append(Notice(after, stop, f"{name}{on_day(after, 'on')} {source}{at}", "new"))
    return found
