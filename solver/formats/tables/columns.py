"""A table whose columns have their roles."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from solver.formats.cells.numbers import NumberReader
from solver.formats.cells.units import Cells
from solver.formats.tables.table import Table


@dataclass(frozen=True)
class Columns:
    table: Table
    positions: Mapping[str, int]  # by role

    def __contains__(self, role: str) -> bool:
        return role in self.positions

    @property
    def places(self) -> list[str]:
        return [row.place for row in self.table.rows]

    def heading(self, role: str) -> str:
        return self.table.header.cells[self.positions[role]] if role in self else ""

    def cells(self, role: str) -> Cells:
        """None at all, if no column has this role."""
        return [(row.place, row.cells[self.positions[role]]) for row in self.table.rows] if role in self else []

    def numbers(self, roles: Iterable[str]) -> NumberReader:
        return self.table.numbers([self.positions[role] for role in roles if role in self])
