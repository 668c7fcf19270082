"""Which columns of the stops are limited. That is settled first, since such a column is not also the demand."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from solver.formats.cells.units import UNITS
from solver.formats.files.summary import Summary
from solver.formats.fleet.roles import ROLES, likeness
from solver.formats.options import Options, several
from solver.formats.tables.rows import Input, input_of
from solver.formats.tables.table import NoHeaderError, Table, choice_of, column_name, read_table
from solver.notices import collected
from solver.wording import named


def limited_by(options: Options, fleet_headings: Sequence[str] = ()) -> frozenset[str]:
    """The names of the columns, or `distance`, that options limit, and that a fleet's columns do."""
    named = {
        column_name(str(text).rpartition("=")[0].partition(":")[0])
        for text in (*several(options.at_most), *several(options.at_least))
    }
    if file := input_of(options.fleet):
        with collected(is_muted=True), suppress(NoHeaderError):
            fleet_headings = read_fleet_table(file, options).header.cells
    by_hand = options.fleet_columns or {}
    taken = {column_name(str(heading)) for heading in (*by_hand.values(), *several(options.ignore))}
    own = {
        limit_of(heading): heading
        for heading in fleet_headings
        if limit_of(heading) and column_name(heading) not in taken
    }
    plain = {name for name, heading in own.items() if all(role.rank(heading) is None for role in ROLES.values())}
    plain |= {limit_of(role) for role in by_hand if role not in ROLES and limit_of(role)}
    plain -= {limit_of(role) for role, heading in by_hand.items() if not heading}
    # A lone max_weight is the capacity, as it is for a column of demands by any name.
    has_others = len(plain - {"distance"}) > 0
    return frozenset(named | plain | ({"weight"} & own.keys() if has_others else set()))


def read_fleet_table(path: Input, options: Options, summary: Summary | None = None) -> Table:
    expected = "header row. It needs id, and any of start, end, depart, budget, capacity and max_stops. "
    expected += f"Name others with {named('fleet_columns', {'ROLE': 'HEADING'})}"
    is_header = partial(likeness, by_hand=options.fleet_columns or {})
    return read_table(path, is_header, expected, choice_of(options, "fleet_sheet"), summary, 10_000)


def limit_of(heading: str) -> str:
    """What a fleet's column such as 'max_volume' or 'Max distance (km)' limits, or nothing."""
    name = column_name(heading)
    name = name.rpartition("_")[0] if name.count("_") > 1 and name.rpartition("_")[2] in UNITS else name
    is_counted = name.startswith(("max_no_", "max_number_"))  # of stops, which is no sum of a column
    return name.removeprefix("max_") if name.startswith("max_") and not is_counted else ""
