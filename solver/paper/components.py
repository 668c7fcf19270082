"""The five published components, as the loop calls them."""

from solver.job.parameters import Parameters
from solver.paper.combination import share_a_quarter
from solver.paper.diversification import Diversifier
from solver.paper.improvement import repair_and_climb
from solver.paper.subsets import random_subset
from solver.search.context import Context
from solver.search.loop import Draft
from solver.search.reference_set import ReferenceSet
from solver.search.solution import Routes, Solution


class PaperComponents:
    batch_size = 1

    def __init__(self, context: Context, parameters: Parameters) -> None:
        self._context = context
        self._diversifier = Diversifier(context)
        self.population_size, self._refset_size = parameters.sizes()

    def diversify(self) -> Routes:
        return self._diversifier()

    def improve(self, drafts: list[Draft]) -> list[Solution]:
        return [repair_and_climb(self._context, draft.routes) for draft in drafts]

    def build_reference_set(self, population: list[Solution]) -> ReferenceSet:
        diverse_size = self._refset_size // 2
        return ReferenceSet(population, self._refset_size - diverse_size, diverse_size)

    def choose_subset(self, reference_set: ReferenceSet, last_child_entered: bool) -> list[Solution]:
        return random_subset(self._context.random, reference_set, last_child_entered)

    def combine(self, parents: list[Solution]) -> Routes:
        return share_a_quarter(self._context.random, parents)

    def effort_spent(self) -> float:
        return 0.0

    def finish(self) -> None:
        """The paper adds nothing."""
