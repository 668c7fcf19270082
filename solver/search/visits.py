"""The stops of a network: one for each visit that a plan may make, then the calls, and then the reloads."""

import math
from collections import Counter
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from solver.errors import InputError
from solver.model.arrays import Rows
from solver.model.limits import Per
from solver.model.problem import Problem
from solver.model.sizes import MAX_MATRIX_POINTS
from solver.routes.state import MOST_LINKS, Network, Rules


class Call(NamedTuple):
    """The delivery of one stop's goods."""

    stop: int
    partner: int  # the pickup, or the start of the route that has the goods on board
    goods: int  # the row at which they are loaded
    within: float


def _carried(problem: Problem) -> list[tuple[int, int, float]]:
    """For the goods on board that can still be delivered: the route, their row, and the time that is left."""
    routes = ((route, rules) for route, rules in enumerate(problem.rules) if not rules.is_closed)
    return [(route, row, due - rules.depart) for route, rules in routes for row, due in rules.aboard]


def calls_of(problem: Problem, rows: Rows) -> list[Call]:
    """`rows` is what `with_repeats_and_reloads` gave."""
    to, within = problem.deliveries.to, problem.deliveries.within
    goods = [
        (stop, row, within.get(row, math.inf)) for stop, row in enumerate(rows.tolist() if to else ()) if row in to
    ]
    goods += [(len(rows) + route, row, time) for route, row, time in _carried(problem)]
    first = int(np.isin(rows, list(problem.depots), invert=True).sum()) if goods else 0
    return [Call(stop, *each) for stop, each in enumerate(goods, first)]


def has_work(problem: Problem, rows: Rows) -> bool:
    return bool(len(rows) or _carried(problem))


def with_repeats_and_reloads(problem: Problem, rows: Rows) -> Rows:
    done = Counter(row for each in problem.rules for row in each.done)
    if problem.relations.count:
        rows = np.repeat(rows, [problem.relations.visits(row) - done[row] for row in rows.tolist()])
    loads = 0.0
    for limit in (limit for limit in problem.limits if limit.per is Per.LOAD):
        smallest = min((most for most in limit.most if most), default=math.inf)
        loads += len(rows) if limit.amounts is None else 2 * limit.amounts[rows].sum() / smallest
    copies = int(min(loads + problem.routes, len(rows) + problem.routes, 1000 / max(len(problem.reloads), 1) + 1))
    to = problem.deliveries.to
    places = [to[row] for row in (*rows.tolist(), *(row for _, row, _ in _carried(problem))) if row in to] if to else []
    rows = np.concatenate([rows, np.array(places, dtype=np.intp)])
    if len(rows) + copies * len(problem.reloads) > MAX_MATRIX_POINTS:
        raise InputError(
            f"Visits, deliveries and reloads are more than the limit of {MAX_MATRIX_POINTS:,}. "
            "Split the problem by area."
        )
    return np.concatenate([rows, np.tile(np.array(problem.reloads, dtype=np.intp), copies)])


def families_of(problem: Problem, rows: Rows) -> list[list[int]]:
    """Each has the visits to the stops of one group, or to one stop. A stop with several groups is in its first."""
    families: dict[object, list[int]] = {}
    for stop, row in enumerate(rows.tolist()):
        key = problem.relations.first_group.get(row, (stop,) if row in problem.calls else row)
        families.setdefault(key, []).append(stop)
    return list(families.values())


def _set_families(rules: Rules, problem: Problem, points: list[int]) -> None:
    """Stops with the same groups share a family, which has the visits to all stops of those groups."""
    visits: dict[int, list[int]] = {}
    for stop, row in enumerate(points):
        visits.setdefault(row, []).append(stop)
    spans, size = dict[object, tuple[int, int]](), 0
    for stop, row in enumerate(points):
        key = problem.relations.groups.get(row, (stop,) if row in problem.calls else row)
        if key not in spans:
            others = (visits.get(other, ()) for other in (row, *problem.relations.rivals(row)))
            family = [stop] if row in problem.calls else sorted(chain.from_iterable(others))
            if size + len(family) > MOST_LINKS:
                raise InputError("Too many stops are in several large groups at once. Split the problem by area.")
            rules.family[size : size + len(family)], spans[key] = family, (size, size + len(family))
            size += len(family)
        rules.family_first[stop], rules.family_end[stop] = spans[key]


def _set_needs(rules: Rules, problem: Problem, points: list[int]) -> list[list[int]]:
    """Returns the stops that each one needs."""
    done = {row for each in problem.rules for row in each.done}
    stop_at = {row: stop for stop, row in reversed(list(enumerate(points)))}  # the first visit
    after = problem.relations.after
    needs = [[stop_at[needed] for needed in after.get(row, ()) if needed not in done] for row in points]
    followers: dict[int, list[int]] = {}
    for stop, each in enumerate(needs):
        for needed in each:
            followers.setdefault(points[needed], []).append(stop)
    for firsts, entries, lists in (
        (rules.need_first, rules.needs, needs),
        (rules.follower_first, rules.followers, [followers.get(row, []) for row in points]),
    ):
        firsts[: len(points) + 1] = [0, *accumulate(map(len, lists))]
        entries[: firsts[len(points)]] = list(chain.from_iterable(lists))
    return needs


def set_relations(rules: Rules, problem: Problem, rows: Rows) -> None:
    relations, stops, points = problem.relations, len(rows), rows.tolist()
    if not (relations.groups or relations.after or relations.count):
        return
    _set_families(rules, problem, points)
    rules.point[:stops] = rows
    rules.lag[:stops] = [relations.days_apart.get(row, 0) for row in points]
    rules.most_lag[:stops] = [relations.most_days_apart.get(row, math.inf) for row in points]
    days = {row: due - relations.most_days_apart[row] for row, due in problem.due_days.items()}
    days |= {row: each.day for each in sorted(problem.rules, key=lambda each: each.day) for row in each.done}
    rules.previous_day[:stops] = [
        -math.inf if row in problem.interrupted else days.get(row, -math.inf) for row in points
    ]
    needs = _set_needs(rules, problem, points)
    rules.has_needs = any(needs)
    # A move can spoil the days or the order of the first, but it cannot add a second stop of a group.
    ordered = [stop for stop, row in enumerate(points) if needs[stop] or row in relations.count]
    related = list(dict.fromkeys([*ordered, *(stop for stop, row in enumerate(points) if row in relations.groups)]))
    rules.related[: len(related)], rules.related_count, rules.ordered_count = related, len(related), len(ordered)


def ties_routes(net: Network) -> bool:
    """Whether valid routes that share no stop may still make no valid plan, so that a part is no problem of its own."""
    rules = net.rules
    return bool(
        rules.related_count
        or rules.visits < net.stops
        or rules.has_deliveries
        or (rules.per[: rules.limit_count] >= Per.DAY).any()
    )
