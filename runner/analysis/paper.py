"""The tables of Alkhazaleh, Ayob and Ahmad."""

from functools import cache

import pandas as pd

from runner.datasets.catalog import DATA, benchmarks


@cache
def published_runs() -> pd.DataFrame:
    """Tables 1 to 4: max, min, avg and sd of 31 runs. For p7.3.f only Table 8 has a figure, the max."""
    runs = pd.read_csv(DATA / "paper_runs.csv", index_col="instance")
    return runs.combine_first(rival_scores()[["SS"]].rename(columns={"SS": "max"}))[list(runs.columns)]


@cache
def rival_scores() -> pd.DataFrame:
    """Tables 6 to 8, as far as our copy has them: the best scores of SS and A1 to A15."""
    return pd.read_csv(DATA / "paper_comparison.csv", index_col="instance").drop(columns="best")


@cache
def published_summary() -> pd.DataFrame:
    """Tables 9 to 11."""
    return pd.read_csv(DATA / "paper_summary.csv", index_col="algorithm")


@cache
def compared_best_known() -> "pd.Series[float]":
    """The best-known scores of the 158 instances on which the paper compares."""
    return pd.Series({known.name: known.best_known for known in benchmarks("chao") if "compared" in known.subsets})
