"""A plan as text and as JSON, and the table of every format that it can be written in."""

import json
import math
import textwrap
from collections.abc import Callable
from typing import Any

from solver.diagnosis.left_out import NOT_EXAMINED
from solver.diagnosis.warnings import not_made_up
from solver.errors import listing
from solver.itinerary.calendar import as_calendar, calendar_id, cancelled, revision
from solver.itinerary.goods import Held, goods_text, stranded
from solver.itinerary.headline import headline_of
from solver.itinerary.itinerary import Itinerary
from solver.itinerary.map_files import as_geojson, as_gpx
from solver.itinerary.sheets import as_csv, as_workbook
from solver.itinerary.totals import Total, totals_by
from solver.itinerary.visits import Route, Visit
from solver.itinerary.windows import window_text
from solver.model.arguments import replan_fields
from solver.model.arrays import Id
from solver.model.problem import Problem
from solver.model.remaining import remaining
from solver.text import counted, printable

MOST_REASONS_SHOWN, MOST_LEFT_OUT_SHOWN = 10, 12


def as_text(plan: Itinerary) -> str:
    lines = [*([plan.title] if plan.problem.title else []), headline_of(plan), *plan.shared_usage]
    if plan.problem.replan:
        lines += [
            "",
            *plan.circumstances,
            *(line for each in stranded(plan) for line in (f"{each.heading}:", *_held(plan, each.goods))),
            "What changed:" if plan.notices else "No stop changed its route or its time.",
        ]
        for owner, changes in plan.changes_by_owner.items():
            lines += [f"  {owner}", *(f"    {change.text}" for change in changes)]
    for route in plan.routes:
        lines += ["", f"{plan.heading(route)}: {plan.summary(route)}"]
        lines += _timetable(plan, route) if plan.has_times or plan.problem.details else _chain(plan, route)
    if unused := plan.problem.routes - len(plan.routes):
        lines += ["", f"Not used: {counted(unused, 'route')}."]
    for by in plan.totals:
        lines += ["", f"Totals by {by}:", *_aligned(plan.totals_table(by))]
    for caution in plan.cautions:
        lines += ["", *_wrapped(f"Note: {caution}")]
    return "\n".join(map(printable, [*lines, *_left_out(plan)]))


def _held(plan: Itinerary, goods: list[Held]) -> list[str]:
    return [f"  {'; '.join([text, *([] if row is None else plan.facts(row))])}" for text, row in goods]


def _aligned(rows: list[list[str]]) -> list[str]:
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join(["", row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows]


def _left_out(plan: Itinerary) -> list[str]:
    if not (rows := list(plan.left_out)):
        return []
    lines = ["", f"Left out: {plan.left_out_summary}"]
    for row in rows[:MOST_REASONS_SHOWN]:
        lines.append(
            f"  {plan.left_out_name(row)}, {plan.score.of(plan.problem.scores[row])}: {plan.left_out[row].text}"
        )
    if rest := rows[MOST_REASONS_SHOWN:]:
        examined = sum(reason.text != NOT_EXAMINED for reason in plan.left_out.values())
        which = "each" if examined == len(rows) else f"the {examined:,} with the highest scores"
        advice = f" --out plan.html gives the reason for {which}." if examined > MOST_REASONS_SHOWN else ""
        lines += _wrapped(f"Also {listing(map(plan.left_out_name, rest), MOST_LEFT_OUT_SHOWN)}.{advice}")
    return lines


def _totals(plan: Itinerary, by: str) -> list[dict[str, Any]]:
    totals = totals_by(plan.problem, plan.routes, plan.indices, by)
    return [{"value" if by in Total._fields else by: key, **total._asdict()} for key, total in totals.items()]


def _by_route(plan: Itinerary) -> dict[str, Any]:
    problem, result, ids = plan.problem, plan.result, plan.problem.ids
    names = (
        "routes",
        "lengths",
        "arrivals",
        "starts",
        "leaves",
        "durations",
        "departures",
        "breaks",
        "all_breaks",
        "late",
        "overtime",
        "route_starts",
        "route_ends",
    )
    by_route: dict[str, Any] = {name: getattr(result, name) for name in names}
    every, used = range(problem.routes), {route.index: route for route in plan.routes}
    if problem.fleet:
        by_route["route_ids"] = [each.id for each in problem.rules]
    if problem.date:
        by_route["dates"] = [str(plan.date_of(index)) for index in every]
    if problem.counts_distance:
        by_route["distances"] = plan.verdict.distances
    elif plan.streets:
        by_route["distances"] = [round(used[index].km, 4) if index in used else 0.0 for index in every]
    if problem.pass_through:
        by_route["paths"] = [[ids[row] for row in used[index].path] if index in used else [] for index in every]
    if problem.deliveries.to:
        calls = [
            [each for each in used[at].visits if each.kind not in ("start", "end")] if at in used else []
            for at in every
        ]
        by_route["unloaded"] = [[[ids[row] for row in each.unloaded] for each in visits] for visits in calls]
        by_route["on_board"] = [[each.on_board for each in visits] for visits in calls]
    if problem.replan:
        by_route["origins"] = plan.verdict.origins
    return by_route


def as_json(plan: Itinerary) -> str:
    problem, ids, by_route = plan.problem, plan.problem.ids, _by_route(plan)
    score = math.fsum(route.score for route in plan.routes) if plan.whole else plan.result.score
    fields: dict[str, Any] = {} if plan.verdict.valid else {"valid": False, "violations": plan.verdict.violations}
    fields["score"] = int(score) if score.is_integer() else score
    fields |= {name: [values[index] for index in plan.indices] for name, values in by_route.items()}
    fields["totals"] = _totals(plan, "vehicle")
    if further := [by for by in plan.totals if by != "vehicle"]:
        fields["totals_by"] = {by: _totals(plan, by) for by in further}
    if problem.title:
        fields["title"] = plan.title
    if plan.cautions:
        fields["cautions"] = plan.cautions
    if problem.details:
        rows = (visit.row for route in plan.routes for visit in route.visits)
        fields["details"] = {ids[row]: {name: texts[row] for name, texts in problem.details.items()} for row in rows}
    return json.dumps(fields | ({} if plan.whole else _of_the_whole(plan)), ensure_ascii=False)


def _of_the_whole(plan: Itinerary) -> dict[str, Any]:
    problem = plan.problem

    def route_id(route: int | None) -> Id | None:
        return None if route is None else problem.rules[route].id

    fields = {
        name: getattr(plan.result, name)
        for name in ("unvisited", "seconds", "upper_bound", "optimal", "collected", "cost")
    }
    if plan.verdict.uses:
        fields["limits"] = [
            use._asdict()
            | {"routes": list(map(route_id, use.routes)), "at_most": use.at_most if use.at_most < math.inf else None}
            for use in plan.verdict.uses
        ]
    if problem.replan:
        fields["changes"] = [
            {"id": stop, "from": route_id(old), "to": route_id(new)} for stop, old, new in plan.changes
        ]
        fields["retimed"] = [
            {"id": stop, "route": route_id(route), "from": old, "to": new} for stop, route, old, new in plan.retimings
        ]
        fields |= {"absent": list(problem.replan.absent), "revision": problem.replan.revision}
        fields |= {"stopped": list(problem.replan.stopped), "made_from": replan_fields(problem.replan)}
        rest = remaining(problem)
        fields["stranded"] = _stranded(rest)
        lacking = not_made_up(rest, plan.result.routes)
        fields["not_made_up"] = [problem.ids[row] for row, count in lacking.items() for _ in range(count)]
    if problem.date:
        fields["calendar_id"] = calendar_id(plan)
    if problem.date and revision(plan):
        fields |= {"revision": revision(plan), "cancelled": [each._asdict() for each in cancelled(plan)]}
    if problem.time_zone:
        fields["time_zone"] = problem.time_zone
    reasons = plan.left_out.items()
    return fields | {
        "warnings": list(plan.warnings),
        "left_out": [
            {"id": problem.ids[row], "reason": why.text, "more_budget": why.more_budget, "visits": why.visits}
            for row, why in reasons
        ],
    }


def _stranded(rest: Problem) -> list[dict[str, Id]]:
    ids = rest.ids
    return [
        {
            "id": ids[row],
            "deliver_to": ids[rest.deliveries.to[row]],
            "route": each.id,
            "at": ids[each.start if each.end is None else each.end],
        }
        for each in rest.rules
        for row, _ in each.aboard
        if each.is_closed
    ]


def as_page(plan: Itinerary) -> str:
    from solver.itinerary.page import plan_page  # Jinja and Matplotlib are slow to import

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


def _name(plan: Itinerary, visit: Visit) -> str:
    return {"reload": "Reload at ", "call": "Deliver to "}.get(visit.kind, "") + plan.name(visit.row)


def _chain(plan: Itinerary, route: Route) -> list[str]:
    return _wrapped(" -> ".join(_via(plan, visit.via) + _name(plan, visit) for visit in route.visits))


def _timetable(plan: Itinerary, route: Route) -> list[str]:
    lines = []
    for visit in route.visits:
        for begin, end in visit.rests:
            lines.append(f"  {plan.time(begin, route):>7}  Break until {plan.time(end, route)}")
        facts = [
            plan.marks.get((route.index, visit.row), "").upper(),
            plan.late_text(visit).upper(),
            plan.trip_text(visit),
        ]
        if visit.waits:
            facts.append(f"arrive {plan.time(visit.arrival, route)}, wait {plan.span(visit.wait)}{plan.unit}")
        if visit.departure > visit.start:
            facts.append(f"leave {plan.time(visit.departure, route)}")
        details = "; ".join(filter(None, [*facts, window_text(plan, visit, route)]))
        place = _via(plan, visit.via) + _name(plan, visit)
        lines.append(printable(f"  {plan.time(visit.start, route):>7}  {place}{f'  [{details}]' * bool(details)}"))
        if shown := list(filter(None, [goods_text(plan, visit, route), *plan.facts(visit.row)])):
            lines.append(printable(f"{'':11}{'; '.join(shown)}"))
    return lines


def _wrapped(text: str) -> list[str]:
    wrapper = textwrap.TextWrapper(100, "  ", "  ", break_long_words=False, break_on_hyphens=False)
    return wrapper.wrap(printable(text))
