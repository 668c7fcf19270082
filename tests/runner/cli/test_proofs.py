import json
from pathlib import Path

import pytest

from runner.datasets import by_rule
from solver.formats import problem_text
from tests.support import ROOT, rows_of

STOPS = ("solve", ROOT / "examples/stops.csv", "--budget", 200, "--speed", 60)


@pytest.mark.slow
def test_solve_says_optimal_or_how_much_could_be_gained(cli, write):
    assert "It is optimal" in cli(*STOPS, "--prove", "--out", "plan.html").out
    assert "It is optimal" in Path("plan.html").read_text()
    proved, plain = (json.loads(cli(*STOPS, "--json", *flags).out) for flags in (["--prove"], []))
    assert (proved["upper_bound"], proved["optimal"]) == (proved["score"], True)
    assert (plain["upper_bound"], plain["optimal"]) == (None, False)
    assert (
        "a plan could score at most"
        in cli(
            "solve",
            write("a.txt", problem_text(by_rule.build("p5.2.h"), ".txt")),
            "--solver",
            "mip",
            "--time-limit",
            0.2,
        ).out
    )
    assert "hybrid solver only" in cli(*STOPS, "--solver", "mip", "--threads", 2, status=2).err


def test_convert_writes_the_model_or_refuses(cli):
    cli("convert", STOPS[1], "model.lp", "--budget", 200, "--speed", 60)
    assert "x_1_2_1" in Path("model.lp").read_text()
    assert (
        "cannot hold"
        in cli("convert", STOPS[1], "b.mps", "--budget", 200, "--speed", 60, "--max-stops", 2, status=2).err
    )


@pytest.mark.slow
def test_experiments_store_bounds_and_doubt_false_ones(cli, write):
    write("claims.py", "def solve(problem, seed, bound):\n    return {'routes': [[28]], 'upper_bound': bound}")
    text = """
        instances: [chao/p5.2.c]
        algorithms:
          proof: {prove: true, time_limit: 10000}
          plain: {time_limit: 0.05}
          mip: {solver: mip, time_limit: 0.5}
          claims: {solver: "claims:solve", bound: [1, 5]}
    """
    out = cli(write("a.yaml", text), "--backend", "serial", "--out", "out", status=1).out
    rows = {row["algorithm"]: row for row in rows_of("out/runs.csv")}
    assert [(rows[name]["upper_bound"], rows[name]["optimal"]) for name in ("proof", "plain")] == [
        ("50", "True"),
        ("", "False"),
    ]
    assert float(rows["mip"]["upper_bound"]) >= 50 and "invalid bound" in rows["claims[bound=1]"]["error"]
    assert "proof 1 of 1" in out and "claims[bound=5] 0 of 1" in out and "a bound is below a known score" in out
    assert "Mean remaining gap" in Path("out/report.html").read_text()


def test_a_solver_that_cannot_hold_an_instance_is_refused_at_once(cli, write):
    text = (
        f"instances: [{{file: {STOPS[1]}, speed: 60, budget: 200, max_stops: 2}}]\nalgorithms: {{a: {{solver: mip}}}}"
    )
    assert "line 1: a cannot be given stops" in cli(write("a.yaml", text), status=2).err
