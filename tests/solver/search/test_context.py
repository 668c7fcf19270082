from tests.solver.search.helpers import context_for


def test_repair_drops_repeats_and_then_the_lowest_scores():
    assert context_for(4, 2, budget=11).repaired([[0, 1, 2, 3], [2]]).routes == [[2, 3], []]
