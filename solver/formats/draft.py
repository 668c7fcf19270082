"""A problem while it is being read: its times still have their own units, and its points several names."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from solver.errors import InputError, listing, suggestion
from solver.formats.account import Account
from solver.formats.units import Times


@dataclass(frozen=True)
class Source:
    path: Path
    encoding: str | None
    columns: Mapping[str, str]  # headings by role, as the user named them
    account: Account
    has_clock_departure: bool = False


@dataclass
class Draft:
    fields: dict[str, Any]  # arguments of Problem
    times: dict[str, Times] = field(default_factory=dict)  # by role
    labels: list[list[str]] = field(default_factory=list)  # columns by which users may know the points
    places: list[str] = field(default_factory=list)  # of each row; only a user's own table has them
    unscored: list[int] = field(default_factory=list)  # rows without a score, which only starts and ends may be
    allowed: list[list[str]] = field(default_factory=list)
    distance_unit: str | None = None
    load_unit: str | None = None

    @property
    def ids(self) -> list[Any]:
        return list(self.fields.get("ids", range(len(self.fields["scores"]))))

    def find(self, wanted: object, role: str) -> int:
        """The row with this id, or else the only one with this name or number in any letter case."""
        texts = list(map(str, self.ids))
        if str(wanted) in texts:
            return texts.index(str(wanted))

        def plain(text: str) -> str:
            return " ".join(text.casefold().split()).lstrip("0")

        rows = {
            row
            for column in (texts, *self.labels)
            for row, text in enumerate(column)
            if text and plain(text) == plain(str(wanted))
        }
        if len(rows) > 1:
            choices = listing(f"'{texts[row]}'" for row in sorted(rows))
            raise InputError(f"{role} '{wanted}' fits several rows. Name one of {choices}.")
        if not rows:
            known = dict.fromkeys(text for column in (texts, *self.labels) for text in column if text)
            raise InputError(f"{role} '{wanted}' is not among the ids. {suggestion(wanted, known)}")
        return rows.pop()
