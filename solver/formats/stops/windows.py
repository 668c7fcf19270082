"""The columns of time windows and opening hours."""

import numpy as np

from solver.errors import InputError
from solver.formats.cells.clock import MAY_MEAN_CLOSED, clock_minutes, read_moments, split_ranges
from solver.formats.cells.numbers import NumberReader
from solver.formats.cells.units import Cells
from solver.formats.draft import Meaning, Source, WindowColumns
from solver.formats.tables.columns import Columns


def read_windows(columns: Columns, numbers: NumberReader, source: Source) -> list[WindowColumns]:
    has_clock_departure = clock_minutes(str(source.options.depart)) is not None
    sides: dict[str, tuple[str, Cells]] = {
        role: (columns.heading(role), columns.cells(role)) for each in Meaning for role in each.value if role in columns
    }
    for role, meaning in (("window", Meaning.START), ("hours", Meaning.WHOLE_VISIT)):
        if role in columns:
            for side in (side for side in meaning.value if side in sides):
                raise InputError(
                    f"{source.path}: both '{columns.heading(role)}' and '{columns.heading(side)}' give a window. "
                    f"Keep one, or leave one out with --column {role}="
                )
            halves = split_ranges(columns.cells(role), are_hours=role == "hours" or has_clock_departure)
            sides |= {side: (columns.heading(role), half) for side, half in zip(meaning.value, halves, strict=True)}
    for role in ("hours", "opens", "closes"):
        if marked := [cell for cell in columns.cells(role) if cell[1].lower() in MAY_MEAN_CLOSED]:
            source.summary.state(
                f"{marked[0][0]}: '{marked[0][1]}' in '{columns.heading(role)}' was read as always open"
                f"{f', like {len(marked) - 1} more' * (len(marked) > 1)}. Remove the row of a stop that is closed."
            )
            break
    read = zip(sides, read_moments(list(sides.values()), numbers), strict=True)
    times = {role: column for role, column in read if not np.isnan(column.values).all()}
    windows = [WindowColumns(each, times.get(each.value[0]), times.get(each.value[1])) for each in Meaning]
    return [each for each in windows if each.sides]
