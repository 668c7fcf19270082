"""The problem that remains when an earlier plan is under way."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, zip_longest
from statistics import fmean

from solver.errors import InputError, listing
from solver.model.arrays import Id
from solver.model.limits import Per
from solver.model.problem import Problem
from solver.model.replan import EarlierRoute, Replan
from solver.model.rules import RouteRules
from solver.model.time_text import day_text


def remaining(problem: Problem) -> Problem:
    """Its routes go on from where they are, and it begins from the earlier plan, whose starts and nights stand."""
    replan = problem.replan
    assert replan is not None
    if len(replan.routes) != problem.routes:
        raise InputError(f"The earlier plan must have an entry for each of the {problem.routes} routes.")
    whole = ends_as_planned(problem)
    missed = missed_visits(whole, replan)
    rules, futures = [], []
    for route, (own, earlier) in enumerate(zip(whole.rules, replan.routes, strict=True)):
        made = 0 if earlier is None else sum(time < replan.now for time in earlier.leaves)
        if earlier is None or not made or not (earlier.stops or own.must_travel):
            own = _not_yet_out(own, replan.now)
        else:
            own = _under_way(whole, route, earlier, made, {at for number, at in missed if number == route})
        rules.append(own._replace(is_closed=True) if own.owner in (*replan.absent, *replan.stopped) else own)
        futures.append(
            [row for row in _listed_rows(problem, earlier.stops[made:] if earlier else ()) if row is not None]
        )
    rest = whole.with_rules(rules)
    rest.replan, rest.excused = None, _excused(whole, replan, missed, {row for each in rules for row in each.done})
    rest.interrupted = _interrupted(whole, replan)
    _begin_from(rest, futures, replan.change_cost)
    return rest


def _listed_rows(problem: Problem, stops: Sequence[Id]) -> list[int | None]:
    """None for a stop that a route can no longer list."""
    return [None if row in problem.depots and row not in problem.calls else row for row in map(problem.row, stops)]


def _begin_from(rest: Problem, futures: list[list[int]], change_cost: float | None) -> None:
    planned: dict[int, frozenset[int]] = {}
    for route, row in ((route, row) for route, rows in enumerate(futures) for row in rows if row not in rest.depots):
        planned[row] = planned.get(row, frozenset()) | {route}
    usual = fmean(rest.scores[list(planned)]) or 1.0 if planned else 0.0
    rest.change_cost = usual if change_cost is None else change_cost
    rest.planned = planned if rest.change_cost else {}
    rest.initial = [
        [] if each.is_closed else [rest.ids[row] for row in rows]
        for rows, each in zip(futures, rest.rules, strict=True)
    ]


def is_finished(problem: Problem, route: int, per: Per) -> bool:
    """Whether the route, or for a limit per day its day, can take no more visits. No least amount binds it then."""
    own = problem.rules[route]
    if per is Per.DAY:
        return all(each.is_closed for each in problem.rules if each.day == own.day)
    return own.is_closed and per is Per.ROUTE


def ends_as_planned(problem: Problem) -> Problem:
    """With the starts and nights of the earlier plan, and no end for a route that has stopped."""
    replan, places = problem.replan, []
    assert replan is not None
    for choice in problem.choices:
        named = [each.start for route in choice.starts if (each := replan.routes[route])]
        if not named or (row := problem.row(named[0])) not in choice.places or row is None:
            options = listing(f"'{problem.ids[row]}'" for row in choice.places)
            raise InputError(
                f"The earlier plan's starts and nights stand, but it has none of {options} for each route."
            )
        places.append(row)
    problem = problem.with_ends(places) if places else problem
    rules = tuple(_where_it_stays(*pair, replan) for pair in zip(problem.rules, replan.routes, strict=False))
    return problem if rules == problem.rules else problem.with_rules(rules)


def _where_it_stays(rules: RouteRules, earlier: EarlierRoute | None, replan: Replan) -> RouteRules:
    """A vehicle that has stopped ends its route where it is, and does not travel on later days."""
    is_stopped = rules.owner in replan.stopped
    if earlier is None or replan.now <= earlier.leaves[0]:
        return rules._replace(must_travel=False) if is_stopped else rules
    return (
        rules._replace(end=None) if earlier.has_stopped or (is_stopped and replan.now <= earlier.leaves[-1]) else rules
    )


def past_visits(replan: Replan, stop: Id) -> list[tuple[int, int]]:
    """The route and the place of each visit to this stop that a route had left for, the earliest first."""
    visits = [
        (each.leaves[place], route, place)
        for route, each in enumerate(replan.routes)
        for place, other in enumerate(each.stops if each else ())
        if each and str(other) == str(stop) and each.leaves[place] < replan.now
    ]
    return [(route, place) for _, route, place in sorted(visits)]


def missed_visits(problem: Problem, replan: Replan) -> dict[tuple[int, int], Id]:
    """By route and place. Of a stop with several past visits, it is that of the given day, or else the last."""
    found = {}
    for stop, day in zip_longest(replan.missed, replan.missed_days[: len(replan.missed)]):
        visits = [visit for visit in past_visits(replan, stop) if day in (None, problem.rules[visit[0]].day)]
        if not visits:
            when = "by now" if day is None else f"on {day_text(problem, day)}"
            raise InputError(f"'{stop}' cannot have been missed: no route of the earlier plan had left for it {when}.")
        found[visits[-1]] = stop
    return found


def _excused(problem: Problem, replan: Replan, missed: dict[tuple[int, int], Id], done: set[int]) -> dict[int, int]:
    """By row, how many required visits may stay unmade: those that were missed, and those that wait for one."""
    rows = (problem.row(stop) for stop in (*missed.values(), *replan.missed_before))
    counts = Counter(row for row in rows if row is not None)
    for row in problem.relations.in_order:
        if any(needed in counts and needed not in done for needed in problem.relations.after.get(row, ())):
            counts[row] = problem.relations.visits(row)
    return {row: min(counts[row], problem.relations.visits(row)) for row in problem.required if row in counts}


def _interrupted(problem: Problem, replan: Replan) -> frozenset[int]:
    """The stops that have lost their rhythm by a missed visit, now or before the earlier plan was made."""
    days: dict[int | None, list[int]] = {}
    for rules, earlier in sorted(zip(problem.rules, replan.routes, strict=True), key=lambda pair: pair[0].day):
        for stop in earlier.stops if earlier else ():
            days.setdefault(problem.row(stop), []).append(rules.day)
    missed = {problem.row(stop) for stop in (*replan.missed, *replan.missed_before)}
    return frozenset(
        row
        for row, most in problem.relations.most_days_apart.items()
        if row in missed or any(later - day > most for day, later in pairwise(days.get(row, ())))
    )


def _aboard(
    problem: Problem, earlier: EarlierRoute, stands: dict[int, int], rows: list[int | None]
) -> tuple[tuple[int, float], ...]:
    """Goods whose call was missed are still delivered, however late."""
    deliveries, places, found = problem.deliveries, list(stands), []
    for index in deliveries.aboard_after(list(stands.values())):
        row = stands[places[index]]
        left = earlier.starts[places[index]] + float(problem.visit_times[row])
        deadline = left + deliveries.within.get(row, math.inf)
        planned = (
            start
            for stop, start in zip(earlier.stops, earlier.starts, strict=True)
            if start >= left and problem.row(stop) == deliveries.to[row]
        )
        is_lost = deliveries.to[row] in rows[places[index] :] or next(planned, math.inf) > deadline + 1e-6
        found.append((row, math.inf if is_lost else deadline))
    return tuple(found)


def _not_yet_out(rules: RouteRules, now: float) -> RouteRules:
    """It leaves from now on, and is back when it would have been at the latest."""
    if now <= rules.depart:
        return rules
    back, rested, due = min(rules.latest_return, rules.latest_depart + rules.budget), rules.depart, list(rules.breaks)
    while due and due[0].window[0] <= now and rules.latest_depart < now:  # it has rested meanwhile
        rested = max(due[0].window[0], rested) + due.pop(0).length
    rules, now = rules._replace(breaks=tuple(due)), max(now, rested)
    if now >= back:
        return rules._replace(is_closed=True)
    rules = rules._replace(soft_return=min(rules.soft_return, rules.latest_depart + rules.soft_budget))
    return rules._replace(depart=now, latest_depart=max(now, rules.latest_depart), latest_return=back)


def _under_way(problem: Problem, route: int, earlier: EarlierRoute, made: int, missed: set[int]) -> RouteRules:
    """`made` counts the trips that it has left on. A stop that is no longer in the problem counts as missed."""
    rules, is_over, rows = problem.rules[route], made > len(earlier.stops), _listed_rows(problem, earlier.stops[:made])
    stands = {place: row for place, row in enumerate(rows) if row is not None and place not in missed}
    here, driven, driving = _way(problem, rules, earlier, [*rows, rules.end] if is_over else rows, stands)
    leaves = earlier.back if is_over else earlier.leaves[made]
    back = max(min(rules.latest_return, earlier.departure + rules.budget), leaves)
    owed = tuple(each for each in rules.breaks if earlier.departure <= each.window[1])
    # By its middle, as the start of a break on the next trip may differ from that trip's by a rounding error.
    had = sum(
        is_over or start + each.length / 2 < leaves for start, each in zip(earlier.break_starts, owed, strict=False)
    )
    return rules._replace(
        start=here,
        depart=leaves,
        latest_depart=leaves,
        budget=back - leaves,
        latest_return=back,
        breaks=owed[had:],
        done=tuple(stands.values()),
        driven=tuple(driven[:-1]),
        driven_since=driven[-1],
        driving_so_far=driving,
        aboard=_aboard(problem, earlier, stands, rows),
        soft_budget=math.inf,
        soft_return=min(rules.soft_return, earlier.departure + rules.soft_budget),
        must_travel=not is_over,
        is_closed=is_over,
    )


def _way(
    problem: Problem, rules: RouteRules, earlier: EarlierRoute, targets: list[int | None], stands: dict[int, int]
) -> tuple[int, list[float], float]:
    """Where the route is, its distance to each visit that stands and since the last, and its time on trips."""
    driving, driven, here, trips = 0.0, [0.0], rules.start, problem.tables[rules.table]
    for place, there in enumerate(targets):
        for row in (problem.row(earlier.origins[place]), there):  # the first may be a stop that was missed before
            if row is not None and row != here and math.isfinite(trips.between(here, row)):
                driven[-1] += float(trips.distance(here, row))
                driving, here = driving + float(trips.between(here, row)), row
        if place in stands:
            driven.append(0.0)
    return here, driven, driving
