"""The statistical comparison, as tables."""

import math

import pandas as pd

from runner.analysis.aggregate import gap
from runner.analysis.analysis import Analysis
from runner.analysis.references import PUBLISHED
from runner.analysis.statistics import MOST_FOR_ALL_PAIRS, SIGNIFICANCE, Pairing, corrected, interval_of_mean, pair
from runner.report.table import Cell, Table, gap_cell, interval_cell, number, p_clause, p_text
from runner.report.verdict import standing
from solver.text import counted

MOST_AGAINST_PUBLISHED = 8
MOST_PAIR_ROWS = 500
_PAIR_HEADINGS = ["Instances", "Wins / ties / losses", "Lead", "95% interval", "Effect", "p", "Holm p"]
_PAIR_NOTE = (
    "Paired by instance, on those that both sides completed, or while runs are missing by the seeds that all have "
    "run. The lead is in points of mean gap, with a bootstrap "
    "interval. The effect is the rank-biserial correlation, from -1 to 1. p is from the two-sided Wilcoxon "
    f"signed-rank test without ties, and is bold where it stays under {SIGNIFICANCE} after Holm's correction."
)


def comparison_tables(analysis: Analysis) -> list[Table]:
    among_ours = [] if analysis.gaps.empty else [_ranking(analysis), _pairs(analysis)]
    return [table for table in (*among_ours, _against_published(analysis)) if table.rows]


def baseline_tables(analysis: Analysis) -> list[Table]:
    """The difference from the baseline: overall, then where it arises."""
    pairings = sorted(analysis.against_baseline, key=lambda pairing: -pairing.advantage)
    if not pairings:
        return []
    baseline, leaders = pairings[0].second, [pairing.first for pairing in pairings[:MOST_AGAINST_PUBLISHED]]
    rows = [[Cell(each.first), Cell(standing(each)), *_pair_row(each)[2:]] for each in pairings[:MOST_PAIR_ROWS]]
    note = (
        f"{_PAIR_NOTE} Holm p corrects for the {counted(len(pairings), 'comparison')} with the baseline only, "
        "and each entry of the experiment has an equal share in it. The verdict goes by this corrected p."
    )
    title = f"Against the baseline {analysis.labels(baseline)}"
    overall = Table("baseline", title, ["Algorithm", "Verdict", *_PAIR_HEADINGS], rows, note, text_columns=2)

    leads = analysis.gaps[leaders].rsub(analysis.gaps[baseline], axis=0).dropna(how="all")
    sets = leads.groupby([analysis.results.instances[name].group for name in leads.index]).mean()
    note = "The lead over the baseline in points of mean gap: above 0 is better, and below 0 worse."

    def table(name: str, heading: str, frame: pd.DataFrame) -> Table:
        cells = [[Cell(str(index)), *map(gap_cell, row)] for index, *row in frame.itertuples()]
        return Table(
            name, f"Better and worse than the baseline, by {heading.lower()}", [heading, *leaders], cells, note
        )

    by_lead = leads.sort_values(leaders[0], ascending=False)
    return [overall, table("baseline-sets", "Set", sets), table("baseline-instances", "Instance", by_lead)]


def _ranking(analysis: Analysis) -> Table:
    comparison = analysis.comparison
    common, has_ranks = comparison.common, comparison.common.shape[1] >= 3
    published = common[analysis.results.references["source"][common.index] == PUBLISHED]
    rows = [
        [Cell(name), gap_cell(common[name].mean()), interval_cell(interval_of_mean(common[name]))]
        + [gap_cell(published[name].mean())] * analysis.has_both_references
        + ([number(rank, 2)] if (has_ranks) else [])
        for name, rank in comparison.mean_ranks.items()
    ]
    note = f"On the {counted(len(common), 'instance')} that these completed. Intervals are bootstrapped over instances."
    if comparison.friedman:
        note += f" Friedman's test: chi-square {comparison.friedman[0]:.2f}, {p_clause(comparison.friedman[1])}."
    elif has_ranks:
        note += " Friedman's test needs two instances and some difference between the algorithms."
    headings = ["Algorithm", "Mean gap %", "95% interval"]
    headings += ["Published: gap %"] * analysis.has_both_references + ["Mean rank"] * has_ranks
    return Table("ranking", "Mean gaps with intervals", headings, rows, note)


def _pairs(analysis: Analysis) -> Table:
    pairs = counted(math.comb(analysis.comparison.common.shape[1], 2), "pair")
    note = f"{_PAIR_NOTE} Holm p corrects for all comparisons between the algorithms, which make {pairs}."
    if analysis.gaps.shape[1] > MOST_FOR_ALL_PAIRS:
        note += " Only the leader's pairs are shown, but the correction allows for all."
    if analysis.against_baseline:
        note += " The verdict does not go by this table, but by the corrected p of the comparisons with the baseline."
    else:
        note += " The verdict needs the leader to win each of its pairs, so it goes by the plain p."
    rows = [_pair_row(pairing) for pairing in analysis.comparison.pairings[:MOST_PAIR_ROWS]]
    return Table("pairs", "Pair by pair", ["Algorithm", "Against", *_PAIR_HEADINGS], rows, note, text_columns=2)


def _against_published(analysis: Analysis) -> Table:
    complete = analysis.instances[~analysis.instances["partial"]].set_index("instance")
    published = {method: scores for plan in analysis.results.plans for method, scores in plan.published.items()}
    pairings = []
    for method, by_instance in published.items():
        scores = pd.Series(by_instance, dtype=float).reindex(analysis.best_known.index).dropna()
        # Where no best-known score is given, the other paper's is as good a scale as any.
        reference = analysis.reference[scores.index].fillna(scores.where(analysis.best_known.isna()))
        theirs = pd.Series(gap(reference, scores, analysis.results.sign), index=scores.index)
        for label in analysis.leaders(MOST_AGAINST_PUBLISHED):
            ours = complete[complete["algorithm"] == label]
            bases = {"mean": "avg", "best run": "best"} if (ours["runs"] > 1).any() else {"one run": "avg"}
            for basis, column in bases.items():
                gaps = pd.Series(
                    gap(reference, ours[column].reindex(scores.index), analysis.results.sign), scores.index
                )
                pairings.append(pair(f"{label} ({basis})", method, gaps, theirs))
    rows = [_pair_row(pairing) for pairing in corrected([pairing for pairing in pairings if pairing])]
    note = f"Read the row that matches how the other results were obtained. {_PAIR_NOTE} "
    note += "Holm p corrects for the comparisons in this table."
    note += " Without a best-known score, gaps are to the other method's." * bool(analysis.best_known.isna().any())
    headings = ["Algorithm", "Against", *_PAIR_HEADINGS]
    return Table(
        "published", "Against published results", headings, rows, note, 2, has_own_reference=len(analysis.summary) == 1
    )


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
