"""The rules between visits, and between routes that share a start or a night."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from solver.checking.amounts import Tour
from solver.errors import listing
from solver.model.arrays import Id
from solver.model.problem import Problem


class _Visit(NamedTuple):
    name: str  # of its route
    day: int
    place: int
    is_past: bool


def broken_relations(problem: Problem, tours: list[Tour]) -> Iterator[str]:
    visits: dict[int, list[_Visit]] = {}
    for tour in tours:
        for place, row in enumerate(tour.rows):
            if row not in problem.depots:
                vehicle = problem.rules[tour.route]
                visits.setdefault(row, []).append(_Visit(tour.name, vehicle.day, place, place < len(vehicle.done)))
    for row, made in visits.items():
        yield from _broken_at(problem, row, made, visits)
        yield from _broken_rhythm(problem, row, made)
    ids = problem.ids
    for name, members in problem.relations.members.items():
        if len(visited := [f"'{ids[row]}'" for row in members if row in visits]) > 1:
            yield f"{listing(visited)} are visited, but only one of the group '{name}' may be."
    yield from _not_visited(problem, visits)
    for tour in tours if problem.deliveries.to else ():
        yield from _broken_deliveries(problem, tour)


def _broken_deliveries(problem: Problem, tour: Tour) -> Iterator[str]:
    vehicle, to, aboard = problem.rules[tour.route], problem.deliveries.to, list[int]()
    for place, row in enumerate(tour.rows):
        is_reload = row in problem.reloads and row not in vehicle.barred_reloads
        if row in problem.deliveries.places and place >= len(vehicle.done) and not is_reload:
            if all(to[each] != row for each in aboard):
                yield f"Route {tour.name} calls at '{problem.ids[row]}', but has nothing on board for it."
        aboard = [each for each in (*aboard, row) if to.get(each, row) != row]
    for row in () if vehicle.is_closed else aboard:
        yield f"Route {tour.name} visits '{problem.ids[row]}', but does not later call at '{problem.ids[to[row]]}'."


def _broken_rhythm(problem: Problem, row: int, made: list[_Visit]) -> Iterator[str]:
    relations, stop, made = problem.relations, problem.ids[row], sorted(made, key=lambda visit: visit.day)
    if row in relations.last_visit and not made[0].is_past:
        if (days := made[0].day - relations.last_visit[row]) < (least := relations.days_apart.get(row, 0)):
            yield f"'{stop}' is visited {days} day(s) after its last_visit, but needs {least}."
        elif days > (most := relations.most_days_apart.get(row, days)) and not _is_overdue(problem, row, most):
            yield f"'{stop}' is visited {days} days after its last_visit, but may have {most} at most."
    for one, other in pairwise(made) if row in relations.most_days_apart else ():
        is_waived = other.is_past or (one.is_past and row in problem.interrupted)
        if (days := other.day - one.day) > (most := relations.most_days_apart[row]) and not is_waived:
            routes = f"the routes {one.name} and {other.name}"
            yield f"'{stop}' has two visits {days} days apart, on {routes}, but may have {most} at most."


def _is_overdue(problem: Problem, row: int, most: int) -> bool:
    """Whether its visit was missed, or no route that may visit it is out in time while it is open."""
    last, names = problem.relations.last_visit[row], problem.allowed_routes[row] if problem.allowed_routes else ()
    for each in problem.rules:
        is_its_own = not each.is_closed and (not names or each.id in names)
        if is_its_own and max(problem.relations.days_apart[row], 1) <= each.day - last <= most:
            back = min(each.latest_depart + each.budget, each.latest_return)
            if any(max(opens, each.depart) <= min(closes, back) for opens, closes in problem.windows(row)):
                return row in problem.interrupted
    return True


def _not_visited(problem: Problem, visits: dict[int, list[_Visit]]) -> Iterator[str]:
    groups, ids = problem.relations.groups, problem.ids
    least = {row: problem.relations.count.get(row, 1) - problem.excused.get(row, 0) for row in problem.required}
    short = {row for row in problem.required if len(visits.get(row, ())) < least[row]}
    served_groups = {name for row in problem.required if row not in short for name in groups.get(row, ())}
    for row in sorted(row for row in short if served_groups.isdisjoint(groups.get(row, ()))):
        fault = (
            f"gets {len(visits[row])} of its {problem.relations.count[row]} visits"
            if row in visits
            else "is not visited"
        )
        yield f"The {'kept' if row in problem.kept else 'required'} stop '{ids[row]}' {fault}."


def _broken_at(problem: Problem, row: int, made: list[_Visit], visits: dict[int, list[_Visit]]) -> Iterator[str]:
    stop, most, lag = problem.ids[row], problem.relations.count.get(row, 1), problem.relations.days_apart.get(row, 0)
    if most == 1:
        for again in made[1:]:
            yield f"'{stop}' is visited twice: by route {made[0].name}, then by route {again.name}."
    elif len(made) > most:
        yield f"'{stop}' is visited {len(made)} times, over its visit_count of {most}."
    for one, other in combinations(made, 2) if most > 1 else ():
        if (days := abs(one.day - other.day)) < max(lag, 1):
            routes = f"the routes {one.name} and {other.name}"
            yield f"'{stop}' has two visits {days} day(s) apart, on {routes}, but needs {max(lag, 1)}."
    for needed in problem.relations.after.get(row, ()):
        for visit in (visit for visit in made if not visit.is_past):
            if not any(
                visit.day - first.day >= lag
                and (first.day < visit.day or (first.name == visit.name and first.place < visit.place))
                for first in visits.get(needed, ())
            ):
                when = f"at least {lag} day(s) before" if lag else "earlier on that route or on an earlier day"
                yield f"Route {visit.name} visits '{stop}', but '{problem.ids[needed]}' is not visited {when}."


def with_given_ends(
    problem: Problem, starts: Sequence[Id] | None, ends: Sequence[Id | None] | None, violations: list[str]
) -> Problem:
    """The problem with the plan's own choices. For one that is missing or not allowed, the first place stands in."""
    places, sides = [], (("starts", starts), ("ends", ends))
    if any(given is not None and len(given) != problem.routes for _, given in sides):
        violations.append(f"route_starts and route_ends must each have {problem.routes} entries, one for each route.")
        sides = (("starts", None), ("ends", None))
    for choice in problem.choices:
        named = [given[route] for verb, given in sides if given is not None for route in getattr(choice, verb)]
        row = problem.row(named[0]) if named else choice.places[0] if len(choice.places) == 1 else None
        if row not in choice.places:
            route = problem.rules[(choice.starts or choice.ends)[0]].id
            options = listing(f"'{problem.ids[place]}'" for place in choice.places)
            violations.append(f"Route '{route}' must start at one of {options}, and route_starts must say which.")
        places.append(row if row is not None and row in choice.places else choice.places[0])
    problem = problem.with_ends(places) if places else problem
    violations += _other_ends(problem, sides)
    return problem


def _other_ends(problem: Problem, sides: Iterable[tuple[str, Sequence[Id | None] | None]]) -> Iterator[str]:
    for verb, given in sides:
        for vehicle, point in zip(problem.rules, given or (), strict=False):
            row = vehicle.start if verb == "starts" else vehicle.end
            if (None if point is None else problem.row(point)) != row:
                due = "its last stop" if row is None else f"'{problem.ids[row]}'"
                yield f"Route '{vehicle.id}' {verb} at '{point}', but must at {due}."
