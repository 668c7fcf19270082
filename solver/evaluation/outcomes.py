"""What a whole route's times come to, in any problem."""

from collections.abc import Sequence

from solver.evaluation.pricing import Outcome
from solver.evaluation.rides import RideTimer
from solver.evaluation.timing import LENIENCY, Timer, legs_of
from solver.model.problem import Problem
from solver.model.rules import RouteRules


def outcome_of(problem: Problem, rules: RouteRules, rows: Sequence[int]) -> Outcome | None:
    """None if it cannot be on time."""
    if not problem.is_extended:
        duration = Timer(problem, rules).duration(rows, legs_of(problem, rules, rows))
        return None if duration is None else Outcome(0.0, duration)
    if not rows and (not rules.must_travel or rules.end in (None, rules.start)):
        return Outcome(rules.overtime_cost * max(rules.depart - rules.soft_return, 0.0) * bool(rules.done), 0.0)
    return RideTimer(problem, rules).outcome(rows)


def can_stay_empty(problem: Problem, route: int, rules: RouteRules) -> bool:
    """A route that must travel may not be able to, even without a visit."""
    if not rules.must_travel or rules.end in (None, rules.start):
        return True
    for limit in (limit for limit in problem.limits if limit.amounts is None):
        if legs_of(problem, rules, [], as_distance=limit.is_distance)[0] > limit.most[route] * LENIENCY:
            return False
    return outcome_of(problem, rules, []) is not None
