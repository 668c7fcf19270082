"""The best solution of a subset takes a quarter of its stops from the others."""

import math
from random import Random

from solver.search.solution import Routes, Solution

SHARE = 0.25


def share_a_quarter(random: Random, parents: list[Solution]) -> Routes:
    """Each route takes a segment from a random route of another parent, at a random combination point."""
    best = max(parents)
    donors = [parent for parent in parents if parent is not best] or parents
    child = []
    for route in best.routes:
        donated = random.choice(random.choice(donors).routes)
        size = max(1, math.ceil(SHARE * len(route)))
        point = random.random()
        here = int(point * (len(route) - size + 1))
        there = int(point * max(len(donated) - size + 1, 1))
        child.append(route[:here] + donated[there : there + size] + route[here + size :])
    return child
