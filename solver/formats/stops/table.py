"""A table of stops."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial

from solver.errors import InputError, Place, Where, listing
from solver.formats.cells.clock import clock_time
from solver.formats.cells.dates import days_in
from solver.formats.cells.numbers import NumberReader, is_amount, looks_numeric
from solver.formats.cells.quantities import converted, quantity
from solver.formats.cells.units import Cells, Times, read_durations, unit_in, words_of
from solver.formats.draft import Draft, Source
from solver.formats.stages.limits import shown_headings
from solver.formats.stops.positions import read_positions, with_one_way_to_place
from solver.formats.stops.roles import ANSWERS, NUMBERED_ROLES, PRIORITIES, RANK, ROLES, is_hours, is_load
from solver.formats.stops.unused import advice_for_unused
from solver.formats.stops.windows import read_windows
from solver.formats.tables.columns import Columns
from solver.formats.tables.roles import assign, filled_cells, known_headings, summarise_columns
from solver.formats.tables.rows import Row
from solver.formats.tables.table import NoHeaderError, Table, column_name, read_table
from solver.formats.tables.totals import without_totals
from solver.formats.tables.units_row import with_units_in_header
from solver.model.arrays import Id
from solver.model.sizes import MAX_POINTS, refuse_oversize
from solver.model.validation import NOTHING, group_names, route_names
from solver.notices import warn
from solver.wording import named

_NUMERIC = ("x", "y", "lat", "lon", "score", "service_time", "demand", "earliest", "latest", "opens", "closes")


_CODES = frozenset("phone tel telephone telefon telefono mobile cell fax zip postcode postal plz id code".split())
_PHONE = re.compile(r"\+\d[\d ]{6,}|0\d[\d ]{5,}|\d{3} \d{3} \d{4}|\d{10,}")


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
    columns = _with_roles(table, source, noun)
    numbers = columns.numbers(_NUMERIC)
    labels = [[text for _, text in columns.cells(role)] for role in ("id", "name", "number") if role in columns]
    ids, positions = (
        source.as_given(_ids(columns, labels), None if labels else columns.places),
        read_positions(columns, numbers),
    )
    scores = _scores(columns, numbers, source) if "score" in columns else _ones(columns, source, may_lack_scores)
    demands, load_unit = _demands(columns, numbers)
    with columns.reading("required"):
        required = [point for point, cell in zip(ids, columns.cells("required"), strict=False) if _is_yes(*cell)]
    with columns.reading("date"):
        dates, weekdays = days_in(columns.heading("date"), columns.cells("date"))
    blanks = NOTHING - {str(point).lower() for point in ids}
    draft = Draft(
        source,
        ids,
        scores,
        coordinates=positions.coordinates,
        metric=positions.metric,
        travel_unit=positions.unit,
        unplaced=positions.faults,
        names=labels[1] if len(labels) > 1 else None,
        service_times=_service_times(columns, numbers),
        demands=demands,
        load_unit=load_unit,
        required=required,
        allowed=[route_names(text) for _, text in columns.cells("allowed_routes")],
        skills=[skills_in(text) for _, text in columns.cells("skills")],
        dates=dates,
        weekdays=weekdays,
        hours=read_windows(columns, numbers, source),
        labels=labels,
        table=columns.table,
        headings={role: columns.heading(role) for role in columns.positions},
        one_of=[group_names(text) for _, text in columns.cells("one_of")],
        after=[(place, "" if text.lower() in blanks else text) for place, text in columns.cells("after_stop")],
        visit_counts=_whole_numbers(columns, "visit_count"),
        days_apart=_days_apart(columns),
        last_visits=[
            (place, "" if text.lower() in (*NOTHING, "never") else text) for place, text in columns.cells("last_visit")
        ],
        deliver_to=[(place, "" if text.lower() in blanks else text) for place, text in columns.cells("deliver_to")],
        durations={role: _durations(columns, role) for role in ("late_by", "deliver_within") if role in columns},
        late_costs=_late_costs(columns),
        places=columns.places,
        unscored=[row for row, (_, text) in enumerate(columns.cells("score")) if not text],
    )
    _summarise(columns, source, noun)
    return draft


def _summarise(columns: Columns, source: Source, noun: str) -> None:
    headings = columns.table.header.cells
    wanted = {column_name(heading) for heading in shown_headings(source.options, headings)} | source.limited
    others = {
        heading: index
        for index, heading in enumerate(headings)
        if _is_named(heading, wanted) and index not in columns.positions.values()
    }
    summarise_columns(
        columns.table, {**others, **columns.positions}, source.summary, noun, partial(advice_for_unused, columns)
    )


def _is_named(heading: str, names: Collection[str]) -> bool:
    """With or without its unit."""
    return column_name(heading) in names or (
        bool(unit_in(heading)) and column_name(heading).rpartition("_")[0] in names
    )


def _whole_numbers(columns: Columns, role: str) -> list[int | None]:
    numbers = columns.numbers([role])
    with columns.reading(role):
        return [
            None if text.lower() in NOTHING else 0 if text == "0" else numbers.count(text, place, role)
            for place, text in columns.cells(role)
        ]


def _days_apart(columns: Columns) -> list[int | str | None]:
    numbers, found = columns.numbers(["days_apart"]), list[int | str | None]()
    with columns.reading("days_apart"):
        for place, text in columns.cells("days_apart"):
            if re.fullmatch(r"\d+ *(-|–|to) *\d+", text):
                found.append(text)
            else:
                found.append(
                    None if text.lower() in NOTHING else 0 if text == "0" else numbers.count(text, place, "days_apart")
                )
    return found


def _durations(columns: Columns, role: str) -> Times:
    cells = [(place, "" if text.lower() in NOTHING else text) for place, text in columns.cells(role)]
    with columns.reading(role):
        return read_durations(columns.heading(role), cells, columns.numbers([role]), role)


def _late_costs(columns: Columns) -> list[float | None]:
    numbers = columns.numbers(["late_cost"])
    with columns.reading("late_cost"):
        cells = columns.cells("late_cost")
        return [None if text.lower() in NOTHING else numbers.amount(text, place, "late_cost") for place, text in cells]


def _holds_deadlines(table: Table, column: int) -> bool:
    """Whether a column headed 'late by' has times of day, which are the latest times and no allowance."""
    is_named = column_name(table.header.cells[column]) == "late_by"
    return is_named and any(
        (time := clock_time(cell)) and time.minutes >= 5 * 60 and ":" in cell for cell in filled_cells(table, column)
    )


def skills_in(cell: str) -> frozenset[str]:
    return frozenset(name.casefold() for name in route_names(cell)) - NOTHING


def _service_times(columns: Columns, numbers: NumberReader) -> Times | None:
    if "service_time" not in columns:
        return None
    with columns.reading("service_time"):
        return read_durations(
            columns.heading("service_time"), columns.cells("service_time"), numbers, "the service time"
        )


def _demands(columns: Columns, numbers: NumberReader) -> tuple[list[float] | None, str | None]:
    """With their unit, from the heading or the cells."""
    unit, demands = unit_in(columns.heading("demand")), []
    with columns.reading("demand"):
        for place, text in columns.cells("demand"):
            if is_amount(text) or not is_load(text):
                demands.append(numbers.amount(text or "0", place, "the demand"))
            else:
                load = quantity(text, place, "the demand")
                demands.append(converted(load, unit := unit or load.unit, place, "the demand"))
    return demands or None, unit


def _with_roles(table: Table, source: Source, noun: str) -> Columns:
    table.refuse_overlong_rows()
    if not table.rows:
        raise InputError.at(table.header.place, "there are no rows under the header.")
    table = with_units_in_header(table, source.summary)
    limited = [index for index, heading in enumerate(table.header.cells) if _is_named(heading, source.limited)]
    deadlines = [index for index in range(len(table.header.cells)) if _holds_deadlines(table, index)]
    found = assign(table, ROLES | NUMBERED_ROLES, source.columns, reserved={"demand": limited, "late_by": deadlines})
    found = with_one_way_to_place(table, found, source)
    table = without_totals(table, [found["score"]] if "score" in found else [], "stop")
    refuse_oversize(len(table.rows))
    ranks = {role: ROLES[role].rank(table.header.cells[found[role]]) for role in ("id", "name") if role in found}
    if ranks.get("name") == 0 and ranks.get("id") and "id" not in source.columns:
        found["number"] = found.pop("id")  # a column headed name gives the ids, unless one is headed id
    if not found.keys() & {"id", "name"} and not source.columns.keys() & {"id", "name"} and 0 not in found.values():
        cells = filled_cells(table, 0)  # a first column of different words names the stops, whatever its heading
        is_words = all(re.search(r"[^\W\d]{2}", cell) and not is_hours(cell) for cell in cells[:200])
        found |= {"name": 0} if is_words and len(set(cells)) == len(table.rows) and noun == "column" else {}
    return Columns(table, found)


def _ids(columns: Columns, labels: list[list[str]]) -> list[Id]:
    """A column headed id must have one for each row. Repeats in any other column are numbered."""
    if not labels:
        return list(range(len(columns.places)))
    is_strict = ROLES["id"].rank(columns.heading("id")) == 0
    counts, repeats, ids = Counter(labels[0]), Counter[str](), dict[str, Place]()
    for place, text in zip(columns.places, labels[0], strict=True):
        if is_strict and not text:
            raise InputError.at(place, "the id is empty. Give each row its own.")
        if is_strict and text in ids:
            raise InputError.at(place, f"the id '{text}' is repeated from {ids[text].line}.")
        point = text
        while not point or (counts[point] > (point == text) and not is_strict):
            repeats[text] += 1
            point = f"{text or 'unnamed'} ({repeats[text]})"
        ids[point] = place
    if renamed := [f"'{point}' is {place.line}" for point, place in ids.items() if point not in counts]:
        file = columns.places[0].table
        warn(f"{file}: repeated or missing names were numbered: {listing(renamed, 6)}.")
    return list(ids)


def _scores(columns: Columns, numbers: NumberReader, source: Source) -> list[float]:
    heading, cells, header = columns.heading("score"), columns.cells("score"), columns.table.header.place
    meaning = _priorities(cells)
    words = {text.lower(): text for _, text in cells if text.lower() in meaning}
    with columns.reading("score"):
        if words and (others := [cell for cell in cells if cell[1].lower() not in (*words, "", "0")]):
            place, text = others[0]
            known = "low, medium, high or urgent"
            raise InputError.at(
                place, f"'{heading}' is '{text}', but others are words. Write {known}, or numbers throughout."
            )
        scores = [meaning.get(text.lower()) or numbers.amount(text or "0", place, "the score") for place, text in cells]
    if words:
        meanings = (f"{words[word]} as {meaning[word]:g}" for word in sorted(words, key=meaning.__getitem__))
        warn(
            f"{header}: the words of '{heading}' became scores: {listing(meanings)}. For other weights, write numbers."
        )
    elif "priorit" in heading.lower().replace("priorid", "priorit") and "score" not in source.columns:
        warn(f"{header}: '{heading}' is the score, so a higher number counts for more.")
    return scores


def _priorities(cells: Cells) -> Mapping[str, float]:
    """The scores that words stand for. Of ranks such as P1 to P3, the last counts 1, and each before it 1 more."""
    matches = {text.lower(): match for _, text in cells if (match := RANK.fullmatch(text))}
    ranks = {text: int(match[1]) if match[1] else ord(text) for text, match in matches.items()}
    if not ranks or len({match[1] is None for match in matches.values()}) > 1:
        return PRIORITIES
    return {text: float(max(ranks.values()) + 1 - rank) for text, rank in ranks.items()}


def _ones(columns: Columns, source: Source, may_lack_scores: bool) -> list[float]:
    """A score of 1 for each stop, unless a column that is not used may hold the scores."""
    table, taken = columns.table, {index for role, index in columns.positions.items() if role != "demand"}
    spare = [
        named("columns", {"score": heading})
        for index, heading in enumerate(table.header.cells)
        if heading and index not in taken and _may_be_scores(table, index)
    ]
    if (spare and not may_lack_scores and "score" not in source.columns) or len(table.rows) == 1:
        advice = f"Name one with {listing(spare, 4)}, or let each stop count 1 with {named('columns', {'score': ''})}"
        raise InputError.at(
            table.header.place, f"there is no score column. {advice if spare else 'Add one, and some stops'}."
        )
    warn(f"{table.header.place}: there are no scores, so each stop counts 1.")
    return [1.0] * len(table.rows)


def _may_be_scores(table: Table, column: int) -> bool:
    """Whether naming it as the score would work, and its numbers are no phone numbers or codes."""
    cells, numbers = filled_cells(table, column), table.numbers([column])
    if _CODES.intersection(words_of(table.header.cells[column])) or any(map(_PHONE.fullmatch, cells)):
        return False
    try:
        return bool([numbers.amount(cell, "", "") for cell in cells])
    except InputError:
        return False


def _is_yes(place: Where, answer: str) -> bool:
    if answer.lower() not in ANSWERS:
        raise InputError.at(place, f"required is '{answer}'. Write yes or no, true or false, 1 or 0.")
    return ANSWERS[answer.lower()]


def _header_to_add(rows: list[Row], delimiter: str) -> str:
    cells = rows[-1].cells if rows else []
    if sum(map(looks_numeric, cells)) < 2 or sum(map(looks_numeric, rows[0].cells)) < 2:
        return f"Name others with {named('columns', {'ROLE': 'HEADING'})}."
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
