"""The rules of a plan other than its times: limits, groups, order, repeated visits and deliveries."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

from solver.evaluation.timing import LENIENCY, legs_of
from solver.model.limits import LimitRow, Per
from solver.model.problem import Problem
from solver.model.remaining import is_finished
from solver.model.rules import RouteRules

Plan = Sequence[Sequence[int]]  # each route's rows


def broken_rules(
    problem: Problem, plan: Plan, distances: Sequence[Sequence[float]] | None = None, is_whole: bool = True
) -> Iterator[str]:
    """Each in words. Unless the plan `is_whole`, only those that more routes could not mend."""
    if distances is None and problem.counts_distance:
        distances = [legs_of(problem, *pair, as_distance=True) for pair in zip(problem.rules, plan, strict=False)]
    whole = [(*rules.done, *rows) for rules, rows in zip(problem.rules, plan, strict=False)]
    yield from _broken_limits(problem, whole, distances or (), is_whole)
    for rules, rows in zip(problem.rules, whole, strict=False) if problem.deliveries.to else ():
        for index in () if rules.is_closed else problem.deliveries.aboard_after(rows):
            yield f"the delivery of the goods of '{problem.ids[rows[index]]}'"
    if problem.relations.most_days_apart and is_whole:
        yield from _broken_rhythms(problem, whole)
    if problem.relations.groups or problem.relations.after or problem.relations.count:
        yield from _broken_relations(problem, whole, is_whole)


def _broken_limits(problem: Problem, plan: Plan, distances: Sequence[Sequence[float]], is_whole: bool) -> Iterator[str]:
    for limit in problem.limits:
        used: dict[tuple[int, int], float] = defaultdict(float, {(0, 0): 0.0} if limit.per is Per.PLAN else {})
        route_of = {}
        for route, (rules, rows) in enumerate(zip(problem.rules, plan, strict=False)):
            owner = 0 if limit.per is Per.PLAN else rules.day if limit.per is Per.DAY else route
            route_of[owner] = route
            for load, amount in enumerate(_loads(problem, limit, rules, rows, distances[route] if distances else ())):
                if amount is not None:
                    used[owner, load] += amount
        for (owner, _), amount in used.items():
            route, is_final = route_of.get(owner, 0), is_whole or limit.per is Per.ROUTE
            is_short = is_final and amount < limit.least * (2 - LENIENCY) and not is_finished(problem, route, limit.per)
            if is_short or amount > limit.most[route] * LENIENCY:
                yield f"the limit on {limit.text(route)}"
                break


def is_over_a_limit(problem: Problem, route: int, rows: Sequence[int], distances: Sequence[float]) -> bool:
    """By this route alone."""
    rules = problem.rules[route]
    return any(
        (amount or 0.0) > limit.most[route] * LENIENCY
        for limit in problem.limits
        for amount in _loads(problem, limit, rules, (*rules.done, *rows), distances)
    )


def _loads(
    problem: Problem, limit: LimitRow, rules: RouteRules, rows: Sequence[int], distances: Sequence[float]
) -> list[float | None]:
    """What a route uses of the limit, for each load if it is per load. None where there is no visit to count."""
    if limit.is_driving:
        return [rules.driving_so_far + sum(legs_of(problem, rules, rows[len(rules.done) :]))]
    if limit.amounts is None:
        amounts = [*rules.driven, rules.driven_since + distances[0], *distances[1:]]
    else:
        amounts = limit.amounts.take(rows).tolist() if rows else []
    if limit.per is not Per.LOAD:
        return [sum(amounts) if limit.amounts is None or any(row not in problem.calls for row in rows) else None]
    to = {} if limit.amounts is None else problem.deliveries.to
    loads, bound_for, peak = [0.0], defaultdict[int, float](float), 0.0
    for amount, row in zip(amounts, (*rows, -1), strict=False):
        bound_for.pop(row, None)
        if row in to:
            bound_for[to[row]] += amount
            peak = max(peak, sum(bound_for.values()))
        else:
            loads[-1] += amount
        if row in problem.reloads and row not in rules.barred_reloads:
            loads, peak = [*loads[:-1], loads[-1] + peak, 0.0], sum(bound_for.values())
    return [*loads[:-1], loads[-1] + peak]


def _broken_rhythms(problem: Problem, plan: Plan) -> Iterator[str]:
    for row, most in problem.relations.most_days_apart.items():
        pairs = zip(problem.rules, plan, strict=False)
        visits = sorted((rules.day, row not in rules.done) for rules, rows in pairs if row in rows)
        if visits and visits[0][0] > problem.due_days.get(row, math.inf):
            yield f"the most of {most} day(s) from the last visit to '{problem.ids[row]}'"
        for (day, is_open), (later, is_later_open) in pairwise(visits):
            if later - day > most and is_later_open and (is_open or row not in problem.interrupted):
                yield f"the most of {most} day(s) between the visits to '{problem.ids[row]}'"


def _broken_relations(problem: Problem, plan: Plan, is_whole: bool) -> Iterator[str]:
    relations, ids = problem.relations, problem.ids
    visits: dict[int, list[tuple[int, int, int]]] = defaultdict(list)  # the day, the route and the place on it
    for route, rows in enumerate(plan):
        for place, row in enumerate(rows):
            visits[row].append((problem.rules[route].day, route, place))
    chosen: dict[str, int] = {}
    for row, made in visits.items():
        for name in relations.groups.get(row, ()):
            if (other := chosen.setdefault(name, row)) != row:
                yield f"the group '{name}', which has '{ids[other]}' and '{ids[row]}'"
        apart = relations.days_between_visits(row)
        if row in relations.count and any(abs(one[0] - other[0]) < apart for one, other in combinations(made, 2)):
            yield f"the {apart} day(s) between the visits to '{ids[row]}'"
        for needed in relations.after.get(row, ()) if is_whole else ():
            firsts = visits.get(needed, ())
            if not all(
                any(
                    relations.may_follow(row, day - first[0], first[1] == route and first[2] < place)
                    for first in firsts
                )
                for day, route, place in made
                if place >= len(problem.rules[route].done)
            ):
                yield f"the order of '{ids[row]}' after '{ids[needed]}'"


def worth_of(problem: Problem, route: int, rows: Sequence[int], distance: float) -> float:
    """What the route adds to the objective: its scores, less its costs, plus what it keeps of an earlier plan."""
    rules = problem.rules[route]
    scores = sum(problem.scores[row] for row in rows if row not in problem.depots)
    kept = sum(route in problem.planned.get(row, ()) for row in rows)
    cost = (rules.travel_cost and rules.travel_cost * distance) + rules.route_cost * bool(rows and not rules.done)
    return float(scores - cost + problem.change_cost * kept)
