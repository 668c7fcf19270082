"""How far seeds differ on maps of towns: `python -m benchmarks.towns [POINTS ROUTES]`."""

import sys

import numpy as np

from solver import Problem, solve

MAPS = ((3000, 4), (3000, 8), (4000, 8), (5000, 10), (6000, 12), (7000, 14), (8000, 10), (10_000, 20))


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
    for points, routes in [tuple(map(int, sys.argv[1:]))] if sys.argv[1:] else MAPS:
        problem = towns(points, routes)
        scores = [solve(problem, time_limit=10, seed=seed).score for seed in range(1, 6)]
        low, high, long = min(scores), max(scores), solve(problem, time_limit=40).score
        print(f"| {points:,} | {routes} | {low:,.0f} | {high:,.0f} | {1 - low / high:.1%} | {long:,.0f} |", flush=True)
