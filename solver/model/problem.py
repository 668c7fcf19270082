"""The problem, validated once and read-only from then on."""

import hashlib
import json
import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.model import validation
from solver.model.arrays import Floats, Id, Rows
from solver.model.features import Feature, phrases
from solver.model.fleet import Fleet, Vehicle, allowed_ids
from solver.model.points import Points
from solver.model.trips import Trips


class Problem:
    """A team orienteering problem.

    Give `coordinates` (x and y, or latitude and longitude with `metric="great_circle"`), or a `matrix` of travel
    from row to column with `inf` for a forbidden trip. With both, the coordinates serve for pictures only.

    `start`, `end` and `required` name points by `ids`, which default to row numbers. Routes leave the first point
    and return to it unless `start`, `end` or `open_end` say otherwise. `speed`, in distance per hour, turns travel
    into minutes. Scores and service times of the start and the end do not count; `base_score` always does.

    A visit starts within its `time_windows` pair, and lies wholly within its `opening_hours`. The attribute
    `time_windows` combines the two. `vehicles` has each route's rules, with or without a `fleet`.

    The attributes `start`, `end` (None if open) and `required` hold row numbers.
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
        depart: float | None = None,
        demands: ArrayLike | None = None,
        capacity: float | None = None,
        max_stops: int | None = None,
        allowed_routes: Iterable[Any] | None = None,
        fleet: Iterable[Vehicle] | None = None,
        pass_through: bool = False,
        names: Iterable[str] | None = None,
        clock: bool = False,
    ) -> None:
        score_array = validation.scores(scores)
        self.size = size = len(score_array)
        self.points = points = Points(
            validation.unique_ids(range(size) if ids is None else ids, size),
            None if names is None else tuple(map(str, names)),
            score_array,
            validation.amounts("service_times", service_times, size),
            validation.amounts("demands", demands, size),
            validation.windows("time_windows", time_windows, size),
            validation.windows("opening_hours", opening_hours, size),
        )
        self.trips = trips = Trips(
            None if coordinates is None else validation.array("coordinates", coordinates, (size, 2)),
            None if matrix is None else validation.array("matrix", matrix, (size, size)),
            metric,
            None if speed is None else validation.amount("speed", speed),
            bool(pass_through),
        )
        trips.refuse_bad_numbers(points)
        self.depart = None if depart is None else validation.amount("depart", depart)
        self.capacity = None if capacity is None else validation.amount("capacity", capacity)
        self.max_stops = None if max_stops is None else validation.whole("max_stops", max_stops)
        self.fleet = None if fleet is None else tuple(fleet)
        common = Vehicle(0, start, end, self.depart, budget, self.capacity, self.max_stops)
        self.given_fleet = Fleet(common, open_end, self.fleet, routes)
        self.vehicles = vehicles = self.given_fleet.rules(points)
        self.allowed_routes = None if allowed_routes is None else allowed_ids(list(allowed_routes), points, vehicles)
        self.base_score = validation.amount("base_score", base_score)
        self.clock = bool(clock)  # whether times are minutes since midnight, to be shown as such

        self.ids, self.names, self.scores, self.demands = points.ids, points.names, points.scores, points.demands
        self.service_times, self.opening_hours = points.service_times, points.opening_hours
        self.coordinates, self.matrix, self.metric = trips.coordinates, trips.matrix, trips.metric
        self.speed, self.pass_through = trips.speed, trips.pass_through
        self.routes, self.start, self.end = len(vehicles), vehicles[0].start, vehicles[0].end
        self.budget = max(each.budget if each.budget < math.inf else each.span for each in vehicles)
        self.depots = frozenset(row for each in vehicles for row in (each.start, each.end) if row is not None)
        self.required = tuple(sorted({points.row_for("required stop", stop) for stop in required} - self.depots))

    def row(self, point: object) -> int | None:
        """The row of the point with this id, or None. The ids 7 and "7" are the same."""
        return self.points.rows.get(str(point))

    def travel(self, origins: ArrayLike, targets: ArrayLike) -> Floats:
        """Travel between rows, in the budget's unit and without service. The arguments broadcast."""
        return self.trips.between(origins, targets)

    @cached_property
    def stops(self) -> Rows:
        """The rows that a route may visit: all but the starts and the ends."""
        return np.array([row for row in range(self.size) if row not in self.depots], dtype=np.intp)

    @cached_property
    def time_windows(self) -> Floats | None:
        """The earliest and latest start of each visit. The pair is reversed if the visit outlasts its opening hours."""
        if self.opening_hours is None:
            return self.points.start_windows
        limits = self.opening_hours.copy()
        limits[self.stops, 1] -= self.service_times[self.stops]
        if self.points.start_windows is not None:
            limits[:, 0] = np.maximum(limits[:, 0], self.points.start_windows[:, 0])
            limits[:, 1] = np.minimum(limits[:, 1], self.points.start_windows[:, 1])
        return validation.array("time_windows", limits)

    @cached_property
    def features(self) -> frozenset[Feature]:
        """The constraints beyond one budget and one pair of ends."""
        vehicles = self.vehicles
        is_used = {
            Feature.TIME_WINDOWS: self.time_windows is not None,
            Feature.UNLIKE_ROUTES: len({each[1:] for each in vehicles}) > 1,
            Feature.CAPACITY: self.demands.any() and any(each.capacity < math.inf for each in vehicles),
            Feature.STOP_LIMIT: any(each.max_stops < math.inf for each in vehicles),
            Feature.ALLOWED_ROUTES: self.allowed_routes is not None,
        }
        return frozenset(feature for feature, used in is_used.items() if used)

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
        for array in arrays:
            digest.update(b"|" if array is None else (array + 0.0).astype("<f8").tobytes())  # -0.0 + 0.0 is 0.0
        return digest.hexdigest()[:20]

    def __repr__(self) -> str:
        return f"Problem({self.size} points, routes={self.routes}, budget={self.budget:g})"
