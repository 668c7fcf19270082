"""Why each visit is not in a plan. Each reason tells only what was computed."""

import math
import time
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.diagnosis.impossible import ride_text, why_unservable
from solver.diagnosis.insertions import Insertions
from solver.diagnosis.overdue import still_to_plan
from solver.diagnosis.reach import DUE, NONE, NOT_ALLOWED, ORDER, SLACK, Reach, find_reach
from solver.errors import listing
from solver.evaluation.outcomes import outcome_of
from solver.evaluation.plans import broken_rules, worth_of
from solver.evaluation.pricing import Outcome
from solver.evaluation.rides import RideTimer
from solver.evaluation.timing import legs_of
from solver.model.arrays import Flags, Id, Rows
from solver.model.features import ROUTE_FEATURES, Feature
from solver.model.limits import Per
from solver.model.problem import Problem
from solver.model.time_text import length_text, route_text

PLACES_TRIED = 4  # on each route
MOST_INSERTIONS = 20_000_000  # beyond, each stop is tried only beside the nearest stops of each route
FIRST_BLOCK = 32  # stops that are examined together; each block is twice as large as the last
WINDOW, RULE, BUDGET, COST, FITS = range(5)  # what an insertion fails on; the later, the nearer it came
NOT_EXAMINED = "no reason was worked out, as that would have held back the plan"


class Reason(NamedTuple):
    text: str
    more_budget: float | None = None  # for one route, with which the stop could be inserted
    visits: int = 1  # that are not made


class _Place(NamedTuple):
    is_full: bool  # the route's own limits have no room for the stop
    over: float  # the length beyond the budget, without waiting
    route: int
    place: int
    added: float


def reasons_left_out(problem: Problem, routes: list[list[Id]], seconds: float = math.inf) -> dict[Id, Reason]:
    """For each stop that lacks a visit. `routes` must be valid, and the problem's ends chosen.

    Insertions are tried into the routes as they stand, the highest scores first, for as long as `seconds` allow.
    """
    examiner, reasons = _Examiner(problem, routes, time.perf_counter() + seconds), dict[int, Reason]()
    rows, size = examiner.rows[np.argsort(-problem.scores[examiner.rows], kind="stable")], FIRST_BLOCK
    try:
        while len(rows):
            places, has_trips = examiner.places_for(rows[:size])
            for row, found, is_linked in zip(rows.tolist(), places, has_trips.tolist(), strict=False):
                reasons[row] = examiner.reason(row, found, is_linked)
            rows, size = rows[size:], 2 * size
    except TimeoutError:
        pass
    return {
        problem.ids[row]: reasons.get(row, Reason(NOT_EXAMINED))._replace(visits=examiner.lacking(row))
        for row in examiner.rows.tolist()
    }


class _Examiner:
    def __init__(self, whole: Problem, routes: list[list[Id]], deadline: float) -> None:
        self._absent = (*whole.replan.absent, *whole.replan.stopped) if whole.replan else ()
        self._problem = problem = still_to_plan(whole)
        self._plan = [
            [row for stop in route[len(rules.done) :] if (row := problem.row(stop)) is not None]
            for route, rules in zip(routes, problem.rules, strict=False)
        ]
        self._plan += [[]] * (problem.routes - len(self._plan))
        self._days: dict[int, list[int]] = {}  # of each row's visits
        for rules, path in zip(problem.rules, self._plan, strict=False):
            for row in (*rules.done, *path):
                self._days.setdefault(row, []).append(rules.day)
        self.rows = np.array([row for row in problem.stops.tolist() if self.lacking(row) > 0], dtype=np.intp)
        self._is_large = not problem.needs_all_trips and len(self.rows) * len(self._days) > MOST_INSERTIONS
        self._deadline, self._insertions = deadline, dict[int, Insertions]()

    def lacking(self, row: int) -> int:
        return self._problem.relations.visits(row) - len(self._days.get(row, ()))

    def places_for(self, rows: Rows) -> tuple[list[list[_Place]], Flags]:
        """For each row: its cheapest places, and whether any place has the trips that it needs."""
        self._heed_deadline()
        problem, reach, seen = self._problem, self._reach, set()
        places, has_trips = [list[_Place]() for _ in rows], np.zeros(len(rows), dtype=bool)
        barring = (
            (NOT_ALLOWED, ORDER, DUE) if problem.features & {Feature.RHYTHM, Feature.DELIVERIES} else (NOT_ALLOWED,)
        )
        count = PLACES_TRIED if problem.features - {Feature.UNLIKE_ROUTES} else 1
        for route, (rules, path) in enumerate(zip(problem.rules, self._plan, strict=False)):
            tried = np.flatnonzero(
                ~np.isin(reach.obstacles[reach.types[route], rows], barring) & self._suits_day(rows, rules.day)
            )
            if not len(tried) or (not path and reach.types[route] in seen):
                continue
            self._heed_deadline()
            if not path:
                seen.add(reach.types[route])
            if route not in self._insertions:
                self._insertions[route] = Insertions(problem, route, path)
            best, added, is_linked = self._insertions[route].cheapest(rows[tried], count, self._is_large)
            has_trips[tried] |= is_linked
            is_full, slack = self._is_full(route, rows), self._insertions[route].length - rules.span
            for index, column in zip(*np.nonzero(np.isfinite(added)), strict=True):
                more, own = float(added[index, column]), places[tried[index]]
                own.append(_Place(bool(is_full[tried[index]]), slack + more, route, int(best[index, column]), more))
                own[:] = own if count > 1 else [min(own)]
        return places, has_trips

    def reason(self, row: int, found: list[_Place], is_linked: bool) -> Reason:
        self._heed_deadline()
        if why := self._by_absence(row) or why_unservable(self._problem, self._reach, row) or self._by_relation(row):
            return Reason(why)
        if self._problem.scores[row] == 0 and row not in self._problem.required:
            return Reason("it has no score")
        if self._has_no_short_ride(row):
            return Reason(f"{ride_text(self._problem, row)}, which no route can keep even if it has no other stop")
        if not is_linked:
            return Reason("wherever it is inserted, it needs a forbidden trip")
        where = "at the places where it adds least" if found else "wherever it goes"
        what = "its times clash" if row in self._problem.deliveries.to else "its window clashes"
        cause = "the traffic or other visits" if self._problem.traffic else "other visits"
        nearest = (WINDOW, Reason(f"{what} with {cause}: {where}, it or what follows is late"))
        for each in sorted(found):
            if nearest[0] >= BUDGET or (nearest[0] == RULE and each.is_full):
                break
            self._heed_deadline()
            if longer := self._insertions[each.route].with_stop(row, each.place, each.added):
                outcome = _outcome(self._problem, self._plan, row, each, longer, self._is_large)
                nearest = outcome if outcome[0] > nearest[0] else nearest
        return nearest[1]

    @cached_property
    def _reach(self) -> Reach:
        return find_reach(self._problem)

    def _heed_deadline(self) -> None:
        if time.perf_counter() >= self._deadline:
            raise TimeoutError

    def _suits_day(self, rows: Rows, day: int) -> Flags:
        """Whether that day is far enough from each row's other visits."""
        relations = self._problem.relations
        if not relations.count:
            return np.ones(len(rows), dtype=bool)
        return np.array(
            [
                relations.days_between_visits(row)
                <= min(abs(day - other) for other in self._days[row])
                <= relations.most_days_apart.get(row, math.inf)
                if row in self._days
                else day <= self._problem.due_days.get(row, math.inf)
                for row in rows.tolist()
            ]
        )

    def _is_full(self, route: int, rows: Rows) -> Flags:
        problem, is_full = self._problem, np.zeros(len(rows), dtype=bool)
        path = [*problem.rules[route].done, *self._plan[route]]
        for limit in problem.limits:
            if limit.amounts is not None and (limit.per is Per.ROUTE or (limit.per is Per.LOAD and not problem.calls)):
                is_full |= limit.amounts[path].sum() + limit.amounts[rows] > limit.most[route] * SLACK
        return is_full

    def _has_no_short_ride(self, row: int) -> bool:
        """Whether routes that could deliver its goods at once would all take too long, however they wait."""
        problem, reach = self._problem, self._reach
        if row not in problem.deliveries.within:
            return False
        rules = {number: problem.rules[route] for route, number in enumerate(reach.types)}
        timers = [RideTimer(problem, each) for number, each in rules.items() if reach.obstacles[number, row] == NONE]
        alone = [row, problem.deliveries.to[row]]
        return any(each.without_limits(alone) for each in timers) and not any(each.outcome(alone) for each in timers)

    def _by_absence(self, row: int) -> str:
        problem = self._problem
        allowed = problem.allowed_routes[row] if problem.allowed_routes and self._absent else ()
        owners = dict.fromkeys(rules.owner for rules in problem.rules if rules.id in allowed)
        is_cause = owners and all(owner in self._absent for owner in owners)
        return (
            f"only {listing(owners)} may visit it, who {'is' if len(owners) == 1 else 'are'} absent" if is_cause else ""
        )

    def _by_relation(self, row: int) -> str:
        problem, relations = self._problem, self._problem.relations
        for name in relations.groups.get(row, ()):
            for other in relations.members[name]:
                if other != row and other in self._days:
                    return f"'{problem.ids[other]}' is visited, and only one of the group '{name}' may be"
        for needed in relations.after.get(row, ()):
            if needed not in self._days:
                return f"it comes after '{problem.ids[needed]}', which is not visited"
        if row in self._days:
            obstacles = self._reach.obstacles[self._reach.types, row]
            days = {rules.day for rules, obstacle in zip(problem.rules, obstacles, strict=True) if obstacle == NONE}
            if not any(self._suits_day(np.array([row]), day)[0] for day in days):
                apart = relations.days_between_visits(row)
                span = f"{apart} to {most}" if (most := relations.most_days_apart.get(row)) else f"at least {apart}"
                return f"no day on which a route can visit it is {span} day(s) from its other visits"
        return ""


def _outcome(
    problem: Problem, plan: list[list[int]], row: int, at: _Place, longer: tuple[list[int], Outcome], is_large: bool
) -> tuple[int, Reason]:
    rules, old = problem.rules[at.route], plan[at.route]
    has_plan_rules = bool(problem.features - ROUTE_FEATURES)
    new, (price, duration) = longer
    if at.is_full and not has_plan_rules:
        nearest = f"{route_text(problem, rules)}, the nearest to fitting it,"
        if len(old) >= rules.max_stops:
            return RULE, Reason(f"{nearest} is at its limit of {rules.max_stops} stops")
        room = rules.capacity - problem.demands[old].sum()
        return RULE, Reason(
            f"the load: {nearest} has {room:g} of capacity left for its demand of {problem.demands[row]:g}"
        )
    for rule in broken_rules(problem, [*plan[: at.route], new, *plan[at.route + 1 :]]) if has_plan_rules else ():
        return RULE, Reason(
            f"{'on' if problem.clock else 'inserted in'} {route_text(problem, rules)}, it would break {rule}"
        )
    limit = rules.budget if problem.is_timed else rules.span
    if (need := duration - limit) > limit * (SLACK - 1):
        if problem.clock:
            return BUDGET, Reason(f"{route_text(problem, rules)} would need {math.ceil(need)} min more for it", need)
        where = f"{' nearby' * is_large}, in route {rules.id}"
        return BUDGET, Reason(f"its cheapest insertion{where}, needs {length_text(problem, need, 4)} more budget", need)
    if Feature.COSTS in problem.features:
        before, after = (
            worth_of(problem, at.route, rows, sum(legs_of(problem, rules, rows, True))) for rows in (old, new)
        )
        if problem.has_time_prices:
            before, after = before - (outcome_of(problem, rules, old) or (0.0,))[0], after - price
        if after <= before:
            cost = problem.scores[row] + before - after
            if problem.clock:
                return COST, Reason(f"it would cost {cost:.4g} on {route_text(problem, rules)}, more than it is worth")
            return COST, Reason(
                f"its cheapest insertion, in route {rules.id}, costs {cost:.4g}, which its score does not repay"
            )
    return FITS, Reason(f"it would fit in {route_text(problem, rules)}")
