"""Asks OSRM for travel times and ways, in pieces that it accepts."""

import math
import re
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from solver.model.arrays import Floats

PROFILES = ("car", "bicycle", "foot")
MOST_WAYPOINTS = 100  # in one request for a route
ShowProgress = Callable[[str, float], None]  # what is being done, and the share of it that is done
Ask = Callable[[str, str], dict[str, Any]]  # from a service and the rest of the request to the reply


class RoutingError(OSError):
    """The engine or the server failed, although the input was fine."""


class TooBigError(RoutingError):
    """The server takes fewer places in one request."""


class Box(NamedTuple):
    south: float
    west: float
    north: float
    east: float


class Table(NamedTuple):
    minutes: Floats  # inf where there is no way
    to_road: Floats  # metres from each place to where its trips begin
    to_nearest_road: Floats  # less than that, where the nearest road is cut off from the network
    on_road: Floats  # the latitude and longitude at which its trips begin
    km: Floats | None  # of the fastest ways, if they were asked for


class RoadLeg(NamedTuple):
    km: float
    line: list[tuple[float, float]]  # latitude and longitude
    minutes: float
    ferries: tuple[str, ...]  # their names, which may be empty
    last_road: frozenset[str]  # its classes, such as tunnel


def no_progress(task: str, share: float) -> None:
    pass


def is_url(roads: object) -> bool:
    return isinstance(roads, str) and bool(re.match("https?://", roads, re.IGNORECASE))


@dataclass(frozen=True)
class Router:
    connect: Callable[[], AbstractContextManager[Ask]]
    block_size: int  # places on each side of one request for a table
    threads: int = 1
    map_file: Path | None = None
    box: Box | None = None
    on_road: Floats | None = None  # by row of the problem: the position from which its way is asked for

    def table(self, places: Floats, far: float, progress: ShowProgress, with_distances: bool = False) -> Table:
        """Places are latitude and longitude. For those over `far` metres from the road, it also finds the nearest."""
        with self.connect() as ask:
            size, km = self.block_size, np.zeros((len(places),) * 2) if with_distances else None
            while True:
                try:
                    minutes, to_road, on_road = self._blocks(ask, places, size, km, progress)
                    break
                except TooBigError:
                    if (size := size // 2) < 2:
                        raise
            nearest = to_road.copy()
            for row in np.flatnonzero(to_road > far):
                nearest[row] = ask("nearest", f"{_text(places[row : row + 1])}?number=1")["waypoints"][0]["distance"]
        return Table(minutes, to_road, nearest, on_road, km)

    def ways(self, routes: Sequence[Floats]) -> list[list[RoadLeg]]:
        """For each route, given as its places, the way of each trip."""
        with self.connect() as ask:
            return [_ways(ask, places, MOST_WAYPOINTS) for places in routes]

    def _blocks(
        self, ask: Ask, places: Floats, size: int, km: Floats | None, progress: ShowProgress
    ) -> tuple[Floats, Floats, Floats]:
        minutes, to_road = np.zeros((len(places), len(places))), np.zeros(len(places))
        on_road = places.copy()

        def fetch(corner: tuple[int, ...]) -> None:
            rows, columns = (slice(first, first + size) for first in corner)
            origins, targets = places[rows], places[columns]
            if rows == columns and len(origins) > 1:
                request = f"{_text(origins)}?generate_hints=false"
            else:
                numbers = list(map(str, range(len(origins) + len(targets))))
                sides = f"sources={';'.join(numbers[: len(origins)])}&destinations={';'.join(numbers[len(origins) :])}"
                request = f"{_text(np.vstack([origins, targets]))}?generate_hints=false&{sides}"
            reply = ask("table", request + "&annotations=duration,distance" * (km is not None))
            try:
                seconds = np.array(reply["durations"], dtype=float).reshape(len(origins), len(targets))
                to_road[rows] = np.maximum(to_road[rows], [point["distance"] for point in reply["sources"]])
                if km is not None:
                    metres = np.array(reply["distances"], dtype=float).reshape(seconds.shape)
                    km[rows, columns] = np.where(np.isnan(metres), math.inf, np.maximum(metres, 0.0) / 1000)
                on_road[rows] = [point["location"][::-1] for point in reply["sources"]]
            except (KeyError, TypeError, ValueError):
                raise RoutingError("The router's reply is no table of OSRM.") from None
            minutes[rows, columns] = np.where(np.isnan(seconds), math.inf, np.maximum(seconds, 0.0) / 60)

        corners, pool = list(product(range(0, len(places), size), repeat=2)), ThreadPoolExecutor(self.threads)
        try:
            for done, _ in enumerate((pool.map if self.threads > 1 else map)(fetch, corners), 1):
                progress("Timing the trips", done / len(corners))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
        np.fill_diagonal(minutes, 0.0)
        return minutes, to_road, on_road


def _ways(ask: Ask, places: Floats, size: int) -> list[RoadLeg]:
    ways: list[RoadLeg] = []
    try:
        for first in range(0, len(places) - 1, size - 1):
            # A table lets a route turn round at a stop, so the way must too.
            options = "overview=false&steps=true&geometries=geojson&continue_straight=false&generate_hints=false"
            ways += map(_way, ask("route", f"{_text(places[first : first + size])}?{options}")["routes"][0]["legs"])
    except (KeyError, IndexError, TypeError, ValueError):
        raise RoutingError("The router's reply is no route of OSRM.") from None
    except TooBigError:
        if size == 2:
            raise
        return _ways(ask, places, max(2, size // 2))
    return ways


def _way(leg: dict[str, Any]) -> RoadLeg:
    steps = leg["steps"]
    points = [(lat, lon) for step in steps for lon, lat in step["geometry"]["coordinates"]]
    line = [point for index, point in enumerate(points) if not index or point != points[index - 1]]
    ferries = dict.fromkeys(step["name"] for step in steps if step["mode"] in ("ferry", "train") and step["distance"])
    last_road = frozenset(steps[-2]["intersections"][-1].get("classes", ()))
    return RoadLeg(leg["distance"] / 1000, line, leg["duration"] / 60, tuple(ferries), last_road)


def _text(places: Floats) -> str:
    return ";".join(f"{(lon + 180) % 360 - 180:.6f},{lat:.6f}" for lat, lon in places.tolist())
