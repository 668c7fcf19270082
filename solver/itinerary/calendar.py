"""A plan as an iCalendar file (RFC 5545). Its times are in the problem's zone, or in UTC if the input had offsets.

An event keeps its UID when the plan is made again, and gets a higher sequence number, so that importing updates it.
"""

import datetime
import hashlib
from collections import Counter
from itertools import count
from zoneinfo import ZoneInfo

from solver.itinerary.addresses import location_of, position_of
from solver.itinerary.headline import headline_of
from solver.itinerary.itinerary import Itinerary
from solver.itinerary.windows import window_text
from solver.model.arrays import Id
from solver.text import printable

EPOCH = datetime.datetime(2024, 1, 1, tzinfo=datetime.UTC)  # sequence numbers are the seconds since, which fit 31 bits
_VERBS = {"start": "Leave ", "end": "Arrive at ", "reload": "Reload at ", "call": "Deliver to ", "stop": ""}


def as_calendar(plan: Itinerary) -> bytes:
    from icalendar import Calendar, Event
    from icalendar.prop import vInline, vInt

    problem, calendar = plan.problem, Calendar()
    assert problem.date is not None
    midnight, now = datetime.datetime.combine(problem.date, datetime.time()), plan.made
    if problem.time_zone:
        midnight = midnight.replace(tzinfo=ZoneInfo(problem.time_zone))
    if problem.origin.utc_offset is not None:
        midnight = midnight.replace(tzinfo=datetime.UTC) - datetime.timedelta(minutes=problem.origin.utc_offset)
    calendar.add("prodid", "-//top-scatter//plan//EN")
    calendar.add("version", "2.0")
    if problem.title:
        calendar.add("x-wr-calname", printable(plan.title))
    # A cancellation ranks between the old event and the new one, which may be in a colleague's file.
    sequence = max(int((now - EPOCH).total_seconds()), 0) + 2 * (problem.replan.revision if problem.replan else 0)
    written = set[str]()

    def add(key: str, title: str, begin: float, end: float, details: list[str], row: int | None = None) -> Event:
        event = Event()
        first, last = (midnight + datetime.timedelta(seconds=round(60 * each)) for each in (begin, end))
        name = f"{problem.origin.calendar_id or problem.date}|{key}"
        event.add("uid", f"{hashlib.sha256(name.encode()).hexdigest()[:32]}@top-scatter")
        event.add("sequence", sequence)
        event.add("dtstamp", now)
        event.add("summary", printable(title))
        event.add("dtstart", first)
        if last > first:
            event.add("dtend", last)
        event.add("description", printable("; ".join(filter(None, details))))
        if row is not None:
            event.add("location", printable(location_of(plan.problem, row, plan.name(row))))
        if row is not None and (place := position_of(plan.problem, row)):
            event["geo"] = vInline(f"{place[0]:.6f};{place[1]:.6f}")  # a float has no exponent
        calendar.add_component(event)
        written.add(key)
        return event

    keys = _keys(plan, plan.result.routes)
    for route in plan.routes:
        breaks = count(1)
        for order, visit in enumerate(route.visits):
            for rest in visit.rests:
                add(
                    _break_key(route.id, next(breaks)),
                    "Break",
                    *rest,
                    [plan.heading(route)],
                    route.visits[order - 1].row,
                )
            key = f"{route.id}|{visit.kind}" if visit.kind in ("start", "end") else keys[route.index][order - 1]
            details = [
                plan.heading(route),
                *plan.remarks(visit),
                plan.trip_text(visit),
                window_text(plan, visit, route),
                *plan.facts(visit.row),
            ]
            over = f"{plan.delay(route.overtime)} of overtime" if visit is route.visits[-1] and route.overtime else ""
            title = ", ".join(filter(None, (_VERBS[visit.kind] + plan.name(visit.row), plan.late_text(visit), over)))
            add(key, title, visit.start, visit.departure, details, visit.row)
    for key, time in _earlier_events(plan).items():
        if key not in written:  # it names no stop, which may be another's by now
            cancelled = add(key, "Cancelled", time, time, [])
            cancelled.add("status", "CANCELLED")
            cancelled["sequence"] = vInt(sequence - 1)
    if not calendar.subcomponents:  # a calendar must have one
        start = problem.rules[plan.indices[0]]
        add(f"{start.id}|start", "No visits are planned", start.depart, start.depart, [headline_of(plan)])
    if problem.time_zone:
        last = problem.date + datetime.timedelta(max(each.day for each in problem.rules) + 366)
        calendar.add_missing_timezones(problem.date - datetime.timedelta(366), last)
    return bytes(calendar.to_ical())


def _break_key(route: Id, number: int) -> str:
    return f"{route}|break" if number == 1 else f"{route}|break|{number}"


def _earlier_events(plan: Itinerary) -> dict[str, float]:
    """Their times by key, on these routes of the plan that was made again."""
    earlier, times = plan.problem.replan.routes if plan.problem.replan else [], dict[str, float]()
    keys = _keys(plan, [list(each.stops) if each else [] for each in earlier])
    for index, each in enumerate(earlier):
        if each and each.stops and index in plan.indices:
            route = plan.problem.rules[index].id
            times |= zip(keys[index], each.starts, strict=True)
            times |= {f"{route}|start": each.departure, f"{route}|end": each.back}
            times |= {_break_key(route, number): start for number, start in enumerate(each.break_starts, 1)}
    return times


def _keys(plan: Itinerary, routes: list[list[Id]]) -> list[list[str]]:
    """A visit is known by its stop and by how many came before it, and a reload or a call by its route."""
    counts, keys = Counter[str](), [list[str]() for _ in routes]
    for index in sorted(range(len(routes)), key=lambda index: plan.problem.rules[index].depart):
        for stop in routes[index]:
            is_reload = plan.problem.row(stop) in plan.problem.calls
            counts[name := f"{plan.problem.rules[index].id}|reload" if is_reload else f"stop|{stop}"] += 1
            keys[index].append(f"{name}|{counts[name]}")
    return keys
