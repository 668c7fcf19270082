"""A plan as an iCalendar file (RFC 5545). Its times have no zone, unless the input gave one: then they are in UTC."""

import datetime
import math

from runner.itinerary.itinerary import Itinerary
from runner.output.messages import printable


def as_calendar(plan: Itinerary) -> bytes:
    from icalendar import Calendar, Event
    from icalendar.prop import vInline

    problem, calendar = plan.problem, Calendar()
    assert problem.date is not None
    midnight, now = datetime.datetime.combine(problem.date, datetime.time()), datetime.datetime.now(datetime.UTC)
    if plan.utc_offset is not None:
        midnight = midnight.replace(tzinfo=datetime.UTC) - datetime.timedelta(minutes=plan.utc_offset)
    calendar.add("prodid", "-//top-scatter//plan//EN")
    calendar.add("version", "2.0")

    def add(title: str, begin: float, end: float, details: list[str], row: int | None = None) -> None:
        event, (first, last) = (
            Event(),
            (midnight + datetime.timedelta(seconds=round(60 * each)) for each in (begin, end)),
        )
        event.add("uid", f"{problem.digest}-{len(calendar.subcomponents)}@top-scatter")
        event.add("dtstamp", now)
        event.add("summary", printable(title))
        event.add("dtstart", first)
        if last > first:
            event.add("dtend", last)
        event.add("description", printable("; ".join(filter(None, details))))
        if (
            row is not None
            and problem.metric == "great_circle"
            and problem.coordinates is not None
            and math.isfinite(problem.coordinates[row, 0])
        ):
            latitude, longitude = problem.coordinates[row].tolist()
            event["geo"] = vInline(f"{latitude:.6f};{(longitude + 180) % 360 - 180:.6f}")  # a float has no exponent
        calendar.add_component(event)

    for route in plan.routes:
        for visit in route.visits:
            if visit.rest:
                add("Break", *visit.rest, [plan.heading(route)])
            title = {"start": "Leave ", "end": "Arrive at ", "stop": ""}[visit.kind] + plan.name(visit.row)
            details = [plan.heading(route), plan.trip_text(visit), plan.window_text(visit, route)]
            add(title, visit.start, visit.departure, details, visit.row)
    if not calendar.subcomponents:  # a calendar must have one
        add("No visits are planned", problem.vehicles[0].depart, problem.vehicles[0].depart, [plan.headline])
    return bytes(calendar.to_ical())
