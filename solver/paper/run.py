"""The solver `paper`, as the table of solvers calls it."""

from solver.compiling.compiler import load_entry_points
from solver.compiling.kinds import Kind
from solver.job.job import Job, RowRoutes
from solver.model.problem import Problem
from solver.paper.components import PaperComponents
from solver.search.context import Context
from solver.search.driver import search
from solver.search.loop import scatter_search
from solver.search.solution import Routes


def prepare(problem: Problem) -> None:
    load_entry_points("the paper search", ("solver.routes", "solver.paper.kernels"), Kind.CLASSIC)


def run(job: Job) -> RowRoutes:
    def method(context: Context, initial: Routes | None) -> None:
        scatter_search(context, PaperComponents(context, job.parameters), initial, job.parameters.patience)

    return search(job, method)
