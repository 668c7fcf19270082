"""A plan as an iCalendar file (RFC 5545). Its times are local ones, with no zone, as the hours were given."""

import datetime
import math

from runner.itinerary.itinerary import Itinerary
from runner.output.messages import printable


def as_calendar(plan: Itinerary) -> bytes:
    from icalendar import Calendar, Event

    problem, calendar = plan.problem, Calendar()
    assert problem.date is not None
    midnight, now = datetime.datetime.combine(problem.date, datetime.time()), datetime.datetime.now(datetime.UTC)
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
            event.add("geo", tuple(problem.coordinates[row].tolist()))
        calendar.add_component(event)

    for route in plan.routes:
        for visit in route.visits:
            if visit.rest:
                add("Break", *visit.rest, [plan.heading(route)])
            title = {"start": "Leave ", "end": "Arrive at ", "stop": ""}[visit.kind] + plan.name(visit.row)
            details = [plan.heading(route), plan.trip_text(visit), plan.window_text(visit, route)]
            add(title, visit.start, visit.departure, details, visit.row)
    return bytes(calendar.to_ical())
