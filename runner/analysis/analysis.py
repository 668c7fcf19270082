"""Everything that reports draw on, worked out once."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from runner.analysis.aggregate import by_algorithm, by_instance, completed_gaps, gaps_on_shared_seeds
from runner.analysis.groups import by_group
from runner.analysis.labels import ShortLabels, short_labels
from runner.analysis.limit_violations import LimitViolations, limit_violations
from runner.analysis.references import FOUND, PUBLISHED
from runner.analysis.results import Results

if TYPE_CHECKING:
    from runner.analysis.statistics import Comparison, Pairing


@dataclass(frozen=True)
class Analysis:
    results: Results

    @cached_property
    def runs(self) -> pd.DataFrame:
        """Those that count in comparisons."""
        runs, fewer = self.results.runs, self.results.fewer_seeds
        if not fewer:
            return runs
        counting = {pair: set(seeds) for pair, seeds in fewer.items()}
        rows = zip(runs["algorithm"], runs["instance"], runs["seed"], strict=True)
        return runs[[seed in counting.get((label, name), [seed]) for label, name, seed in rows]]

    @cached_property
    def planned(self) -> dict[tuple[str, str], int]:
        """The number of runs that will count, by algorithm and instance."""
        return dict(self.results.planned) | {pair: len(seeds) for pair, seeds in self.results.fewer_seeds.items()}

    @cached_property
    def instances(self) -> pd.DataFrame:
        results = self.results
        return by_instance(self.runs, results.instances, results.references, self.planned, results.sign)

    @cached_property
    def summary(self) -> pd.DataFrame:
        summary = by_algorithm(self.instances, self.planned)
        return summary.assign(remark=[self.violations.remarks.get(label, "") for label in summary["algorithm"]])

    @cached_property
    def violations(self) -> LimitViolations:
        return limit_violations(self.results)

    @cached_property
    def against_baseline(self) -> "list[Pairing]":
        from runner.analysis.statistics import against_baseline

        entries = {label: (algorithm.entry, algorithm.version) for label, algorithm in self.results.algorithms.items()}
        return against_baseline(self.gaps, self.results.baseline, entries)

    @cached_property
    def labels(self) -> ShortLabels:
        return short_labels(list(self.results.algorithms.values()))

    @cached_property
    def gaps(self) -> pd.DataFrame:
        """With runs missing, an instance counts by the seeds that all algorithms have run on it so far."""
        results, complete = self.results, completed_gaps(self.instances)
        unfinished = self.runs[self.runs["instance"].isin({run.instance.name for run in results.missing})]
        if unfinished.empty:
            return complete
        early = gaps_on_shared_seeds(unfinished, self.reference, results.sign)
        gaps = pd.concat([complete.drop(index=early.index, errors="ignore"), early]).dropna(axis=1, how="all")
        return gaps[[label for label in results.algorithms if label in gaps]]

    @cached_property
    def group_by(self) -> list[str]:
        return list(dict.fromkeys(name for plan in self.results.plans for name in plan.group_by))

    def groups(self, by: str) -> pd.DataFrame:
        return by_group(self.instances, self.results.instances, by)

    @cached_property
    def has_reference(self) -> bool:
        """Whether any instance has a gap, or may yet get one."""
        return bool(self.reference.notna().any()) or (self.instances.empty and len(self.summary) > 1)

    @cached_property
    def has_both_references(self) -> bool:
        """Whether some gaps are to published scores, and others to the best that this experiment found."""
        return set(self.instances.dropna(subset="gap_avg")["best_known_source"]) == {PUBLISHED, FOUND}

    @cached_property
    def has_like_horizons(self) -> bool:
        """Whether all runs on an instance had one time limit, so that their primal integrals compare."""
        limits = self.runs.loc[self.runs["status"] == "ok", ["instance", "time_limit"]]
        return bool(
            limits["time_limit"].notna().all() and (limits.groupby("instance")["time_limit"].nunique() == 1).all()
        )

    @property
    def reference(self) -> "pd.Series[float]":
        """What gaps are taken to, by instance."""
        return self.results.references["reference"]

    @cached_property
    def comparison(self) -> "Comparison":
        from runner.analysis.statistics import compare  # SciPy takes a second to import

        return compare(self.gaps)

    @cached_property
    def best_known(self) -> "pd.Series[float]":
        return self.instances.groupby("instance")["best_known"].first()

    @property
    def wants_paper_tables(self) -> bool:
        plans, algorithms = self.results.plans, self.results.algorithms.values()
        return any(plan.paper_tables for plan in plans) or any(each.solver == "paper" for each in algorithms)

    def leaders(self, count: int) -> list[str]:
        """The baseline and the best few algorithms that have any result, in the experiment's order."""
        return list(
            self.ranked[self.ranked["runs"] > 0].pipe(self._baseline_first).head(count).sort_index()["algorithm"]
        )

    @cached_property
    def ranked(self) -> pd.DataFrame:
        """The summary, best first. Gaps on fewer instances say less, so those come last."""
        return self.summary.sort_values(["instances", "gap_avg"], ascending=[False, True], kind="stable")

    def _baseline_first(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.sort_values("algorithm", key=lambda labels: labels != self.results.baseline, kind="stable")
