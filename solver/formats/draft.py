"""A problem while it is being read: its times still have their own units, and its points several names."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from solver.errors import InputError, Place, Where, listing, suggestion
from solver.formats.cells.dates import DaysOff
from solver.formats.cells.quantities import METRES_IN, Quantity
from solver.formats.cells.units import Cells, Times
from solver.formats.files.summary import Summary
from solver.formats.hours.schedule import Schedule
from solver.formats.options import Ids, Options, several
from solver.formats.questions import Answer
from solver.formats.tables.columns import Columns
from solver.formats.tables.rows import Input, Rows
from solver.formats.tables.table import Table
from solver.model.arrays import Floats, Id, Window
from solver.model.fleet import Vehicle
from solver.model.limits import DISTANCE, Limit
from solver.model.replan import Replan
from solver.roads.router import Router

ALWAYS_THERE = DaysOff()
NOWHERE = Place("The fleet", "a vehicle")  # for one that the caller gave whole


@dataclass(frozen=True)
class Source:
    """The file, the user's options, and where to note how it was understood."""

    path: Input
    options: Options
    summary: Summary
    limited: frozenset[str] = frozenset()  # the names of columns that limits are on

    def as_given(self, ids: list[Id], places: Sequence[Place] | None) -> list[Id]:
        """The ids of a table in memory keep their type. Without a column for them, they are the `places`' labels."""
        if not isinstance(self.path, Rows):
            return ids
        if places is None:
            return list(map(int, ids)) if self.path.numbers.issuperset(ids) else ids
        labels: list[Id] = [each.row if isinstance(each.row, int) else str(each.row) for each in places]
        return labels if len(set(labels)) == len(ids) else ids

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
    place: Where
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
    place: Place = NOWHERE
    count: int | None = None
    skills: frozenset[str] = frozenset()
    date: str = ""  # as written
    weekdays: frozenset[int] | None = None
    away: DaysOff = ALWAYS_THERE
    break_delay: Window | None = None  # when the break starts, from the departure
    speed: Quantity | None = None
    profile: str | None = None
    matrix: Path | None = None
    matrix_unit: str | None = None
    limits: Mapping[str, Quantity] = field(default_factory=dict)  # by what they limit
    group: str = ""  # the id of its row, once the count is spelled out


@dataclass(frozen=True)
class FleetDraft:
    rows: Sequence[FleetRow]
    times: Mapping[str, Times] = field(default_factory=dict)  # by role, in the file's units, with the first break
    most_breaks: int = 1
    times_by_break: Callable[[int], Mapping[str, Times]] = lambda number: {}  # the same with a later one
    columns: Columns | None = None
    unused: Sequence[int] = ()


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
    closed: Mapping[int, DaysOff] = field(default_factory=dict)  # by row
    skills: Sequence[frozenset[str]] = ()
    unplaced: Mapping[int, str] = field(default_factory=dict)  # by row: why it has no usable position
    excluded: Mapping[int, str] = field(default_factory=dict)  # by row: why it cannot be visited
    unit: str | None = None  # of the file's own numbers, if it names one
    routers: Mapping[str, Router] = field(default_factory=dict)  # by a vehicle's profile, and "" for the usual one
    distances: ArrayLike | None = None  # beside a matrix of times
    distances_unit: str | None = None
    table: Table | None = None  # of the stops
    headings: Mapping[str, str] = field(default_factory=dict)  # of that table, by role
    unused: Sequence[int] = ()  # its columns that have no role, and of which the user has said nothing
    is_typed: bool = False  # by a person or for one. A benchmark, or what `convert` wrote, means just what it says
    limits: Sequence[Limit] = ()
    details: Mapping[str, Sequence[str]] = field(default_factory=dict)
    one_of: Sequence[tuple[str, ...]] = ()
    after: Cells = ()
    visit_counts: Sequence[int | None] = ()
    days_apart: Sequence[int | str | None] = ()  # a range stays text
    last_visits: Cells = ()
    deliver_to: Cells = ()
    durations: Mapping[str, Times] = field(default_factory=dict)  # by role: late_by and deliver_within
    late_costs: Sequence[float | None] = ()
    kept: Sequence[Id] = ()
    replan: Replan | None = None  # if the file holds it whole
    fleet_extras: Sequence[Mapping[str, Any]] = ()  # fields of its own fleet's vehicles that no cell can hold
    fleet_table: Table | None = None  # a fleet within the same file
    fleet_ids: Sequence[Id | None] = ()  # of that fleet, where the file tells numbers from text
    fleet: FleetDraft | None = None
    labels: Sequence[list[str]] = ()  # columns by which users may know the points
    places: Sequence[Place] = ()  # the file and line of each row; only a user's own table has them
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
            one_of=more(self.one_of, ()),
            after=more(self.after, ("", "")),
            visit_counts=more(self.visit_counts, None),
            days_apart=more(self.days_apart, None),
            last_visits=more(self.last_visits, ("", "")),
            deliver_to=more(self.deliver_to, ("", "")),
            durations={role: column.padded(count) for role, column in self.durations.items()},
            late_costs=more(self.late_costs, None),
            dates=more(self.dates, ("", "")),
            places=more(self.places, Place(str(self.source.path), "no line")),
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
        vehicles, options = [row.vehicle for row in self.fleet.rows] if self.fleet else [Vehicle(1)], self.options
        named = [*several(options.overnight), *several(options.reload), options.end]
        for each in vehicles:
            named += [*several(each.overnight), *several(each.reload)]
            named += [each.end, *(several(options.start if each.start is None else each.start) or [self.ids[0]])]
        return {self._rows[str(point)] for point in named if self.has(point) and point is not None}

    @property
    def reloads(self) -> list[Id]:
        own = (place for row in (self.fleet.rows if self.fleet else ()) for place in several(row.vehicle.reload))
        return [*several(self.options.reload), *own]

    @cached_property
    def delivery_places(self) -> list[Id | None]:
        """By row."""
        return [self.ids[self.find(text, "deliver_to", place)] if text else None for place, text in self.deliver_to]

    @cached_property
    def calls(self) -> set[str]:
        """The ids that a route may list any number of times."""
        return {str(place) for place in (*self.reloads, *self.delivery_places) if place is not None}

    @property
    def may_run_late(self) -> bool:
        options, rows = self.options, self.fleet.rows if self.fleet else ()
        given = [options.late_by, options.late_cost, options.overtime, options.overtime_cost, *self.late_costs]
        given += [each for row in rows for each in (row.vehicle.overtime, row.vehicle.overtime_cost)]
        has_column = "late_by" in self.durations or (self.fleet is not None and "overtime" in self.fleet.times)
        return has_column or any(each is not None for each in given)

    @property
    def distance_unit(self) -> str | None:
        if self.distances is not None or self.routers:
            return "km" if self.routers else self.distances_unit
        return self.travel_unit if self.travel_unit in METRES_IN else None

    @property
    def counts_distance(self) -> bool:
        vehicles = [row.vehicle for row in self.fleet.rows] if self.fleet else []
        is_limited = DISTANCE in self.source.limited or any(limit.name == DISTANCE for limit in self.limits)
        has_own = any(each.travel_cost or DISTANCE in (each.limits or ()) for each in vehicles)
        return bool(is_limited or self.options.travel_cost or has_own)

    def find_all(self, wanted: Ids, role: str, place: Where = None) -> list[Id]:
        """The ids of one point, of a list, or of a text that has several, separated by semicolons."""
        is_text = isinstance(wanted, str) and not self.has(wanted) and not any(wanted in each for each in self.labels)
        parts = (
            filter(None, map(str.strip, str(wanted).split(";"))) if is_text and ";" in str(wanted) else several(wanted)
        )
        return [self.ids[self.find(part, role, place)] for part in parts]

    def asks(self, assumption: str) -> bool:
        return self.is_typed and not self.options.assumes(assumption)

    def skipping(self, rows: Iterable[int]) -> list[Answer]:
        """The answer that leaves out these stops, if their names allow it."""
        role = next((role for role in ("id", "name") if role in self.headings), None)
        rows = list(rows)
        if role is None or self.table is None or self.depots.intersection(rows) or max(rows) >= len(self.table.rows):
            return []
        column = self.table.header.cells.index(self.headings[role])
        texts = [self.table.rows[row].cells[column] for row in rows]
        if sum(row.cells[column] in texts for row in self.table.rows) > len(rows):
            return []
        return [
            (
                "plan without " + ("it" if len(rows) == 1 else "them"),
                {"skip": [f"{self.headings[role]}={text}" for text in texts]},
            )
        ]

    def has(self, point: object) -> bool:
        return str(point) in self._rows

    def find(self, wanted: object, role: str, place: Where = None) -> int:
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
            raise InputError.at(
                place or self.source.path, f"{role} '{wanted}' fits several rows. Name one of {choices}."
            )
        if not rows:
            known = dict.fromkeys(text for column in (texts, *self.labels) for text in column if text)
            raise InputError.at(
                place or self.source.path, f"{role} '{wanted}' is not among the ids. {suggestion(wanted, known)}"
            )
        return rows.pop()
