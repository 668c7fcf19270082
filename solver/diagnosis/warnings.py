"""What is valid in a problem, but probably not what its author meant."""

import math
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence

from solver.diagnosis.impossible import why_unservable
from solver.diagnosis.reach import SLACK, Reach
from solver.errors import listing
from solver.model.arrays import Id
from solver.model.limits import Per
from solver.model.problem import Problem
from solver.model.remaining import is_finished
from solver.model.sizes import BUDGET_TOLERANCE, DAY
from solver.model.time_text import day_text, moment_text


def problem_warnings(problem: Problem, reach: Reach) -> Iterator[str]:
    yield from _idle_amounts(problem)
    yield from _idle_times(problem)
    yield from _idle_rules(problem)
    yield from _idle_extensions(problem)
    if not len(reach.stops) and len(problem.stops) != len(problem.excluded):
        yield from _nothing_in_reach(problem, reach)


def _idle_amounts(problem: Problem) -> Iterator[str]:
    if problem.service_times[list(problem.depots - problem.calls)].any():
        yield "Service time at the start or the end does not count."
    if problem.given_reload_time is not None and problem.service_times[list(problem.reloads)].any():
        yield "The reload time takes the place of the service times of the places to reload."
    if problem.demands[list(problem.depots - problem.deliveries.places)].any():
        yield "Demand at the start or the end does not count."
    has_capacity = any(each.capacity < math.inf for each in problem.rules)
    if problem.demands.any() and not has_capacity:
        yield ("The stops have demands, but no route has a capacity, so they limit nothing. Give a capacity.")
    if has_capacity and not problem.demands.any():
        yield "There is a capacity, but no stop has a demand, so it limits nothing. Add a demand column."


def _idle_times(problem: Problem) -> Iterator[str]:
    for vehicle in problem.rules if problem.time_windows is not None else ():
        if not any(opens <= vehicle.depart <= closes for opens, closes in problem.windows(vehicle.start)):
            yield (f"Route {vehicle.id} leaves at {moment_text(problem, vehicle.depart)}, outside its start's window.")
            break
    for end in sorted({each.end for each in problem.rules if each.end is not None}):
        days = [opens // DAY if problem.clock else 0 for opens, _ in problem.windows(end)]
        if len(set(days)) < len(days):
            yield f"Routes may return to '{problem.ids[end]}' between its windows: only its last closing time counts."
    for vehicle, rest in ((each, rest) for each in problem.rules for rest in each.breaks):
        if not vehicle.depart <= rest.window[1] < vehicle.latest_depart + vehicle.span:
            which = f" from {moment_text(problem, rest.window[0])}" if vehicle.breaks[1:] else ""
            yield (
                f"Route {vehicle.id} needs no break{which}: it always leaves after the break's window "
                "or is back by its end."
            )
            break


def _idle_extensions(problem: Problem) -> Iterator[str]:
    relations, rules = problem.relations, problem.rules
    if problem.lateness and problem.points.start_windows is None:
        yield "No stop has a latest time or a window, so none can be late. Opening hours stay hard."
    spans = [(each.depart, each.latest_depart + each.span) for each in rules if each.is_slowed]
    if problem.traffic and not any(
        each.start < last and first < each.end for each in problem.traffic for first, last in spans
    ):
        yield "The traffic changes nothing, as no vehicle that it slows is out in its periods."
    if idle := [f"'{problem.ids[row]}'" for row in relations.last_visit if row not in relations.days_apart]:
        yield f"The last_visit of {listing(idle)} limits nothing, as there is no days_apart."
    if scored := [f"'{problem.ids[row]}'" for row in sorted(problem.deliveries.places) if problem.scores[row]]:
        yield f"The score of {listing(scored)} does not count: a place of delivery is no stop."


def _nothing_in_reach(problem: Problem, reach: Reach) -> Iterator[str]:
    direct = float(problem.travel(problem.start, problem.start if problem.end is None else problem.end))
    if math.inf > direct > problem.budget * (1 + BUDGET_TOLERANCE):
        yield f"The end is out of reach: it is {direct:g} from the start, and the budget is {problem.budget:g}."
    elif not problem.scores[problem.stops].any():
        yield "No stop has a score above 0, so there is nothing to collect."
    else:
        row = int(
            problem.stops[
                (problem.travel(problem.start, problem.stops) + 1e300 * (problem.scores[problem.stops] == 0)).argmin()
            ]
        )
        units = " The speed must be in the coordinates' or the matrix's unit per hour." if problem.speed else ""
        advice = "" if row in problem.excluded or problem.date else f" Check the units.{units}"
        yield (
            f"Every stop is out of reach. The nearest is '{problem.ids[row]}' "
            f"({why_unservable(problem, reach, row)}).{advice}"
        )


def past_warnings(rest: Problem) -> Iterator[str]:
    """Of the problem that remains: the rules that its past has broken, which no plan can mend."""
    done = [row for each in rest.rules for row in each.done]
    for row in dict.fromkeys(done):
        if lacking := [f"'{rest.ids[needed]}'" for needed in rest.relations.after.get(row, ()) if needed not in done]:
            yield f"The past visit to '{rest.ids[row]}' stands, although {listing(lacking)} did not come before it."
    yield from _stranded_goods(rest)
    yield from late_goods(rest)
    for limit in (limit for limit in rest.limits if limit.least):
        finished: dict[str, list[int]] = {}
        for route, each in enumerate(rest.rules):
            if each.done and is_finished(rest, route, limit.per):
                name = day_text(rest, each.day) if limit.per is Per.DAY else f"route {each.id}"
                finished.setdefault(name, []).extend(each.done)
        assert limit.amounts is not None
        if short := [name for name, rows in finished.items() if limit.amounts[rows].sum() * SLACK < limit.least]:
            yield f"It is too late to meet the limit on {limit.text()}, for {listing(short)}."


def _goods(rest: Problem, rows: Iterable[int]) -> str:
    return listing((f"'{rest.ids[row]}' for '{rest.ids[rest.deliveries.to[row]]}'" for row in rows), 50)


def _stranded_goods(rest: Problem) -> Iterator[str]:
    for rules in (each for each in rest.rules if each.aboard and each.is_closed):
        place = rest.ids[rules.start if rules.end is None else rules.end]
        yield f"Goods are stranded on {rules.owner}, at '{place}': those of {_goods(rest, dict(rules.aboard))}."


def late_goods(rest: Problem, owners: Container[str] | None = None) -> Iterator[str]:
    """On these vehicles, or on all."""
    for rules in (each for each in rest.rules if not each.is_closed and (owners is None or each.owner in owners)):
        if late := [row for row, due in rules.aboard if due == math.inf and row in rest.deliveries.within]:
            yield f"A call was missed, so {rules.owner} may deliver the goods of {_goods(rest, late)} late."


def dropped_visit_warnings(rest: Problem, plan: Sequence[Sequence[Id]]) -> Iterator[str]:
    """Of a plan that was made again: what it cannot make up, and what it leaves half done."""
    visits, done = (
        Counter(rest.row(stop) for route in plan for stop in route),
        {row for each in rest.rules for row in each.done},
    )
    for row, count in not_made_up(rest, plan).items():
        wanted = rest.relations.visits(row)
        fate = "is not visited" if wanted == count else f"gets {wanted - count} of its {wanted} visits"
        yield f"The required stop '{rest.ids[row]}' {fate}: no way was found to make up for the visit that was missed."
    for row, needs in rest.relations.after.items():
        if not visits[row] and (begun := [f"'{rest.ids[needed]}'" for needed in needs if needed in done]):
            yield f"'{rest.ids[row]}' is left out, although {listing(begun)}, which it follows, has been visited."


def not_made_up(rest: Problem, plan: Sequence[Sequence[Id]]) -> dict[int, int]:
    """By row, the required visits that a plan lacks because one was missed."""
    visits = Counter(rest.row(stop) for route in plan for stop in route)
    lacking = {row: rest.relations.visits(row) - visits[row] for row in rest.excused}
    return {
        row: count
        for row, count in lacking.items()
        if count and not any(visits[other] for other in rest.relations.rivals(row))
    }


def _idle_rules(problem: Problem) -> Iterator[str]:
    relations = problem.relations
    if problem.reloads and not any(limit.per is Per.LOAD for limit in problem.limits):
        yield "Nothing is limited for each load, so no route needs to reload. Give a capacity, or a limit per load."
    if idle := [
        row
        for row in relations.days_apart
        if not any(row in each for each in (relations.after, relations.count, relations.last_visit))
    ]:
        names = listing(f"'{problem.ids[row]}'" for row in idle)
        yield f"The days_apart of {names} limits nothing, as there is neither a visit_count nor an after_stop."
    if scored := [row for row in (*problem.bases[1:], *problem.overnight, *problem.reloads) if problem.scores[row]]:
        names = listing(dict.fromkeys(f"'{problem.ids[row]}'" for row in scored))
        yield f"The score of {names} does not count: a place to start, stay or reload at is no stop."
    for limit in problem.limits:
        if (
            limit.least
            and limit.per is not Per.PLAN
            and limit.amounts is not None
            and limit.amounts.sum() < limit.least
        ):
            yield f"No {limit.per!s} can meet the limit on {limit.text()}, so none can have a visit."
