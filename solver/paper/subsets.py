"""Random subsets of two to four solutions."""

from random import Random

from solver.search.reference_set import ReferenceSet
from solver.search.solution import Solution


def random_subset(random: Random, reference_set: ReferenceSet, last_child_entered: bool) -> list[Solution]:
    members = reference_set.members
    subset = random.sample(members, min(random.randint(2, 4), len(members)))
    if not last_child_entered and reference_set.left_over:
        subset[-1] = random.choice(reference_set.left_over)
    return subset
