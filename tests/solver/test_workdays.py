"""Several windows, breaks and ranges of departure, mixed with all other rules, against enumeration."""

import numpy as np
import pytest

from solver import check, read
from solver.formats import problem_text
from tests.problems import optimum, timing_by_trial, workday_problem
from tests.solver.helpers import score_of


@pytest.mark.parametrize("batch", range(2))
@pytest.mark.slow
def test_the_exact_solver_the_search_and_the_bound_agree_with_enumeration(batch):
    for seed in range(100 * batch, 100 * batch + 100):
        problem = workday_problem(seed, size=6 + seed % 4 // 3)
        best = optimum(problem)
        assert score_of(problem) == best, seed
        assert score_of(problem, without="exact", population_size=12, max_no_improvement=40) == best, seed


def test_the_checker_finds_the_shortest_schedule_if_there_is_one():
    for seed in range(300):
        problem, random = workday_problem(seed), np.random.default_rng(seed)
        route, rows = int(random.integers(problem.routes)), random.permutation(problem.stops)[:2].tolist()
        verdict, timing = check(problem, [[]] * route + [rows]), timing_by_trial(problem, route, rows)
        if timing is None:
            assert not verdict.valid, seed
        else:
            assert (verdict.durations[route], verdict.departures[route]) == pytest.approx(timing, abs=1e-6), seed


@pytest.mark.slow
def test_larger_problems_pass_the_checker_and_small_ones_survive_json(write):
    for seed in range(20):
        problem = workday_problem(seed, size=25)
        score_of(problem, time_limit=0.1, balance=seed % 2 == 0)  # which raises if the checker objects
        small = workday_problem(seed)
        assert score_of(read(write("a.json", problem_text(small, ".json")))) == score_of(small), seed
