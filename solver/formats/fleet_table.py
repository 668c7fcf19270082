"""A table with a row for each route."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from solver.errors import InputError
from solver.fleet import Vehicle
from solver.formats.account import Account, warn
from solver.formats.clock import is_moment, read_moments
from solver.formats.draft import Draft
from solver.formats.numbers import is_amount
from solver.formats.roles import Role, account_for, assign, known_headings
from solver.formats.stop_roles import is_clock, is_duration
from solver.formats.table import Table, read_table
from solver.formats.totals import without_totals
from solver.formats.units import Times, read_durations, unit_in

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


@dataclass
class Fleet:
    rows: list[dict[str, Any]]  # the fields of each Vehicle but its times
    places: list[str]
    times: dict[str, Times]

    def vehicles(self, unit: str | None, usual_departure: float | None) -> list[Vehicle]:
        times = {role: column.in_unit(unit).tolist() for role, column in self.times.items()}
        vehicles = []
        for index, (place, row) in enumerate(zip(self.places, self.rows, strict=True)):
            given = {role: column[index] for role, column in times.items() if not np.isnan(column[index])}
            if (back_by := given.pop("back_by", None)) is not None:
                depart = given.get("depart", usual_departure)
                if depart is None or back_by < depart:
                    raise InputError(
                        f"{place}: a time of return needs a departure before it. Give one in a depart column."
                    )
                given["budget"] = min(back_by - depart, given.get("budget", np.inf))
            vehicles.append(Vehicle(**row, **given))
        return vehicles


def read_fleet(path: Path, encoding: str | None, draft: Draft, account: Account) -> Fleet:
    def likeness(cells: list[str]) -> int:
        return known_headings(ROLES, cells, {}) or int([cell.lower() for cell in cells] == ["id"])

    expected = "header row. It needs id, and any of start, end, depart, budget, capacity and max_stops"
    return fleet_from(read_table(path, likeness, expected, encoding, account, 10_000), draft, account)


def fleet_from(table: Table, draft: Draft, account: Account, noun: str = "column") -> Fleet:
    table.refuse_overlong_rows()
    if not table.rows:
        raise InputError(f"{table.header.place}: the fleet has no routes.")
    columns = assign(table, ROLES, {}, option="")
    amounts = [columns[role] for role in ("budget", "capacity", "max_stops") if role in columns]
    table = without_totals(table, amounts, "route")
    headings = {role: table.header.cells[column] for role, column in columns.items()}
    cells = {role: [(row.place, row.cells[column]) for row in table.rows] for role, column in columns.items()}
    numbers = table.numbers([columns[role] for role in columns.keys() - {"id", "start", "end"}])
    rows: list[dict[str, Any]] = []
    for number, (place, texts) in enumerate(table.rows, 1):
        given = {role: texts[column] for role, column in columns.items() if texts[column]}
        row: dict[str, Any] = {"id": given.get("id", None if "id" in columns else number)}
        if row["id"] is None or any(row["id"] == other["id"] for other in rows):
            raise InputError(f"{place}: the route's id is {'repeated' if row['id'] else 'empty'}. Give each its own.")
        for role in {"start", "end"} & given.keys():
            row[role] = draft.ids[draft.find(given[role], f"{place}: the {role}")]
        if "capacity" in given:
            row["capacity"] = numbers.amount(given["capacity"], place, "the capacity")
        if "max_stops" in given:
            row["max_stops"] = 0 if given["max_stops"] == "0" else numbers.count(given["max_stops"], place, "max_stops")
        rows.append(row)
    moments: list[str] = [role for role in ("depart", "back_by") if role in cells]
    times = dict(zip(moments, read_moments([(headings[role], cells[role]) for role in moments], numbers), strict=True))
    if "budget" in cells:
        times["budget"] = read_durations(headings["budget"], cells["budget"], numbers, "the budget")
    if (unit := unit_in(headings.get("capacity", ""))) and draft.load_unit not in (None, unit):
        raise InputError(
            f"{table.header.place}: the capacity is in {unit}, but demands are in {draft.load_unit}. Use one unit."
        )
    if "budget" in headings and unit_in(headings["budget"]) in ("km", "miles"):
        warn(f"{table.header.place}: '{headings['budget']}' limits travel and service together, in the unit of travel.")
    account_for(table, columns, account, noun, lambda *_: f"A fleet's columns are {', '.join(ROLES)}.")
    return Fleet(rows, [row.place for row in table.rows], times)
