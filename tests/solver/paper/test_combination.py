from random import Random

from solver.paper.combination import share_a_quarter
from tests.solver.search.helpers import context_for


def test_the_best_parent_keeps_three_quarters():
    make = context_for(16, 1).repaired
    (route,) = share_a_quarter(Random(1), [make([list(range(8))]), make([list(range(8, 16))])])
    assert (sum(stop >= 8 for stop in route), sum(stop < 8 for stop in route)) == (6, 2)
