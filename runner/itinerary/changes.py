"""How a plan that was made again differs from the earlier one."""

from itertools import zip_longest
from typing import NamedTuple

from solver import Problem, Result
from solver.toolkit import Id


class Change(NamedTuple):
    stop: Id
    before: int | None  # routes
    after: int | None


def changes_of(problem: Problem, result: Result) -> list[Change]:
    """One for each visit whose route differs."""
    routes: dict[str, tuple[Id, list[int], list[int]]] = {}
    earlier = [each.stops if each else () for each in problem.replan.routes] if problem.replan else result.routes
    for side, plan in ((1, earlier), (2, result.routes)):
        for route, stop in ((route, stop) for route, stops in enumerate(plan) for stop in stops):
            if problem.row(stop) not in problem.reloads:
                _, before, after = routes.setdefault(str(stop), (stop, [], []))
                (before if side == 1 else after).append(route)
    return [
        Change(stop, *pair)
        for stop, before, after in routes.values()
        for pair in zip_longest(
            [each for each in before if each not in after], [each for each in after if each not in before]
        )
    ]
