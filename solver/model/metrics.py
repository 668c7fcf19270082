"""Distance rules. Each takes two broadcastable arrays of coordinate pairs."""

from collections.abc import Callable

import numpy as np

from solver.model.arrays import Floats

EARTH_RADIUS_KM = 6371.0088


def _squared(origin: Floats, target: Floats) -> Floats:
    across, along = origin[..., 0] - target[..., 0], origin[..., 1] - target[..., 1]
    across *= across  # in place, since this runs for every pair of points
    along *= along
    across += along
    return across


def _euclidean(origin: Floats, target: Floats) -> Floats:
    return np.sqrt(_squared(origin, target))


def _great_circle(origin: Floats, target: Floats) -> Floats:
    origin, target = np.radians(origin), np.radians(target)
    north = np.sin((origin[..., 0] - target[..., 0]) / 2)
    east = np.sin((origin[..., 1] - target[..., 1]) / 2)
    haversine = north**2 + np.cos(origin[..., 0]) * np.cos(target[..., 0]) * east**2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0))))


def _tsplib_geo(origin: Floats, target: Floats) -> Floats:
    def radians(degrees_dot_minutes: Floats) -> Floats:
        degrees = np.trunc(degrees_dot_minutes)
        return 3.141592 * (degrees + 5.0 * (degrees_dot_minutes - degrees) / 3.0) / 180.0  # TSPLIB's own pi

    origin, target = radians(origin), radians(target)
    east = np.cos(origin[..., 1] - target[..., 1])
    north = np.cos(origin[..., 0] - target[..., 0])
    mirrored = np.cos(origin[..., 0] + target[..., 0])
    cosine = np.clip(0.5 * ((1.0 + east) * north - (1.0 - east) * mirrored), -1.0, 1.0)
    return np.asarray(np.floor(6378.388 * np.arccos(cosine) + 1.0))


METRICS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "euclidean": _euclidean,
    "great_circle": _great_circle,
    "EUC_2D": lambda origin, target: np.floor(_euclidean(origin, target) + 0.5),
    "CEIL_2D": lambda origin, target: np.ceil(_euclidean(origin, target)),
    "ATT": lambda origin, target: np.ceil(np.sqrt(_squared(origin, target) / 10.0)),
    "GEO": _tsplib_geo,
    # Rounded down to one or two decimals. The nudge keeps a distance that has no more decimals as it is.
    "FLOOR_1": lambda origin, target: np.floor(_euclidean(origin, target) * 10 + 1e-9) / 10,
    "FLOOR_2": lambda origin, target: np.floor(_euclidean(origin, target) * 100 + 1e-9) / 100,
}
# Rounding down or to the nearest can make a detour shorter. Rounding up cannot.
OBEY_TRIANGLE_INEQUALITY = frozenset(METRICS) - {"EUC_2D", "FLOOR_1", "FLOOR_2"}
