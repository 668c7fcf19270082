"""How much of each limit a plan uses, in words."""

import math
from collections.abc import Callable, Iterable, Sequence

from solver.checking.amounts import Use
from solver.itinerary.words import Term, term_in
from solver.model.limits import DRIVING
from solver.model.problem import Problem
from solver.model.time_text import day_text
from solver.text import amount

TimeText = Callable[[float], str] | None  # None unless "driving" is the time on trips, and not a column


def usage_of_route(uses: Iterable[Use], route: int, load: Term, time_text: TimeText) -> list[str]:
    by_limit: dict[tuple[str, str, float, float], list[Use]] = {}
    for use in uses:
        if use.routes == (route,) and use.per in ("route", "load"):
            by_limit.setdefault((use.name, use.per, use.at_least, use.at_most), []).append(use)
    return [_text(each, time_text, load) for each in by_limit.values()]


def shared_usage(problem: Problem, uses: Iterable[Use], part: Sequence[int], time_text: TimeText) -> list[str]:
    """For a `part` of the routes, only the limits that no other route shares."""
    lines: dict[str, dict[tuple[str, float], Use]] = {}
    for use in uses:
        if use.per in ("plan", "day") and (not part or (use.routes and set(use.routes) <= set(part))):
            scope = "The plan" if use.per == "plan" else day_text(problem, problem.rules[use.routes[0]].day)
            other = lines.setdefault(scope, {}).get((use.name, use.used), use)  # both sides of a limit read as one
            both = use._replace(at_least=max(use.at_least, other.at_least), at_most=min(use.at_most, other.at_most))
            lines[scope][use.name, use.used] = both
    texts = {scope: [_text([use], time_text) for use in found.values()] for scope, found in lines.items()}
    return [f"{scope}: {', '.join(each)}" for scope, each in texts.items()]


def _text(uses: list[Use], time_text: TimeText, load: Term | None = None) -> str:
    """Several are the loads of one route."""
    first = uses[0]
    if time_text and first.name == DRIVING:
        return f"driving {time_text(first.used)} of {time_text(first.at_most)}"
    term = load if load and first.name == "demand" else term_in(first.name)
    most = f" of {term.number(first.at_most)}{' per load' * (len(uses) > 1)}" * (first.at_most < math.inf)
    least = f" (at least {amount(first.at_least)})" * (first.at_least > 0)
    used = " / ".join(amount(float(f"{use.used:.6g}") if use.used < 1e5 else use.used) for use in uses)
    return f"{term.name} {used}{most}{least}"
