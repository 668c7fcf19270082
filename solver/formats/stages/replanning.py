"""Reads --replan and its options, and matches the earlier plan with today's routes."""

import datetime
import re
from dataclasses import replace
from typing import Any

from solver.errors import InputError, Where, listing, suggestion
from solver.formats.cells.clock import clock_time
from solver.formats.cells.dates import readings
from solver.formats.cells.numbers import NumberReader
from solver.formats.draft import Draft
from solver.formats.options import several
from solver.formats.questions import Answer
from solver.formats.solution import plan_file, read_solution
from solver.formats.stages.assignments import matching_routes
from solver.formats.stages.time_zones import wall_clock
from solver.formats.stages.windows import ScheduledDraft
from solver.model import validation
from solver.model.arrays import Id
from solver.model.problem import Problem
from solver.model.remaining import past_visits
from solver.model.replan import EarlierRoute, Replan
from solver.model.sizes import DAY
from solver.model.time_text import day_text
from solver.notices import warn
from solver.wording import named


def replan_of(scheduled: ScheduledDraft, problem: Problem) -> Replan | None:
    draft, options = scheduled.timed.draft, scheduled.timed.draft.options
    if options.replan is None:
        for name in ("now", "missed", "absent", "stopped", "change_cost"):
            if getattr(options, name) is not None:
                raise InputError(f"{named(name)} applies only with {named('replan')}. Give the earlier plan.")
        return None
    if options.now is None or options.initial is not None or not (path := plan_file(options.replan)):
        raise InputError(
            f"{named('replan')} takes a plan's file, needs {named('now')}, and cannot be used with {named('initial')}."
        )
    now = _now(scheduled, problem)
    plan = read_solution(path)
    routes = _earlier_routes(scheduled, problem, path, plan)
    _warn_of_gone_stops(draft, path, routes, now)
    missed = [_missed(scheduled, problem, given) for given in several(options.missed)]
    dated = {stop for stop, day in missed if day is not None}
    missed = [(stop, day) for stop, day in missed if day is not None or stop not in dated]
    replan = Replan(
        now,
        routes,
        [stop for stop, _ in missed],
        _owners(scheduled, problem, plan, "absent"),
        None if options.change_cost is None else validation.amount(named("change_cost"), options.change_cost),
        int(plan.get("revision", 0)) + 1,
        [day for _, day in missed] if any(day is not None for _, day in missed) else (),
        [stop for stop in plan.get("not_made_up", ()) if draft.has(stop)],
        _owners(scheduled, problem, plan, "stopped"),
    )
    for stop, day in missed:
        if day is None:
            _ask_which_visit(draft, problem, replan, stop)
    return _as_far_as_they_came(problem, replan)


def _earlier_routes(
    scheduled: ScheduledDraft, problem: Problem, path: Where, plan: dict[str, Any]
) -> list[EarlierRoute | None]:
    routes: list[EarlierRoute | None] = [None] * problem.routes
    for index, number in enumerate(matching_routes(scheduled, plan)):
        if number is not None:
            routes[number] = _earlier_route(path, plan, index, problem, number)
        elif stops := plan["routes"][index]:
            warn(f"{path}: the route of {listing(stops)} is not in this problem, so they are planned anew.")
    return routes


def _warn_of_gone_stops(draft: Draft, path: Where, routes: list[EarlierRoute | None], now: float) -> None:
    visits = (pair for each in routes if each for pair in zip(each.stops, each.leaves, strict=False))
    gone = [(stop, time < now) for stop, time in visits if not draft.has(stop)]
    for is_past, fate in ((True, "their time is spent, but they are no longer listed"), (False, "they are dropped")):
        if names := [f"'{stop}'" for stop, was_past in gone if was_past == is_past]:
            warn(f"{path}: these are not among the stops, so {fate}: {listing(names)}.")


def _owners(scheduled: ScheduledDraft, problem: Problem, plan: dict[str, Any], state: str) -> list[str]:
    """Those whom the option of this name lists, or the earlier plan."""
    draft = scheduled.timed.draft
    pairs = zip(problem.rules, scheduled.routes, strict=True)
    owners = {name: each.owner for each, route in pairs for name in (each.owner, str(route.vehicle.id))}
    given = list(map(str, several(getattr(draft.options, state))))
    for name in given:
        if name not in owners:
            choices = suggestion(name, dict.fromkeys(owners.values()))
            raise InputError(f"{named(state)} names '{name}', who has no route. {choices}")
    if earlier := [name for name in map(str, plan.get(state, ())) if name in owners]:
        draft.source.summary.state(f"{draft.options.replan} has {listing(earlier)} as {state}, and that still holds.")
    return list(dict.fromkeys(owners[name] for name in (*earlier, *given)))


def _as_far_as_they_came(problem: Problem, replan: Replan) -> Replan:
    """A vehicle that stopped on a trip counts as not having left on it. So a visit at its end is open again."""
    routes, missed = list(replan.routes), set(map(str, replan.missed))
    for number, (rules, earlier) in enumerate(zip(problem.rules, routes, strict=True)):
        if earlier and rules.owner in replan.stopped and not earlier.has_stopped:
            trips = zip([*earlier.stops, None], earlier.leaves, [*earlier.arrivals, earlier.back], strict=True)
            leaves = [
                replan.now if left < replan.now < arrival and str(stop) not in missed else left
                for stop, left, arrival in trips
            ]
            routes[number] = replace(earlier, leaves=leaves)
    return replace(replan, routes=routes)


def _ask_which_visit(draft: Draft, problem: Problem, replan: Replan, stop: Id) -> None:
    days = [day_text(problem, problem.rules[route].day) for route, _ in past_visits(replan, stop)]
    if len(days) > 1:
        answers: list[Answer] = [("that one", {"missed": [f"{stop}@{day}"]}) for day in reversed(days)]
        draft.source.summary.ask(
            named("missed"), f"'{stop}' has past visits on {listing(days)}. Which was missed?", *answers
        )


def _missed(scheduled: ScheduledDraft, problem: Problem, given: Id) -> tuple[Id, int | None]:
    """A stop, and the day of its visit if that follows it, as in Ada@2027-03-01 or Ada@Day 2."""
    draft = scheduled.timed.draft
    match = (
        None if draft.has(given) else re.fullmatch(r"(?i)(.+?)(?: ?@ ?| on | |=)(\d{4}-\d\d-\d\d|day \d+)", str(given))
    )
    if match is None:
        return draft.ids[draft.find(given, named("missed"))], None
    if match[2][0].isalpha():
        day = int(match[2].split()[1]) - 1
    elif problem.date is None:
        raise InputError(
            f"{named('missed')} is '{given}', but the plan has no {named('date')}. "
            f"Name the day as in '{match[1]}@Day 1'."
        )
    else:
        day = (validation.date(match[2], f"The date of {named('missed')}") - problem.date).days
    return draft.ids[draft.find(match[1], named("missed"))], day


def _earlier_route(path: Where, plan: dict[str, Any], index: int, problem: Problem, route: int) -> EarlierRoute:
    rules, stops = problem.rules[route], plan["routes"][index]
    try:
        departure = float(plan["departures"][index])
        shift = (
            DAY * (rules.depart // DAY - departure // DAY) if problem.date else 0.0
        )  # the first day may have changed
        arrivals, starts, leaves = (
            [shift + time for time in plan[key][index]] for key in ("arrivals", "starts", "leaves")
        )
        rest, back = plan["breaks"][index], departure + plan["durations"][index]
        later = [shift + time for time in plan["all_breaks"][index][1:]] if "all_breaks" in plan else []
        start, length = plan["route_starts"][index], plan["lengths"][index] if "lengths" in plan else None
        origins = plan["origins"][index] if "origins" in plan else [start, *stops]
        if not len(stops) == len(arrivals) == len(starts) == len(leaves) - 1 == len(origins) - 1:
            raise ValueError
    except (KeyError, IndexError, TypeError, ValueError):
        raise InputError(
            f"{path}: this plan lacks its times. {named('replan')} takes one that solve has written as JSON."
        ) from None
    has_stopped = rules.end is not None and plan.get("route_ends", {index: ""})[index] is None
    times = (shift + departure, shift + back, rest and shift + rest)
    return EarlierRoute(stops, arrivals, starts, leaves, origins, *times, start, length, has_stopped, later)


def _now(scheduled: ScheduledDraft, problem: Problem) -> float:
    options, calendar = scheduled.timed.draft.options, scheduled.timed.calendar
    if (time := clock_time(str(options.now))) is None:
        if problem.clock:
            raise InputError(
                f"{named('now')} is '{options.now}', but must be a time such as 11:00 or 2027-03-03 11:00."
            )
        return NumberReader().amount(str(options.now), named("now"), "the time")
    days = sorted({each.day for each in problem.rules})
    if not problem.clock:
        raise InputError(f"{named('now')} is '{options.now}'. The plan has no clock, so give a number.")
    if not problem.date if time.date else len(days) > 1:
        raise InputError(f"{named('now')} is '{options.now}'. Give it with its date, and the plan a {named('date')}.")
    day, zone = days[0], 0.0 if time.offset is None or calendar.offset is None else calendar.offset - time.offset
    if time.date and problem.date:
        day = (_only_date(time.date, options.date_order) - problem.date).days
    now = day * DAY + time.minutes + zone
    if time.offset is not None and options.time_zone and problem.date:
        given = problem.date + datetime.timedelta(day)
        date, minutes = wall_clock(given, time.minutes, time.offset, validation.time_zone(options.time_zone))
        now = (date - problem.date).days * DAY + minutes
    elif time.offset is not None and calendar.offset is None:
        raise InputError(
            f"{named('now')} is '{options.now}', so it needs the plan's {named('date')} and {named('time_zone')}. "
            f"Or leave out its offset."
        )
    backs = (min(each.latest_depart + each.budget, each.latest_return) for each in problem.rules)
    if day > days[-1] and now > max(backs):  # a night's route may run into the next day
        raise InputError(
            f"{named('now')} is '{options.now}', which is after the plan's last day, {day_text(problem, days[-1])}. "
            f"Correct its date, or make a new plan without {named('replan')}."
        )
    if day < days[0] - 1:
        warn(f"{named('now')} is before all the days of the plan.")
    return now


def _only_date(text: str, order: str | None) -> datetime.date:
    dates = [each[text] for each in readings({text: named("now")}, order)]
    if len(dates) > 1:
        raise InputError(f"{named('now')} may be on {dates[0]} or {dates[1]}. Write its date as YYYY-MM-DD.")
    return dates[0]
