"""The way in: `solve`."""

import math
import time
import warnings
from collections.abc import Callable, Iterable

from solver.checker import check
from solver.errors import InfeasibleError, InputError, ProblemWarning, listing
from solver.limits import BUDGET_TOLERANCE
from solver.parameters import Parameters
from solver.problem import Id, Problem
from solver.result import Progress, Result
from solver.search.impossible import prove_impossible
from solver.search.reach import find_reach


def solve(
    problem: Problem,
    *,
    solver: str = "hybrid",
    time_limit: float | None = None,
    seed: int = 1,
    population_size: int | None = None,
    refset_size: int | None = None,
    max_no_improvement: int | None = None,
    without: str | None = None,
    initial: Result | Iterable[Iterable[Id]] | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Result:
    """Finds good routes by scatter search. Without a time limit, a seed always gives the same routes.

    `initial` is a solution to improve; if it is valid, the result is no worse. `progress` is called with each
    better score. `stop` is asked every few milliseconds, and the best routes so far are returned once it says so.
    Raises InfeasibleError if the required stops could not all be visited.
    """
    parameters = Parameters(solver, time_limit, population_size, refset_size, max_no_improvement, without)
    initial_rows = None if initial is None else _initial_rows(problem, initial)
    prepare()
    from solver.driver import search

    started = time.perf_counter()
    reach = find_reach(problem)
    prove_impossible(problem, reach)
    _warn_of_surprises(problem, reaches_a_stop=len(reach.stops) > 0)
    trace: list[Progress] = []

    def on_score(score: float) -> None:
        if not trace or score > trace[-1].score:
            trace.append(Progress(time.perf_counter() - started, score))
            if progress:
                progress(trace[-1])

    deadline = started + (time_limit or math.inf)
    rows = search(problem, reach, parameters, seed, initial_rows, deadline, on_score, stop or (lambda: False))
    rows += [[] for _ in range(problem.routes - len(rows))]
    visited = {row for route in rows for row in route}
    if missed := [problem.ids[row] for row in problem.required if row not in visited]:
        raise InfeasibleError(
            f"No solution with every required stop was found, but it is not proved impossible. The best attempt "
            f"left out: {listing(missed)}. Allow more time, routes or budget."
        )
    routes = [[problem.ids[row] for row in route] for route in rows]
    verdict = check(problem, routes)
    if not verdict.valid:
        raise RuntimeError(f"The search made an invalid solution, which is a bug: {' '.join(verdict.violations)}")
    on_score(verdict.score)
    unvisited = [problem.ids[row] for row in problem.stops.tolist() if row not in visited]
    return Result(verdict.score, routes, verdict.lengths, unvisited, time.perf_counter() - started, trace)


def prepare() -> None:
    """Compiles or loads the kernels, which no time limit counts. Numba is slow to import, so it waits until now."""
    import solver.driver  # noqa: F401  (declares every entry point)
    from solver.compiling.compiler import load_entry_points

    load_entry_points()


def _initial_rows(problem: Problem, initial: Result | Iterable[Iterable[Id]]) -> list[list[int]]:
    routes = []
    for route in initial.routes if isinstance(initial, Result) else initial:
        rows = []
        for point in route:
            row = problem.row(point)
            if row is None:
                raise InputError(f"The initial solution visits '{point}', which is not in the problem.")
            rows.append(row)
        if rows:
            routes.append(rows)
    if len(routes) > problem.routes:
        raise InputError(f"The initial solution has {len(routes)} routes, but the problem allows {problem.routes}.")
    return routes


def _warn_of_surprises(problem: Problem, reaches_a_stop: bool) -> None:
    ends = [problem.start] if problem.end is None else [problem.start, problem.end]
    if problem.service_times[ends].any():
        message = "Service time at the start or the end does not count. Take it off the budget if it should."
        warnings.warn(message, ProblemWarning, stacklevel=3)
    direct = float(problem.travel(ends[0], ends[-1]))
    if not reaches_a_stop and math.inf > direct > problem.budget * (1 + BUDGET_TOLERANCE):
        message = f"The end is out of reach: it is {direct:g} from the start, and the budget is {problem.budget:g}."
        warnings.warn(message, ProblemWarning, stacklevel=3)
