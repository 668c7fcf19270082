"""Of a plan that is made again: what stands, and under which rules each route goes on.

The solvers work this out too, in `model/remaining.py`. This is written apart from that, so that one mistake cannot
pass both.
"""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from solver.checking.distances import distance, travel_time
from solver.errors import InputError
from solver.model.arrays import Id
from solver.model.problem import Problem
from solver.model.replan import EarlierRoute, Replan
from solver.model.rules import RouteRules

ROUNDING = 1e-6  # of a time in a saved plan


class Begun(NamedTuple):
    """A route that has left."""

    earlier: EarlierRoute
    trips: int  # that it has left on
    standing: dict[int, int]  # the rows of the visits that stand, by their places in the earlier route

    @property
    def is_over(self) -> bool:
        return self.trips > len(self.earlier.stops)

    @property
    def free_from(self) -> float:
        return self.earlier.back if self.is_over else self.earlier.leaves[self.trips]

    def rests(self, rules: RouteRules) -> list[tuple[float, float]]:
        """The start and the end of each break that it has had."""
        owed = (each.length for each in rules.breaks if each.window[1] >= self.earlier.departure)
        rests = [(start, start + length) for start, length in zip(self.earlier.break_starts, owed, strict=False)]
        return [each for each in rests if self.is_over or each[1] <= self.free_from + ROUNDING]


def with_planned_ends(problem: Problem, replan: Replan) -> Problem:
    places = []
    for choice in problem.choices:
        named = (problem.row(each.start) for route in choice.starts if (each := replan.routes[route]))
        if (row := next(named, None)) is None or row not in choice.places:
            raise InputError("The earlier plan's starts and nights stand, but they are not among the places allowed.")
        places.append(row)
    problem, rules = problem.with_ends(places) if places else problem, []
    for own, earlier in zip(problem.rules, [*replan.routes, *[None] * problem.routes], strict=False):
        has_left = earlier is not None and earlier.leaves[0] < replan.now
        if (
            earlier
            and has_left
            and (earlier.has_stopped or (own.owner in replan.stopped and earlier.leaves[-1] >= replan.now))
        ):
            own = own._replace(end=None)
        rules.append(own._replace(must_travel=False) if own.owner in replan.stopped and not has_left else own)
    return problem.with_rules(rules)


def split_at_now(problem: Problem, replan: Replan) -> tuple[Problem, list[Begun | None]]:
    """`problem` has its ends chosen. Returns the problem from now on, and each route's past."""
    if len(replan.routes) != problem.routes:
        raise InputError(f"The earlier plan must have an entry for each of the {problem.routes} routes.")
    missed = _missed(problem, replan)
    pasts = [_begun(problem, replan, route, missed) for route in range(problem.routes)]
    rules = []
    for own, past in zip(problem.rules, pasts, strict=True):
        later = _going_on(problem, own, past) if past else _still_at_home(own, replan.now)
        rules.append(later._replace(is_closed=later.is_closed or own.owner in (*replan.absent, *replan.stopped)))
    rest = problem.with_rules(rules)
    rest.replan, rest.excused = None, _excused(rest, [*missed.values(), *replan.missed_before])
    rest.interrupted = frozenset(row for row in problem.relations.most_days_apart if _lost_rhythm(problem, replan, row))
    return rest, pasts


def _lost_rhythm(problem: Problem, replan: Replan, row: int) -> bool:
    """Whether a visit to it was missed, or the earlier plan already had too long a gap because of one."""
    stop = str(problem.ids[row])
    if stop in map(str, (*replan.missed, *replan.missed_before)):
        return True
    pairs = zip(problem.rules, replan.routes, strict=True)
    days = sorted(rules.day for rules, earlier in pairs if earlier and stop in map(str, earlier.stops))
    return any(days[index] - days[index - 1] > problem.relations.most_days_apart[row] for index in range(1, len(days)))


def length_so_far(rules: RouteRules, past: Begun) -> float:
    """Its trips and visits, at the times of the earlier plan."""
    earlier = past.earlier
    waits = [start - arrival for start, arrival in zip(earlier.starts, earlier.arrivals, strict=True)]
    length = past.free_from - earlier.departure - math.fsum(waits[: past.trips])
    if (rests := past.rests(rules)) and len(rests) == len(earlier.break_starts) and earlier.length is not None:
        length -= earlier.back - earlier.departure - math.fsum(waits) - earlier.length
    else:
        length -= math.fsum(end - start for start, end in rests)
    return max(length, 0.0)


def _missed(problem: Problem, replan: Replan) -> dict[tuple[int, int], Id]:
    """By route and place: for each missed stop, its last visit so far, on its day if that is given."""
    found = {}
    for number, stop in enumerate(replan.missed):
        day = replan.missed_days[number] if number < len(replan.missed_days) else None
        visits = [
            (left, route, place)
            for route, each in enumerate(replan.routes)
            if each and day in (None, problem.rules[route].day)
            for place, (other, left) in enumerate(zip(each.stops, each.leaves, strict=False))
            if str(other) == str(stop) and left < replan.now
        ]
        if not visits:
            raise InputError(f"'{stop}' cannot have been missed: no route of the earlier plan had left for it by then.")
        found[max(visits)[1:]] = stop
    return found


def _begun(problem: Problem, replan: Replan, route: int, missed: dict[tuple[int, int], Id]) -> Begun | None:
    earlier = replan.routes[route]
    if earlier is None or not (earlier.stops or problem.rules[route].must_travel):
        return None
    trips = len([left for left in earlier.leaves if left < replan.now])
    rows = {place: _row_of(problem, stop) for place, stop in enumerate(earlier.stops[:trips])}
    standing = {place: row for place, row in rows.items() if row is not None and (route, place) not in missed}
    return Begun(earlier, trips, standing) if trips else None


def _row_of(problem: Problem, stop: Id) -> int | None:
    row = problem.row(stop)
    return None if row in problem.depots and row not in problem.calls else row


def _still_at_home(rules: RouteRules, now: float) -> RouteRules:
    if now <= rules.depart:
        return rules
    due = min(rules.latest_depart + rules.budget, rules.latest_return)
    if rules.latest_depart < now:  # it has had those breaks at home whose windows have opened
        free = rules.depart
        for length, (opens, _) in rules.breaks:
            free = max(free, opens) + length if opens <= now else free
        rules, now = rules._replace(breaks=tuple(each for each in rules.breaks if each.window[0] > now)), max(now, free)
    if due <= now:
        return rules._replace(is_closed=True)
    usual = min(rules.latest_depart + rules.soft_budget, rules.soft_return)
    return rules._replace(depart=now, latest_depart=max(rules.latest_depart, now), latest_return=due, soft_return=usual)


def _going_on(problem: Problem, rules: RouteRules, past: Begun) -> RouteRules:
    here, driven, driving = _way_so_far(problem, rules, past)
    leaves = past.free_from
    due = max(leaves, min(past.earlier.departure + rules.budget, rules.latest_return))
    owed = [each for each in rules.breaks if each.window[1] >= past.earlier.departure]
    return rules._replace(
        start=here,
        depart=leaves,
        latest_depart=leaves,
        budget=due - leaves,
        latest_return=due,
        breaks=tuple(owed[len(past.rests(rules)) :]),
        done=tuple(past.standing.values()),
        driven=tuple(driven[:-1]),
        driven_since=driven[-1],
        driving_so_far=math.fsum(driving),
        aboard=tuple(_goods_on_board(problem, past)),
        soft_budget=math.inf,
        soft_return=min(past.earlier.departure + rules.soft_budget, rules.soft_return),
        must_travel=not past.is_over,
        is_closed=past.is_over,
    )


def _goods_on_board(problem: Problem, past: Begun) -> Iterator[tuple[int, float]]:
    """Each stop with the latest start of its call. That holds no more if the call was missed, now or before."""
    earlier, deliveries = past.earlier, problem.deliveries
    for place, row in past.standing.items():
        if row not in deliveries.to:
            continue
        calls = [at for at in range(place, len(earlier.stops)) if problem.row(earlier.stops[at]) == deliveries.to[row]]
        if not any(at in past.standing for at in calls):
            due = earlier.starts[place] + float(problem.service_times[row]) + deliveries.within.get(row, math.inf)
            holds = calls and calls[0] >= past.trips and earlier.starts[calls[0]] <= due + 1e-6
            yield row, due if holds else math.inf


def _way_so_far(problem: Problem, rules: RouteRules, past: Begun) -> tuple[int, list[float], list[float]]:
    """Where the route is, the distance to each visit that stands and since the last, and the time of each trip."""
    driving = []
    table, stops, here, driven = problem.tables[rules.table], past.earlier.stops, rules.start, [0.0]
    for place in range(past.trips):
        target = _row_of(problem, stops[place]) if place < len(stops) else rules.end
        for row in (problem.row(past.earlier.origins[place]), target):
            if row is not None and travel_time(table, here, row) < math.inf:
                driven[-1] += distance(table, here, row)
                driving.append(travel_time(table, here, row))
                here = row
        if place in past.standing:
            driven.append(0.0)
    return here, driven, driving


def _excused(rest: Problem, missed: list[Id]) -> dict[int, int]:
    """The required visits that may stay unmade: the missed ones, and all those that wait for a missed one."""
    relations, done = rest.relations, {row for each in rest.rules for row in each.done}
    counts = Counter(row for row in map(rest.row, missed) if row is not None)
    waiting = [row for row in counts if row not in done]
    while waiting:
        first = waiting.pop()
        for row, needs in relations.after.items():
            if first in needs and counts[row] < relations.count.get(row, 1):
                counts[row] = relations.count.get(row, 1)
                waiting += [] if row in done else [row]
    return {row: min(counts[row], relations.count.get(row, 1)) for row in rest.required if counts[row]}
