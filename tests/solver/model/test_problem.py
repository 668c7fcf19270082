import math

import pytest

from solver import InputError, Problem
from tests.solver.checking.helpers import LINE


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budget": -1}, "budget must be"),
        ({"budget": math.nan}, "budget must be"),
        ({"routes": 0}, "routes must be"),
        ({"scores": [0, math.nan, 1]}, "score of 'a'"),
        ({"scores": [0] * 101_001}, "limit of 101,000"),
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
