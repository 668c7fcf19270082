"""Maps of towns: `python benchmarks/towns.py POINTS ROUTES SECONDS THREADS SEEDS` prints a score for each seed."""

import sys

import numpy as np

from solver import Problem, solve


def towns(points: int, routes: int) -> Problem:
    """A tenth of the stops lie in open country. The routes can visit about half of all."""
    random = np.random.default_rng([points, routes])
    count = 40
    centres, radii, sizes = (
        random.uniform(0, 1000, (count, 2)),
        random.uniform(5, 30, count),
        random.lognormal(0, 0.8, count),
    )
    town = random.choice(count, points, p=sizes / sizes.sum())
    places = centres[town] + random.normal(size=(points, 2)) * radii[town, None]
    places[: points // 10] = random.uniform(0, 1000, (points // 10, 2))
    places[0] = 500
    budget = 500 + 90 * points**0.5 / routes
    return Problem(coordinates=places, scores=[0, *random.integers(1, 101, points - 1)], routes=routes, budget=budget)


if __name__ == "__main__":
    points, routes, seconds, threads, seeds = map(int, sys.argv[1:])
    problem = towns(points, routes)
    print([solve(problem, time_limit=seconds, threads=threads, seed=seed).score for seed in range(1, seeds + 1)])
