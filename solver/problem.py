"""The problem, validated once and read-only from then on."""

import hashlib
import json
import math
from collections.abc import Iterable
from dataclasses import asdict
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver import validation
from solver.errors import InputError, suggestion
from solver.fleet import Id as Id
from solver.fleet import RouteRules, Vehicle
from solver.limits import refuse_oversize
from solver.metrics import METRICS, Floats
from solver.passing import shortest_trips

_SAME_AS_GIVEN = (
    *("scores", "coordinates", "matrix", "service_times", "opening_hours", "demands", "ids", "names", "routes"),
    *("metric", "speed", "base_score", "depart", "capacity", "max_stops", "allowed_routes", "pass_through", "clock"),
)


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
        self.scores = validation.array("scores", scores)
        if self.scores.ndim != 1 or not self.scores.size:
            raise InputError("scores must be a list with one number for each point, the start included.")
        self.size = size = len(self.scores)
        refuse_oversize(size)
        self.ids = validation.unique_ids(range(size) if ids is None else ids, size)
        self.names = None if names is None else tuple(map(str, names))
        if self.names is not None and len(self.names) != size:
            raise InputError(f"There are {len(self.names)} names for {size} scores.")
        self.clock = bool(clock)  # whether times are minutes since midnight, to be shown as such
        self.base_score = validation.amount("base_score", base_score)
        self.speed = None if speed is None else validation.amount("speed", speed)
        if self.speed == 0:
            raise InputError("speed must be above 0.")
        if not isinstance(metric, str) or metric not in METRICS:
            raise InputError(f"Unknown metric '{metric}'. {suggestion(metric, METRICS)}")
        self.metric = metric

        if coordinates is None and matrix is None:
            raise InputError("A problem needs coordinates or a travel matrix.")
        self.coordinates = None if coordinates is None else validation.array("coordinates", coordinates, (size, 2))
        self.matrix = None if matrix is None else validation.array("matrix", matrix, (size, size))
        self.service_times = validation.array(
            "service_times", np.zeros(size) if service_times is None else service_times, (size,)
        )
        self.demands = validation.array("demands", np.zeros(size) if demands is None else demands, (size,))
        self._start_windows = validation.windows("time_windows", time_windows, size)
        self.opening_hours = validation.windows("opening_hours", opening_hours, size)
        self._refuse_bad_numbers()
        self.pass_through = bool(pass_through)
        if pass_through and self.matrix is None:
            raise InputError("pass_through needs a travel matrix: between coordinates, every trip is direct already.")
        self._trips = shortest_trips(self.matrix) if pass_through and self.matrix is not None else self.matrix

        if open_end and end is not None:
            raise InputError("Give an end or an open end, not both.")
        self._given = {"budget": budget, "start": start, "end": end, "open_end": open_end}
        self.depart = None if depart is None else validation.amount("depart", depart)
        self.capacity = None if capacity is None else validation.amount("capacity", capacity)
        self.max_stops = None if max_stops is None else validation.whole("max_stops", max_stops)
        self.fleet = None if fleet is None else tuple(fleet)
        self.vehicles = tuple(map(self._rules_for, self._members(routes)))
        self.routes = len(self.vehicles)
        self.start, self.end = self.vehicles[0].start, self.vehicles[0].end
        self.budget = max(each.budget if each.budget < math.inf else each.span for each in self.vehicles)
        self.depots = frozenset(row for each in self.vehicles for row in (each.start, each.end) if row is not None)
        self.required = tuple(sorted({self._row_for("required stop", stop) for stop in required} - self.depots))
        self.allowed_routes = None if allowed_routes is None else self._allowed(list(allowed_routes))

    def row(self, point: object) -> int | None:
        """The row of the point with this id, or None. The ids 7 and "7" are the same."""
        return self._rows.get(str(point))

    def travel(self, origins: ArrayLike, targets: ArrayLike) -> Floats:
        """Travel between rows, in the budget's unit and without service. The arguments broadcast."""
        origins, targets = np.asarray(origins, dtype=np.intp), np.asarray(targets, dtype=np.intp)
        if self._trips is not None:
            distance = self._trips[origins, targets]
        else:
            assert self.coordinates is not None
            distance = METRICS[self.metric](self.coordinates.take(origins, 0), self.coordinates.take(targets, 0))
        if self.speed is not None:
            distance = distance * 60.0 / self.speed
        return np.where(origins == targets, 0.0, distance)

    @cached_property
    def stops(self) -> NDArray[np.intp]:
        """The rows that a route may visit: all but the starts and the ends."""
        return np.array([row for row in range(self.size) if row not in self.depots], dtype=np.intp)

    @cached_property
    def time_windows(self) -> Floats | None:
        """The earliest and latest start of each visit. The pair is reversed if the visit outlasts its opening hours."""
        if self.opening_hours is None:
            return self._start_windows
        limits = self.opening_hours.copy()
        limits[self.stops, 1] -= self.service_times[self.stops]
        if self._start_windows is not None:
            limits[:, 0] = np.maximum(limits[:, 0], self._start_windows[:, 0])
            limits[:, 1] = np.minimum(limits[:, 1], self._start_windows[:, 1])
        return validation.array("time_windows", limits)

    @cached_property
    def extensions(self) -> tuple[str, ...]:
        """The constraints beyond one budget and one pair of ends, in words. A solver that lacks one must refuse."""
        is_used = {
            "time windows": self.time_windows is not None,
            "routes that differ": len({each[1:] for each in self.vehicles}) > 1,
            "a capacity": self.demands.any() and any(each.capacity < math.inf for each in self.vehicles),
            "a limit on stops": any(each.max_stops < math.inf for each in self.vehicles),
            "allowed routes": self.allowed_routes is not None,
        }
        return tuple(name for name, used in is_used.items() if used)

    @cached_property
    def digest(self) -> str:
        """A fingerprint of the parsed content, the same however its file was spelled."""
        facts = [self.ids, self.routes, self.budget, self.metric, self.start, self.end, self.required, self.speed]
        digest = hashlib.sha256(json.dumps([*facts, self.base_score]).encode())
        arrays = [self.scores, self.service_times, self.coordinates, self.matrix]
        if self.extensions or self.pass_through or self.vehicles[0].depart:
            digest.update(json.dumps([self.vehicles, self.allowed_routes, self.pass_through]).encode())
            arrays += [self.time_windows, self.demands]
        for array in arrays:
            digest.update(b"|" if array is None else (array + 0.0).astype("<f8").tobytes())  # -0.0 + 0.0 is 0.0
        return digest.hexdigest()[:20]

    def __repr__(self) -> str:
        return f"Problem({self.size} points, routes={self.routes}, budget={self.budget:g})"

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {str(point): row for row, point in enumerate(self.ids)}

    def _row_for(self, role: str, point: object) -> int:
        row = self.row(point)
        if row is None:
            raise InputError(f"The {role} '{point}' is not among the ids. {suggestion(point, self._rows)}")
        return row

    def _members(self, routes: int | None) -> list[Vehicle]:
        if self.fleet is None:
            return [Vehicle(number + 1) for number in range(validation.route_count(1 if routes is None else routes))]
        if not all(isinstance(vehicle, Vehicle) for vehicle in self.fleet):
            raise InputError("fleet must be a list of Vehicle.")
        if validation.route_count(len(self.fleet)) != routes and routes is not None:
            raise InputError(f"The fleet has {len(self.fleet)} routes, but routes is {routes}. Leave routes out.")
        validation.unique_ids((vehicle.id for vehicle in self.fleet), len(self.fleet), "route")
        return list(self.fleet)

    def _rules_for(self, vehicle: Vehicle) -> RouteRules:
        common = self._given | {"depart": self.depart, "capacity": self.capacity, "max_stops": self.max_stops}
        given = common | {name: value for name, value in vars(vehicle).items() if value is not None}
        whose = "" if self.fleet is None else f" of route '{vehicle.id}'"
        start = 0 if given["start"] is None else self._row_for(f"start{whose}", given["start"])
        end = None if given["open_end"] else start
        end = end if given["end"] is None else self._row_for(f"end{whose}", given["end"])
        hours = [limits for limits in (self._start_windows, self.opening_hours) if limits is not None]
        opening = max([0.0, *(float(limits[start, 0]) for limits in hours)])
        closing = math.inf if end is None else min([math.inf, *(float(limits[end, 1]) for limits in hours)])
        depart, budget, capacity = (
            default if given[name] is None else validation.amount(name + whose, given[name])
            for name, default in (("depart", opening), ("budget", math.inf), ("capacity", math.inf))
        )
        most = math.inf if given["max_stops"] is None else validation.whole(f"max_stops{whose}", given["max_stops"])
        if budget == closing == math.inf:
            raise InputError(f"The budget{whose} is missing. Give one, or a latest return as the end's window.")
        if closing < depart:
            raise InputError(
                f"The departure{whose}, {depart:g}, is after the latest return, {closing:g}. Leave earlier."
            )
        (name,) = validation.unique_ids([vehicle.id], 1)
        return RouteRules(name, start, end, depart, budget, closing, capacity, most)

    def _allowed(self, given: list[Any]) -> tuple[tuple[Id, ...], ...] | None:
        if len(given) != self.size:
            raise InputError(f"allowed_routes has {len(given)} entries for {self.size} scores.")
        known = {str(vehicle.id): vehicle.id for vehicle in self.vehicles}
        allowed = []
        for point, names in zip(self.ids, map(validation.route_names, given), strict=True):
            for name in (name for name in names if name not in known):
                raise InputError(
                    f"'{point}' allows the route '{name}', which does not exist. {suggestion(name, known)}"
                )
            allowed.append(tuple(known[name] for name in sorted(set(names))))
        return tuple(allowed) if any(allowed) else None

    def _refuse_bad_numbers(self) -> None:
        def refuse(bad: ArrayLike, complaint: str) -> None:
            if np.any(bad):
                points = (self.ids[row] for row in np.argwhere(bad)[0])
                raise InputError(complaint.format(*points))

        for name, amounts in (("score", self.scores), ("service time", self.service_times), ("demand", self.demands)):
            refuse(~(np.isfinite(amounts) & (amounts >= 0)), f"The {name} of '{{}}' must be finite and not negative.")
        for limits in (limits for limits in (self._start_windows, self.opening_hours) if limits is not None):
            refuse(limits[:, 0] > limits[:, 1], "The window of '{}' closes before it opens. Are its times swapped?")
            refuse((limits[:, 0] == math.inf) | (limits[:, 1] < 0), "The window of '{}' must be at times from 0 on.")
        if self.matrix is not None:
            refuse(~(self.matrix >= 0), "Travel from '{}' to '{}' must be 0 or more, or inf for a forbidden trip.")
        if self.coordinates is not None:
            refuse(~np.isfinite(self.coordinates).all(axis=1), "The coordinates of '{}' must be finite numbers.")
            if self.metric == "great_circle":
                refuse(abs(self.coordinates[:, 0]) > 90, "The latitude of '{}' must be from -90 to 90.")
                refuse(abs(self.coordinates[:, 1]) > 360, "The longitude of '{}' must be from -360 to 360.")


def arguments_of(problem: Problem) -> dict[str, Any]:
    """What builds the same problem again, as arrays and values that JSON can hold. `problem_from` takes it."""
    given = {name: value.item() if isinstance(value, np.generic) else value for name, value in problem._given.items()}
    arguments = given | {name: getattr(problem, name) for name in _SAME_AS_GIVEN}
    arguments["time_windows"] = problem._start_windows
    arguments["required"] = [problem.ids[row] for row in problem.required]
    arguments["fleet"] = problem.fleet and [
        {
            name: value.item() if isinstance(value, np.generic) else value
            for name, value in asdict(vehicle).items()
            if value is not None
        }
        for vehicle in problem.fleet
    ]
    return {name: value for name, value in arguments.items() if value is not None}


def problem_from(arguments: dict[str, Any]) -> Problem:
    fleet = [Vehicle(**vehicle) for vehicle in arguments["fleet"]] if "fleet" in arguments else None
    return Problem(**{name: value for name, value in arguments.items() if name != "fleet"}, fleet=fleet)
