"""A last row that adds up the others, as spreadsheets often have."""

import math
from collections.abc import Iterable
from dataclasses import replace

from solver.formats.cells.numbers import is_amount
from solver.formats.tables.table import Table, column_name
from solver.notices import warn

TOTALS = {"total", "totals", "sum", "grand_total", "summe", "gesamt", "totaal", "somme", "suma"}


def without_totals(table: Table, amount_columns: Iterable[int]) -> Table:
    """Only a sum in one of the columns settles it, since Total may be a real name."""
    place, cells = table.rows[-1]
    if len(table.rows) < 2 or TOTALS.isdisjoint(map(column_name, cells[:2])):
        return table
    if any(_ends_in_its_sum(table, column) for column in amount_columns):
        warn(f"{place}: read as a row of totals, and left out.")
        return replace(table, rows=table.rows[:-1])
    return table


def _ends_in_its_sum(table: Table, column: int) -> bool:
    cells = [(place, cells[column] or "0") for place, cells in table.rows]
    if not table.rows[-1].cells[column] or not all(is_amount(cell) for _, cell in cells):
        return False
    numbers = table.numbers([column])
    *parts, total = (numbers.number(cell, place, f"'{table.header.cells[column]}'") for place, cell in cells)
    return math.isclose(sum(parts), total)
