"""The problem, validated once and read-only from then on."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver.errors import InputError, suggestion
from solver.limits import MAX_ROUTES, refuse_oversize
from solver.metrics import METRICS, Floats

Id = int | str


class Problem:
    """A team orienteering problem.

    Give `coordinates` (x and y, or latitude and longitude with `metric="great_circle"`), or a `matrix` of travel
    from row to column with `inf` for a forbidden trip. With both, the coordinates serve for pictures only.

    `start`, `end` and `required` name points by `ids`, which default to row numbers. Routes leave the first point
    and return to it unless `start`, `end` or `open_end` say otherwise. `speed`, in distance per hour, turns travel
    into minutes. Scores and service times of the start and the end do not count; `base_score` always does.

    The attributes `start`, `end` (None if open) and `required` hold row numbers.
    """

    def __init__(
        self,
        *,
        scores: ArrayLike,
        budget: float,
        routes: int = 1,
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
    ) -> None:
        self.scores = _array("scores", scores)
        if self.scores.ndim != 1 or not self.scores.size:
            raise InputError("scores must be a list with one number for each point, the start included.")
        self.size = len(self.scores)
        refuse_oversize(self.size)
        self.ids = _unique_ids(range(self.size) if ids is None else ids, self.size)
        self.routes = _route_count(routes)
        self.budget = _amount("budget", budget)
        self.base_score = _amount("base_score", base_score)
        self.speed = None if speed is None else _amount("speed", speed)
        if self.speed == 0:
            raise InputError("speed must be above 0.")
        if metric not in METRICS:
            raise InputError(f"Unknown metric '{metric}'. {suggestion(metric, METRICS)}")
        self.metric = metric

        if coordinates is None and matrix is None:
            raise InputError("A problem needs coordinates or a travel matrix.")
        self.coordinates = None if coordinates is None else _array("coordinates", coordinates, (self.size, 2))
        self.matrix = None if matrix is None else _array("matrix", matrix, (self.size, self.size))
        service_times = np.zeros(self.size) if service_times is None else service_times
        self.service_times = _array("service_times", service_times, (self.size,))
        self._refuse_bad_numbers()

        if open_end and end is not None:
            raise InputError("Give an end or an open end, not both.")
        self.start = 0 if start is None else self._row_for("start", start)
        self.end = None if open_end else self.start if end is None else self._row_for("end", end)
        required_rows = {self._row_for("required stop", stop) for stop in required}
        self.required = tuple(sorted(required_rows - {self.start, self.end}))

    def row(self, point: object) -> int | None:
        """The row of the point with this id, or None. The ids 7 and "7" are the same."""
        return self._rows.get(str(point))

    def travel(self, origins: ArrayLike, targets: ArrayLike) -> Floats:
        """Travel between rows, in the budget's unit and without service. The arguments broadcast."""
        origins, targets = np.asarray(origins, dtype=np.intp), np.asarray(targets, dtype=np.intp)
        if self.matrix is not None:
            distance = self.matrix[origins, targets]
        else:
            assert self.coordinates is not None
            distance = METRICS[self.metric](self.coordinates.take(origins, 0), self.coordinates.take(targets, 0))
        if self.speed is not None:
            distance = distance * 60.0 / self.speed
        return np.where(origins == targets, 0.0, distance)

    @cached_property
    def stops(self) -> NDArray[np.intp]:
        """The rows that a route may visit: all but the start and the end."""
        return np.array([row for row in range(self.size) if row not in (self.start, self.end)], dtype=np.intp)

    @cached_property
    def digest(self) -> str:
        """A fingerprint of the parsed content, the same however its file was spelled."""
        facts = [self.ids, self.routes, self.budget, self.metric, self.start, self.end, self.required, self.speed]
        digest = hashlib.sha256(json.dumps([*facts, self.base_score]).encode())
        for array in (self.scores, self.service_times, self.coordinates, self.matrix):
            digest.update(b"|" if array is None else (array + 0.0).astype("<f8").tobytes())  # -0.0 + 0.0 is 0.0
        return digest.hexdigest()[:20]

    def __repr__(self) -> str:
        return f"Problem({self.size} points, routes={self.routes}, budget={self.budget:g})"

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {str(point): row for row, point in enumerate(self.ids)}

    def _row_for(self, role: str, point: Id) -> int:
        row = self.row(point)
        if row is None:
            raise InputError(f"The {role} '{point}' is not among the ids. {suggestion(point, self._rows)}")
        return row

    def _refuse_bad_numbers(self) -> None:
        def refuse(bad: ArrayLike, complaint: str) -> None:
            if np.any(bad):
                points = (self.ids[row] for row in np.argwhere(bad)[0])
                raise InputError(complaint.format(*points))

        for name, amounts in (("score", self.scores), ("service time", self.service_times)):
            refuse(~(np.isfinite(amounts) & (amounts >= 0)), f"The {name} of '{{}}' must be finite and not negative.")
        if self.matrix is not None:
            refuse(~(self.matrix >= 0), "Travel from '{}' to '{}' must be 0 or more, or inf for a forbidden trip.")
        if self.coordinates is not None:
            refuse(~np.isfinite(self.coordinates).all(axis=1), "The coordinates of '{}' must be finite numbers.")
            if self.metric == "great_circle":
                refuse(abs(self.coordinates[:, 0]) > 90, "The latitude of '{}' must be from -90 to 90.")
                refuse(abs(self.coordinates[:, 1]) > 360, "The longitude of '{}' must be from -360 to 360.")


def _array(name: str, values: ArrayLike, shape: Sequence[int] | None = None) -> Floats:
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold numbers only, in rows of equal length: {error}") from None
    if shape is not None and array.shape != shape:
        raise InputError(f"{name} has the shape {array.shape}, but {shape[0]} scores call for {shape}.")
    array.flags.writeable = False
    return array


def _amount(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"{name} must be a finite number that is not negative, not {value!r}.")
    return float(value)


def _route_count(routes: object) -> int:
    if isinstance(routes, bool) or not isinstance(routes, Integral) or not 1 <= int(routes) <= MAX_ROUTES:
        raise InputError(f"routes must be a whole number from 1 to {MAX_ROUTES:,}, not {routes!r}.")
    return int(routes)


def _unique_ids(ids: Iterable[object], size: int) -> tuple[Id, ...]:
    plain = tuple(int(point) if isinstance(point, Integral) else str(point) for point in ids)
    if len(plain) != size:
        raise InputError(f"There are {len(plain)} ids for {size} scores.")
    point, count = Counter(map(str, plain)).most_common(1)[0]
    if count > 1:
        raise InputError(f"The id '{point}' is used {count} times. Give each point its own.")
    return plain
