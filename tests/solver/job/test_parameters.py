import pytest

from solver import InputError, solve
from tests.problems import random_problem


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solver": "papr"}, "Did you mean 'paper'"),
        ({"time_limit": 0}, "time_limit must be"),
        ({"population_size": 10, "refset_size": 11}, "must not be above population_size"),
        ({"max_no_improvement": 1.5}, "whole number"),
    ],
)
def test_bad_parameters_are_named(options, message):
    with pytest.raises(InputError, match=message):
        solve(random_problem("round trip", 1), **options)
