"""A plan as text and as JSON, and the table of every format that it can be written in."""

import json
import textwrap
from collections.abc import Callable

from runner.itinerary.calendar import as_calendar
from runner.itinerary.itinerary import Itinerary, Route
from runner.itinerary.map_files import as_geojson, as_gpx
from runner.itinerary.sheets import as_csv, as_workbook
from runner.output.messages import amount, counted, printable
from solver.errors import listing

MOST_REASONS_SHOWN, MOST_LEFT_OUT_SHOWN = 10, 12


def as_text(plan: Itinerary) -> str:
    lines = [plan.headline]
    for route in plan.routes:
        lines += ["", printable(f"{plan.heading(route)}: {plan.summary(route)}")]
        lines += _timetable(plan, route) if plan.has_times else _chain(plan, route)
    if unused := plan.problem.routes - len(plan.routes):
        lines += ["", f"Not used: {counted(unused, 'route')}."]
    for caution in plan.cautions:
        lines += ["", *_wrapped(f"Note: {caution}")]
    if rows := list(plan.left_out):
        lines += ["", f"Left out: {counted(len(rows), 'stop')}, worth {amount(plan.on_offer - plan.result.score)}"]
        for row in rows[:MOST_REASONS_SHOWN]:
            lines.append(
                printable(f"  {plan.name(row)}, score {amount(plan.problem.scores[row])}: {plan.left_out[row].text}")
            )
        if rest := rows[MOST_REASONS_SHOWN:]:
            lines += _wrapped(
                f"Also {listing(map(plan.name, rest), MOST_LEFT_OUT_SHOWN)}. --out plan.html gives the reason for each."
            )
    return "\n".join(lines)


def as_json(plan: Itinerary) -> str:
    result, ids = plan.result, plan.problem.ids
    names = (
        "score",
        "routes",
        "lengths",
        "unvisited",
        "seconds",
        "arrivals",
        "starts",
        "durations",
        "upper_bound",
        "optimal",
        "departures",
        "breaks",
    )
    fields = {name: getattr(result, name) for name in names}
    fields["score"] = int(result.score) if result.score.is_integer() else result.score
    if plan.problem.fleet:
        fields["route_ids"] = [vehicle.id for vehicle in plan.problem.vehicles]
    if plan.problem.date:
        fields["dates"] = [str(plan.date_of(index)) for index in range(len(result.routes))]
    if plan.cautions:
        fields["cautions"] = plan.cautions
    if plan.streets:
        distances = {route.index: round(route.km, 4) for route in plan.routes}
        fields["distances"] = [distances.get(index, 0.0) for index in range(len(result.routes))]
    if plan.problem.pass_through:
        paths = {route.index: [ids[row] for row in route.path] for route in plan.routes}
        fields["paths"] = [paths.get(index, []) for index in range(len(result.routes))]
    fields["left_out"] = [
        {"id": ids[row], "reason": why.text, "more_budget": why.more_budget} for row, why in plan.left_out.items()
    ]
    return json.dumps(fields, ensure_ascii=False)


def as_page(plan: Itinerary) -> str:
    from runner.itinerary.page import plan_page  # Jinja and Matplotlib are slow to import

    return plan_page(plan)


WRITERS: dict[str, Callable[[Itinerary], str | bytes]] = {
    ".csv": as_csv,
    ".json": as_json,
    ".geojson": as_geojson,
    ".html": as_page,
    ".xlsx": as_workbook,
    ".gpx": as_gpx,
    ".ics": as_calendar,
}


def _via(plan: Itinerary, rows: list[int]) -> str:
    return f"(via {', '.join(map(plan.name, rows))}) " if rows else ""


def _chain(plan: Itinerary, route: Route) -> list[str]:
    return _wrapped(" -> ".join(_via(plan, visit.via) + plan.name(visit.row) for visit in route.visits))


def _timetable(plan: Itinerary, route: Route) -> list[str]:
    lines = []
    for visit in route.visits:
        if visit.rest:
            lines.append(f"  {plan.time(visit.rest[0], route):>7}  Break until {plan.time(visit.rest[1], route)}")
        facts = [plan.trip_text(visit)]
        facts += [f"arrive {plan.time(visit.arrival, route)}, wait {plan.span(visit.wait)}{plan.unit}"] * visit.waits
        facts += [f"leave {plan.time(visit.departure, route)}"] * (visit.departure > visit.start)
        details = "; ".join(filter(None, [*facts, plan.window_text(visit, route)]))
        place = _via(plan, visit.via) + plan.name(visit.row)
        lines.append(printable(f"  {plan.time(visit.start, route):>7}  {place}{f'  [{details}]' * bool(details)}"))
    return lines


def _wrapped(text: str) -> list[str]:
    wrapper = textwrap.TextWrapper(100, "  ", "  ", break_long_words=False, break_on_hyphens=False)
    return wrapper.wrap(printable(text))
