"""The solver `hybrid`, as the table of solvers calls it."""

from solver.compiling.compiler import is_cached, load_entry_points
from solver.compiling.kinds import Kind
from solver.hybrid.balancing import BALANCING_SHARE, balance
from solver.hybrid.components import HybridComponents
from solver.hybrid.large.run import search_by_segments
from solver.hybrid.shapes import may_use_eax, suits_segments
from solver.job.job import Job, RowRoutes
from solver.model.problem import Problem
from solver.search.context import Context
from solver.search.driver import filled, search
from solver.search.loop import scatter_search
from solver.search.network import is_sparse, kind_of
from solver.search.solution import Routes

_ANNEALING = ("solver.routes", "solver.hybrid.kernels")


def prepare(problem: Problem) -> None:
    kind, sparse = kind_of(problem), is_sparse(problem)
    _load(kind, sparse, not sparse and may_use_eax(problem.size, problem.routes, kind))


def prepare_all(kind: Kind) -> None:
    _load(kind, sparse=True, eax=kind == Kind.CLASSIC)


def prepare_annealing(kind: int) -> None:
    load_entry_points("the hybrid search", _ANNEALING, kind)


def is_compiled(kind: int) -> bool:
    return is_cached(_ANNEALING, kind)


def _load(kind: Kind, sparse: bool, eax: bool) -> None:
    prepare_annealing(kind)
    if sparse:
        load_entry_points("the moves for sparse matrices", ("solver.hybrid.sparse",), kind)
    if eax:
        load_entry_points("the moves for long routes", ("solver.hybrid.eax",), kind)


def run(job: Job) -> RowRoutes:
    return search_by_segments(job, _scatter_search) if suits_segments(job) else _scatter_search(job)


def _scatter_search(job: Job) -> RowRoutes:
    parameters = job.parameters

    def method(context: Context, initial: Routes | None) -> None:
        deadline = context.deadline
        if parameters.balance and context.is_timed:
            context.deadline -= BALANCING_SHARE * context.seconds_left()
        scatter_search(context, HybridComponents(context, parameters), initial, parameters.patience)
        if parameters.balance:
            context.deadline = deadline
            context.offer(filled(context))
            balance(context, parameters)

    return search(job, method)
