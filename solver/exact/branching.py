"""The best plan from each vehicle's routes, by branch and bound. It holds every rule between routes, and costs."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from solver.diagnosis.reach import Reach
from solver.evaluation.plans import broken_rules, worth_of
from solver.exact.routes import Route, Work
from solver.model.problem import Problem


class Found(NamedTuple):
    merit: tuple[float, ...]  # the objective, and then what settles a tie
    rows: list[list[int]]


class _Option(NamedTuple):
    worth: float
    members: int
    route: Route


def best_plan(
    problem: Problem,
    reach: Reach,
    by_route: list[dict[int, list[Route]]],
    work: Work,
    balance: bool,
    best: Found | None,
) -> Found | None:
    """`best` is the plan to beat, and is returned if none does."""
    rows, relations = reach.stops.tolist(), problem.relations
    done = Counter(row for rules in problem.rules for row in rules.done)
    left = [relations.visits(row) - done[row] for row in rows]
    values = [float(problem.scores[row]) + problem.change_cost * (row in problem.planned) for row in rows]
    most_price = sum(
        max((each.price for routes in found.values() for each in routes), default=0.0) for found in by_route
    )
    bonus = _make_up_bonus(problem, rows, values, left) + most_price * bool(problem.excused)
    values = [value + bonus * (row in problem.excused) for row, value in zip(rows, values, strict=True)]
    options = [_options(problem, route, found, work, bonus) for route, found in enumerate(by_route)]
    most_after = [sum(each[0].worth if each else 0.0 for each in options[route + 1 :]) for route in range(len(options))]
    tolerance, chosen = 1e-12 * (sum(values) or 1.0), list[Route]()

    def merit(worth: float) -> tuple[float, ...]:
        longest = max(each.duration for each in chosen) * balance
        return worth, -longest, -sum(each.length for each in chosen), -sum(len(each.rows) for each in chosen)

    def is_better(new: tuple[float, ...]) -> bool:
        if best is None or abs(new[0] - best.merit[0]) > tolerance:
            return best is None or new[0] > best.merit[0]
        return new[1:] > best.merit[1:]

    def branch(route: int, worth: float, first: int) -> None:
        nonlocal best
        is_last, spent = route + 1 == len(options), sum(1 << stop for stop, count in enumerate(left) if not count)
        is_next_alike = not is_last and reach.types[route + 1] == reach.types[route]
        work.spend(1 + (len(options[route]) - first) // 30)
        for index, (gain, members, each) in enumerate(options[route][first:], first):
            if best and worth + gain + most_after[route] < best.merit[0] - tolerance:
                break
            if members & spent:
                continue
            work.spend(8)
            chosen.append(each)
            for stop in (stop for stop in range(len(rows)) if members >> stop & 1):
                left[stop] -= 1
            rest = min(most_after[route], sum(map(math.prod, zip(left, values, strict=True))))
            plan, distances = [each.rows for each in chosen], [each.distances for each in chosen]
            if is_better(merit(worth + gain + rest)) and not any(broken_rules(problem, plan, distances, is_last)):
                if not is_last:
                    branch(route + 1, worth + gain, index * is_next_alike)
                elif _has_required(problem, Counter(row for rows in plan for row in rows) + done):
                    best = Found(merit(worth + gain), list(map(list, plan)))
            for stop in (stop for stop in range(len(rows)) if members >> stop & 1):
                left[stop] += 1
            chosen.pop()

    branch(0, 0.0, 0)
    return best


def _make_up_bonus(problem: Problem, stops: list[int], values: list[float], left: list[int]) -> float:
    """More than all else that a plan can gain or pay, so that a missed visit is made up wherever it can be."""
    if not problem.excused:
        return 0.0
    rows, costs = np.array([*stops, *problem.depots]), 0.0
    for route, rules in enumerate(problem.rules):
        distances = problem.distance(rows[:, None], rows, route) if rules.travel_cost else np.zeros(1)
        longest = float(distances.max(where=np.isfinite(distances), initial=0.0))
        costs += rules.route_cost + rules.travel_cost * longest * 2 * (len(values) + 1)
    return 1.0 + costs + sum(value * count for value, count in zip(values, left, strict=True))


def _has_required(problem: Problem, visits: Counter[int]) -> bool:
    return all(any(visits[row] >= problem.least_visits(row) for row in rows) for rows in problem.required_sets)


def _options(problem: Problem, route: int, found: dict[int, list[Route]], work: Work, bonus: float) -> list[_Option]:
    """The best first. Of a set's routes in one order, those stay that are shorter in distance, length or duration."""
    rules, ordered, options = problem.rules[route], set(problem.relations.in_order), []
    if not problem.is_extended and (rules.end in (None, rules.start) or not rules.must_travel):
        found = found | {0: [Route(0.0, 0.0, (), (0.0,))]}
    for members, routes in found.items():
        work.spend(len(routes))
        kept: dict[tuple[int, ...], list[Route]] = {}
        for each in sorted(routes, key=lambda each: (each.length, each.duration, len(each.rows), each)):
            rivals = kept.setdefault(tuple(row for row in each.rows if row in ordered), [])
            if rules.done or not any(_dominates(other, each) for other in rivals):
                rivals.append(each)
                worth = worth_of(problem, route, each.rows, sum(each.distances)) - each.price
                options.append(_Option(worth + bonus * sum(row in problem.excused for row in each.rows), members, each))
    return sorted(options, key=lambda option: (-option.worth, option.route.length))


def _dominates(one: Route, other: Route) -> bool:
    """Of one that is no longer."""
    return sum(one.distances) <= sum(other.distances) and one.duration <= other.duration and one.price <= other.price
