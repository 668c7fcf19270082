from solver.search.reference_set import ReferenceSet
from tests.solver.search.helpers import context_for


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
