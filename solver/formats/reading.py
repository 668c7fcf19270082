"""`read`: tells the formats apart by content, and applies the user's options."""

import re
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from solver.errors import InputError, listing, suggestion
from solver.fleet import Id, Vehicle
from solver.formats.account import Account, warn
from solver.formats.chao import is_chao, is_classic, read_chao, read_classic
from solver.formats.clock import clock_minutes, read_moments
from solver.formats.doubts import question_matrix, question_stops
from solver.formats.draft import Draft, Source
from solver.formats.fleet_table import Fleet, fleet_from, read_fleet
from solver.formats.geo import read_geojson, read_xml
from solver.formats.json_form import parse_json, read_json, table_of
from solver.formats.matrix import read_matrix
from solver.formats.numbers import NumberReader
from solver.formats.size import head_of, refuse_large_problem
from solver.formats.stops import read_stops
from solver.formats.text import read_text
from solver.formats.time_base import question_moments, settle_dates, settle_unit, timed_fields
from solver.formats.toptw import is_toptw, read_toptw
from solver.formats.travel import matched
from solver.formats.tsplib import is_tsplib, read_tsplib
from solver.formats.units import Times
from solver.problem import Problem
from solver.times import time_text

File = str | PathLike[str]


def read(
    path: File,
    *,
    routes: int | None = None,
    budget: float | None = None,
    start: Id | None = None,
    end: Id | None = None,
    open_end: bool = False,
    matrix: File | None = None,
    speed: float | None = None,
    encoding: str | None = None,
    depart: float | str | None = None,
    capacity: float | None = None,
    max_stops: int | None = None,
    fleet: File | Iterable[Vehicle] | None = None,
    pass_through: bool = False,
    columns: Mapping[str, str] | None = None,
) -> Problem:
    """Reads a table of stops, a map's points or a benchmark file. Options override the file.

    Where anything was assumed, converted or not used, a ProblemWarning tells how the file was understood.
    """
    options = {name: value for name, value in locals().items() if name != "path"}
    problem, account = read_with_account(Path(path), **options)
    if not account.is_plain:
        warn("\n".join(account.all_lines()))
    return problem


def read_with_account(path: Path, **options: Any) -> tuple[Problem, Account]:
    """Takes the options of `read`."""
    options = {name: value for name, value in options.items() if value is not None and value is not False}
    account, encoding = Account(), options.pop("encoding", None)
    has_clock_departure = clock_minutes(str(options.get("depart", ""))) is not None
    draft = _read_draft(Source(path, encoding, options.pop("columns", {}), account, has_clock_departure))
    fields, matrix_path = draft.fields, options.pop("matrix", None)
    if options.keys() & {"end", "open_end"}:
        fields |= {"end": None, "open_end": False}
    if "fleet" in options:
        fields.pop("routes", None)
    fields |= options
    for role in ("start", "end"):
        if fields.get(role) is not None:
            fields[role] = draft.ids[draft.find(fields[role], f"{path}: The {role}")]
    fleet = _fleet(path, draft, encoding, account)
    travel_unit = None if "matrix" in fields else draft.distance_unit
    if matrix_path is not None:
        travel = read_matrix(Path(matrix_path), draft, encoding, account, wants_distance="speed" in fields)
        fields["matrix"], others = matched(Path(matrix_path), travel, draft, account, "pass_through" in fields)
        travel_unit = travel.unit
    if fields.get("coordinates") is None and "matrix" not in fields:
        raise InputError(
            f"{path}: no x and y, or lat and lon, were found. Add them, name them with --column, or give --matrix FILE."
        )
    unit = _settle_times(path, draft, fleet, travel_unit, account)
    _allow_routes(draft)
    if matrix_path is not None and others:
        _add_places(path, fields, draft.ids, others)
    try:
        problem = Problem(**fields)
    except InputError as error:
        cause = (
            "the file has no budget. Give one, as with --budget 480."
            if str(error).startswith("The budget is missing")
            else error
        )
        raise InputError(f"{path}: {cause}") from None
    for row in (row for row in draft.unscored if row not in problem.depots and row):
        raise InputError(f"{draft.places[row]}: the score is empty, but must be a finite number.")
    if draft.places:
        question_stops(path, problem, was_start_named="start" in fields or "fleet" in fields)
    if draft.places or matrix_path:
        is_unit_known = travel_unit is not None and getattr(draft.times.get("service_time"), "unit", None) is not None
        question_matrix(Path(matrix_path or path), problem, is_unit_known)
    account.state(_routes_line(problem, draft, unit or travel_unit), is_plain=True)
    return problem, account


def _read_draft(source: Source) -> Draft:
    path = source.path
    refuse_large_problem(path)
    if head_of(path).startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        if path.suffix.lower() == ".kmz":
            raise InputError(f"{path}: this is packed. Unzip it and give the doc.kml inside, or export it as KML.")
        return read_stops(source)
    text = read_text(path, source.encoding)
    if not text.strip():
        raise InputError(f"{path}: the file is empty.")
    if path.suffix.lower() in (".json", ".geojson") or re.match(r"\s*(\[\s*)?\{", text):
        document = parse_json(path, text)
        is_geojson = isinstance(document, dict) and "features" in document
        return read_geojson(source, document) if is_geojson else read_json(source, document)
    if re.match(r"\s*<(\?xml|!|gpx|kml)", text):
        return read_xml(source, text)
    for is_it, reader, name in (
        (is_toptw, read_toptw, "the benchmark format with time windows"),
        (is_tsplib, read_tsplib, "OPLib's format"),
        (is_chao, read_chao, "Chao's format"),
        (is_classic, read_classic, "the classic format, with the start and the end first"),
    ):
        if is_it(text):
            if source.columns:
                raise InputError(f"{path}: this is {name}, which has no columns to name. Leave out --column.")
            source.account.state(f"{path}: {name}.", is_plain=True)
            return Draft(reader(path, text))
    return read_stops(source)


def _fleet(path: Path, draft: Draft, encoding: str | None, account: Account) -> Fleet | None:
    """A list of Vehicle stays in the draft as it is."""
    given = draft.fields.get("fleet")
    if isinstance(given, str | PathLike):
        return read_fleet(Path(given), encoding, draft, account)
    if not (isinstance(given, list) and given and isinstance(given[0], dict)):
        draft.fields |= {} if given is None else {"fleet": list(given)}
        return None
    fleet = fleet_from(table_of(path, given, "vehicle"), draft, account, "key")
    for row, vehicle in zip(fleet.rows, given, strict=True):
        row["id"] = vehicle.get("id", row["id"])  # numbers stay numbers
    return fleet


def _settle_times(
    path: Path, draft: Draft, fleet: Fleet | None, travel_unit: str | None, account: Account
) -> str | None:
    fields = draft.fields
    departures: list[Times] = [fleet.times["depart"]] if fleet and "depart" in fleet.times else []
    if has_common_departure := isinstance(fields.get("depart"), str | int | float):
        departures += read_moments([("--depart", [(str(path), str(fields["depart"]).strip())])], NumberReader())
    windows = [column for role, column in draft.times.items() if role != "service_time"]
    question_moments(path, windows, departures)
    fleet_times = [column for role, column in fleet.times.items() if role != "depart"] if fleet else []
    times = [*draft.times.values(), *departures, *fleet_times]
    settle_dates(path, times, departures)
    if has_common_departure:
        fields["depart"] = float(departures[-1].values[0])
    unit = settle_unit(path, draft, times, travel_unit, account)
    fields |= timed_fields(draft, unit, account)
    if fleet:
        fields["fleet"] = fleet.vehicles(unit, fields.get("depart"))
    if any(column.is_clock for column in times) and "depart" not in fields:
        openings = [draft.times[role].values for role in ("earliest", "opens") if role in draft.times]
        for vehicle in (vehicle for vehicle in fields.get("fleet", [Vehicle(1)]) if vehicle.depart is None):
            start = fields.get("start") if vehicle.start is None else vehicle.start
            row = 0 if start is None else draft.find(start, f"{path}: The start")
            if np.isnan([column[row] for column in openings]).all():
                raise InputError(
                    f"{draft.places[row] if draft.places else path}: there are clock times, but no time of departure"
                    f"{f' for route {vehicle.id}' * ('fleet' in fields)}. Give --depart 8:00, "
                    "or an opening time in this row."
                )
    return unit


def _allow_routes(draft: Draft) -> None:
    if not any(draft.allowed):
        return
    fleet, routes = draft.fields.get("fleet"), draft.fields.get("routes", 1)
    known = (
        [str(vehicle.id) for vehicle in fleet]
        if fleet
        else [str(number + 1) for number in range(min(int(routes), 1000))]
    )
    for place, names in zip(draft.places, draft.allowed, strict=True):
        for name in (name for name in names if name not in known):
            mend = suggestion(name, known) if fleet else f"Without --fleet, the routes are {listing(known)}."
            raise InputError(f"{place}: allowed_routes names '{name}', which is no route. {mend}")
    draft.fields["allowed_routes"] = draft.allowed


def _add_places(path: Path, fields: dict[str, Any], ids: list[Id], names: list[str]) -> None:
    """Places that only the matrix knows become points without a score."""
    fields["ids"] = ids + names
    fillers = {
        "scores": 0,
        "service_times": 0,
        "demands": 0,
        "names": "",
        "allowed_routes": None,
        "time_windows": None,
        "opening_hours": None,
    }
    fields |= {name: [*fields[name], *[filler] * len(names)] for name, filler in fillers.items() if name in fields}
    if fields.pop("coordinates", None) is not None:
        warn(
            f"{path}: some places of the matrix have no row here, so maps are only sketched. "
            "Add them with a score of 0."
        )


def _routes_line(problem: Problem, draft: Draft, unit: str | None) -> str:
    def point(row: int) -> str:
        name = f" {problem.names[row]}" if problem.names else ""
        return f"'{problem.ids[row]}'{name}" + (f" ({draft.places[row].rpartition(', ')[2]})" if draft.places else "")

    ways = [
        f"from {point(each.start)}"
        + (f" at {time_text(each.depart, problem.clock)}" if each.depart else "")
        + (
            " with an open end"
            if each.end is None
            else " and back"
            if each.end == each.start
            else f" to {point(each.end)}"
        )
        for each in problem.vehicles
    ]
    spans = sorted({each.span for each in problem.vehicles})
    budget = f"{spans[0]:g}" + f" to {spans[-1]:g}" * (len(spans) > 1)
    return f"Routes go {listing(dict.fromkeys(ways), 3)}, within {budget} {unit or 'in the unit of travel'}."
