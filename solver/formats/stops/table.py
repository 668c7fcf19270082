"""A table of stops."""

import shlex
from collections import Counter
from dataclasses import replace

from solver.errors import InputError, listing
from solver.formats.cells.numbers import NumberReader, is_amount, looks_numeric
from solver.formats.cells.units import read_durations, unit_in
from solver.formats.draft import Draft, Source
from solver.formats.files.summary import warn
from solver.formats.stops.positions import read_positions, with_one_way_to_place
from solver.formats.stops.roles import ANSWERS, ROLES, advice_for_unused
from solver.formats.stops.windows import read_windows
from solver.formats.tables.columns import Columns
from solver.formats.tables.roles import assign, filled_cells, known_headings, summarise_columns
from solver.formats.tables.rows import Row
from solver.formats.tables.table import NoHeaderError, Table, read_table
from solver.formats.tables.totals import without_totals
from solver.model.arrays import Id
from solver.model.limits import MAX_POINTS, refuse_oversize
from solver.model.validation import route_names

_NUMERIC = ("x", "y", "lat", "lon", "score", "service_time", "demand", "earliest", "latest", "opens", "closes")


def read_stops(source: Source) -> Draft:
    def likeness(cells: list[str]) -> int:
        return known_headings(ROLES | {"geometry": replace(ROLES["geometry"], possible="")}, cells, source.columns)

    expected = "header row. It needs columns such as id, x, y (or lat, lon) and score"
    try:
        table = read_table(source.path, likeness, expected, source.options.encoding, source.summary, MAX_POINTS + 1)
    except NoHeaderError as error:
        raise InputError(f"{error} {_header_to_add(error.rows, error.delimiter or ',')}") from None
    return stops_from(table, source)


def stops_from(table: Table, source: Source, noun: str = "column", may_lack_scores: bool = False) -> Draft:
    columns = _with_roles(table, source)
    numbers = columns.numbers(_NUMERIC)
    labels = [[text for _, text in columns.cells(role)] for role in ("id", "name", "number") if role in columns]
    ids, positions = _ids(columns, labels), read_positions(columns, numbers)
    service, demands = columns.cells("service_time"), columns.cells("demand")
    draft = Draft(
        source,
        ids,
        _scores(columns, numbers, source) if "score" in columns else _ones(columns, source, may_lack_scores),
        coordinates=positions.coordinates,
        metric=positions.metric,
        travel_unit=positions.unit,
        names=labels[1] if len(labels) > 1 else None,
        service_times=read_durations(columns.heading("service_time"), service, numbers, "the service time")
        if service
        else None,
        demands=[numbers.amount(text or "0", place, "the demand") for place, text in demands] or None,
        load_unit=unit_in(columns.heading("demand")),
        required=[point for point, cell in zip(ids, columns.cells("required"), strict=False) if _is_yes(*cell)],
        allowed=[route_names(text) for _, text in columns.cells("allowed_routes")],
        windows=read_windows(columns, numbers, source),
        labels=labels,
        places=columns.places,
        unscored=[row for row, (_, text) in enumerate(columns.cells("score")) if not text],
    )
    summarise_columns(columns.table, columns.positions, source.summary, noun, advice_for_unused)
    return draft


def _with_roles(table: Table, source: Source) -> Columns:
    table.refuse_overlong_rows()
    if not table.rows:
        raise InputError(f"{table.header.place}: there are no rows under the header.")
    found = with_one_way_to_place(table, assign(table, ROLES, source.columns), source)
    table = without_totals(table, [found["score"]] if "score" in found else [], "stop")
    refuse_oversize(len(table.rows))
    ranks = {role: ROLES[role].rank(table.header.cells[found[role]]) for role in ("id", "name") if role in found}
    if ranks.get("name") == 0 and ranks.get("id") and "id" not in source.columns:
        found["number"] = found.pop("id")  # a column headed name gives the ids, unless one is headed id
    return Columns(table, found)


def _ids(columns: Columns, labels: list[list[str]]) -> list[Id]:
    """A column headed id must have one for each row. Repeats in any other column are numbered."""
    if not labels:
        return list(range(len(columns.places)))
    is_strict = ROLES["id"].rank(columns.heading("id")) == 0
    counts, repeats, ids = Counter(labels[0]), Counter[str](), dict[str, str]()
    for place, text in zip(columns.places, labels[0], strict=True):
        if is_strict and not text:
            raise InputError(f"{place}: the id is empty. Give each row its own.")
        if is_strict and text in ids:
            raise InputError(f"{place}: the id '{text}' is repeated from {ids[text].rpartition(', ')[2]}.")
        point = text
        while not point or (counts[point] > (point == text) and not is_strict):
            repeats[text] += 1
            point = f"{text or 'unnamed'} ({repeats[text]})"
        ids[point] = place
    if renamed := [f"'{point}' is {place.rpartition(', ')[2]}" for point, place in ids.items() if point not in counts]:
        file = columns.places[0].rpartition(", ")[0]
        warn(f"{file}: repeated or missing names were numbered: {listing(renamed, 6)}.")
    return list(ids)


def _scores(columns: Columns, numbers: NumberReader, source: Source) -> list[float]:
    heading = columns.heading("score")
    scores = [numbers.amount(text or "0", place, "the score") for place, text in columns.cells("score")]
    if "priority" in heading.lower() and "score" not in source.columns:
        warn(f"{columns.table.header.place}: '{heading}' is the score, so a higher number counts for more.")
    return scores


def _ones(columns: Columns, source: Source, may_lack_scores: bool) -> list[float]:
    """A score of 1 for each stop, unless a column that is not used may hold the scores."""
    table, taken = columns.table, {index for role, index in columns.positions.items() if role != "demand"}
    spare = [
        f"--column {shlex.quote(f'score={heading}')}"
        for index, heading in enumerate(table.header.cells)
        if heading and index not in taken and any(map(is_amount, filled_cells(table, index)))
    ]
    if (spare and not may_lack_scores and "score" not in source.columns) or len(table.rows) == 1:
        advice = f"Name one with {listing(spare, 4)}, or let each stop count 1 with --column score="
        raise InputError(
            f"{table.header.place}: there is no score column. {advice if spare else 'Add one, and some stops'}."
        )
    warn(f"{table.header.place}: there are no scores, so each stop counts 1.")
    return [1.0] * len(table.rows)


def _is_yes(place: str, answer: str) -> bool:
    if answer.lower() not in ANSWERS:
        raise InputError(f"{place}: required is '{answer}'. Write yes or no, true or false, 1 or 0.")
    return ANSWERS[answer.lower()]


def _header_to_add(rows: list[Row], delimiter: str) -> str:
    cells = rows[-1].cells if rows else []
    if sum(map(looks_numeric, cells)) < 2 or sum(map(looks_numeric, rows[0].cells)) < 2:
        return "Name others with --column ROLE=HEADING."
    is_counted = (
        len(cells) > 3
        and all(row.cells[0].isdigit() for row in rows)
        and len({row.cells[0] for row in rows}) == len(rows)
    )
    numeric, texts = iter(["x", "y", "score", "service_time"]), iter(["id", "name"])
    names = [
        next(
            numeric
            if all(looks_numeric("".join(row.cells[index : index + 1]) or "0") for row in rows)
            and (index or not is_counted)
            else texts,
            "note",
        )
        for index in range(len(cells))
    ]
    return f"If that is what they hold, add this first line, with lat and lon for degrees: {delimiter.join(names)}"
