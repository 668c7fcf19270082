"""Our results beside those of Alkhazaleh, Ayob and Ahmad, on the paper's instances."""

from dataclasses import replace

import pandas as pd

from runner.analysis import paper
from runner.analysis.aggregate import difference, gap
from runner.analysis.analysis import Analysis
from runner.report.result_tables import partial_mark, records_of
from runner.report.table import Cell, Table, gap_cell, number
from solver.text import counted

MOST_ALGORITHMS = 4
_SETS = ("4", "5", "6", "7")
_SOURCE = f"The paper is {paper.CITATION}."
_NAMES = "SS is its scatter search. A1 to A15 are its rivals, which the table of rivals names."
_HARDWARE = "The paper's times are from other hardware: its own are from Java on a 3 GHz Pentium of 2012."


def paper_tables(analysis: Analysis) -> list[Table]:
    """The table by instance comes first. Empty if no instance is the paper's, or if nobody wants them."""
    if not analysis.wants_paper_tables:
        return []
    names = {name: instance.benchmark for name, instance in analysis.results.instances.items()}
    ours = analysis.instances.assign(benchmark=analysis.instances["instance"].map(names))
    ours = ours[ours["benchmark"].isin(paper.published_runs().index)].drop_duplicates(["algorithm", "benchmark"])
    ranked = [label for label in analysis.ranked["algorithm"] if label in set(ours["algorithm"])]
    own = [label for label in ranked if paper.is_the_papers_setting(analysis.results.algorithms[label])][:1]
    chosen = list(dict.fromkeys([*own, *(each for each in ranked if each == analysis.results.baseline), *ranked]))
    ours = ours[ours["algorithm"].isin(chosen[:MOST_ALGORITHMS])].set_index("benchmark")
    if ours.empty:
        return []
    compared = ours[ours.index.isin(paper.compared_best_known().index)]
    by_algorithm = {str(label): rows for label, rows in compared.groupby("algorithm", sort=False)}
    tables = [_by_instance(ours, partial_mark(analysis))]
    tables += [_summary(by_algorithm), _times(by_algorithm), _head_to_head(by_algorithm)] if by_algorithm else []
    choice = _choice(analysis, ours, own, len(chosen))
    tables = [replace(table, note=f"{_SOURCE} {choice} {table.note}", has_own_reference=True) for table in tables]
    return tables + [_rivals()] * bool(by_algorithm)


def _choice(analysis: Analysis, ours: pd.DataFrame, own: list[str], algorithms: int) -> str:
    fewest, most = ours["runs"].min(), ours["runs"].max()
    runs = counted(most, "run") if fewest == most else f"{fewest} to {most} runs"
    sentences = [f"Here an algorithm has {runs} on each instance, where the paper has {paper.RUNS}."]
    sentences.append(
        f"{analysis.labels(own[0])} has the paper's own setting."
        if own
        else "No algorithm has the paper's own setting."
    )
    if algorithms > MOST_ALGORITHMS:
        baseline = ", the baseline" * (analysis.results.baseline in set(ours["algorithm"]) - set(own))
        shown = f"that one{baseline} and " if own else "the baseline and " * bool(baseline)
        sentences.append(
            f"Of {algorithms:,} algorithms, {shown}the best by mean gap are shown. "
            "Those were chosen by these very results, which favours them."
        )
    return " ".join(sentences)


def _by_instance(ours: pd.DataFrame, mark: str) -> Table:
    rows = [
        [
            Cell(str(row.Index)),
            Cell(row.algorithm),
            number(row.best_known),
            number(row.max, None, row.max > row.max_paper, row.above_best_known),
            number(row.min),
            number(row.avg, 2, row.avg > row.avg_paper),
            number(row.sd, 2),
            number(row.max_paper, None, row.max_paper > row.max),
            number(row.min_paper),
            number(row.avg_paper, 2, row.avg_paper > row.avg),
            number(row.sd_paper, 2),
        ]
        for row in records_of(ours.join(paper.published_runs().add_suffix("_paper")).sort_index(kind="stable"))
    ]
    figures = ["Max", "Min", "Avg", "SD"]
    headings = ["Instance", "Algorithm", "Best known", *figures, *(f"Paper {name}" for name in figures)]
    note = "Bold marks the better of the two."
    return Table("paper-instances", f"Beside the paper's Tables 1 to 4{mark}", headings, rows, note, text_columns=2)


def _label(label: str, rows: pd.DataFrame) -> Cell:
    return Cell(label + (" (partial)" if rows["partial"].any() else ""))


def _summary(ours: dict[str, pd.DataFrame]) -> Table:
    best_known = paper.compared_best_known()

    def row(name: Cell, scores: pd.DataFrame, seconds: float | None) -> list[Cell]:
        best, mean = (pd.Series(gap(best_known[scores.index], scores[column])) for column in ("max", "avg"))
        cells = [number(len(scores)), number(int((best <= 0).sum())), gap_cell(best.mean()), gap_cell(mean.mean())]
        return [name, *cells, number(seconds, 3)]

    rows = [row(_label(label, scores), scores, scores["seconds"].mean()) for label, scores in ours.items()]
    covered = sorted({name for scores in ours.values() for name in scores.index})
    published = paper.published_runs().loc[covered]
    rows.append(row(Cell("SS, from the paper's tables"), published, None))
    for printed in records_of(paper.published_summary()):
        counts = [Cell(f"{printed.Index}, as printed"), number(len(best_known)), number(printed.best_count)]
        rows.append([*counts, number(printed.avg_gap_percent, 2), number(None), number(printed.avg_cpu_s, 2)])
    note = f"{_NAMES} {_HARDWARE}"
    if without_mean := ", ".join(published.index[published["avg"].isna()]):
        note += f" Its tables give no mean for {without_mean}, so the mean gap of SS leaves that out."
    if len(covered) < len(best_known):
        note += f" Only {len(covered)} of the 158 instances were run, so the printed rows are not comparable."
    headings = ["Algorithm", "Instances", "Best count", "Gap of best %", "Mean gap %", "Seconds"]
    return Table("paper-summary", "Beside the paper's Table 9: best counts and gaps", headings, rows, note)


def _times(ours: dict[str, pd.DataFrame]) -> Table:
    rows = []
    for label, scores in ours.items():
        by_set = scores.groupby(scores.index.str[1])["seconds"].mean()
        rows.append([_label(label, scores), *(number(by_set.get(family), 3) for family in _SETS)])
    for printed in records_of(paper.published_summary()):
        times = (number(getattr(printed, f"set{family}_s"), 2) for family in _SETS)
        rows.append([Cell(f"{printed.Index}, as printed"), *times])
    headings = ["Algorithm", *(f"Set {family}" for family in _SETS)]
    return Table("paper-times", "Beside the paper's Table 10: seconds a run", headings, rows, f"{_NAMES} {_HARDWARE}")


def _head_to_head(ours: dict[str, pd.DataFrame]) -> Table:
    """Every cell counts the same instances."""

    def tally(scores: "pd.Series[float]", theirs: "pd.Series[float]") -> Cell:
        lead = difference(scores[shared], theirs[shared])
        return Cell(f"{(lead > 0).sum()} / {(lead == 0).sum()} / {(lead < 0).sum()}", float((lead > 0).sum()))

    run_by_all = sorted(set.intersection(*(set(scores.index) for scores in ours.values())))
    known, published = paper.rival_scores().drop(columns="SS"), paper.published_runs()["max"]
    with_rivals = [name for name in run_by_all if name in known.index]
    shared, rivals = with_rivals or run_by_all, {"SS": published} | (dict(known.items()) if with_rivals else {})
    rows = [
        [
            Cell(str(rival)),
            *(tally(scores["max"], theirs) for scores in ours.values()),
            number(None) if rival == "SS" else tally(published, theirs),
        ]
        for rival, theirs in rivals.items()
    ]
    note = (
        f"Of the same {counted(len(shared), 'instance')} throughout, those on which the best run is better than, equal "
        f"to or worse than the rival's. The rivals' scores are known for {len(known)} of the paper's 158. {_NAMES}"
    )
    headings = ["Against", *(_label(label, scores).text for label, scores in ours.items()), "SS"]
    return Table("paper-head-to-head", "Beside the paper's Table 11: better / equal / worse", headings, rows, note)


def _rivals() -> Table:
    printed = paper.published_summary()[["ss_better", "ss_equal", "ss_worse"]]
    rows = [[Cell(label), Cell(method), *map(number, printed.T[label])] for label, method in paper.RIVALS.items()]
    note = f"{_SOURCE} It counts the instances, of its 158, on which its scatter search is better, equal or worse."
    headings = ["Rival", "Method", "SS better", "Equal", "SS worse"]
    return Table("paper-rivals", "The paper's rivals", headings, rows, note, 2, has_own_reference=True)
