"""The result in words."""

from runner.analysis import paper
from runner.analysis.analysis import Analysis
from runner.analysis.statistics import SIGNIFICANCE, Pairing
from runner.report.result_tables import records_of
from runner.report.scope import scope_of
from runner.report.table import gap_text, mean_digits, p_clause
from solver.errors import listing
from solver.text import counted

MOST_SPELLED_OUT = 3


def references_note(analysis: Analysis) -> str:
    """What the verdict's gaps cover. It follows every verdict."""
    return " ".join([*scope_of(analysis), *_on_the_published(analysis)])


def _on_the_published(analysis: Analysis) -> list[str]:
    if not analysis.has_both_references:
        return []
    ranked = analysis.summary.sort_values(["published_instances", "published_gap_avg"], ascending=[False, True])
    figures = [
        f"{analysis.labels(row.algorithm)} reaches {row.published_best_count} of {row.published_instances} "
        f"with a mean gap of {gap_text(row.published_gap_avg)}%"
        for row in records_of(ranked[ranked["published_instances"] > 0].head(MOST_SPELLED_OUT))
    ]
    return [f"Of the published scores alone, {'; '.join(figures)}."]


def verdict(analysis: Analysis) -> list[str]:
    """A headline, then the sentences that qualify it."""
    if analysis.instances.empty:
        return ["No run has finished, so there is no result yet."]
    if len(analysis.summary) == 1:
        return _single(analysis)
    if not analysis.has_reference:
        return ["No algorithm can be called best: there is no instance with a score to compare them by."]
    if analysis.against_baseline:
        return _against_baseline(analysis)
    if analysis.gaps.empty or analysis.comparison.common.empty or analysis.comparison.common.shape[1] < 2:
        return ["No algorithm can be called best yet: there is no instance that two have completed."]
    comparison, short = analysis.comparison, analysis.labels
    common = comparison.common
    means, (best, second) = common.mean(), common.columns[:2]
    where = f"on {counted(len(common), 'instance')}"
    if all(pairing.ties == pairing.instances for pairing in comparison.pairings):
        sentences = [f"The algorithms tie {where}, at a mean gap of {gap_text(means[best])}%."]
    elif (lead := round(means[second] - means[best], 9)) == 0:
        sentences = [f"{short(best)} and {short(second)} share the lowest mean gap, {gap_text(means[best])}% {where}."]
    else:
        against, doubts = comparison.against_leader, list(map(short, comparison.doubts))
        doubted = listing(doubts) if len(doubts) < 3 else f"{len(doubts)} of the {len(against)} others"
        sentences = [
            _headline(analysis, best),
            f"Its mean gap is {gap_text(means[best])}% {where}, which is {gap_text(lead)} points ahead of "
            f"{short(second)} ({_tally(against[0])}; {p_clause(against[0].p)}).",
            f"The test does not put it ahead of {doubted}."
            if doubts
            else f"Chance is an unlikely cause: against each of the others, p is under {SIGNIFICANCE}.",
            *_times(analysis, best, second),
        ]
    for pairing in comparison.apart[:MOST_SPELLED_OUT]:
        sentences.append(
            f"{short(pairing.second)} is judged apart, on the {counted(pairing.instances, 'instance')} that it "
            f"completed: {short(best)} is {_tally(pairing)}."
        )
    if rest := comparison.apart[MOST_SPELLED_OUT:]:
        sentences.append(f"So are {len(rest)} more.")
    if left_out := [short(label) for label in analysis.summary["algorithm"] if label not in analysis.gaps.columns]:
        sentences.append(f"Left out, with no completed instance: {listing(left_out, 3)}.")
    return sentences


def _headline(analysis: Analysis, best: str) -> str:
    name = analysis.labels(best)
    if best in analysis.violations.unfair:
        return f"{name} has the lowest mean gap, but the comparison is not fair: it {analysis.violations.unfair[best]}."
    if failures := _failures(analysis, best):
        return f"{name} has the lowest mean gap where it has a result, but it {failures}."
    if analysis.comparison.doubts:
        return f"{name} has the lowest mean gap, but its lead could be chance."
    return f"{name} is best{' of those that completed these instances' if analysis.comparison.apart else ''}."


def _failures(analysis: Analysis, label: str) -> str:
    """Leaving out the instances on which it fails flatters an algorithm."""
    failures = analysis.results.failures
    count = failures.loc[failures["algorithm"] == label, "instance"].nunique()
    return f"has failed runs on {counted(count, 'instance')}" if count else ""


def _tally(pairing: Pairing) -> str:
    return f"better on {pairing.wins}, equal on {pairing.ties}, worse on {pairing.losses}"


def _times(analysis: Analysis, one: str, other: str) -> list[str]:
    seconds = analysis.summary.set_index("algorithm")["seconds"]
    if 0.8 < (seconds[one] + 0.01) / (seconds[other] + 0.01) < 1.25:
        return []
    return [f"Their times differ: {seconds[one]:.3g} s a run against {seconds[other]:.3g} s."]


def standing(pairing: Pairing) -> str:
    """The test and the mean must agree."""
    if pairing.holm_p < SIGNIFICANCE and pairing.effect * pairing.advantage > 0:
        return "better" if pairing.effect > 0 else "worse"
    return "equal" if pairing.ties == pairing.instances else "could be chance"


def _against_baseline(analysis: Analysis) -> list[str]:
    pairings = sorted(
        analysis.against_baseline, key=lambda pairing: (standing(pairing) != "better", -pairing.advantage)
    )
    baseline = analysis.labels(pairings[0].second)
    sentences = []
    for pairing in pairings[:MOST_SPELLED_OUT]:
        name = analysis.labels(pairing.first)
        claim = {
            "equal": f"{name} equals the baseline {baseline} on every instance",
            "could be chance": f"{name} differs from the baseline {baseline}, but that could be chance",
        }.get(standing(pairing), f"{name} is {standing(pairing)} than the baseline {baseline}")
        for label in (label for label in (pairing.first, pairing.second) if label in analysis.violations.unfair):
            claim += f", but the comparison is not fair: {analysis.labels(label)} {analysis.violations.unfair[label]}"
        for label in (label for label in (pairing.first, pairing.second) if _failures(analysis, label)):
            claim += f". But {analysis.labels(label)} {_failures(analysis, label)}"
        direction = "lower" if pairing.advantage >= 0 else "higher"
        sentences += [
            f"{claim}.",
            f"Its mean gap is {gap_text(abs(pairing.advantage))} points {direction} "
            f"({_tally(pairing)}; corrected {p_clause(pairing.holm_p)}).",
            *(_times(analysis, pairing.first, pairing.second) if len(pairings) == 1 else []),
        ]
    if len(pairings) > MOST_SPELLED_OUT:
        better, worse = (sum(standing(pairing) == word for pairing in pairings) for word in ("better", "worse"))
        sentences.append(f"Of all {len(pairings)}, {better} are shown to be better than it and {worse} worse.")
    return sentences


def remarks(analysis: Analysis, most: int) -> list[str]:
    """On algorithms that broke a limit, or that cannot be taken at their word."""
    lines = [f"Warning: {analysis.labels(label)} {remark}." for label, remark in analysis.violations.remarks.items()]
    return (
        lines
        if len(lines) <= most
        else [*lines[: most - 1], f"Warning: {len(lines) - most + 1} more are in summary.csv."]
    )


def _single(analysis: Analysis) -> list[str]:
    row = analysis.summary.iloc[0]
    name, instances = analysis.labels(row["algorithm"]), counted(row["instances"], "instance")
    if not row["gap_instances"]:
        digits, above = mean_digits(row["mean_score"]) + 1, " above 0" * bool(analysis.best_known.notna().any())
        return [
            f"{name} ran on {instances}, with no best-known score{above} and no other algorithm to compare with.",
            f"Its mean score is {row['mean_score']:.{digits}f}"
            + (f", with a standard error of {row['mean_score_se']:.{digits}f}." if row["instances"] > 1 else "."),
        ]
    return [
        f"{name} reaches the best-known score on {row['best_count']} of {counted(row['gap_instances'], 'instance')}"
        + (f", but it {failures}." if (failures := _failures(analysis, row["algorithm"])) else "."),
        f"Its mean gap is {gap_text(row['gap_avg'])}%, and that of its best runs {gap_text(row['gap_best'])}%. "
        "With one algorithm there is nothing to test.",
        *_beside_the_paper(analysis),
    ]


def _beside_the_paper(analysis: Analysis) -> list[str]:
    best_known = paper.compared_best_known()
    names = {name: instance.benchmark for name, instance in analysis.results.instances.items()}
    ours = analysis.instances.groupby(analysis.instances["instance"].map(names))["max"].max().reindex(best_known.index)
    if ours.isna().any() or not analysis.wants_paper_tables:
        return []
    theirs = paper.published_runs()["max"][best_known.index]
    return [
        f"Of the {len(best_known)} instances on which the paper compares, it reaches {(ours >= best_known).sum()}, "
        f"and the paper {(theirs >= best_known).sum()}."
    ]
