"""The tables of Alkhazaleh, Ayob and Ahmad."""

from functools import cache

import pandas as pd

from runner.datasets.catalog import DATA, benchmarks
from runner.storage.run_plan import Algorithm
from solver.toolkit import Parameters

CITATION = "Scatter Search for Solving Team Orienteering Problem, by Alkhazaleh, Ayob and Ahmad"
RUNS = 31  # on each instance
RIVALS = {
    "A1": "Tabu search, Tang and Miller-Hooks (2005)",
    "A2": "Tabu search with penalties, Archetti et al. (2007)",
    "A3": "Feasible tabu search, Archetti et al. (2007)",
    "A4": "Fast variable neighbourhood search, Archetti et al. (2007)",
    "A5": "Slow variable neighbourhood search, Archetti et al. (2007)",
    "A6": "Guided local search, Vansteenwegen et al. (2009)",
    "A7": "Sequential ant colony, Ke et al. (2008)",
    "A8": "Deterministic concurrent ant colony, Ke et al. (2008)",
    "A9": "Random concurrent ant colony, Ke et al. (2008)",
    "A10": "Simultaneous ant colony, Ke et al. (2008)",
    "A11": "Skewed variable neighbourhood search, Vansteenwegen et al. (2009)",
    "A12": "Memetic algorithm, Bouly et al. (2010)",
    "A13": "Fast path relinking, Souffriau et al. (2010)",
    "A14": "Slow path relinking, Souffriau et al. (2010)",
    "A15": "Discrete particle swarm, Muthuswamy and Lam (2011)",
}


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


def is_the_papers_setting(algorithm: Algorithm) -> bool:
    if algorithm.solver != "paper" or algorithm.parameters.get("time_limit"):
        return False
    given, usual = Parameters("paper", **algorithm.parameters), Parameters("paper")
    return (given.sizes(), given.patience) == (usual.sizes(), usual.patience)
