"""Whatever a solver answers costs at most its own run."""

import os
from pathlib import Path

import pytest

from runner import load_runs
from tests.runner.helpers import SERIAL, tiny_study
from tests.runner.solvers.helpers import column


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ("[[1] * 2_000_000]", "stops, far more than the problem allows"),
        ("[itertools.count()]", "stops, far more than the problem allows"),
        ("[[]] * 500_000", "routes, but the problem has 1"),
        ("{'routes': [[1]], 'metrics': {str(n): n for n in range(50_000)}}", "200 metrics, not 50,000"),
    ],
)
def test_a_huge_answer_fails_its_run(cli, write, answer, cause):
    write("mine.py", f"import itertools\ndef solve(problem, seed):\n    return {answer}")
    cli(tiny_study(write), *SERIAL, status=1)
    assert cause in column("error")[0]


@pytest.mark.slow
def test_long_progress_is_thinned_and_runs_with_other_metrics_each_make_few_columns(cli, write):
    text = """
        from solver import Progress
        def solve(problem, seed, progress):
            for step in range(10_001):
                progress(Progress(step / 1e6, step / 1000))
            return {"routes": [[1]], "metrics": {f"{seed}-{n}": n for n in range(200)}}
    """
    write("mine.py", text)
    assert "600 metrics" in cli(tiny_study(write, more="seeds: 3"), *SERIAL).err
    runs = load_runs("out")
    assert runs["trace"][0].shape == (100, 2)
    assert runs["seconds_to_best"].tolist() == [0.01] * 3
    assert runs.filter(like="metric_").shape == (3, 500)


@pytest.mark.parametrize("portable", ["", "1"])
@pytest.mark.parametrize("forked", ["return [[2]]", "raise ValueError", "raise SystemExit"])
@pytest.mark.slow
def test_a_forked_process_does_not_answer_for_the_run(cli, write, monkeypatch, portable, forked):
    monkeypatch.setenv("TOP_SCATTER_PORTABLE", portable)
    write("mine.py", f"import os\ndef solve(problem, seed):\n  if not os.fork(): {forked}\n  os.wait()\n  return [[1]]")
    cli(tiny_study(write), *SERIAL)
    assert column("score") == ["10"]


@pytest.mark.slow
def test_odd_bytes_lose_no_report(cli, write, with_plots):
    text = """
        import os
        ODD = os.fsdecode(b"caf\\xe9\\x00")
        class Mute(Exception):
            def __str__(self): raise TypeError
        def solve(problem, seed):
            if seed == 1: raise RuntimeError(ODD)
            if seed == 2: raise Mute
            return [[ODD]] if seed == 3 else {"routes": [[1]], ODD: 1, ODD * 2: "text"}
    """
    write("mine.py", text)
    path = tiny_study(write, more="seeds: 4")
    Path("i.txt").rename(os.fsdecode(b"\xe9.txt"))
    path.write_text(path.read_text().replace("i.txt", "'*.txt'"))
    cli(path, *SERIAL, status=1)
    assert column("status") == ["failed"] * 3 + ["ok"]
    assert "RuntimeError: caf?" in Path("out/report.html").read_text()
    cli("verify", "out")
