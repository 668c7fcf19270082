import math
from itertools import combinations
from random import Random

import pytest

from solver import Problem
from solver.hybrid.set_packing import SetPacking
from solver.paper.combination import share_a_quarter
from solver.search.context import Context
from solver.search.network import build_network
from solver.search.reach import find_reach
from solver.search.reference_set import ReferenceSet
from solver.solving import prepare


def context_for(stops, routes, budget=1e3):
    prepare()
    problem = Problem(
        coordinates=[(x, x * x % 7) for x in range(stops + 1)], scores=range(stops + 1), routes=routes, budget=budget
    )
    net = build_network(problem, problem.stops, find_reach(problem))
    return Context(net, 1, math.inf, lambda stop, route: [stop], lambda best: None, lambda: False)


def test_distance_counts_arcs_not_shared():
    make = context_for(6, 1).repaired
    assert make([[0, 1, 2]]).distance(make([[2, 1, 0]])) == 0
    assert make([[0, 1, 2]]).distance(make([[0, 1, 3]])) == 4


def test_the_reference_set_follows_the_paper():
    make = context_for(12, 1).repaired
    best, second, alike, unlike = make([[9, 10, 11]]), make([[8, 10, 11]]), make([[10, 11]]), make([[0, 1, 2]])
    reference_set = ReferenceSet([alike, unlike, second, best], 2, 1)
    assert (reference_set.quality, reference_set.diverse, reference_set.left_over) == (
        [best, second],
        [unlike],
        [alike],
    )

    assert not reference_set.update(make([[9, 10, 11]]))  # a copy
    assert not reference_set.update(make([[11]]))  # neither better nor more diverse
    assert reference_set.update(stranger := make([[0, 1, 2, 3, 4]])) and reference_set.diverse == [stranger]
    assert reference_set.update(champion := make([[7, 8, 9, 10]])) and reference_set.quality == [best, champion]


def test_a_child_within_the_radius_competes_with_its_rival_only():
    make = context_for(20, 1).repaired
    good, poor = make([list(range(8, 19))]), make([[0, 1]])
    reference_set = ReferenceSet([good, poor], 2, 0, radius=0.25)
    assert not reference_set.update(make([list(range(9, 19))]))
    assert reference_set.update(better := make([list(range(8, 20))])) and reference_set.quality == [poor, better]


def test_the_best_parent_keeps_three_quarters():
    make = context_for(16, 1).repaired
    (route,) = share_a_quarter(Random(1), [make([list(range(8))]), make([list(range(8, 16))])])
    assert (sum(stop >= 8 for stop in route), sum(stop < 8 for stop in route)) == (6, 2)


def test_repair_drops_repeats_and_then_the_lowest_scores():
    assert context_for(4, 2, budget=11).repaired([[0, 1, 2, 3], [2]]).routes == [[2, 3], []]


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
