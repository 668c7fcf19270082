"""What several test files of this package share."""

import math

import numpy as np

from solver import Problem


def tied(seed):
    """Few places and few scores: stops at one place, stops of no score, and routes that fit exactly."""
    random = np.random.default_rng(seed)
    size, routes = 8, int(random.integers(1, 4))
    trips = (
        {"coordinates": random.integers(0, 2, (size, 2)) * [3, 4]}
        if seed % 2
        else {"matrix": random.integers(0, 9, (size, size))}
    )
    scores = random.integers(0, 3, size) * random.choice([1, 5, 0.1, math.pi])
    return Problem(**trips, scores=scores, routes=routes, budget=int(random.integers(0, 15)))
