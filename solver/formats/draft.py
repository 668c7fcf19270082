"""A problem while it is being read: its times still have their own units, and its points several names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from pathlib import Path

from numpy.typing import ArrayLike

from solver.errors import InputError, listing, suggestion
from solver.formats.cells.units import Times
from solver.formats.files.summary import Summary
from solver.formats.options import Options
from solver.formats.tables.table import Table
from solver.model.arrays import Floats, Id
from solver.model.fleet import Vehicle


@dataclass(frozen=True)
class Source:
    """The file, the user's options, and where to note how it was understood."""

    path: Path
    options: Options
    summary: Summary

    @property
    def columns(self) -> Mapping[str, str]:
        """Headings by role, as the user named them."""
        return self.options.columns or {}


class Meaning(Enum):
    """What a window limits. The value names the roles of its two columns."""

    START = ("earliest", "latest")
    WHOLE_VISIT = ("opens", "closes")


@dataclass(frozen=True)
class WindowColumns:
    """A side that the file lacks is None."""

    meaning: Meaning
    first: Times | None
    last: Times | None

    @property
    def sides(self) -> list[Times]:
        return [side for side in (self.first, self.last) if side is not None]


@dataclass(frozen=True)
class FleetDraft:
    """The vehicles lack their times, which are still in the file's units."""

    vehicles: Sequence[Vehicle]
    places: Sequence[str] = ()
    depart: Times | None = None
    back_by: Times | None = None
    budget: Times | None = None


@dataclass(frozen=True)
class Draft:
    source: Source
    ids: Sequence[Id]
    scores: Sequence[float]
    options: Options = field(default_factory=Options)  # the file's own, until the user's are applied
    coordinates: Floats | None = None
    metric: str = "euclidean"
    matrix: ArrayLike | None = None
    travel_unit: str | None = None
    base_score: float = 0.0
    clock: bool = False
    names: Sequence[str] | None = None
    demands: Sequence[float] | None = None
    load_unit: str | None = None
    required: Sequence[Id] = ()
    allowed: Sequence[Sequence[str]] = ()
    service_times: Times | None = None
    windows: Sequence[WindowColumns] = ()
    fleet_table: Table | None = None  # a fleet within the same file
    fleet_ids: Sequence[Id | None] = ()  # of that fleet, where the file tells numbers from text
    fleet: FleetDraft | None = None
    other_places: Sequence[str] = ()  # those that only the matrix knows, and that trips may pass through
    labels: Sequence[list[str]] = ()  # columns by which users may know the points
    places: Sequence[str] = ()  # the file and line of each row; only a user's own table has them
    unscored: Sequence[int] = ()  # rows without a score, which only starts and ends may be

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {str(point): row for row, point in enumerate(self.ids)}

    def find(self, wanted: object, role: str) -> int:
        """The row with this id, or else the only one with this name or number in any letter case."""
        if str(wanted) in self._rows:
            return self._rows[str(wanted)]
        texts = list(map(str, self.ids))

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
