"""Tests between algorithms. The unit is the instance: seeds are averaged first."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

SIGNIFICANCE = 0.05
RESAMPLES = 2000
MOST_FOR_ALL_PAIRS = 8
_TIE_DIGITS = 9  # gaps that agree this far differ only by rounding


@dataclass(frozen=True)
class Pairing:
    """Wins, a positive `advantage` (in points of gap) and a positive effect all favour `first`."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    advantage: float
    interval: tuple[float, float] | None
    effect: float  # the matched-pairs rank-biserial correlation
    p: float
    holm_p: float = 1.0

    @property
    def instances(self) -> int:
        return self.wins + self.ties + self.losses

    @property
    def favours_first(self) -> bool:
        return self.holm_p < SIGNIFICANCE and self.effect > 0


@dataclass(frozen=True)
class Comparison:
    """`common` holds the instances that every algorithm completed, with the best algorithm's column first."""

    common: pd.DataFrame
    pairings: list[Pairing]
    mean_ranks: dict[str, float]
    friedman: tuple[float, float] | None  # the statistic and its p


def compare(gaps: pd.DataFrame) -> Comparison:
    common = gaps.dropna()
    common = common[list(common.mean().round(_TIE_DIGITS).sort_values(kind="stable").index)]
    names = list(common.columns)
    pairs = list(combinations(names, 2))
    tested = pairs if len(names) <= MOST_FOR_ALL_PAIRS else pairs[: len(names) - 1]
    pairings = [pairing for one, other in tested if (pairing := pair(one, other, gaps[one], gaps[other]))]
    # The leader was picked by looking at the data, so the pairs left untested still count towards the correction.
    pairings = corrected(pairings, untested=len(pairs) - len(tested))

    rounded = common.round(_TIE_DIGITS)
    ranks = rounded.rank(axis=1).mean()
    friedman = None
    if len(names) >= 3 and len(common) >= 2 and (rounded.nunique(axis=1) > 1).any():
        test = stats.friedmanchisquare(*rounded.to_numpy().T)
        friedman = (float(test.statistic), float(test.pvalue))
    return Comparison(common, pairings, {name: float(ranks[name]) for name in names if len(common)}, friedman)


def pair(first: str, second: str, first_gaps: "pd.Series[float]", second_gaps: "pd.Series[float]") -> Pairing | None:
    """None if they have no instance in common."""
    leads = (second_gaps - first_gaps).dropna().round(_TIE_DIGITS).to_numpy()
    if not len(leads):
        return None
    untied = leads[leads != 0]
    wins, p, effect = int((untied > 0).sum()), 1.0, 0.0
    if len(untied):
        ranks = stats.rankdata(abs(untied))
        effect = float(np.sign(untied) @ ranks / ranks.sum())
        p = float(stats.wilcoxon(untied).pvalue) if len(untied) > 1 else 1.0
    ties, losses = len(leads) - len(untied), len(untied) - wins
    return Pairing(first, second, wins, ties, losses, float(leads.mean()), interval_of_mean(leads), effect, p)


def corrected(pairings: list[Pairing], untested: int = 0) -> list[Pairing]:
    adjusted = holm([pairing.p for pairing in pairings] + [1.0] * untested)
    return [replace(pairing, holm_p=p) for pairing, p in zip(pairings, adjusted, strict=False)]


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return [min(float(p), 1.0) for p in adjusted]


def interval_of_mean(values: Any) -> tuple[float, float] | None:
    """A seeded 95% percentile bootstrap interval. One value gives none."""
    values = np.asarray(values, dtype=float)
    if len(values) < 2:
        return None
    if np.ptp(values) == 0:
        return float(values[0]), float(values[0])
    random = np.random.default_rng(0)
    result = stats.bootstrap((values,), np.mean, n_resamples=RESAMPLES, batch=250, method="percentile", rng=random)
    return float(result.confidence_interval.low), float(result.confidence_interval.high)
