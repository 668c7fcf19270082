"""No figure rests on a reference or on runs that would flatter it."""

import random
import re
from pathlib import Path

import pytest

from runner import load_runs
from tests.runner.report.helpers import MISSING, page_text, spread, store
from tests.support import rows_of


def figures(*columns):
    return [tuple(row[name] for name in columns) for row in rows_of("out/summary.csv")]


def export(name):
    return Path(f"out/export/{name}.md").read_text().replace("**", "")


def test_one_algorithm_has_no_gap_to_itself(cli):
    store({"a": spread([10, 20, 50])}, {"i0": None, "i1": None, "i2": 100})
    out = " ".join(cli("report", "out").out.split())
    assert figures("instances", "best_count", "gap_avg", "primal_integral") == [("3", "0", "50", "65")]
    assert [(row["best_known"], row["gap_avg"]) for row in rows_of("out/instances.csv")[:2]] == [("", "")] * 2
    for text in (out, page_text()):
        assert "score on 0 of 1 instance." in text and "leave out 2 instances with no best-known score" in text


def test_an_instance_with_nothing_to_score_is_in_no_count(cli):
    store({"a": spread([0, 0, 0]), "b": spread([0, 0, 50])}, {"i0": 0, "i1": None, "i2": 100})
    assert "leave out 2 instances with a best-known score of 0" in " ".join(cli("report", "out").out.split())
    assert figures("best_count", "gap_avg", "gap_instances") == [("0", "100", "1"), ("0", "50", "1")]


def test_gaps_to_the_best_found_are_named_and_the_published_ones_given_apart(cli):
    store({"a": spread([10, 20, 90]), "b": spread([5, 20, 50])}, {"i0": None, "i1": None, "i2": 100})
    assert "a reaches 0 of 1 with a mean gap of 10.000%" in " ".join(cli("report", "out").out.split())
    assert figures("best_count", "published_best_count", "published_gap_avg") == [("2", "0", "10"), ("1", "0", "50")]
    for name in ("summary", "ranking", "pairs", "instances", "journal"):
        assert "On 2 of the 3 instances, no score is published" in export(name), name
    assert "| Mean, Own files | 100.00 | 90.00 | 90.00 | 10.000 |" in export("journal")


def test_another_papers_scores_are_a_reference_for_one_algorithm(cli, write):
    store({"a": spread([90, 50])}, None)
    cli("report", "out", "--compare", write("theirs.csv", "instance,Smith\ni0,100\ni1,50\n"))
    assert "| Smith | 2 | 0 / 1 / 1 | -5.000 |" in export("published")


def test_more_seeds_win_nothing(cli):
    store({"few": {"i": [50, 60]}}, folder="few"), store({"many": {"i": [50, 60, 100, 100]}}, folder="many")
    assert "leaves out 2 runs" in " ".join(cli("report", "few", "many", "--out", "out").out.split())
    assert figures("gap_best", "gap_avg", "runs", "partial") == [("40", "45", "2", "False")] * 2
    assert len(rows_of("out/runs.csv")) == 6 and "unequal seeds" in export("instances")


def test_unlike_horizons_are_not_ranked_by_the_integral(cli):
    store({"a": spread([100])}, facts={"a": {"time_limit": None}}, folder="alone")
    scores = {"a": spread([100]), "b": spread([100])}
    store(scores, facts={"a": {"time_limit": None}, "b": {"time_limit": None, "seconds": 9}})
    cli("report", "out")
    assert load_runs("out")["primal_integral"][0] == load_runs("alone")["primal_integral"][0] == 30
    assert "Integral" not in export("summary")
    store(scores, folder="like")
    assert "Integral" not in cli("report", "like").out and "Integral" in Path("like/export/summary.md").read_text()


def test_a_measurement_on_fewer_instances_says_so(cli):
    facts = {name: {"metrics": {"late": 2}} for name in "ab"}
    store({"a": spread([1, 2, 3]), "b": spread([1, None, None])}, facts=facts)
    cli("report", "out", status=1)
    assert "| a | 2.000 |" in export("metrics") and "| b | 2.000 (on 1) |" in export("metrics")


@pytest.mark.parametrize(("others", "flags"), [("", []), ("b", []), ("b", ["--baseline", "b"])])
def test_a_headline_names_the_failures_that_it_leaves_out(cli, others, flags):
    store({"a": spread([*range(91, 101), None, None])} | {label: spread(range(70, 82)) for label in others})
    cli("report", "out", *flags, status=1)
    headline = re.search('headline">(.*?)</p>', Path("out/report.html").read_text())[1]
    assert "has failed runs on 2 instances" in headline and "is best" not in headline


def test_notes_follow_the_verdicts_rule(cli):
    store({"a": spread(range(90, 100)), "b": spread(range(70, 80))})
    cli("report", "out")
    assert "goes by the plain p" in export("pairs")
    cli("report", "out", "--baseline", "b")
    assert "plain p" not in page_text() and "goes by this corrected p" in export("baseline")


def test_an_untimed_run_with_little_of_a_core_is_flagged(cli):
    store({"a": spread([1, 2])}, facts={"a": {"time_limit": None, "cpu_seconds": 0.4}})
    assert "little CPU time in 2 runs (40% of its cores)" in cli("report", "out").out
    runs = load_runs("out")
    assert runs["low_cpu"].all() and set(rows_of("out/runs.csv")[0]) <= set(runs)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_any_mix_of_failures_gaps_and_references_has_a_report(cli, monkeypatch, seed):
    draw, names = random.Random(seed), ["p4.2.a", "p5.2.x", "i", "j"]
    if seed % 3 == 0:
        monkeypatch.delenv("TOP_NO_PLOTS")
    outcomes = draw.choices([0, 5, 7, None, MISSING], k=4) + [7] * (seed % 2)
    scores = {label: {name: draw.choices(outcomes, k=2) for name in names} for label in "abc"[: draw.randint(1, 3)]}
    store(scores, {name: draw.choice([None, 0, 7]) for name in names}, benchmarks=True)
    assert cli("report", "out", "--full", "--paper-tables", "--baseline", "a", "--group-by", "size", status=None).out
    assert "How to reproduce it" in page_text()
