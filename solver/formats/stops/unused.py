"""Advice on a column that has no role, but may be a constraint."""

import re
from difflib import get_close_matches

from solver.formats.cells.clock import is_clock
from solver.formats.cells.numbers import is_amount
from solver.formats.cells.ranges import is_closed
from solver.formats.cells.units import is_duration, seconds_in, unit_in, words_of
from solver.formats.hours.reading import weekly_hours
from solver.formats.stops.roles import ANSWERS, ROLES, WINDOW_ROLES, has_clock_ranges, is_answer, is_day, is_hours
from solver.formats.tables.columns import Columns
from solver.formats.tables.roles import Test
from solver.formats.tables.table import column_name
from solver.model.validation import NOTHING
from solver.wording import named

_HINTS = {
    "service_time": "time|duration|minutes|mins?|hours?|hrs|secs?|seconds|service|wait|stay",
    "latest": "due|deadline|late|latest|close[sd]?|closing|until|end|to",
    "earliest": "open|opens|opening|early|earliest|ready|start|from|window|tw",
    "demand": "weight|volume|load|kg|demand|capacity|size|pallets|quantity",
}
_RELATIONS = {
    "one_of": r"groups?(_(id|name))?|cluster|set|alternatives?|either|one_?of\w*",
    "after_stop": r"after(_\w+)?|predecessors?|depends?_on|follows|prerequisites?|requires|preceded_by",
    "visit_count": r"(number_of_|num_|max_|n_)?visits(_\w+)?|visit_?count|frequency|times_(per|a)_\w+|repeats?",
    "days_apart": r"(min_)?(days_?(apart|between\w*)|gap(_days)?|spacing|interval(_days)?)",
    "deliver_to": r"deliver(y|ed)?_?(to|at|place|location|point|address|id)|drop_?off(_\w+)?|destination(_id)?|ship_to",
    "deliver_within": r"deliver(y|ed)?_?within\w*|max_(ride|transit)\w*",
    "late_by": r"(max|allowed)_(late|lateness|delay)\w*|lateness|grace(_\w+)?|late_?by\w*",
    "late_cost": r"late(ness)?_?(cost|penalty|fee|fine)\w*",
    "last_visit": r"(date_of_)?(last|previous)_?(visit|visited|seen|call)(_date|_on)?",
}
_MAY_MEAN_REQUIRED = re.compile(
    r"must|requir|oblig|mandat|essential|vip|priorit|important|urgent|critical|booked|confirmed|fixed|always|visit|pflicht"
)
_CELLS: dict[str, Test] = {
    "deliver_within": is_duration,
    "late_by": is_duration,
    "late_cost": is_amount,
    "last_visit": is_day,
}
_CONSTRAINTS = (*WINDOW_ROLES, "service_time", "demand", "required")


def advice_for_unused(columns: Columns, heading: str, cells: list[str]) -> str:
    """It offers a role only if that is free and every cell can be read in it, so that following the advice works."""
    roles = _likely_roles(heading, cells)
    usable = [role for role in roles if _is_free(columns, role) and all(_fits(role, cell, columns) for cell in cells)]
    if usable:
        options = (named("columns", {role: heading}) for role in usable)
        return f"To use it, add {' or '.join(options)}."
    for role in roles[:1]:
        if odd := next((cell for cell in cells if not _fits(role, cell, columns)), None):
            return f"It cannot give the {role}, as '{odd}' cannot be read as that."
        return f"Another column gives the {role} already. If both hold, merge them into one."
    return ""


def _fits(role: str, cell: str, columns: Columns) -> bool:
    if role in ("visit_count", "days_apart"):
        return bool(re.fullmatch(r"\d+(-\d+)?" if role == "days_apart" else r"\d+", cell)) or cell.lower() in NOTHING
    if role in ("after_stop", "deliver_to"):
        known = {text.casefold() for label in ("id", "name", "number") for _, text in columns.cells(label)}
        return cell.casefold() in known or {part.strip().casefold() for part in cell.split(";")} <= known | NOTHING
    return _CELLS.get(role, ROLES[role].fits)(cell)


def _is_free(columns: Columns, role: str) -> bool:
    sides = {"window": ("earliest", "latest"), "hours": ("opens", "closes")}
    rivals = [role, *sides.get(role, ()), *(name for name, pair in sides.items() if role in pair)]
    return not any(rival in columns for rival in rivals)


def _mostly(test: Test, cells: list[str]) -> bool:
    return sum(map(test, cells[:200])) > len(cells[:200]) / 2


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def _likely_roles(heading: str, cells: list[str]) -> list[str]:
    words = words_of(heading)
    for role, pattern in _RELATIONS.items():
        if re.fullmatch(pattern, "_".join(words)) and not _mostly(is_clock, cells):
            return [role]
    hinted = [role for role, pattern in _HINTS.items() if any(re.fullmatch(pattern, word) for word in words)]
    if roles := _roles_of_times(words, cells, bool(hinted)):
        return roles
    if suggested := [role for role in _CONSTRAINTS if ROLES[role].rank(heading) in (0, 1, 3)]:
        return suggested if column_name(heading) != "service" or _mostly(_has_digit, cells) else []
    return _other_roles(heading, cells, hinted)


def _roles_of_times(words: list[str], cells: list[str], is_hinted: bool) -> list[str]:
    names_closing = {"closed", "ruhetag", "off"}.intersection(words)
    if names_closing and any(is_closed(cell) or weekly_hours(cell) or is_answer(cell) for cell in cells):
        return ["hours"] if all(map(is_closed, cells)) else ["closes"]
    if _mostly(has_clock_ranges, cells) or (
        is_hinted and _mostly(lambda cell: _has_digit(cell) and is_hours(cell), cells)
    ):
        return ["hours", "window"]
    return ["earliest", "latest", "service_time"] if _mostly(is_clock, cells) else []


def _other_roles(heading: str, cells: list[str], hinted: list[str]) -> list[str]:
    words = words_of(heading)
    has_time_unit = unit_in(heading, is_time=True) and words[-1] != "m"
    if _mostly(lambda cell: seconds_in(cell) is not None, cells) or (has_time_unit and _mostly(is_amount, cells)):
        return ["service_time"]
    if all(map(is_answer, cells)) and any(ANSWERS[cell.lower()] or not cell[0].isdigit() for cell in cells):
        return ["required"] if _MAY_MEAN_REQUIRED.search(" ".join(words)) else []
    if hinted and (_mostly(_has_digit, cells) or "demand" in hinted):
        return hinted[:2]
    if {"skill", "skills"}.intersection(words):
        return ["skills"]
    if {"vehicle", "vehicles", "driver", "route", "routes", "technician"}.intersection(words):
        return ["allowed_routes"]
    return get_close_matches(column_name(heading), ["service_time", "required", "allowed_routes"], n=1, cutoff=0.7)
