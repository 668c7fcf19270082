import math

import numpy as np
import pandas as pd
import pytest

from runner.analysis import paper
from runner.analysis.aggregate import by_algorithm, by_instance, completed_gaps, gap, with_progress_figures
from runner.analysis.references import references_of
from runner.analysis.run_table import packed_trace
from runner.storage.run_plan import Instance


def tables(scores, best_known, seeds):
    """`scores` holds a list for each (algorithm, instance)."""
    rows = [(*key, "ok", score, 2.0) for key, values in scores.items() for score in values]
    runs = pd.DataFrame(rows, columns=["algorithm", "instance", "status", "score", "seconds"])
    planned = dict.fromkeys(scores, seeds)
    runs = runs.assign(peak_memory_mb=1.0, primal_integral=1.0)
    known = {name: Instance(name, "", "", best) for name, best in best_known.items()}
    instances = by_instance(runs, known, references_of(runs, known, 1, is_ours=False), planned)
    return instances, by_algorithm(instances, planned)


@pytest.mark.parametrize(("column", "best_count", "gap"), [("max", 61, 1.01), ("avg", 5, 2.83)])
def test_the_papers_tables_give_its_own_figures(column, best_count, gap):
    best_known = paper.compared_best_known()
    scores = paper.published_runs()[column].fillna(paper.published_runs()["max"])[best_known.index]
    summary = tables({("SS", name): [score] for name, score in scores.items()}, best_known.to_dict(), 1)[1].iloc[0]
    assert (summary["best_count"], round(summary["gap_best"], 2)) == (best_count, gap)
    assert summary["instances"] == 158


def test_figures_worked_out_by_hand():
    scores = {("a", "i"): [90, 100, 80], ("a", "zero"): [0, 0, 0], ("a", "own"): [5, 5], ("b", "own"): [10, 10, 10]}
    instances, summary = tables(scores, {"i": 100, "zero": 0, "own": None}, 3)
    figures = instances[["runs", "max", "min", "avg", "sd", "best_known", "gap_best", "gap_avg"]].to_numpy().tolist()
    assert figures[:3] == [[3, 100, 80, 90, 10, 100, 0, 10], [3, 0, 0, 0, 0, 0, 0, 0], [2, 5, 5, 5, 0, 10, 50, 50]]
    assert instances["best_known_source"].tolist() == ["published", "published", "experiment", "experiment"]
    assert summary[["best_count", "gap_avg", "partial"]].to_numpy().tolist() == [[2, 20, True], [1, 0, False]]
    assert math.isnan(completed_gaps(instances).loc["own", "a"])  # a seed is missing, so it is not compared


def test_the_primal_integral_averages_the_gap_over_the_time_limit():
    runs = pd.DataFrame(
        {
            "instance": "a",
            "status": ["ok", "ok", "ok", "failed"],
            "score": [100, 50, 100, None],
            "seconds": [3, 4, 12.5, 1],
            "time_limit": [10, None, 10, 10],
            "trace": list(map(packed_trace, ([(3, 100), (1, 80)], [(1, 50)], [(12, 100)], []))),
        }
    )
    integrals = with_progress_figures(runs, pd.Series({"a": 100.0}))["primal_integral"]
    assert integrals[:3].tolist() == pytest.approx([14, 62.5, 100]) and np.isnan(integrals[3])


def test_the_integral_is_right_when_lower_is_better_and_absent_without_progress():
    traces = ([(1, 50), (2, -5), (4, -10)], [(3, -10)])
    runs = pd.DataFrame({"instance": "a", "status": "ok", "score": -10, "seconds": [5, 3], "time_limit": 10})
    found = with_progress_figures(runs.assign(trace=list(map(packed_trace, traces))), pd.Series({"a": -10.0}), -1)
    assert found[["primal_integral", "seconds_to_best"]].iloc[0].tolist() == pytest.approx([30, 4])
    assert found[["primal_integral", "seconds_to_best"]].iloc[1].isna().all()


def test_a_score_that_rounds_to_its_record_is_neither_above_nor_below():
    records, scores = [27.1438, 73.7001, 27.1438, 27, 0.0001], [27.14383, 73.70007, 27.1439, 27.00003, 0.00012]
    assert np.sign(gap(records, scores)).tolist() == [0, 0, -1, -1, -1]
