from statistics import fmean

from solver import read, solve


def test_length_is_cheaper_where_a_limit_of_the_plan_runs_out(data):
    """The best known is 1,267. With the full price of length, these runs have a mean of 1,238."""
    problem = read(data / "mctopmtw" / "MCTOPMTW-4-pr08.txt")
    scores = [solve(problem, seed=seed, population_size=4, max_no_improvement=10).score for seed in range(6)]
    assert fmean(scores) > 1252
