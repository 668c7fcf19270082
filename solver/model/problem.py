"""The problem, validated once and read-only from then on."""

import datetime
import hashlib
import json
import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.errors import InputError, listing
from solver.model import validation
from solver.model.arrays import Flags, Floats, Id, Rows, Window
from solver.model.features import WORKDAY_FEATURES, Feature, phrases
from solver.model.fleet import Fleet, Vehicle, allowed_ids
from solver.model.limits import MAX_MATRIX_POINTS, refuse_large_for
from solver.model.points import Points
from solver.model.trips import Trips
from solver.model.windows import ALWAYS, Windows, windows_for_starts, windows_from


class Problem:
    """A team orienteering problem.

    Give `coordinates` (x and y, or latitude and longitude with `metric="great_circle"`), or a `matrix` of travel
    from row to column with `inf` for a forbidden trip. With both, the coordinates serve for pictures only.

    `start`, `end` and `required` name points by `ids`, which default to row numbers. Routes leave the first point
    and return to it unless `start`, `end` or `open_end` say otherwise. `speed`, in distance per hour, turns travel
    into minutes. Scores and service times of the start and the end do not count; `base_score` always does.

    A visit starts within its `time_windows`, and lies wholly within its `opening_hours`. Either has a pair or a list
    of pairs for each point, and `windows` combines the two. `vehicles` and `workdays` have each route's rules, with or
    without a `fleet`. With a `date`, times are minutes since its midnight.

    The attributes `start`, `end` (None if open), `required` and `excluded` hold row numbers.
    """

    def __init__(
        self,
        *,
        scores: ArrayLike,
        budget: float | None = None,
        routes: int | None = None,
        coordinates: ArrayLike | None = None,
        matrix: ArrayLike | None = None,
        metric: str = "euclidean",
        ids: Iterable[Id] | None = None,
        start: Id | None = None,
        end: Id | None = None,
        open_end: bool = False,
        service_times: ArrayLike | None = None,
        required: Iterable[Id] = (),
        speed: float | None = None,
        base_score: float = 0.0,
        time_windows: Iterable[Any] | None = None,
        opening_hours: Iterable[Any] | None = None,
        depart: float | Window | None = None,
        demands: ArrayLike | None = None,
        capacity: float | None = None,
        max_stops: int | None = None,
        allowed_routes: Iterable[Any] | None = None,
        fleet: Iterable[Vehicle] | None = None,
        pass_through: bool = False,
        names: Iterable[str] | None = None,
        clock: bool = False,
        back_by: float | None = None,
        break_: float | None = None,
        break_window: Window | None = None,
        date: datetime.date | str | None = None,
        excluded: Mapping[Id, str] | None = None,
        initial: Iterable[Iterable[Id]] | None = None,
        unit: str | None = None,
    ) -> None:
        score_array = validation.scores(scores)
        self.size = size = len(score_array)
        if matrix is not None:
            refuse_large_for("a matrix", size)
        self.points = points = Points(
            validation.unique_ids(range(size) if ids is None else ids, size),
            None if names is None else tuple(map(str, names)),
            score_array,
            validation.amounts("service_times", service_times, size),
            validation.amounts("demands", demands, size),
            windows_from("time_windows", time_windows, size),
            windows_from("opening_hours", opening_hours, size),
            dict(excluded or {}),
        )
        self.trips = trips = Trips(
            None if coordinates is None else validation.array("coordinates", coordinates, (size, 2)),
            None if matrix is None else validation.array("matrix", matrix, (size, size)),
            metric,
            None if speed is None else validation.amount("speed", speed),
            bool(pass_through),
        )
        trips.refuse_bad_numbers(points)
        self.depart = validation.amount("depart", depart) if isinstance(depart, Real) else depart
        self.date = None if date is None else validation.date(date)
        self.clock = bool(clock or date)  # whether times are minutes since midnight, to be shown as such
        self.capacity = None if capacity is None else validation.amount("capacity", capacity)
        self.max_stops = None if max_stops is None else validation.whole("max_stops", max_stops)
        self.fleet = None if fleet is None else tuple(fleet)
        common = Vehicle(
            0, start, end, self.depart, budget, self.capacity, self.max_stops, back_by, break_, break_window
        )
        self.given_fleet = Fleet(common, open_end, self.fleet, routes, self.clock)
        rules = self.given_fleet.rules(points)
        self.vehicles = vehicles = tuple(each for each, _ in rules)
        self.workdays = tuple(workday for _, workday in rules)
        self.allowed_routes = None if allowed_routes is None else allowed_ids(list(allowed_routes), points, vehicles)
        self.base_score = validation.amount("base_score", base_score)
        self.initial = None if initial is None else [list(route) for route in initial]
        self.given_unit = None if unit is None else str(unit)

        self.ids, self.names, self.scores, self.demands = points.ids, points.names, points.scores, points.demands
        self.service_times, self.opening_hours = (
            points.service_times,
            points.opening_hours.outline if points.opening_hours else None,
        )
        self.back_by, self.break_, self.break_window = back_by, break_, break_window
        self.coordinates, self.matrix, self.metric = trips.coordinates, trips.matrix, trips.metric
        self.speed, self.pass_through = trips.speed, trips.pass_through
        self.routes, self.start, self.end = len(vehicles), vehicles[0].start, vehicles[0].end
        self.budget = max(each.budget if each.budget < math.inf else each.span for each in vehicles)
        self.depots = frozenset(row for each in vehicles for row in (each.start, each.end) if row is not None)
        self.required = tuple(sorted({points.row_for("required stop", stop) for stop in required} - self.depots))
        self.excluded = dict(sorted(points.exclusions.items()))
        for row in self.depots & self.excluded.keys():
            raise InputError(f"Routes cannot start or end at '{self.ids[row]}', since {self.excluded[row]}.")
        if size > MAX_MATRIX_POINTS and self.needs_all_trips:
            limits = [*phrases(self.features - {Feature.UNLIKE_ROUTES}), *["required stops"] * bool(self.required)]
            refuse_large_for(f"a problem with {listing(limits or ['--pass-through'])}", size)

    def row(self, point: object) -> int | None:
        """The row of the point with this id, or None. The ids 7 and "7" are the same."""
        return self.points.rows.get(str(point))

    def travel(self, origins: ArrayLike, targets: ArrayLike) -> Floats:
        """Travel between rows, in the budget's unit and without service. The arguments broadcast."""
        trips = self.trips.between(origins, targets)
        if self.excluded:
            is_excluded = (
                self._is_excluded[np.asarray(origins, np.intp)] | self._is_excluded[np.asarray(targets, np.intp)]
            )
            trips = np.where(is_excluded, math.inf, trips)
        return trips

    @cached_property
    def stops(self) -> Rows:
        """The rows that a route may visit: all but the starts and the ends."""
        return np.array([row for row in range(self.size) if row not in self.depots], dtype=np.intp)

    @property
    def time_windows(self) -> Floats | None:
        """The earliest and latest start of each visit, over all its windows. The pair is reversed if none fits."""
        return self._windows.outline if self._windows else None

    def windows(self, row: int) -> tuple[Window, ...]:
        """The windows in which a visit may start, in rising order."""
        return tuple(pair for pair in self._windows.of(row) if pair[0] <= pair[1]) if self._windows else (ALWAYS,)

    @cached_property
    def window_table(self) -> Floats:
        """`windows` by row, window and side. A point with fewer than others repeats its last, or its reversed pair."""
        outline = np.broadcast_to(ALWAYS, (self.size, 2)) if self.time_windows is None else self.time_windows
        several = {row: ranges for row in self._rows_with_several if (ranges := self.windows(row))}
        table = np.repeat(outline[:, None], max(map(len, several.values()), default=1), axis=1)
        for row, ranges in several.items():
            table[row, : len(ranges)], table[row, len(ranges) :] = ranges, ranges[-1]
        return table

    @property
    def unit(self) -> str:
        """Of the budget and all times, or empty if nothing tells."""
        is_km = self.metric == "great_circle" and self.matrix is None
        return self.given_unit or ("min" if self.speed or self.clock else "km" if is_km else "")

    @cached_property
    def features(self) -> frozenset[Feature]:
        """The constraints beyond one budget and one pair of ends."""
        vehicles, workdays = self.vehicles, self.workdays
        is_used = {
            Feature.TIME_WINDOWS: self.time_windows is not None,
            Feature.UNLIKE_ROUTES: len({each[1:] for each in vehicles}) > 1 or len(set(workdays)) > 1,
            Feature.CAPACITY: self.demands.any() and any(each.capacity < math.inf for each in vehicles),
            Feature.STOP_LIMIT: any(each.max_stops < math.inf for each in vehicles),
            Feature.ALLOWED_ROUTES: self.allowed_routes is not None,
            Feature.SEVERAL_WINDOWS: any(len(self.windows(row)) > 1 for row in self._rows_with_several),
            Feature.BREAKS: any(workday.break_ for workday in workdays),
            Feature.FLEXIBLE_DEPARTURE: any(
                workday.latest_depart > each.depart for each, workday in zip(vehicles, workdays, strict=True)
            ),
        }
        return frozenset(feature for feature, used in is_used.items() if used)

    @property
    def needs_all_trips(self) -> bool:
        """False if there are only coordinates and budgets, which can be searched without a travel matrix."""
        return bool(
            self.matrix is not None or self.pass_through or self.required or self.features - {Feature.UNLIKE_ROUTES}
        )

    @property
    def extensions(self) -> tuple[str, ...]:
        """The features in words."""
        return phrases(self.features)

    @property
    def order_of_routes_counts(self) -> bool:
        """Whether route i of a solution belongs to vehicle i, so that an empty route must keep its place."""
        return bool(self.fleet or self.allowed_routes)

    @cached_property
    def digest(self) -> str:
        """A fingerprint of the parsed content, the same however its file was spelled."""
        facts = [self.ids, self.routes, self.budget, self.metric, self.start, self.end, self.required, self.speed]
        digest = hashlib.sha256(json.dumps([*facts, self.base_score]).encode())
        arrays = [self.scores, self.service_times, self.coordinates, self.matrix]
        if self.features or self.pass_through or self.vehicles[0].depart:
            digest.update(json.dumps([self.vehicles, self.allowed_routes, self.pass_through]).encode())
            arrays += [self.time_windows, self.demands]
        if self.features & WORKDAY_FEATURES or self.excluded or self.date or self.initial:
            several = [(row, self.windows(row)) for row in self._rows_with_several]
            digest.update(
                json.dumps(
                    [self.workdays, several, list(self.excluded), str(self.date), self.initial], default=str
                ).encode()
            )
        for array in arrays:
            digest.update(b"|" if array is None else (array + 0.0).astype("<f8").tobytes())  # -0.0 + 0.0 is 0.0
        return digest.hexdigest()[:20]

    def __repr__(self) -> str:
        return f"Problem({self.size} points, routes={self.routes}, budget={self.budget:g})"

    @cached_property
    def _windows(self) -> Windows | None:
        service_times = np.zeros(self.size)
        service_times[self.stops] = self.service_times[self.stops]
        return windows_for_starts(self.points.start_windows, self.points.opening_hours, service_times)

    @property
    def _rows_with_several(self) -> list[int]:
        return sorted(self._windows.several.keys() - self.depots) if self._windows else []

    @cached_property
    def _is_excluded(self) -> Flags:
        return np.isin(np.arange(self.size), list(self.excluded))
