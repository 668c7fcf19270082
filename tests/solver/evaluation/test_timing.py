from itertools import permutations

import pytest

from solver import Problem
from solver.evaluation.outcomes import can_stay_empty
from solver.evaluation.timing import Timer, legs_of
from tests.problems import timing_by_trial, workday_problem


def test_the_least_duration_is_that_found_by_trial():
    outcomes = set()
    for seed in range(30):
        problem = workday_problem(seed, size=6)
        rules = problem.rules[0]
        for rows in permutations(problem.stops.tolist(), 2):
            timing = timing_by_trial(problem, 0, rows)
            expected = timing[0] if timing and timing[0] <= rules.budget else None
            assert Timer(problem, rules).duration(rows, legs_of(problem, rules, rows)) == pytest.approx(expected), seed
            outcomes.add(expected is None)
    assert outcomes == {True, False}


def test_a_route_that_must_travel_needs_the_time_for_it():
    problem = Problem(coordinates=[(0, 0), (10, 0), (5, 0)], scores=[0, 0, 1], end=1, budget=9)
    rules = problem.rules[0]._replace(must_travel=True)
    assert [can_stay_empty(problem, 0, each) for each in (rules, rules._replace(budget=10))] == [False, True]
