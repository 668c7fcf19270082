"""A plan for spreadsheets: a CSV itinerary, or a workbook that also has the routes and what was left out."""

import csv
import io
import math
import re
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from solver.itinerary.itinerary import Itinerary
from solver.itinerary.totals import Total, totals_by
from solver.itinerary.visits import Route, Visit
from solver.itinerary.windows import window_text
from solver.model.features import Feature
from solver.model.time_text import WEEKDAYS, time_text
from solver.text import amount, printable, spreadsheet_text

_MOMENT = re.compile(r"arrival|start|departure|break_(start|end)(_\d)?")


def visit_rows(plan: Itinerary) -> Iterator[tuple[int, dict[str, Any]]]:
    """The problem's row and the facts of each visit. Columns that a problem has no use for are left out."""
    problem = plan.problem
    has_ferries = any(visit.way and visit.way.ferries for route in plan.routes for visit in route.visits)
    for route in plan.routes:
        midnight = route.midnight if route.date else 0.0  # without a date, only the time tells the day
        for order, visit in enumerate(route.visits):
            facts: dict[str, Any] = {
                "route": route.id,
                "order": order,
                "id": problem.ids[visit.row],
                "kind": visit.kind,
            }
            facts |= {
                "arrival": visit.arrival - midnight,
                "departure": visit.departure - midnight,
                "score": visit.score,
            }
            facts |= _of_the_visit(plan, route, visit, midnight) | _of_the_trip(plan, visit, midnight, has_ferries)
            facts |= {"vehicle": route.owner} if problem.fleet else {}
            facts |= {"day": route.day + 1} if not route.date and any(each.day for each in problem.rules) else {}
            for heading, value in _users_columns(plan, visit.row).items():
                facts[f"{heading} (given)" if heading in (*facts, "x", "y", "lat", "lon") else heading] = value
            yield visit.row, facts


def _of_the_visit(plan: Itinerary, route: Route, visit: Visit, midnight: float) -> dict[str, Any]:
    problem = plan.problem
    facts: dict[str, Any] = {"name": problem.names[visit.row]} if problem.names else {}
    if plan.has_times:
        facts |= {
            "start": visit.start - midnight,
            "wait": visit.wait * visit.waits,
            "window": window_text(plan, visit, route),
        }
    if Feature.CAPACITY in problem.features:
        facts["demand"] = float(problem.demands[visit.row])
    if Feature.LATENESS in problem.features:
        facts["late"] = round(visit.late, 2)
    if Feature.OVERTIME in problem.features:
        facts["overtime"] = round(route.overtime, 2) if visit is route.visits[-1] else 0.0
    if problem.deliveries.to:
        place = problem.deliveries.to.get(visit.row)
        facts["deliver_to"] = "" if place is None else problem.ids[place]
        facts |= {"unloaded": "; ".join(str(problem.ids[row]) for row in visit.unloaded), "on_board": visit.on_board}
    if problem.pass_through:
        facts["via"] = ", ".join(map(plan.name, visit.via))
    if route.date:
        facts |= {"date": str(route.date), "weekday": WEEKDAYS[route.date.weekday()]}
    return facts


def _of_the_trip(plan: Itinerary, visit: Visit, midnight: float, has_ferries: bool) -> dict[str, Any]:
    """The one that leads to the visit."""
    facts: dict[str, Any] = {}
    if plan.router:
        facts |= {"trip_minutes": round(visit.trip, 2), "trip_km": round(visit.way.km, 3) if visit.way else 0.0}
    if has_ferries:
        facts["ferry"] = ", ".join(name or "ferry" for name in visit.way.ferries) if visit.way else ""
    if Feature.BREAKS in plan.problem.features:
        for number in range(plan.most_breaks_on_a_trip):
            times = [moment - midnight for moment in visit.rests[number]] if visit.rests[number:] else [None, None]
            facts |= zip(
                (f"break_{side}{f'_{number + 1}' * bool(number)}" for side in ("start", "end")), times, strict=True
            )
    return facts


def _users_columns(plan: Itinerary, row: int) -> dict[str, Any]:
    limits = (each for each in plan.problem.limits if each.name not in ("demand", "stops"))
    amounts = {each.name: float(each.amounts[row]) for each in limits if each.amounts is not None}
    return amounts | {heading: texts[row] for heading, texts in plan.problem.details.items()}


def _itinerary(plan: Itinerary) -> list[dict[str, Any]]:
    """Coordinates keep their place after the score, where scripts expect them."""
    places = plan.problem.coordinates
    axes = () if places is None else ("lat", "lon") if plan.problem.metric == "great_circle" else ("x", "y")
    first = dict.fromkeys(("route", "order", "id", "kind", "arrival", "departure", "score", *axes))
    rows = [
        first | facts | dict(zip(axes, [] if places is None else places[row].tolist(), strict=True))
        for row, facts in visit_rows(plan)
    ]
    return [{name: name for name in (rows[0] if rows else first)}, *rows]


def as_csv(plan: Itinerary) -> str:
    def text_of(name: str, value: Any) -> Any:
        if isinstance(value, float) and name not in ("x", "y", "lat", "lon"):
            return time_text(value, True) if _MOMENT.fullmatch(name) and plan.problem.clock else amount(value)
        return spreadsheet_text(value) if isinstance(value, str) else value

    text = io.StringIO()
    csv.writer(text).writerows([text_of(*cell) for cell in row.items()] for row in _itinerary(plan))
    return ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue()  # without the mark, Excel garbles names


def as_workbook(plan: Itinerary) -> bytes:
    from openpyxl import Workbook

    def value_of(name: str, value: Any) -> Any:
        is_time = _MOMENT.fullmatch(name) and plan.problem.clock and isinstance(value, float)
        return timedelta(minutes=value) if is_time else value

    sheets = {
        "Itinerary": [[value_of(*cell) for cell in row.items()] for row in _itinerary(plan)],
        "Routes": _routes_sheet(plan),
        "Left out": _left_out_sheet(plan),
    }
    if len(limits := _limits_sheet(plan)) > 1:
        sheets["Limits"] = limits
    sheets["Totals"] = _totals_sheet(plan)
    if plan.problem.replan:
        changes = ([plan.problem.rules[each.route].id, each.stop, each.text] for each in plan.notices)
        sheets["Changes"] = [["route", "id", "change"], *changes]
    if plan.warnings and not plan.whole:
        sheets["Warnings"] = [["warning"], *([line] for text in plan.warnings for line in text.splitlines())]
    book, content = Workbook(), io.BytesIO()
    book.properties.title = printable(plan.title)
    book.remove(book.worksheets[0])
    for title, rows in sheets.items():
        _fill(book.create_sheet(title), rows)
    book.save(content)
    return content.getvalue()


def _finite(limit: float) -> float | None:
    return limit if limit < math.inf else None


def _routes_sheet(plan: Itinerary) -> list[list[Any]]:
    rows: list[list[Any]] = [["route", "stops", "score", "length", "duration", "budget", "load", "capacity"]]
    for each in plan.routes:
        rows.append(
            [
                each.id,
                len(each.stops),
                each.score,
                each.length,
                each.duration,
                each.budget,
                each.load,
                _finite(each.capacity),
            ]
        )
    return rows


def _totals_sheet(plan: Itinerary) -> list[list[Any]]:
    rows: list[list[Any]] = [["by", "value", *Total._fields]]
    for by in dict.fromkeys(["vehicle", *plan.totals]):
        totals = totals_by(plan.problem, plan.routes, plan.indices, by)
        rows += [[by, key, *total] for key, total in totals.items()]
    return rows


def _left_out_sheet(plan: Itinerary) -> list[list[Any]]:
    problem, rows = plan.problem, list[list[Any]]([["id", "name", "score", "reason", "visits"]])
    for row, why in plan.left_out.items():
        rows.append(
            [problem.ids[row], problem.names and problem.names[row], float(problem.scores[row]), why.text, why.visits]
        )
    return rows


def _limits_sheet(plan: Itinerary) -> list[list[Any]]:
    rows: list[list[Any]] = [["limit", "per", "routes", "used", "at_least", "at_most"]]
    for name, per, routes, used, least, most in plan.verdict.uses:
        if set(routes) <= set(plan.indices) and (routes or not plan.whole):
            names = "" if per == "plan" else ", ".join(str(plan.problem.rules[route].id) for route in routes)
            rows.append([name, per, names, used, least or None, _finite(most)])
    return rows


def _fill(sheet: Any, rows: list[list[Any]]) -> None:
    from openpyxl.styles import Font

    for values in rows:
        sheet.append([printable(value) if isinstance(value, str) else value for value in values])
    for column in sheet.columns:
        is_position = column[0].value in ("x", "y", "lat", "lon")
        for cell in column:
            if isinstance(cell.value, str):
                cell.data_type, cell.number_format = "s", "@"  # never a formula, even after an edit
            elif isinstance(cell.value, timedelta):
                cell.number_format = "[hh]:mm"
            elif isinstance(cell.value, float) and abs(cell.value) >= 1 and cell.value % 1 and not is_position:
                cell.number_format = "0.0#"
        column[0].font = Font(bold=True)
        texts = (len(cell.value) for cell in column if isinstance(cell.value, str))
        sheet.column_dimensions[column[0].column_letter].width = min(max(9, *texts) + 2, 90)
    sheet.freeze_panes = "A2"
