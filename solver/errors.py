"""What can go wrong through no fault of the program."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any, NamedTuple, Self


class Place(NamedTuple):
    """A row of a table, or a cell of it."""

    table: str  # a file, a sheet, or the name of a table in memory
    noun: str  # such as line
    row: Any = None  # a number, or the label of a DataFrame's row
    column: str | None = None  # the heading

    @property
    def line(self) -> str:
        return self.noun if self.row is None else f"{self.noun} {self.row}"

    def under(self, heading: str) -> "Place":
        return Place(self.table, self.noun, self.row, heading)

    def __str__(self) -> str:
        return f"{self.table}, {self.line}"


Where = object  # a Place, or whatever else a message can begin with, such as a file or an option


class Question(NamedTuple):
    """Something that has two meanings. Any of the `answers` settles it, when its keywords are added to `read`."""

    text: str
    answers: list[dict[str, Any]]
    meanings: list[str]  # of each answer
    column: str | None = None
    row: Any = None


class InputError(ValueError):
    """Bad input. The message names the place, the cause and what to do.

    From `read`, `row` is a file's line or a DataFrame's index, and `column` a heading, where the fault has those.
    """

    row: Any = None
    column: str | None = None
    questions: Sequence[Question] = ()

    @classmethod
    def at(cls, where: Where, fault: str) -> Self:
        error = cls(f"{where}: {fault}")
        if isinstance(where, Place):
            error.row, error.column = where.row, where.column and str(where.column)
        return error


class PointError(InputError):
    """A fault of the points in these rows of the problem. A reader of files adds their lines."""

    def __init__(self, message: str, rows: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.rows = tuple(rows)


class MissingBudgetError(InputError):
    """Nothing limits the routes. A reader of files words this in terms of its options."""


class ParameterError(InputError):
    """A bad value of a solver's parameter. An experiment file uses `name` to point at its line."""

    def __init__(self, name: str, complaint: str = "") -> None:
        super().__init__(f"{name} {complaint}".strip())
        self.name = name


class InfeasibleError(Exception):
    """No solution visits every required stop. `proved` is false if one may still exist.

    `attempt` is the `Result` that came nearest, if there was a search. It breaks the rules that `check` names.
    """

    def __init__(self, message: str, proved: bool = False, attempt: Any = None) -> None:
        super().__init__(message)
        self.proved, self.attempt = proved, attempt


class ProblemWarning(UserWarning):
    """The problem is valid, but probably not what its author meant."""


def suggestion(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else lists them."""
    known = list(choices)
    by_lower_case = {choice.lower(): choice for choice in known}
    if near := get_close_matches(str(word).lower(), by_lower_case, n=1):
        return f"Did you mean '{by_lower_case[near[0]]}'?"
    return f"Choose from: {listing(known, 20)}."


def listing(items: Iterable[object], limit: int = 8) -> str:
    """The first few items, and a count of the rest."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - limit:,} more" if len(words) > limit else ""
    return ", ".join(words[:limit]) + rest
