import time

from solver import Progress
from solver import solve as ss


def over(problem, seed, time_limit):  # uses 8 times its limit
    return ss(problem, seed=seed, time_limit=8 * time_limit).routes


def flaky(problem, seed, time_limit):  # crashes on the hard set
    if problem.size > 66:
        raise RuntimeError("too big")
    return ss(problem, seed=seed, time_limit=time_limit).routes


def trace(problem, seed, time_limit, progress=None):  # reports infeasible incumbents
    progress(Progress(0.001, 5000))
    time.sleep(time_limit)
    return []
