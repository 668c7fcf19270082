"""The length of the trip between any two points."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from solver.errors import InputError, suggestion
from solver.model.arrays import Floats
from solver.model.metrics import METRICS
from solver.model.points import Points
from solver.model.shortest_paths import shortest_trips


@dataclass(frozen=True, eq=False)
class Trips:
    """With a matrix, the coordinates serve for pictures only. A speed turns distances into minutes."""

    coordinates: Floats | None
    matrix: Floats | None
    metric: str
    speed: float | None
    pass_through: bool

    def __post_init__(self) -> None:
        if self.speed == 0:
            raise InputError("speed must be above 0.")
        if not isinstance(self.metric, str) or self.metric not in METRICS:
            raise InputError(f"Unknown metric '{self.metric}'. {suggestion(self.metric, METRICS)}")
        if self.coordinates is None and self.matrix is None:
            raise InputError("A problem needs coordinates or a travel matrix.")
        if self.pass_through and self.matrix is None:
            raise InputError("pass_through needs a travel matrix: between coordinates, every trip is direct already.")

    def refuse_bad_numbers(self, points: Points) -> None:
        if self.matrix is not None:
            points.refuse(
                ~(self.matrix >= 0), "Travel from '{}' to '{}' must be 0 or more, or inf for a forbidden trip."
            )
        if self.coordinates is not None:
            is_lost = np.array(~np.isfinite(self.coordinates).all(axis=1))
            is_lost[list(points.exclusions)] = False
            points.refuse(is_lost, "The coordinates of '{}' must be finite numbers.")
            if self.metric == "great_circle":
                points.refuse(abs(self.coordinates[:, 0]) > 90, "The latitude of '{}' must be from -90 to 90.")
                points.refuse(abs(self.coordinates[:, 1]) > 360, "The longitude of '{}' must be from -360 to 360.")

    @cached_property
    def shortest(self) -> Floats | None:
        """The matrix, shortened by way of other points where that is allowed."""
        return shortest_trips(self.matrix) if self.pass_through and self.matrix is not None else self.matrix

    def between(self, origins: ArrayLike, targets: ArrayLike) -> Floats:
        origins, targets = np.asarray(origins, dtype=np.intp), np.asarray(targets, dtype=np.intp)
        if self.shortest is not None:
            distance = self.shortest[origins, targets]
        else:
            assert self.coordinates is not None
            distance = METRICS[self.metric](self.coordinates.take(origins, 0), self.coordinates.take(targets, 0))
        if self.speed is not None:
            distance = distance * 60.0 / self.speed
        return np.where(origins == targets, 0.0, distance)
