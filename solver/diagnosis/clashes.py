"""What stands in the way of the required stops that the best attempt leaves out."""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from solver.diagnosis.reach import NONE, Reach
from solver.errors import listing
from solver.evaluation.outcomes import outcome_of
from solver.evaluation.plans import Plan, broken_rules
from solver.evaluation.timing import legs_of
from solver.model.problem import Problem
from solver.model.rules import RouteRules
from solver.model.time_text import day_text, length_text

MOST_NAMED, FULL, SECONDS = 3, 0.75, 0.5


def obstacles_to(problem: Problem, reach: Reach, plan: Plan, missing: Sequence[int]) -> list[str]:
    """Sentences on whose time or which day's is too short, and on the first few stops that clash with others."""
    needed = {*problem.required, *problem.relations.in_order, *problem.depots}
    plan = [[row for row in rows if row in needed] for rows in plan]
    routes_of = {
        row: [route for route, number in enumerate(reach.types) if reach.obstacles[number, row] == NONE]
        for row in problem.required
    }
    found = [
        *_short_of_time(problem, plan, routes_of, missing, lambda each: each.owner if problem.fleet else ""),
        *_short_of_time(problem, plan, routes_of, missing, lambda each: day_text(problem, each.day)),
    ]
    deadline = time.perf_counter() + SECONDS
    for row in sorted(missing, key=lambda row: len(routes_of[row]))[:MOST_NAMED]:
        found += _clash(problem, plan, row, routes_of[row], deadline)
    return list(dict.fromkeys(found))


def _short_of_time(
    problem: Problem,
    plan: Plan,
    routes_of: dict[int, list[int]],
    missing: Sequence[int],
    name_of: Callable[[RouteRules], str],
) -> Iterator[str]:
    """For each person or day that alone can make a missing visit."""
    names = [name_of(each) for each in problem.rules]
    only = {row: names[routes[0]] for row, routes in routes_of.items() if len({names[each] for each in routes}) == 1}
    done = Counter(row for each in problem.rules for row in each.done)
    for name in dict.fromkeys(only[row] for row in missing if row in only):
        routes = [route for route, each in enumerate(problem.rules) if names[route] == name and not each.is_closed]
        visits = {row: max(problem.least_visits(row) - done[row], 0) for row in only if only[row] == name}
        work = sum(count * float(problem.visit_times[row]) for row, count in visits.items())
        travel = sum(sum(legs_of(problem, problem.rules[route], plan[route])) for route in routes)
        room = sum(_working_time(problem.rules[route]) for route in routes)
        if work + travel >= FULL * room:
            who = f"{name} has" if len(set(names)) > 1 else "The routes have"
            verdict = "more required work than time" if work + travel > room else "hardly the time for the work"
            work_text, travel_text, room_text = (_time_text(problem, each) for each in (work, travel, room))
            yield (
                f"{who} {verdict}: {sum(visits.values())} required visits take {work_text}, the best attempt adds "
                f"{travel_text} of travel, and there are {room_text}."
            )


def _working_time(rules: RouteRules) -> float:
    due = (each for each in rules.breaks if rules.latest_depart <= each.window[1] < rules.depart + rules.span)
    return min(rules.span, 2 * rules.usual_span) - sum(each.length for each in due)


def _time_text(problem: Problem, length: float) -> str:
    return f"{length / 60:.1f} h" if problem.unit == "min" and length >= 120 else length_text(problem, length, 4)


def _clash(problem: Problem, plan: Plan, row: int, routes: list[int], deadline: float) -> list[str]:
    """Names the required stops in whose place this one would fit."""
    rivals = []
    for route in (route for route in routes if row not in plan[route]):
        for other in (other for other in plan[route] if other not in problem.depots):
            rest = [each for each in plan[route] if each != other]
            if time.perf_counter() < deadline and _fits(problem, plan, route, rest, row):
                rivals.append(f"'{problem.ids[other]}'")
    if not rivals:
        return []
    where = f" on route {problem.rules[routes[0]].id}" if len(routes) == 1 and problem.routes > 1 else ""
    return [f"'{problem.ids[row]}' would fit{where} in place of one of {listing(dict.fromkeys(rivals), 5)}."]


def _fits(problem: Problem, plan: Plan, route: int, rows: list[int], row: int) -> bool:
    for place in range(len(rows) + 1):
        new = [*rows[:place], row, *rows[place:]]
        if outcome_of(problem, problem.rules[route], new) is not None:
            return not any(broken_rules(problem, [*plan[:route], new, *plan[route + 1 :]], is_whole=False))
    return False
