"""Which columns and rows of a table of stops count, and as what."""

import re
from collections.abc import Collection
from dataclasses import replace

from solver.errors import InputError
from solver.formats.cells.clock import clock_time
from solver.formats.cells.dates import date_in
from solver.formats.cells.units import unit_in
from solver.formats.draft import Draft, Source
from solver.formats.stages.limits import shown_headings
from solver.formats.stops.positions import with_one_way_to_place
from solver.formats.stops.roles import NUMBERED_ROLES, ROLES, is_answer, is_hours
from solver.formats.tables.columns import Columns
from solver.formats.tables.roles import assign, filled_cells, summarise_columns
from solver.formats.tables.rows import Row
from solver.formats.tables.stated import ignored_columns, settled_columns, skipped_rows, with_stated_units
from solver.formats.tables.table import Table, column_name
from solver.formats.tables.totals import without_totals
from solver.formats.tables.units_row import with_units_in_header
from solver.model.sizes import refuse_oversize
from solver.model.time_text import WEEKDAYS

_ALL_ROLES = ROLES | NUMBERED_ROLES
_OF_ANY_ROW = ("id", "name", "number", "x", "y", "lat", "lon", "geometry", "lat_lon")  # a skipped row keeps these


def with_roles(table: Table, source: Source, noun: str) -> Columns:
    table.refuse_overlong_rows()
    if not table.rows:
        raise InputError.at(table.header.place, "there are no rows under the header.")
    table = with_stated_units(with_units_in_header(table, source.summary), source.options, source.summary, {})
    found = _assigned(table, source)
    table = with_stated_units(table, source.options, source.summary, found)
    found = with_one_way_to_place(table, found, source)
    table = without_totals(table, [found["score"]] if "score" in found else [])
    refuse_oversize(len(table.rows))
    ranks = {role: ROLES[role].rank(table.header.cells[found[role]]) for role in ("id", "name") if role in found}
    if ranks.get("name") == 0 and ranks.get("id") and "id" not in source.columns:
        found["number"] = found.pop("id")  # a column headed name gives the ids, unless one is headed id
    if not found.keys() & {"id", "name"} and not source.columns.keys() & {"id", "name"} and 0 not in found.values():
        cells = filled_cells(table, 0)  # a first column of different words names the stops, whatever its heading
        is_words = all(re.search(r"[^\W\d]{2}", cell) and not is_hours(cell) for cell in cells[:200])
        found |= {"name": 0} if is_words and len(set(cells)) == len(table.rows) and noun == "column" else {}
    return Columns(table, found)


def _assigned(table: Table, source: Source) -> dict[str, int]:
    headings, by_hand = table.header.cells, dict(source.columns)
    if by_hand.get("rank"):
        by_hand.setdefault("score", "")
    reserved = {
        "demand": [index for index, heading in enumerate(headings) if _is_named(heading, source.limited)],
        "late_by": [index for index in range(len(headings)) if _holds_deadlines(table, index)],
    }
    ignored = ignored_columns(table, source.options)
    ignored |= {
        index for index in _tags(table) if all(each.rank(headings[index]) not in (0, 1) for each in ROLES.values())
    }
    found = assign(table, _ALL_ROLES, by_hand, reserved=reserved, ignored=ignored)
    if "score" in found:
        found.pop("rank", None)
    return found | _dates_as_deadlines(table, found, ignored, source) | _marked_weekdays(table, found, ignored, source)


def _dates_as_deadlines(table: Table, found: dict[str, int], ignored: set[int], source: Source) -> dict[str, int]:
    """On a plan with a date, a column of dates under the usual heading of a first or a last time has that role."""
    return {
        role: index
        for role in ("earliest", "latest")
        for index, heading in enumerate(table.header.cells)
        if source.options.date and role not in (*found, *source.columns) and index not in (*found.values(), *ignored)
        if ROLES[role].rank(heading) == 1 and any(map(date_in, filled_cells(table, index)))
    }


def _marked_weekdays(table: Table, found: dict[str, int], ignored: set[int], source: Source) -> dict[str, int]:
    """Columns for several weekdays may hold a yes or a no in place of hours."""
    marked = {
        role: index
        for role in map(str.lower, WEEKDAYS)
        for index, heading in enumerate(table.header.cells)
        if role not in (*found, *source.columns) and index not in (*found.values(), *ignored)
        if ROLES[role].rank(heading) is not None and all(map(is_answer, filled_cells(table, index)))
    }
    return marked if len(marked) > 2 and any(filled_cells(table, index) for index in marked.values()) else {}


def _holds_deadlines(table: Table, column: int) -> bool:
    """Whether a column headed 'late by' has times of day, which are the latest times and no allowance."""
    is_named = column_name(table.header.cells[column]) == "late_by"
    return is_named and any(
        (time := clock_time(cell)) and time.minutes >= 5 * 60 and ":" in cell for cell in filled_cells(table, column)
    )


def _tags(table: Table) -> set[int]:
    """The columns that are OpenStreetMap's tags. They describe a place, and only a few state a rule for a visit."""
    headings = table.header.cells
    is_export = not {"@id", "osm_id", "@type", "osm_type"}.isdisjoint(headings)
    pattern = r"[a-z0-9_:@-]+" if is_export else r"[a-z0-9_]+(:[a-z0-9_-]+)+"
    return {index for index, heading in enumerate(headings) if re.fullmatch(pattern, heading)}


def without_skipped(columns: Columns, source: Source) -> tuple[Columns, dict[int, str]]:
    """A skipped row stays, so that a matrix still fits. It loses its ties to others, and cells that cannot be read."""
    table = columns.table
    skipped, rows = skipped_rows(table, source.options, source.summary), list(table.rows)
    rules = {index: role for role, index in columns.positions.items() if role not in _OF_ANY_ROW}

    def is_kept(index: int, cell: str) -> bool:
        fits = _ALL_ROLES[rules[index]].fits if index in rules else None
        return fits is None or (fits not in (bool, is_answer) and fits(cell))

    for row in skipped:
        place, cells = rows[row]
        rows[row] = Row(place, [cell if is_kept(index, cell) else "" for index, cell in enumerate(cells)])
    return Columns(replace(table, rows=rows), columns.positions), skipped


def with_starts_kept(draft: Draft) -> Draft:
    """Only the options and the fleet tell which rows are no stops, and so are not to be skipped."""
    excluded = {row: why for row, why in draft.excluded.items() if row not in draft.depots}
    return replace(draft, excluded=excluded) if draft.options.skip else draft


def summarised(columns: Columns, source: Source, noun: str) -> list[int]:
    """Returns the columns that have no role, and of which the user has said nothing."""
    table, headings = columns.table, columns.table.header.cells
    wanted = {column_name(heading) for heading in shown_headings(source.options, headings)} | source.limited
    others = {
        heading: index
        for index, heading in enumerate(headings)
        if _is_named(heading, wanted) and index not in columns.positions.values()
    }
    unused = summarise_columns(table, {**others, **columns.positions}, source.summary, noun)
    declined = [_ALL_ROLES[role] for role, heading in source.columns.items() if not heading]
    settled = settled_columns(table, source.options) | _tags(table)
    return [
        each for each in unused if each not in settled and all(role.rank(headings[each]) is None for role in declined)
    ]


def _is_named(heading: str, names: Collection[str]) -> bool:
    """With or without its unit."""
    return column_name(heading) in names or (
        bool(unit_in(heading)) and column_name(heading).rpartition("_")[0] in names
    )
