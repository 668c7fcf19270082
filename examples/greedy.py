"""A solver of your own: name it in an experiment file as `greedy:solve`."""

import random

from solver import Problem, check


def solve(problem: Problem, seed: int, noise: float = 0.2) -> list[list[int | str]]:
    """Appends each stop, the best first, to the first route with room for it."""
    dice = random.Random(seed)
    rows = sorted(problem.stops, key=lambda row: -problem.scores[row] * dice.uniform(1, 1 + noise))
    routes: list[list[int | str]] = [[] for _ in range(problem.routes)]
    for row in rows:
        for route in routes:
            if check(problem, [[*route, problem.ids[row]]]).lengths[0] <= problem.budget:
                route.append(problem.ids[row])
                break
    return routes
