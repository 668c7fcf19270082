"""One second against twenty, on working days with a range of departures: `python -m benchmarks.short_and_long`."""

import json
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import make_workdays
from solver import Problem, read, solve

SIZES = ((80, 2), (120, 3), (200, 4), (300, 6))


def working_day(stops: int, routes: int, has_limits: bool) -> Problem:
    """With limits, a route's weight and the plan's fees bind, and travel costs."""
    day: dict[str, Any] = make_workdays.problem(stops, routes, 1) | {"depart": "7:00-10:00", "budget": 480}
    random = np.random.default_rng(stops)
    if has_limits:
        weights, fees = random.integers(1, 20, (2, stops + 1)).tolist()
        day["limits"] = [
            {"name": "weight", "amounts": weights, "at_most": 5 * stops / routes},
            {"name": "fee", "amounts": fees, "at_most": 5 * stops, "per": "plan"},
        ]
        day["travel_cost"] = 0.5
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        (path := Path(folder, "day.json")).write_text(json.dumps(day))
        return read(path)


if __name__ == "__main__":
    for has_limits in (False, True):
        for size in SIZES:
            problem = working_day(*size, has_limits)
            long = solve(problem, time_limit=20).score
            short = np.mean([solve(problem, time_limit=1, seed=seed).score for seed in range(1, 6)])
            print(
                *size, "with limits" * has_limits, f"{long:.0f} {short:.0f} {100 * (1 - short / long):.2f}%", flush=True
            )
