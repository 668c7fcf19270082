"""The table of solvers, with what each supports."""

from dataclasses import dataclass

from solver.model.features import Feature

_SCATTER_SEARCH = frozenset({"population_size", "refset_size", "max_no_improvement"})


@dataclass(frozen=True)
class SolverEntry:
    """`module` has `prepare(problem)` and `run(job)`. It is slow to import, so that waits until it is needed."""

    module: str
    features: frozenset[Feature]
    parameters: frozenset[str]  # besides time_limit and prove
    has_own_bound: bool = False


SOLVERS = {
    "hybrid": SolverEntry("solver.hybrid.run", frozenset(Feature), _SCATTER_SEARCH | {"threads", "balance", "without"}),
    "paper": SolverEntry("solver.paper.run", frozenset(), _SCATTER_SEARCH),
    "mip": SolverEntry("solver.mip.run", frozenset(), frozenset(), has_own_bound=True),
}
