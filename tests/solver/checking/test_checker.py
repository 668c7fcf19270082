import math

import pytest

from solver import Problem, check
from tests.solver.checking.helpers import LINE


def test_a_valid_solution_is_measured():
    verdict = check(Problem(**LINE, budget=50, service_times=[0, 30, 0], routes=2), [["a", "b"], []])
    assert (verdict.valid, verdict.score, verdict.lengths, verdict.arrivals) == (True, 9, [50, 0], [[5, 40], []])


@pytest.mark.parametrize(
    ("options", "routes", "violation"),
    [
        ({"budget": 19.99}, [["b"]], "length 20, over the budget of 19.99"),
        ({"routes": 2}, [["a"], ["a"]], "'a' is visited twice"),
        ({}, [["a"], ["b"]], "2 routes are used"),
        ({}, [["c"]], "'c', which is not in the problem"),
        ({}, [["home", "a"]], "the start or end"),
        ({"required": ["b"]}, [["a"]], "required stop 'b'"),
        ({"matrix": [[0, 1, math.inf], [1, 0, 1], [1, 1, 0]]}, [["b"]], "forbidden trip from 'home' to 'b'"),
    ],
)
def test_each_violation_is_named(options, routes, violation):
    (found,) = check(Problem(**LINE | {"budget": 20} | options), routes).violations
    assert violation in found


def test_the_tolerance_is_one_billionth():
    assert check(Problem(**LINE, budget=20 / (1 + 0.9e-9)), [["b"]]).valid
    assert not check(Problem(**LINE, budget=20 / (1 + 1.1e-9)), [["b"]]).valid
