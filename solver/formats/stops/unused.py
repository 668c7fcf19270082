"""Asks about each column of the stops that has no role, but seems to state a rule."""

import datetime
import re
from collections.abc import Callable
from difflib import get_close_matches

from solver.formats.cells.clock import clock_minutes, is_moment
from solver.formats.cells.dates import date_in, is_days_off
from solver.formats.cells.numbers import is_amount
from solver.formats.cells.quantities import Kind, kind_of
from solver.formats.cells.units import is_duration, unit_in
from solver.formats.draft import Draft
from solver.formats.fleet.unused import may_get, plan_days
from solver.formats.questions import Answer, ignoring
from solver.formats.stops.roles import ROLES, is_answer, is_day, is_hours, is_load
from solver.formats.tables.kinds import Column, is_hours_of_day, is_length_of_time, is_range_of_hours, is_time_of_day
from solver.formats.tables.states import skipping_answers
from solver.formats.tables.table import column_name
from solver.model.validation import NOTHING, route_names

Seeming = tuple[str, list[str]]  # what a column holds, and the roles that it may have, the likeliest first
_ROLES: dict[str, tuple[str, Callable[[str], object]]] = {  # what each means, and which cells it can read
    "earliest": ("a visit starts no sooner", lambda cell: is_moment(cell) or date_in(cell)),
    "latest": ("a visit starts by then", lambda cell: is_moment(cell) or date_in(cell)),
    "window": ("a visit starts then", ROLES["window"].fits),
    "opens": ("it opens then", is_moment),
    "closes": ("it closes then, so a visit ends by then", is_moment),
    "hours": ("the whole visit lies within them", is_hours),
    "date": ("it may be visited only then", is_day),
    "closed": ("it cannot be visited then", is_days_off),
    "service_time": ("a visit takes that long", is_duration),
    "deliver_within": ("its goods may ride that long", is_duration),
    "late_by": ("a visit may be that late", is_duration),
    "late_cost": ("being late costs that much", is_amount),
    "after_stop": ("that stop must be visited first", bool),
    "deliver_to": ("its goods go to that place", lambda cell: ";" not in cell),
    "allowed_routes": ("only they may visit it", bool),
    "skills": ("a vehicle needs them to visit it", bool),
    "demand": ("it counts against the capacity", is_load),
    "required": ("those with a yes must be visited", is_answer),
    "one_of": ("only one of each group may be visited", bool),
    "visit_count": ("it is visited that often", str.isdigit),
    "days_apart": ("its visits are that many days apart", re.compile(r"\d+(-\d+)?").fullmatch),
    "last_visit": ("the days between visits count from then", date_in),
}
_RIVALS = {"window": ("earliest", "latest"), "hours": ("opens", "closes", "monday")}
_HINTS = {
    "closes": r"clos\w*|schlie\w*|cierre|ferm\w*|sluit\w*",
    "opens": r"open\w*|offn\w*|apertura|ouv\w*",
    "latest": "due|deadline|expir\\w*|cutoff|eta|last|"
    r"late|latest|until|till|end|to|by|before|bis|hasta|avant|tot|limite?",
    "earliest": "early|earliest|ready|start|from|after|ab|desde|vanaf",
    "closed": r"not?|never|off|avoid|except|closed?|shut|un\w*able|black\w*|nicht|kein",
    "service_time": r"time|duration|wait(ing)?|stay|dwell|unload(ing)?|loading|handling|"
    r"\w*(zeit|dauer)|tiempo|tempo|temps|duree|durata|\w*tijd",
    "deliver_to": r"drop\w*|deliver\w*|destination|ship|to|unload",
    "demand": r"weight|\w*gewicht|peso|poids|volume|load|demand|pallets?|quantity|qty|crates?|cases|cartons?|parcels?",
}
_OF_ORDER = "after|predecessors?|depends?|follows|prerequisites?|requires|preceded|drop|dropoff|deliver|destination"
_PARTS_OF_DAY = r"[ap]\.?m\.?|(morning|afternoon|evening)s?( only)?|(vor|nach)mittags?|ma[nñ]ana|tarde|matin"
_OF_ROUTES = "vehicles?|vans?|trucks?|drivers?|routes?|technicians?|teams?|assigned"
_OF_DUTY = r"must|requir\w*|oblig\w*|mandat\w*|essential|booked|pflicht\w*"
_NO_LOADS = r"rating|stars|revenue|sales|price|value|cost|fee|employees|reviews|rank|priority|elevation|ele|floor|age"
_BY_HEADING = {  # with a role beside which alone it matters
    "one_of": (r"alternatives?|either|one_?of\w*", ""),
    "visit_count": (
        r"(number_of_|num_|max_|n_)?visits(_(per|a)_\w+)?|(visit_|call_)?frequency|times_(per|a)_\w+",
        "days",
    ),
    "days_apart": (r"(min_)?(days_?(apart|between\w*)|gap(_days)?|spacing|interval(_days)?)", "days"),
    "deliver_within": (r"deliver(y|ed)?_?within\w*|max_(ride|transit)\w*", "deliver_to"),
    "late_by": (r"(max|allowed)_(late|lateness|delay)\w*|lateness|grace(_\w+)?", ""),
    "late_cost": (r"late(ness)?_?(cost|penalty|fine)\w*", ""),
    "last_visit": (r"(date_of_)?(last|previous)_?(visit|visited|seen|call)(_date|_on)?", "days_apart"),
}


def ask_about_unused_columns(draft: Draft) -> None:
    if (table := draft.table) is None or not draft.unused:
        return
    rows = [row for row in range(len(table.rows)) if row not in draft.excluded]
    days, own = plan_days(draft), [_labels(draft, row) for row in rows]
    for index in draft.unused:
        cells = [table.rows[row].cells[index] for row in rows]
        column = Column(table.header.cells[index], list(filter(None, cells)))
        if not column.cells or not column.heading:
            continue
        answers = skipping_answers(
            column, [cell for row, cell in zip(rows, cells, strict=True) if row not in draft.depots]
        )
        what, roles = _seeming(draft, column, days, own, cells) or ("states", [])
        if answers or roles:
            usable = [role for role in dict.fromkeys(roles) if _is_free(draft, role) and column.always(_ROLES[role][1])]
            offers: list[Answer] = [(_ROLES[role][0], {"columns": {role: str(column.heading)}}) for role in usable]
            text = f"'{column.heading}' holds {what}, such as '{column.cells[0]:.40}'. Is it a rule?"
            text += "" if offers or answers else _why_not(draft, column, roles[0])
            choices = [*offers, *answers] if "required" in roles else [*answers, *offers]
            draft.source.summary.ask(
                table.header.place, text, *choices, ignoring(column.heading), column=column.heading
            )


def _labels(draft: Draft, row: int) -> set[str]:
    return {each[row].casefold() for each in draft.labels}


def _is_free(draft: Draft, role: str) -> bool:
    rivals = [role, *_RIVALS.get(role, ()), *(name for name, sides in _RIVALS.items() if role in sides)]
    return not any(rival in draft.headings or rival in draft.source.columns for rival in rivals)


def _why_not(draft: Draft, column: Column, role: str) -> str:
    if odd := next((cell for cell in column.cells if not _ROLES[role][1](cell)), None):
        return f" To give the {role}, it needs another value than '{odd:.40}'."
    return f" Another column gives the {role} already. If both hold, merge them into one."


def _by_hints(column: Column, roles: list[str]) -> list[str]:
    return sorted(roles, key=lambda role: not column.speaks_of(_HINTS.get(role, "")))


def _seeming(
    draft: Draft, column: Column, days: list[datetime.date], own: list[set[str]], cells: list[str]
) -> Seeming | None:
    present = {"", *draft.headings, *["days"] * (max(len(days), draft.options.days or 1) > 1)}
    for role, (pattern, needed) in _BY_HEADING.items():
        if re.fullmatch(pattern, "_".join(column.words)) and not column.mostly(is_time_of_day):
            return ("what may be a rule", [role]) if needed in present else None
    if column.is_description:
        return None
    return _times(column, days) or _names(draft, column, own, cells) or _amounts(draft, column)


def _times(column: Column, days: list[datetime.date]) -> Seeming | None:
    is_of_time = any(column.speaks_of(_HINTS[role]) for role in ("closes", "opens", "service_time"))
    is_of_time |= column.speaks_of("hours?|window|slot|available|availability")
    if column.mostly(lambda cell: re.fullmatch(_PARTS_OF_DAY, cell.lower())):
        return "parts of the day", ["window"]
    if column.has_times_of_day:
        if column.always(lambda cell: is_time_of_day(cell) and (clock_minutes(cell) or 0) < 5 * 60):
            return "times", ["service_time", "latest", "earliest"]
        sides = [role for role in ("closes", "opens") if column.speaks_of(_HINTS[role])]
        return "times of day", sides or _by_hints(column, ["window", "latest", "earliest"])
    if column.mostly(is_hours_of_day) or (is_of_time and column.mostly(is_range_of_hours)):
        is_pause = column.speaks_of(r"lunch|break|closed|pause|siesta|not")
        return "hours", ["closed"] if is_pause or not column.mostly(is_hours) else ["hours", "window"]
    if column.has_weekdays:
        return "weekdays", _by_hints(column, ["date", "closed"])
    if column.has_dates_near(days):
        has_times = column.mostly(lambda cell: not is_days_off(cell))
        return "dates near the plan's", _by_hints(
            column, ["window" if has_times else "date", "latest", "earliest", "closed"]
        )
    has_numbers = column.has_numbers and not column.speaks_of(r"days?|weeks?|months?|years?|\w+_(value|cost|price)")
    if column.mostly(is_length_of_time) or (
        has_numbers and (column.has_unit_of_time or column.speaks_of(_HINTS["service_time"]))
    ):
        is_moment_of = column.speaks_of("due|deadline|latest|earliest|ready|closing|opening|start|end")
        return "times", _by_hints(column, ["latest", "earliest"]) if is_moment_of else ["service_time"]
    return None


def _names(draft: Draft, column: Column, own: list[set[str]], cells: list[str]) -> Seeming | None:
    """Numbers name a stop or a vehicle only under a heading that says so."""
    is_plain = not column.mostly(is_amount) and not column.always(is_answer)
    rows = draft.fleet.rows if draft.fleet else ()
    owners = {str(row.vehicle.id) for row in rows} or set(map(str, range(1, (draft.options.routes or 1) + 1)))
    if (is_plain or column.speaks_of(_OF_ROUTES)) and column.mostly(
        lambda cell: owners.intersection(route_names(cell))
    ):
        return ("the names of vehicles", ["allowed_routes"]) if len(owners) > 1 or len(column.cells) > 1 else None
    skills = {skill for row in rows for skill in row.skills}
    if skills and column.mostly(lambda cell: skills.intersection(route_names(cell.casefold()))):
        return "the fleet's skills", ["skills"]
    known = {text.casefold() for each in draft.labels for text in each}
    others = [
        cell
        for cell, names in zip(cells, own, strict=True)
        if cell.lower() not in NOTHING and cell.casefold() not in names
    ]
    if (is_plain or column.speaks_of(_OF_ORDER)) and 2 * len(others) > len(column.filled):
        if column.mostly(lambda cell: all(part.strip().casefold() in known for part in cell.split(";"))):
            depots = {text for row in draft.depots for text in _labels(draft, row)}
            is_chain = any(
                cell and not names.isdisjoint(map(str.casefold, column.cells))
                for cell, names in zip(cells, own, strict=True)
            )
            roles = ["after_stop"] * depots.isdisjoint(map(str.casefold, column.cells)) + ["deliver_to"] * (
                not is_chain
            )
            return "the names of other stops", _by_hints(column, roles) or ["after_stop"]
    return None


def _amounts(draft: Draft, column: Column) -> Seeming | None:
    if column.always(is_answer) and any(not cell.startswith(("n", "N", "0", "f", "F")) for cell in column.cells):
        if column.speaks_of(_OF_DUTY) and not column.speaks_of("signature|appointment|id|parking|lift|ppe"):
            return "yes and no", ["required"]
    rows = draft.fleet.rows if draft.fleet else ()
    is_limited = draft.options.capacity is not None or any(row.vehicle.capacity is not None for row in rows)
    is_limited |= may_get(draft, "capacity")
    if is_limited and draft.demands is None and column.mostly(is_load) and not column.is_code:
        is_load_unit = kind_of(unit_in(column.heading)) is Kind.LOAD or not column.mostly(is_amount)
        if is_load_unit or column.speaks_of(_HINTS["demand"]) or not column.speaks_of(_NO_LOADS):
            return "amounts, where no column gives the demand", ["demand"]
    misspelled = get_close_matches(column_name(column.heading), ["service_time", "required", "allowed_routes"], 1, 0.8)
    rivals = [
        role for role in _ROLES if role in ROLES and role != "demand" and ROLES[role].rank(column.heading) in (0, 1)
    ]
    fitting = [
        role
        for role in (*misspelled, *rivals)
        if column.mostly(_ROLES[role][1]) and role not in ("date", "closed", "earliest", "latest")
    ]
    return (
        ("what may be a rule", fitting)
        if fitting and column_name(column.heading) != "service" and not column.is_code
        else None
    )
