"""Split hours and two breaks, beside the best of VROOM's levels: `python -m benchmarks.two_breaks`."""

import json
import tempfile
import warnings
from pathlib import Path

from benchmarks.make_workdays import problem as workday
from solver import check, read, solve

CASES = ((80, 2), (200, 4), (500, 8))  # stops and routes
SECONDS_PER_STOP, LEVELS = 0.04, (0, 1, 3, 5)
BREAKS = {"break": [15, 45], "break_window": ["9:30-10:30", "11:30-13:30"]}

if __name__ == "__main__":
    from runner.solvers import vroom_adapter

    for stops, routes in CASES:
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            path = Path(folder, "day.json")
            path.write_text(json.dumps(workday(stops, routes, 1) | BREAKS))
            problem = read(path)
        seconds = stops * SECONDS_PER_STOP
        verdicts = [check(problem, vroom_adapter.solve(problem, 1, seconds, each)) for each in LEVELS]
        assert all(each.valid for each in verdicts)
        print(stops, solve(problem, time_limit=seconds).score, *(each.score for each in verdicts), flush=True)
