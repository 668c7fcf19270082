"""Scatter search. Both solvers are this loop with their own components."""

from typing import Protocol

from solver.search.context import Context
from solver.search.reference_set import ReferenceSet
from solver.search.solution import Routes, Solution

TRIES_PER_MEMBER = 3  # a small problem has fewer distinct solutions than a population has places
POPULATION_EFFORT = 0.5  # at most; the rest is for children


class Components(Protocol):
    population_size: int

    def diversify(self) -> Routes:
        """Routes unlike those made so far."""

    def improve(self, routes: Routes, parents: list[Solution]) -> Solution:
        """A good feasible solution near these routes, which may repeat stops and exceed the budget."""

    def build_reference_set(self, population: list[Solution]) -> ReferenceSet: ...

    def choose_subset(self, reference_set: ReferenceSet, last_child_entered: bool) -> list[Solution]:
        """The next parents. None at all asks for fresh routes."""

    def combine(self, parents: list[Solution]) -> Routes: ...

    def effort_spent(self) -> float:
        """The share used of whatever effort the components allow themselves."""

    def finish(self) -> None:
        """Gives the best solution its last touches."""


def scatter_search(context: Context, components: Components, initial: Routes | None, patience: float) -> None:
    """Leaves the result in `context.best`. It ends after `patience` children in a row that are no better."""

    def improve(routes: Routes, parents: list[Solution]) -> Solution:
        solution = components.improve(routes, parents)
        context.offer(solution)
        return solution

    def is_over() -> bool:
        return context.has_all_score or context.must_stop or components.effort_spent() >= 1

    if initial is None:
        first = improve(components.diversify(), [])
    else:
        context.offer(context.repaired(initial))
        first = improve(initial, [context.best])

    population = {first.arcs: first}
    for _ in range(1, TRIES_PER_MEMBER * components.population_size):
        if len(population) >= components.population_size or is_over() or components.effort_spent() >= POPULATION_EFFORT:
            break
        solution = improve(components.diversify(), [])
        population.setdefault(solution.arcs, solution)

    reference_set = components.build_reference_set(list(population.values()))
    entered, stagnation = True, 0
    while stagnation < patience and not is_over():
        best_before = context.best
        parents = components.choose_subset(reference_set, entered)
        child = improve(components.combine(parents) if parents else components.diversify(), parents)
        entered = reference_set.update(child)
        stagnation = stagnation + 1 if context.best is best_before else 0
    components.finish()
