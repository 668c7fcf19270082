"""A table with a row for each route."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from solver.errors import InputError
from solver.formats.cells.clock import is_moment, read_moments
from solver.formats.cells.numbers import NumberReader, is_amount
from solver.formats.cells.units import read_durations, unit_in
from solver.formats.draft import Draft, FleetDraft
from solver.formats.files.summary import warn
from solver.formats.stops.roles import is_clock, is_duration
from solver.formats.tables.columns import Columns
from solver.formats.tables.roles import Role, assign, known_headings, summarise_columns
from solver.formats.tables.table import Table, read_table
from solver.formats.tables.totals import without_totals
from solver.model.arrays import Id
from solver.model.fleet import Vehicle

_OWNER = "(vehicle|route|driver|van|truck|team|technician)"
ROLES = {
    "id": Role(("id",), f"name|{_OWNER}(_?(id|name|no))?", takes_the_first=True),
    "start": Role(("start",), "start_?(location|place|point|depot|id|at)|origin|depot|home|base", "from"),
    "end": Role(("end",), "end_?(location|place|point|depot|id|at)|destination|finish", "to"),
    "depart": Role(
        ("depart",),
        "depart(s|ure)(_time)?|depart_time|start_?time|shift_?start|leaves?",
        "earliest",
        is_moment,
        is_clock,
    ),
    "budget": Role(
        ("budget",),
        "max_?(duration|time|length|hours)|time_?(limit|budget)|shift(_length)?|tmax",
        "hours|duration",
        is_duration,
    ),
    "back_by": Role(("back_by",), "end_?time|shift_?end|latest(_return)?|return(_by|_time)?", fits=is_moment),
    "capacity": Role(("capacity",), "max_?(load|weight)|payload|cap", fits=is_amount),
    "max_stops": Role(("max_stops",), "max(imum)?_?(stops|visits|jobs|tasks)|stop_limit", fits=is_amount),
}


def with_fleet(draft: Draft) -> Draft:
    """From the option, which is a file or a list of Vehicle, or else from the problem's own file."""
    given, source = draft.options.fleet, draft.source
    if isinstance(given, str | PathLike):
        expected = "header row. It needs id, and any of start, end, depart, budget, capacity and max_stops"
        table = read_table(Path(given), _likeness, expected, source.options.encoding, source.summary, 10_000)
        return replace(draft, fleet=_fleet_from(table, draft, "column"))
    if given is not None:
        return replace(draft, fleet=FleetDraft(list(given)))
    if draft.fleet_table is None:
        return draft
    fleet = _fleet_from(draft.fleet_table, draft, "key")
    pairs = zip(fleet.vehicles, draft.fleet_ids, strict=True)
    return replace(draft, fleet=replace(fleet, vehicles=[v if id_ is None else replace(v, id=id_) for v, id_ in pairs]))


def _likeness(cells: list[str]) -> int:
    return known_headings(ROLES, cells, {}) or int([cell.lower() for cell in cells] == ["id"])


def _fleet_from(table: Table, draft: Draft, noun: str) -> FleetDraft:
    table.refuse_overlong_rows()
    if not table.rows:
        raise InputError(f"{table.header.place}: the fleet has no routes.")
    found = assign(table, ROLES, {}, option="")
    amounts = [found[role] for role in ("budget", "capacity", "max_stops") if role in found]
    columns = Columns(without_totals(table, amounts, "route"), found)
    numbers = columns.numbers(found.keys() - {"id", "start", "end"})
    vehicles: dict[Id, Vehicle] = {}
    for number, (place, texts) in enumerate(columns.table.rows, 1):
        given = {role: texts[column] for role, column in found.items() if texts[column]}
        name = given.get("id", None if "id" in columns else number)
        if name is None or name in vehicles:
            raise InputError(f"{place}: the route's id is {'repeated' if name else 'empty'}. Give each its own.")
        vehicles[name] = _vehicle(name, place, given, numbers, draft)
    moments = [role for role in ("depart", "back_by") if role in columns]
    read = read_moments([(columns.heading(role), columns.cells(role)) for role in moments], numbers)
    times = dict(zip(moments, read, strict=True))
    if "budget" in columns:
        times["budget"] = read_durations(columns.heading("budget"), columns.cells("budget"), numbers, "the budget")
    place = table.header.place
    if (unit := unit_in(columns.heading("capacity"))) and draft.load_unit not in (None, unit):
        raise InputError(f"{place}: the capacity is in {unit}, but demands are in {draft.load_unit}. Use one unit.")
    if unit_in(columns.heading("budget")) in ("km", "miles"):
        warn(f"{place}: '{columns.heading('budget')}' limits travel and service together, in the unit of travel.")
    advice = f"A fleet's columns are {', '.join(ROLES)}."
    summarise_columns(columns.table, found, draft.source.summary, noun, lambda *_: advice)
    return FleetDraft(list(vehicles.values()), columns.places, **times)


def _vehicle(name: Id, place: str, given: dict[str, str], numbers: NumberReader, draft: Draft) -> Vehicle:
    start, end = (
        draft.ids[draft.find(given[role], f"{place}: the {role}")] if role in given else None
        for role in ("start", "end")
    )
    capacity = numbers.amount(given["capacity"], place, "the capacity") if "capacity" in given else None
    most = given.get("max_stops")
    max_stops = None if most is None else 0 if most == "0" else numbers.count(most, place, "max_stops")
    return Vehicle(name, start, end, capacity=capacity, max_stops=max_stops)
