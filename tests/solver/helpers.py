"""What several test files of this package share."""

import math

from solver import InfeasibleError, solve

SOLVERS = ("hybrid", "paper")


BRIEFLY = {"population_size": 4, "refset_size": 3, "max_no_improvement": 10}


def score_of(problem, **options):
    try:
        return solve(problem, **options).score
    except InfeasibleError:
        return -math.inf
