"""Solution files: to check, to show again, and as the earlier plans of a calendar."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from solver.errors import InputError
from solver.formats.benchmarks.tsplib import is_tsplib, read_tsplib_solution
from solver.formats.files.json_text import parse_json
from solver.formats.files.text import read_text
from solver.formats.options import SavedPlan
from solver.formats.tables.rows import Input
from solver.model.events import Timetable, events_of, own_calendar_id
from solver.model.origin import Event, Origin
from solver.model.problem import Problem
from solver.model.sizes import DAY


def plan_file(given: object) -> Path | SavedPlan | None:
    return Path(given) if isinstance(given, str | PathLike) else given if isinstance(given, SavedPlan) else None


def read_solution(path: Path | SavedPlan) -> dict[str, Any]:
    """An object with `routes`, and perhaps a claimed `score` and `lengths`."""
    if isinstance(path, SavedPlan):
        return path.content
    text = read_text(path)
    if text.startswith("Route #"):  # VRPLIB's form, which counts the depot as 0
        lines = re.findall(r"^Route #\d+:(.*)", text, re.MULTILINE)
        return {"routes": [[int(stop) + 1 for stop in re.findall(r"\d+", line)] for line in lines]}
    solution = read_tsplib_solution(path, text) if is_tsplib(text) else parse_json(path, text)
    routes = solution.get("routes") if isinstance(solution, dict) else None
    if not isinstance(routes, list) or not all(isinstance(route, list) for route in routes):
        raise InputError(f'{path}: a solution is an object with "routes", a list of lists of ids.')
    lengths = solution.get("lengths", [])
    if not isinstance(lengths, list) or not all(type(n) in (int, float) for n in [solution.get("score", 0), *lengths]):
        raise InputError(f'{path}: "score" must be a number and "lengths" a list of numbers.')
    for key in ("route_starts", "route_ends"):
        if not isinstance(solution.get(key, []), list):
            raise InputError(f'{path}: "{key}" must be a list with an id for each route.')
    return dict(solution)


def with_calendar(problem: Problem, origin: Origin, table: Input, plans: Iterable[object]) -> Origin:
    """With what the UIDs of its events are made from, which is the id of an earlier plan for the same days."""
    for path in filter(None, map(plan_file, plans if problem.date else ())):
        plan = read_solution(path)
        known = str(
            plan.get("calendar_id") or (problem.date if plan.get("dates") else "")
        )  # once it was the date alone
        first_date = str(plan.get("calendar_id") or min(map(str, plan.get("dates") or [""])))[:10]
        if known and (problem.replan or first_date == str(problem.date)):
            try:
                events, revision = _events_in(problem, plan), int(plan.get("revision", 0)) + 1
            except (KeyError, IndexError, TypeError, ValueError):
                events, revision = [], 1  # it is no plan that solve has written, so it had no calendar
            return replace(origin, calendar_id=known, earlier_events=events, revision=revision)
    return replace(
        origin, calendar_id=own_calendar_id(problem, str(table.resolve()) if isinstance(table, Path) else "")
    )


def _events_in(problem: Problem, plan: dict[str, Any]) -> list[Event]:
    """Those that it cancels, and its own. Its first day may have been another."""
    assert problem.date is not None
    routes, shift = [], 0.0
    for index, (stops, departure) in enumerate(zip(plan["routes"], plan["departures"], strict=True)):
        shift = DAY * ((datetime.date.fromisoformat(plan["dates"][index]) - problem.date).days - departure // DAY)
        breaks = plan["all_breaks"][index] if "all_breaks" in plan else [*filter(None, [plan["breaks"][index]])]
        starts, breaks = ([shift + time for time in each] for each in (plan["starts"][index], breaks))
        back = shift + departure + plan["durations"][index]
        name = plan["route_ids"][index] if "route_ids" in plan else index + 1
        routes += [Timetable(name, stops, starts, shift + departure, back, breaks)] * bool(
            stops or back > departure + shift
        )
    return [*(each._replace(time=each.time + shift) for each in _cancelled_in(plan)), *events_of(problem, routes)]


def _cancelled_in(plan: dict[str, Any]) -> list[Event]:
    return [Event(str(each["route"]), str(each["key"]), float(each["time"])) for each in plan.get("cancelled", ())]


def as_when_written(origin: Origin, plan: dict[str, Any]) -> Origin:
    """For showing a plan again: with its own calendar and its warnings."""
    try:
        return replace(
            origin,
            calendar_id=str(plan.get("calendar_id", origin.calendar_id)),
            earlier_events=_cancelled_in(plan),
            revision=int(plan.get("revision", 0)),
            warnings=tuple(dict.fromkeys([*origin.warnings, *map(str, plan.get("warnings", ()))])),
        )
    except (KeyError, TypeError, ValueError):
        raise InputError("The plan's cancelled, revision or warnings do not have the form that solve writes.") from None
