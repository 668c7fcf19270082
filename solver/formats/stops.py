"""A table of stops."""

import math
import shlex
from collections import Counter
from dataclasses import replace

import numpy as np

from solver.errors import InputError, listing
from solver.formats.account import warn
from solver.formats.clock import DAY, MAY_MEAN_CLOSED, Cells, read_moments, split_ranges
from solver.formats.draft import Draft, Source
from solver.formats.numbers import NumberReader, is_amount, looks_numeric
from solver.formats.roles import account_for, assign, filled_cells, known_headings
from solver.formats.rows import Row
from solver.formats.stop_roles import ANSWERS, PAIR, ROLES, WINDOW_ROLES, WKT_POINT, doubt
from solver.formats.table import NoHeaderError, Table, read_table
from solver.formats.totals import without_totals
from solver.formats.units import Times, read_durations, unit_in
from solver.limits import MAX_POINTS, refuse_oversize
from solver.validation import route_names

_WAYS_TO_PLACE = (("lat", "lon"), ("x", "y"), ("geometry",), ("lat_lon",))  # the first that is there counts
_NUMERIC = ("x", "y", "lat", "lon", "score", "service_time", "demand", "earliest", "latest", "opens", "closes")


def read_stops(source: Source) -> Draft:
    def likeness(cells: list[str]) -> int:
        return known_headings(ROLES | {"geometry": replace(ROLES["geometry"], possible="")}, cells, source.columns)

    expected = "header row. It needs columns such as id, x, y (or lat, lon) and score"
    try:
        table = read_table(source.path, likeness, expected, source.encoding, source.account, MAX_POINTS + 1)
    except NoHeaderError as error:
        raise InputError(f"{error} {_header_to_add(error.rows, error.delimiter or ',')}") from None
    return stops_from(table, source)


def stops_from(table: Table, source: Source, noun: str = "column", may_lack_scores: bool = False) -> Draft:
    table.refuse_overlong_rows()
    if not table.rows:
        raise InputError(f"{table.header.place}: there are no rows under the header.")
    columns = _with_one_way_to_place(table, assign(table, ROLES, source.columns), source)
    table = without_totals(table, [columns["score"]] if "score" in columns else [], "stop")
    refuse_oversize(len(table.rows))
    if (
        "name" in columns
        and "id" not in source.columns
        and ROLES["name"].rank(table.header.cells[columns["name"]]) == 0
    ):
        # A column headed name has always given the ids, unless one was headed id.
        if "id" in columns and ROLES["id"].rank(table.header.cells[columns["id"]]):
            columns["number"] = columns.pop("id")
    cells = {role: [(row.place, row.cells[column]) for row in table.rows] for role, column in columns.items()}
    headings = {role: table.header.cells[column] for role, column in columns.items()}
    numbers = table.numbers([columns[role] for role in _NUMERIC if role in columns])

    draft = Draft({}, places=[row.place for row in table.rows])
    _name_points(draft, cells, is_strict=ROLES["id"].rank(headings.get("id", "")) == 0)
    _place_points(draft, cells, numbers)
    draft.distance_unit = "km" if draft.fields["metric"] == "great_circle" else unit_in(headings.get("x", ""))
    if "score" in cells:
        draft.fields["scores"] = [numbers.amount(text or "0", place, "the score") for place, text in cells["score"]]
        draft.unscored = [row for row, (_, text) in enumerate(cells["score"]) if not text]
        if "priority" in headings["score"].lower() and "score" not in source.columns:
            warn(f"{table.header.place}: '{headings['score']}' is the score, so a higher number counts for more.")
    else:
        _score_one_each(draft, table, columns, may_lack_scores or "score" in source.columns)
    if "service_time" in cells:
        draft.times["service_time"] = read_durations(
            headings["service_time"], cells["service_time"], numbers, "the service time"
        )
    if "demand" in cells:
        draft.fields["demands"] = [numbers.amount(text or "0", place, "the demand") for place, text in cells["demand"]]
        draft.load_unit = unit_in(headings["demand"])
    for place, answer in cells.get("required", ()):
        if answer.lower() not in ANSWERS:
            raise InputError(f"{place}: required is '{answer}'. Write yes or no, true or false, 1 or 0.")
    draft.fields["required"] = [
        point
        for point, (_, answer) in zip(draft.ids, cells.get("required", ()), strict=False)
        if ANSWERS[answer.lower()]
    ]
    draft.allowed = [route_names(text) for _, text in cells.get("allowed_routes", ())]
    draft.times |= _windows(cells, headings, numbers, source)
    account_for(table, columns, source.account, noun, doubt)
    return draft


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


def _with_one_way_to_place(table: Table, columns: dict[str, int], source: Source) -> dict[str, int]:
    axes = [axis for way in _WAYS_TO_PLACE for axis in way if axis in columns]
    ways = [way for way in _WAYS_TO_PLACE if set(way) <= set(axes)]
    if not ways and any(
        ROLES[axis].rank(table.header.cells[columns[axis]]) == 0 or axis in source.columns for axis in axes
    ):
        raise InputError(f"{table.header.place}: found {', '.join(axes)}. Give either x and y, or lat and lon.")

    def precedence(way: tuple[str, ...]) -> int:
        return -1 if way[0] in source.columns else ROLES[way[0]].rank(table.header.cells[columns[way[0]]]) or 0

    chosen = min(ways, key=precedence, default=())
    return {role: column for role, column in columns.items() if role in chosen or role not in axes}


def _name_points(draft: Draft, cells: dict[str, list[tuple[str, str]]], is_strict: bool) -> None:
    draft.labels = [[text for _, text in cells[role]] for role in ("id", "name", "number") if role in cells]
    if len(draft.labels) > 1:
        draft.fields["names"] = draft.labels[1]
    if not draft.labels:
        draft.fields["ids"] = list(range(len(draft.places)))
        return
    counts, ids = Counter(draft.labels[0]), dict[str, str]()
    turns: Counter[str] = Counter()
    for place, text in zip(draft.places, draft.labels[0], strict=True):
        if is_strict and not text:
            raise InputError(f"{place}: the id is empty. Give each row its own.")
        if is_strict and text in ids:
            raise InputError(f"{place}: the id '{text}' is repeated from {ids[text].rpartition(', ')[2]}.")
        point = text
        while not point or (counts[point] > (point == text) and not is_strict):
            turns[text] += 1
            point = f"{text or 'unnamed'} ({turns[text]})"
        ids[point] = place
    if renamed := [f"'{point}' is {place.rpartition(', ')[2]}" for point, place in ids.items() if point not in counts]:
        warn(f"{draft.places[0].rpartition(', ')[0]}: repeated or missing names are told apart: {listing(renamed, 6)}.")
    draft.fields["ids"] = list(ids)


def _place_points(draft: Draft, cells: dict[str, list[tuple[str, str]]], numbers: NumberReader) -> None:
    if "geometry" in cells or "lat_lon" in cells:
        pairs = []
        for place, text in cells.get("geometry") or cells["lat_lon"]:
            if not (match := (WKT_POINT if "geometry" in cells else PAIR).fullmatch(text)):
                raise InputError(f"{place}: '{text[:40]}' is no single point. Give one, or remove the row.")
            pairs.append([(place, number) for number in match.groups()[-2:]])
        first, second = map(list, zip(*pairs, strict=True))
        numbers = NumberReader()
        is_flat = "geometry" in cells and any(abs(numbers.number(text, place, "y")) > 90 for place, text in second)
        cells = (
            {"x": first, "y": second}
            if is_flat
            else {"lat": second, "lon": first}
            if "geometry" in cells
            else {"lat": first, "lon": second}
        )
    axes = [axis for axis in ("x", "y", "lat", "lon") if axis in cells]
    values = [[numbers.number(text.removesuffix("°"), place, axis) for place, text in cells[axis]] for axis in axes]
    for axis, column in zip(axes, values, strict=True):
        limit = {"lat": 90, "lon": 360}.get(axis, math.inf)
        for (place, text), value in zip(cells[axis], column, strict=True):
            if abs(value) > limit:
                raise InputError(f"{place}: {axis} is {text}, but must be from -{limit} to {limit} degrees.")
    draft.fields |= {
        "coordinates": np.transpose(values) if axes else None,
        "metric": "great_circle" if "lat" in axes else "euclidean",
    }


def _score_one_each(draft: Draft, table: Table, columns: dict[str, int], may_lack_scores: bool) -> None:
    """Unless a column that is not used may hold the scores."""
    spare = [
        f"--column {shlex.quote(f'score={heading}')}"
        for index, heading in enumerate(table.header.cells)
        if heading
        and (index not in columns.values() or index == columns.get("demand"))
        and any(map(is_amount, filled_cells(table, index)))
    ]
    if (spare and not may_lack_scores) or len(table.rows) == 1:
        mend = (
            f"Name one with {listing(spare, 4)}, or let each stop count 1 with --column score="
            if spare
            else "Add one, and some stops"
        )
        raise InputError(f"{table.header.place}: there is no score column. {mend}.")
    warn(f"{table.header.place}: there are no scores, so each stop counts 1.")
    draft.fields["scores"] = [1.0] * len(table.rows)


def _windows(
    cells: dict[str, list[tuple[str, str]]], headings: dict[str, str], numbers: NumberReader, source: Source
) -> dict[str, Times]:
    columns: dict[str, tuple[str, Cells]] = {
        role: (headings[role], cells[role]) for role in WINDOW_ROLES[:4] if role in cells
    }
    for role, sides in (("window", ("earliest", "latest")), ("hours", ("opens", "closes"))):
        if role in cells:
            for side in (side for side in sides if side in columns):
                raise InputError(
                    f"{source.path}: both '{headings[role]}' and '{headings[side]}' give a window. Keep one, "
                    f"or leave one out with --column {role}="
                )
            halves = split_ranges(cells[role], are_hours=role == "hours" or source.has_clock_departure)
            columns |= {side: (headings[role], half) for side, half in zip(sides, halves, strict=True)}
    for role in (role for role in ("hours", "opens", "closes") if role in cells):
        if marked := [cell for cell in cells[role] if cell[1].lower() in MAY_MEAN_CLOSED]:
            source.account.state(
                f"{marked[0][0]}: '{marked[0][1]}' in '{headings[role]}' was read as always open"
                f"{f', like {len(marked) - 1} more' * (len(marked) > 1)}. Remove the row of a stop that is closed."
            )
            break
    times = dict(zip(columns, read_moments(list(columns.values()), numbers), strict=True))
    for first, last in (("earliest", "latest"), ("opens", "closes")):
        if last in times and times[last].is_clock:
            times[last].values[times[last].values == 0] = DAY  # closing at midnight
        if first in times and last in times:
            for row in np.flatnonzero(times[first].in_unit(times[last].unit) > times[last].values).tolist():
                (place, opening), (_, closing) = columns[first][1][row], columns[last][1][row]
                mend = (
                    "Write 5 pm as 17:00, and 2:00 of the next day as 26:00."
                    if times[last].is_clock
                    else "Are they swapped?"
                )
                raise InputError(f"{place}: the window closes at {closing}, before it opens at {opening}. {mend}")
    return {role: column for role, column in times.items() if not np.isnan(column.values).all()}
