"""Which columns of the stops are limited. That is settled first, since such a column is not also the demand."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path

from solver.formats.cells.units import UNITS
from solver.formats.fleet.roles import ROLES, likeness
from solver.formats.options import Options, several
from solver.formats.tables.table import NoHeaderError, column_name, read_table


def limited_by(options: Options, fleet_headings: Sequence[str] = ()) -> frozenset[str]:
    """The names of the columns, or `distance`, that options limit, and that a fleet's columns do."""
    named = {
        column_name(str(text).rpartition("=")[0].partition(":")[0])
        for text in (*several(options.at_most), *several(options.at_least))
    }
    if isinstance(options.fleet, str | PathLike):
        with warnings.catch_warnings(action="ignore"), suppress(NoHeaderError):
            fleet_headings = read_table(
                Path(options.fleet), likeness, "", options.encoding, most_rows=10_000
            ).header.cells
    own = {limit_of(heading): heading for heading in fleet_headings if limit_of(heading)}
    plain = {name for name, heading in own.items() if all(role.rank(heading) is None for role in ROLES.values())}
    # A lone max_weight is the capacity, as it is for a column of demands by any name.
    has_others = len(plain - {"distance"}) > 0
    return frozenset(named | plain | ({"weight"} & own.keys() if has_others else set()))


def limit_of(heading: str) -> str:
    """What a fleet's column such as 'max_volume' or 'Max distance (km)' limits, or nothing."""
    name = column_name(heading)
    name = name.rpartition("_")[0] if name.count("_") > 1 and name.rpartition("_")[2] in UNITS else name
    return name.removeprefix("max_") if name.startswith("max_") else ""
