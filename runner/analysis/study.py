"""Everything that reports draw on, worked out once."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from runner.analysis.aggregate import by_algorithm, by_instance, completed_gaps
from runner.analysis.results import Results

if TYPE_CHECKING:
    from runner.analysis.statistics import Comparison


@dataclass(frozen=True)
class Study:
    results: Results

    @cached_property
    def instances(self) -> pd.DataFrame:
        return by_instance(self.results.runs, self.results.instances, self.results.planned)

    @cached_property
    def summary(self) -> pd.DataFrame:
        return by_algorithm(self.instances, self.results.planned)

    @cached_property
    def gaps(self) -> pd.DataFrame:
        return completed_gaps(self.instances)

    @cached_property
    def comparison(self) -> "Comparison":
        from runner.analysis.statistics import compare  # SciPy takes a second to import

        return compare(self.gaps)

    @cached_property
    def best_known(self) -> "pd.Series[float]":
        return self.instances.groupby("instance")["best_known"].first()

    def leaders(self, count: int) -> list[str]:
        """The best few algorithms that have any result, in the experiment's order."""
        finished = self.summary[self.summary["runs"] > 0]
        return list(finished.nsmallest(count, "gap_avg").sort_index()["algorithm"])
