"""Which algorithms and instances the plots show, and the words for what they leave out."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from runner.analysis.analysis import Analysis
from runner.report.figure import line_style
from solver.errors import listing
from solver.text import counted

MOST_LINES = 8


@dataclass(frozen=True)
class Selection:
    analysis: Analysis

    @cached_property
    def labels(self) -> list[str]:
        """The best few, in the experiment's order. One that failed everywhere is among them if there is room."""
        analysis = self.analysis
        leaders, tried = analysis.leaders(MOST_LINES), set(analysis.runs["algorithm"])
        failing = [label for label in analysis.results.algorithms if label in tried and label not in leaders]
        shown = {*leaders, *failing[: MOST_LINES - len(leaders)]}
        return [label for label in analysis.results.algorithms if label in shown]

    @cached_property
    def complete(self) -> pd.DataFrame:
        """The rows by instance of those algorithms, without any on which a run failed."""
        table, runs = self.analysis.instances, self.analysis.runs
        failed = set(runs.loc[runs["status"] != "ok", ["algorithm", "instance"]].itertuples(index=False, name=None))
        is_whole = [pair not in failed for pair in zip(table["algorithm"], table["instance"], strict=True)]
        return table[table["algorithm"].isin(self.labels) & pd.Series(is_whole, table.index, bool)]

    @cached_property
    def tried(self) -> list[str]:
        """The instances on which each of them has a run, whether or not it failed."""
        runs = self.analysis.runs
        counts = runs[runs["algorithm"].isin(self.labels)].groupby("instance", sort=False)["algorithm"].nunique()
        return list(counts.index[counts == len(self.labels)])

    def styles(self, labels: list[str]) -> dict[str, dict[str, Any]]:
        """By the label as it is shown. An algorithm looks the same in every plot."""
        return {self.analysis.labels(label): line_style(self.labels.index(label)) for label in labels}

    def shared(self, labels: list[str], table: pd.DataFrame) -> tuple[list[str], pd.DataFrame, str]:
        """For means: the algorithms, their rows on the instances that all of them completed, and what is left out.

        One that failed on most instances must not hide those for the others.
        """
        counts = table.groupby("algorithm").size().reindex(labels, fill_value=0)
        kept = [label for label in labels if 2 * counts[label] >= max(counts.max(), 1)]
        rows = table[table["algorithm"].isin(kept)]
        shared = rows[rows.groupby("instance")["algorithm"].transform("count") == len(kept)]
        words = self.named("Left out, with a result on too few instances", [e for e in labels if e not in kept])
        if lacking := sorted(set(rows["instance"]) - set(shared["instance"])):
            words += f" Left out, as not every algorithm completed them: {listing(lacking, 6)}."
        return kept, shared, words

    def named(self, what: str, labels: list[str]) -> str:
        return f" {what}: {listing(map(self.analysis.labels, labels), 6)}." if labels else ""

    @cached_property
    def untried(self) -> str:
        lacking = sorted(self.analysis.results.instances.keys() - set(self.tried))
        return f" Left out, as runs are missing: {listing(lacking, 6)}." if lacking else ""

    @cached_property
    def note(self) -> str:
        others = [label for label in self.analysis.ranked["algorithm"] if label not in self.labels]
        words = self.named(f"Of {counted(len(self.analysis.summary), 'algorithm')}, these are not shown", others)
        return f"{words} {self.analysis.labels.key}".rstrip()
