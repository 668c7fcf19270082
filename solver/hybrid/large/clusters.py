"""First routes from a coarse problem, in which each cluster of stops is one stop.

A cluster's service time estimates the tour through its better stops, by the law of Beardwood, Halton and Hammersley.
So a small search can settle which route takes which town, which annealing all the stops settles by chance.
"""

import heapq
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.hybrid.large.paths import Paths
from solver.model.arrays import Floats, Rows
from solver.model.fleet import Vehicle
from solver.model.problem import Problem
from solver.model.proximity import nearest_among

CLUSTERS = 350
NEIGHBOURS = 6  # whose distance tells the density around a stop
GRID, SMALL_PART, MOST_STOPS = 30, 0.2, 0.7  # cells on a side, a share of them, and a share of the stops
TOUR_CONSTANT = 0.58  # below the law's 0.71, since a route may choose the stops that lie on its way
IN_CLUSTERS = 0.7  # of all budgets; a guess that only sets the price of length


class Cluster(NamedTuple):
    centre: int
    stops: Rows  # those worth visiting
    service: float


def split(places: Floats, weights: Floats, is_done: Callable[[int, float], bool], by_spread: bool) -> list[Rows]:
    """Halves the heaviest part across its longest side until `is_done(number of parts, weight of the heaviest)`."""

    def entry(members: Rows) -> tuple[float, int, Rows]:
        spread = math.sqrt(np.ptp(places[members], axis=0).max()) if by_spread else 1.0
        return -weights[members].sum() * spread * (len(members) > 1), int(members[0]), members

    parts = [entry(np.arange(len(places)))]
    while parts[0][0] < 0 and not is_done(len(parts), -parts[0][0]):
        members = heapq.heappop(parts)[2]
        along = places[members, np.ptp(places[members], axis=0).argmax()]
        cut = min(max(int((along < along.mean()).sum()), 1), len(members) - 1)
        for half in np.split(members[np.argsort(along, kind="stable")], [cut]):
            heapq.heappush(parts, entry(half))
    return [members for _, _, members in parts]


def is_clustered(problem: Problem, stops: Rows) -> bool:
    """Whether most stops lie in a small part of the map."""
    assert problem.coordinates is not None
    cells = np.histogramdd(problem.coordinates[stops], bins=GRID)[0]
    return bool(np.sort(cells, axis=None)[-int(SMALL_PART * cells.size) :].sum() > MOST_STOPS * len(stops))


def clusters_of(paths: Paths) -> list[Cluster]:
    problem, places = paths.problem, paths.places
    rows = paths.stops[problem.scores[paths.stops] > 0]
    reach = problem.travel(rows, rows[nearest_among(places, rows, rows, NEIGHBOURS + 1)[:, -1]])
    spacing = reach * math.sqrt(math.pi / NEIGHBOURS)
    count = max(CLUSTERS, min(5 * problem.routes, 3 * CLUSTERS))
    curves = []
    for members in split(places[rows], np.ones(len(rows)), lambda parts, _: parts >= count, by_spread=True):
        stops = rows[members][np.argsort(-problem.scores[rows[members]], kind="stable")]
        share = np.arange(1, len(stops) + 1) / len(stops)
        tours = TOUR_CONSTANT * spacing[members].sum() * np.sqrt(share)
        curves.append((stops, np.cumsum(problem.scores[stops]), tours + np.cumsum(paths.service[stops]) + 1e-300))
    price, clusters = _price_of_length(curves, IN_CLUSTERS * sum(paths.budgets)), []
    for stops, scores, lengths in curves:
        last = max(int((scores / lengths).argmax()), int((scores - price * lengths).argmax()))
        centre = int(stops[np.linalg.norm(places[stops] - places[stops].mean(axis=0), axis=1).argmin()])
        crossing = 2 * float(problem.travel(centre, stops).mean())  # which the coarse trips count already
        service = max(lengths[last] - crossing, paths.service[stops[: last + 1]].sum())
        clusters.append(Cluster(centre, stops[: last + 1], service))
    return clusters


def _price_of_length(curves: list[tuple[Rows, Floats, Floats]], room: float) -> float:
    """The score for a unit of length at which the clusters that pay fill the room."""
    low, high = 0.0, max(float(scores[-1]) for _, scores, _ in curves) * len(curves) / (room or 1.0)
    for _ in range(14):
        price = (low + high) / 2
        gains = ((scores - price * lengths, lengths) for _, scores, lengths in curves)
        used = sum(lengths[gain.argmax()] for gain, lengths in gains if gain.max() > 0)
        low, high = (price, high) if used > room else (low, price)
    return low


def coarse_problem(paths: Paths, clusters: list[Cluster]) -> Problem:
    """Its rows are the clusters, and then the depots."""
    problem, depots = paths.problem, sorted(paths.problem.depots)
    assert problem.coordinates is not None
    row_of = {depot: len(clusters) + index for index, depot in enumerate(depots)}
    fleet = [
        Vehicle(route, row_of[each.start], None if each.end is None else row_of[each.end], budget=each.span)
        for route, each in enumerate(problem.rules)
    ]
    return Problem(
        coordinates=problem.coordinates[[each.centre for each in clusters] + depots],
        scores=[problem.scores[each.stops].sum() for each in clusters] + [0.0] * len(depots),
        service_times=[each.service for each in clusters] + [0.0] * len(depots),
        metric=problem.metric,
        speed=problem.speed,
        open_end=any(each.end is None for each in problem.rules),
        fleet=fleet,
    )


def expanded(paths: Paths, route: int, clusters: list[Cluster]) -> Rows:
    """A path through these clusters in turn, which sweeps each in strips towards the next. It may be over budget."""
    places, centres = paths.places, paths.of(route, np.array([each.centre for each in clusters], dtype=np.intp))
    parts = [np.zeros(0, dtype=np.intp)]
    for before, cluster, after in zip(centres[:-2], clusters, centres[2:], strict=True):
        heading = places[after if after >= 0 else cluster.centre] - places[before]
        offsets = places[cluster.stops] - places[cluster.centre]
        along = offsets @ heading / (np.linalg.norm(heading) or 1.0)
        sideways = offsets - along[:, None] * heading / (np.linalg.norm(heading) or 1.0)
        across = sideways @ sideways[np.linalg.norm(sideways, axis=1).argmax()]
        strips = np.argsort(np.argsort(along, kind="stable")) // math.ceil(math.sqrt(3 * len(along)))
        parts.append(cluster.stops[np.lexsort((np.where(strips % 2, across, -across), strips))])
    return paths.of(route, np.concatenate(parts))
