"""Asks about each column of a fleet that has no role. Such a table has little else than rules."""

import datetime
from collections.abc import Callable
from contextlib import suppress

from solver.errors import InputError
from solver.formats.cells.clock import is_moment
from solver.formats.cells.dates import is_days_off, readings
from solver.formats.cells.numbers import is_amount
from solver.formats.cells.units import is_duration, words_of
from solver.formats.draft import Draft
from solver.formats.hours.reading import weekdays_in
from solver.formats.questions import Answer, assuming, ignoring
from solver.formats.stops.roles import is_answer, is_day, is_load
from solver.formats.tables.kinds import Column, holds_amounts, is_hours_of_day, is_length_of_time
from solver.formats.tables.states import skipping_answers
from solver.formats.tables.table import column_name
from solver.formats.tables.totals import TOTALS
from solver.model import validation

_ROLES = {  # what each means, and the words that suggest it
    "depart": ("it leaves then", r"start|\w*begin\w*|from|depart\w*|in|inicio|debut"),
    "back_by": ("it is back by then", r"end|until|to|back|return|finish|home|out|fin|\w*ende"),
    "shift": ("it works then", r"shift|hours|work\w*"),
    "break_window": ("its break starts then", r"lunch|break|pause|rest"),
    "date": ("it works only then", r"work\w*|available|on"),
    "away": (
        "it does not work then",
        r"off|not?|away|absen\w*|leave|vacation|holidays?|urlaub|frei|libre|conge|un\w*able",
    ),
    "start": ("it starts there", r"start|from|home|base|depot|garage|yard"),
    "end": ("it ends there", r"end|to|finish|return"),
    "skills": ("it has these skills", r"skills?"),
    "break": ("its break takes that long", r"lunch|break|pause|rest"),
    "budget": ("a route may take that long", r"hours?|h|minutes|min|time|duration|shift"),
    "max_distance": ("a route may go that far", r"range|distance|km|miles|reichweite|autonom\w*"),
    "max_stops": ("a route may have that many stops", r"stops|visits|jobs|calls|drops|customers"),
    "capacity": ("it holds that much", r"capa\w*|kapa\w*|\w*load|weight|kg|t|tonnes|pallets|volume|m3|seats"),
    "speed": ("it goes that fast", r"speed|kmh|kph|mph"),
    "route_cost": ("using it costs that much score", r"fixed|rental|hire"),
    "travel_cost": ("each unit of distance costs that much score", r"\w*per_(km|mile)|mileage_(cost|rate)"),
    "count": ("there are that many of it", r"count|number|quantity|vehicles"),
}
_READERS: dict[str, Callable[[str], object]] = {"date": is_day, "away": is_days_off, "capacity": is_load}
_READERS |= dict.fromkeys(("depart", "back_by"), is_moment) | dict.fromkeys(("break", "budget"), is_duration)
_OF_NUMBERS = (
    "travel_cost",
    "route_cost",
    "speed",
    "max_distance",
    "break",
    "budget",
    "max_stops",
    "capacity",
    "count",
)


def plan_days(draft: Draft) -> list[datetime.date]:
    """As far as the options and the fleet's dates tell them."""
    with suppress(InputError, TypeError, OverflowError):  # a later stage says what is wrong with them
        if draft.options.date is not None:
            first = validation.date(draft.options.date)
            return [first + datetime.timedelta(day) for day in range(min(draft.options.days or 1, 1000))]
        dated = {row.date: row.place for row in (draft.fleet.rows if draft.fleet else ()) if row.date}
        return sorted(readings(dated, draft.options.date_order)[0].values())
    return []


def ask_about_fleet(draft: Draft) -> None:
    if draft.fleet is None or (columns := draft.fleet.columns) is None:
        return
    table = columns.table
    place, name = columns.cells("id")[-1] if "id" in columns else (None, "")
    if column_name(name) in TOTALS and len(table.rows) > 1 and draft.asks("names"):
        skipping: Answer = ("it is a row of totals", {"skip": [f"{columns.heading('id')}={name}"]})
        draft.source.summary.ask(place, f"is '{name}' a vehicle?", skipping, assuming("names", "it is"))
    for index in draft.fleet.unused:
        cells = [row.cells[index] for row in table.rows]
        column = Column(table.header.cells[index], list(filter(None, cells)))
        if not column.cells or not column.heading:
            continue
        answers = [
            each for each in skipping_answers(column, cells, is_fleet=True) if not _skips_all(each, column, cells)
        ]
        what, roles = ("states", []) if answers or column.is_description else _seeming(draft, column)
        if answers or roles:
            free = [role for role in roles if _is_free(draft, role) and column.always(_READERS.get(role, bool))]
            offers: list[Answer] = [(_meaning(role), {"fleet_columns": {role: str(column.heading)}}) for role in free]
            text = f"'{column.heading}' holds {what}, such as '{column.cells[0]:.40}'. Is it a rule?"
            draft.source.summary.ask(
                table.header.place, text, *answers, *offers, ignoring(column.heading), column=column.heading
            )


def may_get(draft: Draft, role: str) -> bool:
    """Whether the likeliest answer to a question would give the fleet a column with this role."""
    return any(role in each.answers[0].get("fleet_columns", ()) for each in draft.source.summary.questions)


def _skips_all(answer: Answer, column: Column, cells: list[str]) -> bool:
    return all(f"{column.heading}={cell}" in answer[1]["skip"] for cell in cells)


def _meaning(role: str) -> str:
    return _ROLES[role][0] if role in _ROLES else f"it limits the sum of the stops' {role.removeprefix('max_')}"


def _is_free(draft: Draft, role: str) -> bool:
    assert draft.fleet is not None and draft.fleet.columns is not None
    rivals = {"shift": ("depart", "back_by"), "depart": ("shift",), "back_by": ("shift",)}.get(role, ())
    return not any(each in draft.fleet.columns for each in (role, *rivals))


def _likeliest(column: Column, roles: list[str], usual: list[str]) -> list[str]:
    return [role for role in roles if column.speaks_of(_ROLES[role][1])] or usual


def _seeming(draft: Draft, column: Column) -> tuple[str, list[str]]:
    """What it holds, and the roles that it may have."""

    def among(*roles: str) -> list[str]:
        return sorted(roles, key=lambda role: not column.speaks_of(_ROLES[role][1]))

    if column.has_times_of_day:
        return "times", _likeliest(column, ["break", "depart", "back_by", "budget"], ["depart", "back_by"])
    if column.mostly(is_hours_of_day):
        return "hours", _likeliest(column, ["break_window", "shift"], ["shift"])
    if column.has_weekdays or column.has_dates_near(plan_days(draft)):
        return "days", among("date", "away")
    if weekdays_in(column.heading) and column.always(is_answer):
        return "a weekday's marks, where a column 'date' would have Mon;Wed", ["date"]
    if column.mostly(is_length_of_time):
        return "times", _likeliest(column, ["break", "budget"], ["budget", "break"])
    needed = {skill for each in draft.skills for skill in each}
    if column.mostly(lambda cell: needed.intersection(validation.route_names(cell.casefold()))):
        return "what stops need", ["skills"]
    known = {text.casefold() for each in draft.labels for text in each}
    if column.always(lambda cell: cell.casefold() in known) and not column.mostly(is_amount):
        return "the names of stops", among("start", "end")
    if column.mostly(is_load) and not column.is_code:
        return "numbers", _roles_of_numbers(draft, column)
    return "", []


def _roles_of_numbers(draft: Draft, column: Column) -> list[str]:
    """A limit on a column of the stops comes first, if their headings have a word in common."""
    table, is_whole = draft.table, column.always(str.isdigit)
    sums = [
        f"max_{column_name(table.header.cells[index])}"
        for index in (draft.unused if table else ())
        if table
        and holds_amounts(table, index)
        and not set(words_of(column_name(table.header.cells[index]))).isdisjoint(column.words)
        if draft.demands is not None or (draft.fleet and draft.fleet.columns and "capacity" in draft.fleet.columns)
    ]
    fitting = [
        role
        for role in _OF_NUMBERS
        if (is_whole or role not in ("max_stops", "count"))
        and column.always(is_duration if role in ("break", "budget") else is_load)
    ]
    usual: list[str] = [role for role in ("capacity", "max_stops", "budget") if role in fitting]
    return [*sums, *_likeliest(column, fitting, usual)[:2]] or ["capacity"]
