"""Scatter search. Both solvers are this loop with their own components."""

from typing import NamedTuple, Protocol

from solver.search.context import Context
from solver.search.reference_set import ReferenceSet
from solver.search.solution import Routes, Solution

TRIES_PER_MEMBER = 3  # a small problem has fewer distinct solutions than a population has places
POPULATION_EFFORT = 0.5  # at most; the rest is for children


class Draft(NamedTuple):
    routes: Routes  # they may repeat stops and exceed the budget
    parents: list[Solution]


class Components(Protocol):
    population_size: int
    batch_size: int  # solutions improved at once

    def diversify(self) -> Routes:
        """Routes unlike those made so far."""

    def improve(self, drafts: list[Draft]) -> list[Solution]:
        """A good feasible solution near each draft."""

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

    def improve(drafts: list[Draft]) -> list[Solution]:
        solutions = components.improve(drafts)
        for solution in solutions:
            context.offer(solution)
        return solutions

    def fresh() -> Draft:
        return Draft(components.diversify(), [])

    def child() -> Draft:
        parents = components.choose_subset(reference_set, entered)
        return Draft(components.combine(parents), parents) if parents else fresh()

    def is_over() -> bool:
        return context.has_all_score or context.must_stop or components.effort_spent() >= 1

    if initial is not None:
        context.offer(context.repaired(initial))
    (first,) = improve([fresh() if initial is None else Draft(initial, [context.best])])

    population = {first.arcs: first}
    for _ in range(1, TRIES_PER_MEMBER * components.population_size, components.batch_size):
        if len(population) >= components.population_size or is_over() or components.effort_spent() >= POPULATION_EFFORT:
            break
        for solution in improve([fresh() for _ in range(components.batch_size)]):
            population.setdefault(solution.arcs, solution)

    reference_set = components.build_reference_set(list(population.values()))
    entered, stagnation = True, 0
    while stagnation < patience and not is_over():
        best_before = context.best
        for solution in improve([child() for _ in range(components.batch_size)]):
            entered = reference_set.update(solution)
        stagnation = stagnation + components.batch_size if context.best is best_before else 0
    components.finish()
