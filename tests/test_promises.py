"""What a program written against the first release relies on."""

import json

from runner import load_runs
from solver import Problem, Progress, Result, Verdict, check, read, solve
from tests.support import ROOT


def test_released_python_names_take_their_released_arguments():
    problem = read(ROOT / "examples/stops.csv", routes=2, budget=200, start=None, end=None, open_end=False, speed=50)
    assert problem.digest == "64384f0aedb9d660ec52"
    settings = {"population_size": 4, "refset_size": 2, "max_no_improvement": 3}
    assert solve(problem, solver="paper", seed=5, **settings).routes == [
        ["Amsterdam", "Hilversum", "Amersfoort"],
        ["Tilburg", "Den Bosch"],
    ]
    for without in ("crowding", "focus", "soft_budget"):
        assert check(problem, solve(problem, without=without, **settings).routes).valid
    assert Result(1.0, [], [], [], 0.0, [Progress(0.0, 1.0)]).trace[0].score == 1 and Verdict(0.0, [], [], []).valid
    assert Problem(scores=[0, 1], coordinates=[(0, 0), (1, 0)], budget=2).routes == 1


def test_released_paths_flags_and_columns(cli):
    assert "1570 runs" in cli(ROOT / "experiments/chao-1s.yaml", "--dry-run").out
    plan = json.loads(
        cli("solve", ROOT / "examples/stops.csv", "--budget", 200, "--speed", 60, "--json", "--seed", 2).out
    )
    assert plan.keys() >= {"score", "routes", "lengths", "unvisited", "arrivals", "seconds"}
    assert {"lengths", "trace", "fingerprint", "finished"} <= set(load_runs(ROOT / "tests/stored/format-1"))
