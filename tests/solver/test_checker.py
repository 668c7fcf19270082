import math

import pytest

from solver import InputError, Problem, check

LINE = {"coordinates": [(0, 0), (3, 4), (6, 8)], "scores": [9, 5, 4], "ids": ["home", "a", "b"]}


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


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budget": -1}, "budget must be"),
        ({"budget": math.nan}, "budget must be"),
        ({"routes": 0}, "routes must be"),
        ({"scores": [0, math.nan, 1]}, "score of 'a'"),
        ({"scores": [0] * 10_001}, "limit of 10,000"),
        ({"ids": ["a", "a", "b"]}, "'a' is used 2 times"),
        ({"matrix": [[0, 1], [1, 0]]}, "shape"),
        ({"matrix": [[0, 1, 1], [1, 0, -1], [1, 1, 0]]}, "from 'a' to 'b'"),
        ({"end": "hom"}, "Did you mean 'home'"),
        ({"end": "a", "open_end": True}, "not both"),
    ],
)
def test_a_bad_problem_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        Problem(**LINE | {"budget": 20} | options)
