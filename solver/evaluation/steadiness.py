"""Gives the routes of a plan that is made again their old order, where another would gain next to nothing."""

from collections import Counter
from collections.abc import Sequence

from solver.evaluation.outcomes import outcome_of
from solver.evaluation.plans import Plan, broken_rules, worth_of
from solver.evaluation.timing import legs_of
from solver.model.problem import Problem

MOST_NEW_STOPS = 8  # on a route; with more, little is left of its old times


def in_old_order(rest: Problem, plan: Plan) -> list[list[int]]:
    """`rest` is the problem that remains. A new order stays if it saves more cost than moving one stop is worth."""
    found = list(map(list, plan))
    for route, (rows, earlier) in enumerate(zip(plan, rest.initial or (), strict=False)):
        old = _common([row for stop in earlier if (row := rest.row(stop)) is not None], rows)
        if old == _common(rows, old) or len(rows) - len(old) > MOST_NEW_STOPS:
            continue
        steady = _with_new_stops(rest, route, old, list((Counter(rows) - Counter(old)).elements()))
        if steady is None or _worth(rest, route, steady) < _worth(rest, route, rows) - rest.change_cost:
            continue
        if not any(broken_rules(rest, [*found[:route], steady, *found[route + 1 :]])):
            found[route] = steady
    return found


def _common(rows: Sequence[int], others: Sequence[int]) -> list[int]:
    """In the order of the first."""
    left, found = Counter(others), []
    for row in rows:
        left[row] -= 1
        if left[row] >= 0:
            found.append(row)
    return found


def _with_new_stops(rest: Problem, route: int, rows: list[int], new: list[int]) -> list[int] | None:
    """Each where the route is quickest. None if it cannot be on time."""
    for row in new:
        options = ([*rows[:place], row, *rows[place:]] for place in range(len(rows) + 1))
        timed = [(time, each) for each in options if (time := outcome_of(rest, rest.rules[route], each))]
        if not timed:
            return None
        rows = min(timed)[1]
    return rows if outcome_of(rest, rest.rules[route], rows) else None


def _worth(rest: Problem, route: int, rows: Sequence[int]) -> float:
    rules = rest.rules[route]
    price = (outcome_of(rest, rules, rows) or (0.0,))[0] if rest.has_time_prices else 0.0
    return worth_of(rest, route, rows, sum(legs_of(rest, rules, rows, as_distance=True))) - price
