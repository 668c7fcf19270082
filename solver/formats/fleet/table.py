"""A table with a row for each route."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from solver.errors import InputError, Where
from solver.formats.cells.clock import read_moments
from solver.formats.cells.dates import days_in, days_off
from solver.formats.cells.degrees import degree_pair, degrees_in
from solver.formats.cells.numbers import NumberReader, is_amount
from solver.formats.cells.quantities import Quantity, capacity_of, quantity, speed_in, speed_unit_in
from solver.formats.cells.ranges import duration_ends, range_ends
from solver.formats.cells.units import Cells, Times, read_durations, unit_in
from solver.formats.draft import Draft, FleetDraft, FleetRow
from solver.formats.fields import Form
from solver.formats.fleet.limits import limit_of, read_fleet_table
from solver.formats.fleet.roles import ROLES, is_time_of_day
from solver.formats.options import PER_VEHICLE, VEHICLE_DURATIONS
from solver.formats.questions import Answer, blocking, ignoring
from solver.formats.stops.roles import ANSWERS
from solver.formats.stops.table import skills_in
from solver.formats.tables.columns import Columns
from solver.formats.tables.roles import Role, assign, filled_cells, summarise_columns
from solver.formats.tables.rows import Pair, Row, input_of
from solver.formats.tables.stated import ignored_columns, settled_columns, skipped_rows, with_stated_units
from solver.formats.tables.table import Table, column_name
from solver.formats.tables.totals import without_totals
from solver.formats.tables.units_row import with_units_in_header
from solver.model import validation
from solver.model.arrays import Id
from solver.model.fleet import Vehicle
from solver.model.limits import DISTANCE, DRIVING
from solver.model.sizes import MAX_ROUTES
from solver.model.validation import NOTHING
from solver.wording import named

_TEXT_ROLES = {"id", "start", "end", "skills", "date", "profile", "matrix", "overnight", "reload", "away", "traffic"}


_BREAK_ROLES = {"break": "0", "break_window": ""}  # with what stands for no further break
_NAMED_ROLES = ", ".join(role for role in ROLES if not role.startswith(("start_", "end_")))


def with_fleet(draft: Draft) -> Draft:
    """From the option, which is a file or a list of Vehicle, or else from the problem's own file."""
    given, source = draft.options.fleet, draft.source
    if file := input_of(given):
        return _with_table(draft, read_fleet_table(file, draft.options, source.summary), "column")
    if draft.options.fleet_columns and (given is not None or draft.fleet_table is None):
        raise InputError(
            f"{named('fleet_columns')} applies only with a table of vehicles. Give one with {named('fleet', 'FILE')}."
        )
    if given is not None:
        vehicles = validation.listed("fleet", given)
        if not all(isinstance(vehicle, Vehicle) for vehicle in vehicles):
            raise InputError(f"{source.path}: fleet must be a file or a list of Vehicle.")
        return replace(draft, fleet=FleetDraft([FleetRow(vehicle) for vehicle in vehicles]))
    return draft if draft.fleet_table is None else _with_table(draft, draft.fleet_table, "key")


def _with_table(draft: Draft, table: Table, noun: str) -> Draft:
    limits = _limit_columns(table, draft)
    columns = _with_roles(table, draft, set(limits.values()))
    file = draft.options.fleet
    folder = Path(str(input_of(file) or draft.source.path)).parent
    numbers = columns.numbers(columns.positions.keys() - _TEXT_ROLES)
    date_cells, weekdays = days_in(columns.heading("date"), columns.cells("date"))
    dates = [text for _, text in date_cells] or [""] * len(columns.places)
    rows: dict[tuple[Id, str], FleetRow] = {}
    for number, ((row_place, texts), date) in enumerate(zip(columns.table.rows, dates, strict=True), 1):
        given = {role: texts[column] for role, column in columns.positions.items() if texts[column]}
        given |= {role: text.as_list for role, text in given.items() if isinstance(text, Pair) and role in _TEXT_ROLES}
        name = _name(given, None if "id" in columns else number, rows, row_place)
        if noun == "key" and number <= len(draft.fleet_ids) and (own := draft.fleet_ids[number - 1]) is not None:
            name = own  # numbers stay numbers
        draft, start = _place(draft, "start", given, row_place, numbers)
        draft, end = _place(draft, "end", given, row_place, numbers)
        count = _count(given.get("count"), row_place, numbers)
        vehicle = _with_amounts(Vehicle(name, start, end), given, row_place, columns, numbers, draft)
        if noun == "key" and number <= len(draft.fleet_extras):
            vehicle = replace(vehicle, **draft.fleet_extras[number - 1])
        rows[given.get("id", number), given.get("date", "")] = FleetRow(
            vehicle,
            row_place,
            count,
            skills_in(given.get("skills", "")),
            date,
            weekdays.get(number - 1),
            speed=_speed(given.get("speed"), columns.heading("speed"), row_place, numbers),
            away=days_off(given.get("away", ""), row_place, "away", draft.options.date_order),
            profile=given.get("profile", "").lower() or None,
            matrix=folder / given["matrix"] if "matrix" in given else None,
            limits={
                what: _quantity(texts[column], table.header.cells[column], row_place, table.numbers([column]))
                for what, column in limits.items()
                if texts[column]
            },
        )
    used = {**columns.positions, **{f"max_{what}": column for what, column in limits.items()}}
    settled, headings = settled_columns(table, draft.options), table.header.cells
    declined = [role for role, heading in (draft.options.fleet_columns or {}).items() if not heading]
    unused = [
        index
        for index in summarise_columns(columns.table, used, draft.source.summary, noun)
        if index not in settled
        and not any(
            role == column_name(headings[index]) or ROLES.get(role, Role(())).rank(headings[index]) is not None
            for role in declined
        )
    ]

    def times(number: int) -> dict[str, Times]:
        return _times(_with_one_break(columns, number), numbers, draft)

    return replace(
        draft, fleet=FleetDraft(list(rows.values()), times(0), _most_breaks(columns), times, columns, unused)
    )


def _most_breaks(columns: Columns) -> int:
    for (place, lengths), (_, windows) in zip(columns.cells("break"), columns.cells("break_window"), strict=False):
        if lengths and windows and lengths != "0" and lengths.count(";") != windows.count(";"):
            raise InputError.at(place, f"the breaks are '{lengths}', but their windows '{windows}'. Give each its own.")
    return 1 + max((text.count(";") for role in _BREAK_ROLES for _, text in columns.cells(role)), default=0)


def _with_one_break(columns: Columns, number: int) -> Columns:
    """A vehicle with breaks of its own has no others."""
    rows = [Row(row.place, list(row.cells)) for row in columns.table.rows]
    for role, filler in ((role, filler) for role, filler in _BREAK_ROLES.items() if role in columns):
        for row in (row for row in rows if row.cells[columns.positions[role]]):
            parts = row.cells[columns.positions[role]].split(";")
            row.cells[columns.positions[role]] = parts[number].strip() if number < len(parts) else filler
    return replace(columns, table=replace(columns.table, rows=rows))


def _name(given: dict[str, str], default: int | None, known: Collection[tuple[Id, str]], place: Where) -> Id:
    name = given.get("id", default)
    if name is None or (name, given.get("date", "")) in known:
        raise InputError.at(place, f"the route's id is {'repeated' if name else 'empty'}. Give each its own.")
    return name


def _count(text: str | None, place: Where, numbers: NumberReader) -> int | None:
    if (count := _whole(text, place, "count", numbers)) is not None and count > MAX_ROUTES:
        raise InputError.at(place, f"the count is {count:,}, but there may be {MAX_ROUTES:,} routes at most.")
    return count


def _with_amounts(
    vehicle: Vehicle, given: dict[str, str], place: Where, columns: Columns, numbers: NumberReader, draft: Draft
) -> Vehicle:
    own: dict[str, Any] = {
        "max_stops": _whole(given.get("max_stops"), place, "max_stops", numbers),
        "capacity": _capacity(given.get("capacity"), columns.heading("capacity"), place, numbers, draft),
    }
    for role, each in PER_VEHICLE.items():
        if role in given and each.form is not Form.DURATION:
            own[role] = numbers.amount(given[role], place, role)
    if "traffic" in given:
        if given["traffic"].lower() not in ANSWERS:
            raise InputError.at(
                place, f"traffic is '{given['traffic']}'. Write yes, or no for a vehicle that is not slowed."
            )
        own["traffic"] = ANSWERS[given["traffic"].lower()]
    own |= {role: _own_places(draft, given.get(role), role, place) for role in ("overnight", "reload")}
    return replace(vehicle, **own)


def _limit_columns(table: Table, draft: Draft) -> dict[str, int]:
    """By what they limit. A heading such as max_volume must name the distance or a column of the stops."""
    by_hand, headings = draft.options.fleet_columns or {}, table.header.cells
    taken = {column_name(heading) for heading in by_hand.values()}
    found = {
        what: column
        for column, heading in enumerate(headings)
        if (what := limit_of(heading)) in draft.source.limited
        and column_name(heading) not in taken
        and column not in ignored_columns(table, draft.options)
    }
    given = {role: heading for role, heading in by_hand.items() if role not in ROLES and limit_of(role)}
    roles = dict.fromkeys(given, Role(()))
    found |= {limit_of(role): column for role, column in assign(table, roles, given, "fleet_columns").items()}
    known = [column_name(heading) for heading in draft.table.header.cells] if draft.table else []
    for what, column in found.items():
        if what not in (DISTANCE, DRIVING) and not any(what in (name, name.rpartition("_")[0]) for name in known):
            heading = str(headings[column])
            text = f"'{heading}' would limit the sum of a column '{what}', which {draft.source.path} does not have."
            budget: Answer = ("it is the longest that a route may take", {"fleet_columns": {"budget": heading}})
            raise blocking(table.header.place, text, ignoring(heading), budget, column=heading)
    return found


def _own_places(draft: Draft, text: str | None, role: str, place: Where) -> list[Id] | None:
    """None leaves them to the option, and a cell that says none gives an empty list."""
    if text is None:
        return None
    return [] if text.lower() in (*NOTHING, "no") and not draft.has(text) else draft.find_all(text, role, place)


def _with_roles(table: Table, draft: Draft, limits: set[int]) -> Columns:
    table.refuse_overlong_rows()
    if not table.rows:
        raise InputError.at(table.header.place, "the fleet has no routes.")
    options, summary = draft.options, draft.source.summary
    table = with_stated_units(with_units_in_header(table, summary), options, summary, {})
    skipped = skipped_rows(table, options, summary)
    summary.leave_out("vehicle", [f"in {table.rows[row].place.line}" for row in skipped])
    table = replace(table, rows=[each for row, each in enumerate(table.rows) if row not in skipped])
    if not table.rows:
        raise InputError.at(table.header.place, "all routes of the fleet are skipped.")
    found: dict[str, str] = {}
    for column, heading in enumerate(table.header.cells):  # Start and End may hold times, not places
        cells = [cell for cell in filled_cells(table, column) if not draft.has(cell)]
        for place, time in (("start", "depart"), ("end", "back_by")):
            is_ambiguous = ROLES[place].rank(heading) in (0, 2, 3) and ROLES[time].rank(heading) != 0
            found |= {time: heading} if is_ambiguous and any(map(is_time_of_day, cells)) else {}
    by_hand = {
        role: each for role, each in (draft.options.fleet_columns or {}).items() if role in ROLES or not limit_of(role)
    }
    found = {role: heading for role, heading in found.items() if heading not in by_hand.values()} | by_hand
    positions = assign(table, ROLES, found, "fleet_columns", ignored=limits | ignored_columns(table, options))
    table = with_stated_units(table, options, summary, positions)
    amounts = [positions[role] for role in ("budget", "capacity", "max_stops", "count") if role in positions]
    return Columns(without_totals(table, amounts), positions)


def _whole(text: str | None, place: Where, what: str, numbers: NumberReader) -> int | None:
    return None if text is None else 0 if text == "0" else numbers.count(text, place, what)


def _quantity(text: str, heading: str, place: Where, numbers: NumberReader) -> Quantity:
    if is_amount(text):
        return Quantity(numbers.amount(text, place, f"'{heading}'"), unit_in(heading))
    return quantity(text, place, f"'{heading}'")


def _capacity(text: str | None, heading: str, place: Where, numbers: NumberReader, draft: Draft) -> float | None:
    given = None if text is None else _quantity(text, heading, place, numbers)
    return given and capacity_of(given, draft.load_unit, place)


def _speed(text: str | None, heading: str, place: Where, numbers: NumberReader) -> Quantity | None:
    if text is not None and is_amount(text):
        text = f"{numbers.amount(text, place, 'the speed')} {speed_unit_in(heading)}"
    return None if text is None else speed_in(text, place)


def _place(
    draft: Draft, role: str, given: dict[str, str], place: Where, numbers: NumberReader
) -> tuple[Draft, Id | None]:
    """The id of a route's start or end. One that is given as a position becomes a new point of the draft."""
    axes = ("lat", "lon") if draft.metric == "great_circle" else ("x", "y")
    stated = {axis: given[f"{role}_{axis}"] for axis in ("x", "y", "lat", "lon") if f"{role}_{axis}" in given}
    if stated and (tuple(stated) != axes or role in given):
        raise InputError.at(
            place, f"give the {role} either by its id, or as {' and '.join(f'{role}_{axis}' for axis in axes)}."
        )
    if stated:
        position = tuple(_coordinate(text, axis, place, role, numbers) for axis, text in stated.items())
    elif role not in given:
        return draft, None
    elif draft.has(given[role]) or not (position := degree_pair(given[role]) or ()):
        return draft, draft.ids[draft.find(given[role], f"the {role}", place)]
    if draft.coordinates is None or draft.matrix is not None or draft.options.matrix:
        raise InputError.at(
            place, f"the {role} is a position, which a matrix has no trips for. Add it to the stops and the matrix."
        )
    name = f"({position[0]:.10g}, {position[1]:.10g})"
    return draft if draft.has(name) else draft.with_points([name], np.vstack([draft.coordinates, position])), name


def _coordinate(text: str, axis: str, place: Where, role: str, numbers: NumberReader) -> float:
    angle = None if is_amount(text) or axis in "xy" else degrees_in(text, axis)
    return angle or numbers.number(text, place, f"{role}_{axis}")


def _times(columns: Columns, numbers: NumberReader, draft: Draft) -> dict[str, Times]:
    if "shift" in columns and ("depart" in columns or "back_by" in columns):
        raise InputError.at(
            columns.table.header.place,
            f"'{columns.heading('shift')}' gives both the departure and the return. Keep it or them.",
        )
    sides: dict[str, tuple[str, Cells]] = (
        {"back_by": (columns.heading("back_by"), columns.cells("back_by"))} if "back_by" in columns else {}
    )
    delays = duration_ends(columns.cells("break_window"))
    for role, names in (
        ("depart", ("depart", "latest_depart")),
        ("shift", ("depart", "back_by")),
        ("break_window", () if delays else ("break_opens", "break_closes")),
    ):
        halves = range_ends(columns.cells(role), role == "shift") if role in columns else ()
        sides |= {name: (columns.heading(role), half) for name, half in zip(names, halves, strict=False)}
    expects_clock = any(side.is_clock for pair in draft.hours.pairs for side in pair.sides) or bool(draft.hours.weekly)
    times = dict(zip(sides, read_moments(list(sides.values()), numbers, expects_clock), strict=True))
    for role in (role for role in ("budget", "break", *VEHICLE_DURATIONS) if role in columns):
        times[role] = read_durations(columns.heading(role), columns.cells(role), numbers, f"the {role}")
    if "budget" in times and (unit := unit_in(columns.heading("budget"))) in ("km", "miles"):
        times["budget"] = replace(times["budget"], distance_unit=unit, cells=columns.cells("budget"))
    for role, cells in zip(("break_after", "break_before"), delays or (), strict=False):
        times[role] = read_durations(columns.heading("break_window"), cells, numbers, "the break's window")
    return times
