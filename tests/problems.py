"""Random problems of every kind, and their optima by brute force."""

import math
from itertools import combinations

import numpy as np

from solver import Problem

KINDS = ("round trip", "other end", "open end", "service", "globe", "asymmetric", "forbidden", "required", "uneven")


def random_problem(kind, seed, size=9, routes=None):
    random = np.random.default_rng([seed, KINDS.index(kind)])
    routes = routes or int(random.integers(1, 4))
    fields = {
        "coordinates": random.uniform(0, 100, (size, 2)),
        "scores": random.integers(0, 20, size).astype(float),
        "routes": routes,
        "budget": float(random.uniform(1.2, 3.0) * 100 * math.sqrt(size / 9 / routes)),
    }
    if kind == "other end":
        fields["end"] = size - 1
    if kind == "open end":
        fields |= {"open_end": True, "budget": fields["budget"] * 0.6}
    if kind == "service":
        fields["service_times"] = [0, *random.uniform(0, 30, size - 1)]
    if kind == "globe":
        places = fields["coordinates"] / 100 * [1, 2] + [59.5, 179]
        fields |= {"coordinates": places, "metric": "great_circle", "speed": 66.0}
    if kind in ("asymmetric", "forbidden"):
        matrix = random.uniform(1, 150, (size, size))
        if kind == "forbidden":
            matrix[random.random((size, size)) < 0.55] = math.inf
        fields |= {"coordinates": None, "matrix": matrix, "end": int(random.choice([0, size - 1]))}
    if kind == "required":
        fields["required"] = (1 + random.choice(size - 1, 3, replace=False)).tolist()
    if kind == "uneven":
        fields["scores"] = 10.0 ** random.uniform(-3, 6, size)
    return Problem(**fields)


def optimum(problem):
    """The best score over all sets of routes, or -inf if the required stops cannot all be visited."""
    stops, everything = problem.stops.tolist(), np.arange(problem.size)
    travel = problem.travel(everything[:, None], everything).tolist()
    shortest = {}
    for size in range(1, len(stops) + 1):
        for members in map(frozenset, combinations(stops, size)):
            for last in members:
                rest = members - {last}
                ways = [shortest[rest, other] + travel[other][last] for other in rest] or [travel[problem.start][last]]
                shortest[members, last] = min(ways) + problem.service_times[last]
    feasible = {
        members
        for (members, last), length in shortest.items()
        if length + (0 if problem.end is None else travel[last][problem.end]) <= problem.budget * (1 + 1e-9)
    }
    covers = {frozenset()}
    for _ in range(problem.routes):
        covers |= {cover | route for cover in covers for route in feasible if not cover & route}
    scores = [math.fsum(problem.scores[list(cover)]) for cover in covers if cover >= set(problem.required)]
    return max(scores, default=-math.inf)
