import shutil
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from runner import load_runs
from runner.analysis.statistics import against_baseline, compare
from tests.runner.helpers import SERIAL
from tests.runner.report.helpers import page_text, spread, store
from tests.runner.solvers.helpers import sample
from tests.support import need, rows_of, run


@pytest.mark.slow
def test_solvers_that_overrun_or_misreport_are_named(cli, data):
    out = cli(sample("fair") / "fair.yaml", *SERIAL, status=1).out
    summary = {row["algorithm"]: row for row in rows_of("out/summary.csv")}
    for text in (out, page_text()):
        assert "over passed its time limit" in text and "over is best" not in text
        assert (
            "trace reported progress above" in text
            and "on 10 instances" in text
            and "flaky is judged apart" in " ".join(text.split())
        )
    assert "time limit" in summary["over"]["remark"] and int(summary["over"]["over_time"]) >= 8
    assert max(trace[:, 1].max() for trace in load_runs("out").query("algorithm == 'trace'")["trace"]) == 0


@pytest.mark.parametrize(
    ("facts", "fault"), [({"seconds": 2}, "passed its time limit"), ({"cpu_seconds": 1.9}, "used more cores")]
)
@pytest.mark.slow
def test_an_unfair_leader_is_not_called_best(cli, facts, fault):
    store({"a": spread(range(90, 100)), "b": spread(range(70, 90, 2))}, facts={"a": facts})
    out = cli("report", "out").out
    assert f"not fair: it {fault}" in out and "is best" not in out
    assert [fault in row["remark"] for row in rows_of("out/summary.csv")] == [True, False]


@pytest.mark.slow
def test_a_grid_is_compared_with_its_baseline(cli, with_plots, data):
    done = cli(sample("grid") / "tune.yaml", *SERIAL)
    assert "sized is best." in done.out and "ss[ps=16,rs=4,mni=10]" in done.out
    assert done.out.index("\nss[") < done.out.index("\nsized ")  # the file's order
    need(shutil.which("pdflatex"), "needs pdflatex")
    log = run("pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all-tables.tex", cwd="out/export").stdout
    assert "Overfull" not in log and "too large" not in log


@pytest.mark.parametrize("algorithms", [2, 13])
@pytest.mark.slow
def test_equal_algorithms_seldom_give_a_false_winner(algorithms):
    """Two algorithms swap their gaps in every possible way, which leaves no sampling error. Thirteen are sampled."""
    random, names = np.random.default_rng(1), [f"a{number}" for number in range(algorithms)]
    drawn = [random.exponential(size=(10, 1)) * random.exponential(size=(10, algorithms)) for _ in range(100)]
    swaps = (np.array(swap)[:, None] for swap in product([False, True], repeat=8))
    tables = [np.where(swap, drawn[0][:8, ::-1], drawn[0][:8]) for swap in swaps] if algorithms == 2 else drawn
    winners, differences, trials = 0, 0, len(tables)
    for gaps in (pd.DataFrame(table, columns=names) for table in tables):
        winners += not compare(gaps).doubts
        differences += any(each.holm_p < 0.05 for each in against_baseline(gaps, "a0", {n: n[:2] for n in names}))
    assert winners <= 0.05 * trials and differences <= 0.05 * trials
    assert differences > 0  # the procedure can reject


def test_a_baseline_survives_an_unrelated_grid():
    gaps = pd.DataFrame(np.random.default_rng(1).random((8, 30)) + 1).rename(columns=str)
    gaps["new"] = gaps["0"] - np.linspace(0.1, 0.2, 8)
    pairings = against_baseline(gaps, "0", dict.fromkeys(gaps, "grid") | {"new": "new"})
    assert pairings[-1].holm_p == pytest.approx(2 * 2 / 2**8)


@pytest.mark.slow
def test_the_baseline_tables_show_where(cli):
    store({"old": spread([80] * 10), "new": spread([*range(82, 91), 79])})
    assert "new is better than the baseline old" in cli("report", "out", "--baseline", "old").out
    table = Path("out/export/baseline-instances.md").read_text()
    assert table.index("| i8 | 10.000 |") < table.index("| i9 | -1.000 |")


@pytest.mark.slow
def test_the_journal_table_has_instances_and_means(cli):
    store({"a": {"i": [90, 80], "j": [100, 100]}, "b": {"i": [50, 50], "j": [60, 70]}})
    cli("report", "out")
    table = Path("out/export/journal.md").read_text().replace("**", "")
    assert "| i | 100 | 90 | 85.00 | 15.000 | 1.00 | 50 | 50.00 | 50.000 | 1.00 |" in table
    assert "| Mean | 100.00 | 95.00 | 92.50 | 7.500 | 1.00 | 60.00 | 57.50 | 42.500 | 1.00 |" in table


@pytest.mark.slow
def test_a_large_experiment_ends_in_40_lines(cli):
    store({f"a{n}": spread([None if (n + i) % 9 == 0 and n > 5 else 50 + n + i for i in range(30)]) for n in range(45)})
    done = cli("report", "out", status=1)
    assert (done.out + done.err).count("\n") <= 36 and "131 failed: it <broke>" in done.out
    assert cli("report", "out", "--full", status=1).out.count("\n") > 1000
