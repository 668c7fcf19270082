"""A table whose columns have their roles."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from solver.errors import InputError, Place, Question
from solver.formats.cells.numbers import NumberReader
from solver.formats.tables.rows import Pair
from solver.formats.tables.table import Table


@dataclass(frozen=True)
class Columns:
    table: Table
    positions: Mapping[str, int]  # by role
    _cells: dict[str, list[tuple[Place, str]]] = field(default_factory=dict, init=False)

    def __contains__(self, role: str) -> bool:
        return role in self.positions

    @property
    def places(self) -> list[Place]:
        return [row.place for row in self.table.rows]

    def heading(self, role: str) -> str:
        return self.table.header.cells[self.positions[role]] if role in self else ""

    def cells(self, role: str) -> list[tuple[Place, str]]:
        """None at all, if no column has this role."""
        if role in self and role not in self._cells:
            heading, index = self.heading(role), self.positions[role]
            self._cells[role] = [(place.under(heading), cells[index]) for place, cells in self.table.rows]
        return self._cells.get(role, [])

    @contextmanager
    def reading(self, *roles: str) -> Iterator[None]:
        """Adds to an error in one of these columns how to go on without it."""
        try:
            yield
        except InputError as error:
            own = [role for role in roles if self.heading(role) == error.column] or filter(self.__contains__, roles)
            if not error.questions:
                answer = {"columns": dict.fromkeys(own, "")}
                meaning = "unless you correct it: go on without that column"
                error.questions = [Question(str(error), [answer], [meaning], error.column, error.row)]
            raise

    def texts(self, role: str) -> list[str]:
        return [row.cells[self.positions[role]] for row in self.table.rows]

    def lists(self, role: str) -> list[tuple[Place, str]]:
        """The cells of a role that takes several names."""
        return [(place, text.as_list if isinstance(text, Pair) else text) for place, text in self.cells(role)]

    def numbers(self, roles: Iterable[str]) -> NumberReader:
        return self.table.numbers([self.positions[role] for role in roles if role in self])
