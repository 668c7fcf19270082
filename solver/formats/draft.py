"""A problem while it is being read: its times still have their own units, and its points several names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from solver.errors import InputError, listing, suggestion
from solver.formats.cells.units import Cells, Times
from solver.formats.files.summary import Summary
from solver.formats.hours.schedule import Schedule
from solver.formats.options import Options
from solver.formats.tables.table import Table
from solver.model.arrays import Floats, Id, Window
from solver.model.fleet import Vehicle
from solver.roads.router import Router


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


class WeeklyCell(NamedTuple):
    meaning: Meaning
    row: int
    place: str
    text: str
    hours: Schedule


@dataclass(frozen=True)
class Hours:
    """All that the stops' cells say about when they can be visited."""

    pairs: Sequence[WindowColumns] = ()
    weekly: Sequence[WeeklyCell] = ()
    excluded: Mapping[int, str] = field(default_factory=dict)  # by row: why it cannot be visited at any time


@dataclass(frozen=True)
class FleetRow:
    """A row of a fleet's table, which may stand for several like vehicles."""

    vehicle: Vehicle  # without its times, unless the caller gave it whole
    place: str = ""
    count: int | None = None
    skills: frozenset[str] = frozenset()
    date: str = ""  # as written
    weekdays: frozenset[int] | None = None
    break_delay: Window | None = None  # when the break starts, from the departure
    group: str = ""  # the id of its row, once the count is spelled out


@dataclass(frozen=True)
class FleetDraft:
    rows: Sequence[FleetRow]
    times: Mapping[str, Times] = field(default_factory=dict)  # by role, in the file's units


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
    hours: Hours = field(default_factory=Hours)
    dates: Cells = ()  # as written
    weekdays: Mapping[int, frozenset[int]] = field(default_factory=dict)  # by row: on which it may be visited
    skills: Sequence[frozenset[str]] = ()
    unplaced: Mapping[int, str] = field(default_factory=dict)  # by row: why it has no usable position
    excluded: Mapping[int, str] = field(default_factory=dict)  # by row: why it cannot be visited
    unit: str | None = None  # of the file's own numbers, if it names one
    router: Router | None = None
    fleet_table: Table | None = None  # a fleet within the same file
    fleet_ids: Sequence[Id | None] = ()  # of that fleet, where the file tells numbers from text
    fleet: FleetDraft | None = None
    labels: Sequence[list[str]] = ()  # columns by which users may know the points
    places: Sequence[str] = ()  # the file and line of each row; only a user's own table has them
    unscored: Sequence[int] = ()  # rows without a score, which only starts and ends may be

    def with_points(self, ids: Sequence[Id], coordinates: Floats | None) -> "Draft":
        """With more points, which have no score and no limits. `coordinates` is for all points."""
        count = len(ids)

        def more(column: Any, filler: object) -> Any:
            return [*column, *[filler] * count] if column else column

        pairs = [
            WindowColumns(each.meaning, each.first and each.first.padded(count), each.last and each.last.padded(count))
            for each in self.hours.pairs
        ]
        return replace(
            self,
            ids=[*self.ids, *ids],
            coordinates=coordinates,
            scores=more(self.scores, 0.0),
            names=more(self.names, ""),
            demands=more(self.demands, 0.0),
            allowed=more(self.allowed, ()),
            skills=more(self.skills, frozenset()),
            dates=more(self.dates, ("", "")),
            places=more(self.places, f"{self.source.path}, no line"),
            labels=[[*column, *map(str, ids)] for column in self.labels],
            service_times=self.service_times and self.service_times.padded(count),
            hours=replace(self.hours, pairs=pairs),
        )

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {str(point): row for row, point in enumerate(self.ids)}

    @cached_property
    def depots(self) -> set[int]:
        """The rows at which routes start or end."""
        vehicles = [row.vehicle for row in self.fleet.rows] if self.fleet else [Vehicle(1)]
        starts = [self.options.start if each.start is None else each.start for each in vehicles]
        named = [self.ids[0] if start is None else start for start in starts] + [each.end for each in vehicles]
        return {self._rows[str(point)] for point in (*named, self.options.end) if self.has(point) and point is not None}

    def has(self, point: object) -> bool:
        return str(point) in self._rows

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
