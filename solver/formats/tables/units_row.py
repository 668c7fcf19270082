"""A row of units under the header."""

import re
from dataclasses import replace

from solver.formats.cells.units import UNITS
from solver.formats.files.summary import Summary
from solver.formats.tables.rows import Row
from solver.formats.tables.table import Table

_OTHER_UNITS = re.compile(
    r"°[ne]?|deg(rees?)?(_?(north|east|[ne]))?|dd|points?|pts|pcs|%|[$€£]|eur|usd|gbp|hh?:mm(:ss)?|y(es)?/no?"
)
_NO_UNIT = re.compile(r"|[-–—]+|/|n/a|none|units?|text|string|number|id|name")


def with_units_in_header(table: Table, summary: Summary) -> Table:
    cells = (
        [cell.strip("()[] ").lower().removeprefix("in ") for cell in table.rows[0].cells] if len(table.rows) > 1 else []
    )
    is_unit = [cell in UNITS or bool(_OTHER_UNITS.fullmatch(cell)) for cell in cells]
    is_rule = any(cells) and not "".join(cells).strip("-–—")
    if not (is_rule or any(is_unit[1:])) or not all(
        unit or _NO_UNIT.fullmatch(cell) for cell, unit in zip(cells, is_unit, strict=True)
    ):
        return table
    summary.state(f"{table.rows[0].place}: read as a row of units.")
    headings = [
        f"{heading} ({cell})" if cell in UNITS else heading
        for heading, cell in zip(table.header.cells, cells, strict=False)
    ]
    return replace(table, header=Row(table.header.place, headings), rows=table.rows[1:])
