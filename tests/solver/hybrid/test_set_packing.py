from itertools import combinations
from random import Random

import pytest

from solver.hybrid.set_packing import SetPacking
from tests.solver.search.helpers import context_for


@pytest.mark.parametrize("seed", range(10))
def test_set_packing_matches_enumeration(seed):
    context, random = context_for(24, 3), Random(seed)
    context.offer(context.repaired([[0], [], []]))
    pooled = [random.sample(range(24), random.randint(2, 8)) for _ in range(25)]
    packing = SetPacking(context)
    stops = [stop for route in pooled for stop in route]
    packing.pool.stops[: len(stops)] = stops
    packing.pool.first[1:26] = [sum(map(len, pooled[: count + 1])) for count in range(25)]
    packing.pool.count = 25

    def score(routes):
        return sum(stop + 1 for stop in set().union(*routes))

    assert score(packing.better_routes(1e7)) == max(map(score, combinations(pooled, 3)))
