"""A table of stops."""

import re
import unicodedata
from collections import Counter
from dataclasses import replace

from solver.errors import InputError, Place, Where, listing
from solver.formats.cells.dates import DaysOff, days_in, days_off
from solver.formats.cells.numbers import NumberReader, is_amount, looks_numeric
from solver.formats.cells.quantities import converted, quantity
from solver.formats.cells.units import Times, read_durations, unit_in
from solver.formats.draft import Draft, Source
from solver.formats.stops.columns import summarised, with_roles, without_skipped
from solver.formats.stops.positions import read_positions
from solver.formats.stops.roles import ANSWERS, ROLES, is_load
from solver.formats.stops.scores import scores_of
from solver.formats.stops.windows import read_windows
from solver.formats.tables.columns import Columns
from solver.formats.tables.roles import known_headings, ranker
from solver.formats.tables.rows import Row
from solver.formats.tables.table import NoHeaderError, Table, choice_of, read_table
from solver.model.arrays import Id
from solver.model.sizes import MAX_POINTS
from solver.model.validation import NOTHING, group_names, route_names
from solver.notices import warn
from solver.wording import named

_BEST_RANK = ranker(ROLES | {"geometry": replace(ROLES["geometry"], possible="")})
_NUMERIC = ("x", "y", "lat", "lon", "score", "service_time", "demand", "earliest", "latest", "opens", "closes")


def read_stops(source: Source) -> Draft:
    def likeness(cells: list[str]) -> int:
        return known_headings(_BEST_RANK, cells, source.columns)

    expected = "header row. It needs columns such as id, x, y (or lat, lon) and score"
    try:
        table = read_table(
            source.path, likeness, expected, choice_of(source.options, "sheet"), source.summary, MAX_POINTS + 1
        )
    except NoHeaderError as error:
        raise InputError(f"{error} {_header_to_add(error.rows, error.delimiter or ',')}") from None
    return stops_from(table, source)


def stops_from(table: Table, source: Source, noun: str = "column", may_lack_scores: bool = False) -> Draft:
    columns, skipped = without_skipped(with_roles(table, source, noun), source)
    numbers = columns.numbers(_NUMERIC)
    labels = [columns.texts(role) for role in ("id", "name", "number") if role in columns]
    ids, positions = (
        source.as_given(_ids(columns, labels), None if labels else columns.places),
        read_positions(columns, numbers),
    )
    scores = scores_of(columns, numbers, source, may_lack_scores)
    demands, load_unit = _demands(columns, numbers)
    with columns.reading("required"):
        required = [point for point, cell in zip(ids, columns.cells("required"), strict=False) if _is_yes(*cell)]
    with columns.reading("date"):
        dates, weekdays = days_in(columns.heading("date"), columns.cells("date"))
    blanks = NOTHING - {str(point).lower() for point in ids}
    return Draft(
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
        allowed=[route_names(text) for _, text in columns.lists("allowed_routes")],
        skills=[skills_in(text) for _, text in columns.lists("skills")],
        dates=dates,
        weekdays=weekdays,
        hours=read_windows(columns, numbers, source),
        labels=labels,
        table=columns.table,
        headings={role: columns.heading(role) for role in columns.positions},
        one_of=_groups(columns),
        after=[(place, "" if text.lower() in blanks else text) for place, text in columns.lists("after_stop")],
        visit_counts=_whole_numbers(columns, "visit_count"),
        days_apart=_days_apart(columns),
        last_visits=[
            (place, "" if text.lower() in (*NOTHING, "never") else text) for place, text in columns.cells("last_visit")
        ],
        deliver_to=[(place, "" if text.lower() in blanks else text) for place, text in columns.cells("deliver_to")],
        durations={role: _durations(columns, role) for role in ("late_by", "deliver_within") if role in columns},
        late_costs=_late_costs(columns),
        places=columns.places,
        unscored=[row for row, (_, text) in enumerate(columns.cells("score")) if not text and row not in skipped],
        closed=_closed(columns, source.options.date_order),
        excluded=skipped,
        is_typed=True,
        unused=summarised(columns, source, noun),
    )


def _groups(columns: Columns) -> list[tuple[str, ...]]:
    """Names that differ only in case, spaces or punctuation are one group."""
    spellings: dict[str, str] = {}

    def spelled(name: str) -> str:
        return spellings.setdefault(
            " ".join(re.findall(r"\w+", unicodedata.normalize("NFKC", name).casefold())) or name, name
        )

    return [tuple(dict.fromkeys(map(spelled, group_names(text)))) for _, text in columns.lists("one_of")]


def _closed(columns: Columns, order: str | None) -> dict[int, DaysOff]:
    with columns.reading("closed"):
        cells = enumerate(columns.cells("closed"))
        return {
            row: days_off(text, place, f"'{columns.heading('closed')}'", order) for row, (place, text) in cells if text
        }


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
