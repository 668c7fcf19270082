"""A plan as an iCalendar file (RFC 5545). Its times are in the problem's zone, or in UTC if the input had offsets.

An event keeps its UID when the plan is made again, and gets a higher sequence number, so that importing updates it.
"""

import datetime
import hashlib
from zoneinfo import ZoneInfo

from solver.itinerary.addresses import location_of, position_of
from solver.itinerary.goods import remarks
from solver.itinerary.headline import headline_of
from solver.itinerary.itinerary import Itinerary
from solver.itinerary.windows import window_text
from solver.job.result import timetables
from solver.model.events import Timetable, events_of, own_calendar_id
from solver.model.origin import Event
from solver.text import printable

EPOCH = datetime.datetime(2024, 1, 1, tzinfo=datetime.UTC)  # sequence numbers are the seconds since, which fit 31 bits
_VERBS = {"start": "Leave ", "end": "Arrive at ", "reload": "Reload at ", "call": "Deliver to ", "stop": ""}


def as_calendar(plan: Itinerary) -> bytes:
    from icalendar import Calendar
    from icalendar import Event as Entry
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
    sequence = max(int((now - EPOCH).total_seconds()), 0) + 2 * revision(plan)
    written, own_id = set[str](), calendar_id(plan)

    def add(key: str, title: str, begin: float, end: float, details: list[str], row: int | None = None) -> Entry:
        event = Entry()
        first, last = (midnight + datetime.timedelta(seconds=round(60 * each)) for each in (begin, end))
        name = f"{own_id}|{key}"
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

    events: dict[str, list[Event]] = {}
    for each in _events(plan):
        events.setdefault(each.route, []).append(each)
    for route in plan.routes:
        keys = [each.key for each in events[str(route.id)]]
        break_keys = iter(keys[len(plan.result.routes[route.index]) + 2 :])
        for order, (visit, key) in enumerate(zip(route.visits, keys, strict=False)):
            for rest in visit.rests:
                add(next(break_keys), "Break", *rest, [plan.heading(route)], route.visits[order - 1].row)
            details = [
                plan.heading(route),
                *remarks(plan, visit, route),
                plan.trip_text(visit),
                window_text(plan, visit, route),
                *plan.facts(visit.row),
            ]
            over = f"{plan.delay(route.overtime)} of overtime" if visit is route.visits[-1] and route.overtime else ""
            title = ", ".join(filter(None, (_VERBS[visit.kind] + plan.name(visit.row), plan.late_text(visit), over)))
            add(key, title, visit.start, visit.departure, details, visit.row)
    own_routes = {str(problem.rules[index].id) for index in plan.indices}
    for name, key, time in cancelled(plan):
        if key not in written and (name in own_routes or not plan.whole):
            entry = add(key, "Cancelled", time, time, [])  # it names no stop, which may be another's by now
            entry.add("status", "CANCELLED")
            entry["sequence"] = vInt(sequence - 1)
    if not calendar.subcomponents:  # a calendar must have one
        start = problem.rules[plan.indices[0]]
        add(f"{start.id}|start", "No visits are planned", start.depart, start.depart, [headline_of(plan)])
    if problem.time_zone:
        last = problem.date + datetime.timedelta(max(each.day for each in problem.rules) + 366)
        calendar.add_missing_timezones(problem.date - datetime.timedelta(366), last)
    return bytes(calendar.to_ical())


def calendar_id(plan: Itinerary) -> str:
    return plan.problem.origin.calendar_id or own_calendar_id(plan.problem)


def revision(plan: Itinerary) -> int:
    return max(plan.problem.origin.revision, plan.problem.replan.revision if plan.problem.replan else 0)


def _events(plan: Itinerary) -> list[Event]:
    """Of the whole plan."""
    return events_of(plan.problem, timetables(plan.problem, plan.result))


def cancelled(plan: Itinerary) -> list[Event]:
    """The events of earlier plans that their routes no longer have, in the whole plan."""
    problem = plan.problem
    routes = zip(problem.rules, problem.replan.routes, strict=True) if problem.replan else ()
    earlier = [
        Timetable(rules.id, each.stops, each.starts, each.departure, each.back, each.break_starts)
        for rules, each in routes
        if each and each.stops
    ]
    found = {each[:2]: each for each in (*problem.origin.earlier_events, *events_of(problem, earlier))}
    present = {each[:2] for each in _events(plan)} if found else set()
    return [each for name, each in found.items() if name not in present]
