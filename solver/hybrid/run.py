"""The solver `hybrid`, as the table of solvers calls it."""

from solver.compiling.compiler import load_entry_points
from solver.compiling.kinds import Kind
from solver.hybrid.balancing import BALANCING_SHARE, balance
from solver.hybrid.components import HybridComponents
from solver.hybrid.large.clusters import is_clustered
from solver.hybrid.large.run import search_by_segments
from solver.hybrid.shapes import may_use_eax
from solver.job.job import Job, RowRoutes
from solver.model.problem import Problem
from solver.model.sizes import MAX_MATRIX_POINTS
from solver.search.context import Context
from solver.search.driver import filled, search
from solver.search.loop import scatter_search
from solver.search.network import is_sparse, kind_of
from solver.search.solution import Routes

FEWEST_FOR_SEGMENTS, MOST_FOR_MATRIX = 2000, 8000  # stops within reach, and points


def prepare(problem: Problem) -> None:
    kind, sparse = kind_of(problem), is_sparse(problem)
    _load(kind, sparse, not sparse and may_use_eax(problem.size, problem.routes, kind))


def prepare_all(kind: Kind) -> None:
    _load(kind, sparse=True, eax=kind == Kind.CLASSIC)


def prepare_annealing(kind: int) -> None:
    load_entry_points("the hybrid search", ("solver.routes", "solver.hybrid.kernels"), kind)


def _load(kind: Kind, sparse: bool, eax: bool) -> None:
    prepare_annealing(kind)
    if sparse:
        load_entry_points("the moves for sparse matrices", ("solver.hybrid.sparse",), kind)
    if eax:
        load_entry_points("the moves for long routes", ("solver.hybrid.eax",), kind)


def run(job: Job) -> RowRoutes:
    return search_by_segments(job, _scatter_search) if _suits_segments(job) else _scatter_search(job)


def _suits_segments(job: Job) -> bool:
    """On an even map, or with one route, the search with a matrix is better for as long as there is memory for it."""
    problem, stops = job.problem, job.reach.stops
    if problem.needs_all_trips or job.parameters.balance or len(stops) < FEWEST_FOR_SEGMENTS:
        return False
    if "segments" in job.parameters.off:
        return len(stops) > MAX_MATRIX_POINTS
    return problem.size > MOST_FOR_MATRIX or (problem.routes > 1 and is_clustered(problem, stops))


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
