"""The statistical comparison, as tables and as a verdict in words."""

import pandas as pd

from runner.analysis import paper
from runner.analysis.aggregate import gap
from runner.analysis.statistics import MOST_FOR_ALL_PAIRS, SIGNIFICANCE, Pairing, corrected, interval_of_mean, pair
from runner.analysis.study import Study
from runner.messages import counted
from runner.report.table import Cell, Table, gap_cell, gap_text, interval_cell, number, p_text
from solver.errors import listing

MOST_AGAINST_PUBLISHED = 8
_PAIR_HEADINGS = ["Instances", "Wins / ties / losses", "Lead", "95% interval", "Effect", "p", "Holm p"]
_PAIR_NOTE = (
    "Paired by instance, on those that both sides completed. The lead is in points of mean gap, with a bootstrap "
    "interval. The effect is the rank-biserial correlation, from -1 to 1. p is from the two-sided Wilcoxon "
    f"signed-rank test without ties, and is bold where it stays under {SIGNIFICANCE} after Holm's correction."
)


def verdict(study: Study) -> list[str]:
    """A headline, then the sentences that qualify it."""
    if study.instances.empty:
        return ["No run has finished, so there is no result yet."]
    common = study.comparison.common
    if len(study.summary) == 1:
        return _single(study)
    if common.empty or common.shape[1] < 2:
        return ["No algorithm can be called best yet: there is no instance that all have completed."]
    means, (best, second) = common.mean(), common.columns[:2]
    where = f"on {counted(len(common), 'instance')}"
    against = [pairing for pairing in study.comparison.pairings if pairing.first == best]
    doubts = [pairing.second for pairing in against if not pairing.favours_first]
    lead = round(means[second] - means[best], 9)
    if all(pairing.ties == pairing.instances for pairing in study.comparison.pairings):
        sentences = [f"The algorithms tie {where}, at a mean gap of {gap_text(means[best])}%."]
    elif lead == 0:
        sentences = [f"{best} and {second} share the lowest mean gap, {gap_text(means[best])}% {where}."]
    else:
        closest = against[0]
        doubted = listing(doubts) if len(doubts) < 3 else f"{len(doubts)} of the {len(against)} others"
        sentences = [
            f"{best} has the lowest mean gap, but its lead could be chance." if doubts else f"{best} is best.",
            f"Its mean gap is {gap_text(means[best])}% {where}, which is {gap_text(lead)} points ahead of {second} "
            f"(better on {closest.wins}, equal on {closest.ties}, worse on {closest.losses}; "
            f"corrected {_p_clause(closest.holm_p)}).",
            f"The test does not put it ahead of {doubted}."
            if doubts
            else f"Chance is an unlikely cause: against every other algorithm, p is under {SIGNIFICANCE}.",
        ]
        seconds = study.summary.set_index("algorithm")["seconds"]
        if not 0.8 < (seconds[best] + 0.01) / (seconds[second] + 0.01) < 1.25:
            sentences.append(f"Their times differ: {seconds[best]:.3g} s a run against {seconds[second]:.3g} s.")
    if left_out := [label for label in study.summary["algorithm"] if label not in common.columns]:
        sentences.append(f"Left out, with no completed instance: {listing(left_out, 5)}.")
    return sentences


def _p_clause(p: float) -> str:
    text = p_text(p)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def _single(study: Study) -> list[str]:
    row = study.summary.iloc[0]
    instances = counted(row["instances"], "instance")
    if (study.instances["best_known_source"] == "experiment").all():
        return [
            f"{row['algorithm']} ran on {instances}, with no best-known score and no other algorithm to compare with.",
            f"Its runs fall {gap_text(row['gap_avg'])}% short of its own best on average.",
        ]
    return [
        f"{row['algorithm']} reaches the best-known score on {row['best_count']} of {instances}.",
        f"Its mean gap is {gap_text(row['gap_avg'])}%, and that of its best runs {gap_text(row['gap_best'])}%. "
        "With one algorithm there is nothing to test.",
        *_beside_the_paper(study),
    ]


def _beside_the_paper(study: Study) -> list[str]:
    best_known = paper.compared_best_known()
    names = {name: instance.benchmark for name, instance in study.results.instances.items()}
    ours = study.instances.groupby(study.instances["instance"].map(names))["max"].max().reindex(best_known.index)
    if ours.isna().any():
        return []
    theirs = paper.published_runs()["max"][best_known.index]
    return [
        f"Of the {len(best_known)} instances on which the paper compares, it reaches {(ours >= best_known).sum()}, "
        f"and the paper {(theirs >= best_known).sum()}."
    ]


def comparison_tables(study: Study) -> list[Table]:
    return [table for table in (_ranking(study), _pairs(study), _against_published(study)) if table.rows]


def _ranking(study: Study) -> Table:
    comparison = study.comparison
    common, has_ranks = comparison.common, comparison.common.shape[1] >= 3
    rows = [
        [Cell(name), gap_cell(common[name].mean()), interval_cell(interval_of_mean(common[name]))]
        + [number(rank, 2)] * has_ranks
        for name, rank in comparison.mean_ranks.items()
    ]
    note = f"On the {counted(len(common), 'instance')} that all completed. Intervals are bootstrapped over instances."
    if comparison.friedman:
        note += f" Friedman's test: chi-square {comparison.friedman[0]:.2f}, {_p_clause(comparison.friedman[1])}."
    elif has_ranks:
        note += " Friedman's test needs two instances and some difference between the algorithms."
    headings = ["Algorithm", "Mean gap %", "95% interval"] + ["Mean rank"] * has_ranks
    return Table("ranking", "Mean gaps with intervals", headings, rows, note)


def _pairs(study: Study) -> Table:
    note = _PAIR_NOTE
    if study.gaps.shape[1] > MOST_FOR_ALL_PAIRS:
        note += " Only the leader's pairs are shown, but the correction allows for all."
    rows = [_pair_row(pairing) for pairing in study.comparison.pairings]
    return Table("pairs", "Pair by pair", ["Algorithm", "Against", *_PAIR_HEADINGS], rows, note, text_columns=2)


def _against_published(study: Study) -> Table:
    complete = study.instances[~study.instances["partial"]].set_index("instance")
    published = {method: scores for plan in study.results.plans for method, scores in plan.published.items()}
    pairings = []
    for method, by_instance in published.items():
        scores = pd.Series(by_instance, dtype=float).reindex(study.best_known.index).dropna()
        theirs = pd.Series(gap(study.best_known[scores.index], scores), index=scores.index)
        for label in study.leaders(MOST_AGAINST_PUBLISHED):
            ours = complete[complete["algorithm"] == label]
            bases = {"mean": "gap_avg", "best run": "gap_best"} if (ours["runs"] > 1).any() else {"one run": "gap_avg"}
            pairings += [pair(f"{label} ({basis})", method, ours[column], theirs) for basis, column in bases.items()]
    rows = [_pair_row(pairing) for pairing in corrected([pairing for pairing in pairings if pairing])]
    note = f"Read the row that matches how the other results were obtained. {_PAIR_NOTE}"
    return Table("published", "Against published results", ["Algorithm", "Against", *_PAIR_HEADINGS], rows, note, 2)


def _pair_row(pairing: Pairing) -> list[Cell]:
    return [
        Cell(pairing.first),
        Cell(pairing.second),
        number(pairing.instances),
        Cell(f"{pairing.wins} / {pairing.ties} / {pairing.losses}", pairing.wins),
        gap_cell(pairing.advantage),
        interval_cell(pairing.interval),
        number(pairing.effect, 2),
        Cell(p_text(pairing.p), pairing.p),
        Cell(p_text(pairing.holm_p), pairing.holm_p, pairing.holm_p < SIGNIFICANCE),
    ]
