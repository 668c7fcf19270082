"""The way in: `solve`."""

import math
import time
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from importlib import import_module

from solver.bounds.ledger import Ledger
from solver.checker import check
from solver.errors import InfeasibleError, InputError, ProblemWarning, listing
from solver.parameters import PROOF_SECONDS, Parameters
from solver.problem import Id, Problem
from solver.result import Progress, Result
from solver.search.impossible import prove_impossible
from solver.search.reach import find_reach
from solver.surprises import surprises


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
    threads: int = 1,
    balance: bool = False,
    prove: bool = False,
) -> Result:
    """Finds good routes by scatter search. Without a time limit, a seed always gives the same routes.

    `initial` is a solution to improve; if it is valid, the result is no worse. `progress` is called with each
    better score. `stop` is asked every few milliseconds, and the best routes so far are returned once it says so.
    `prove` also seeks an upper bound, and ends when it meets the score; without a time limit, within a minute.
    Raises InfeasibleError if the required stops could not all be visited.
    """
    parameters = Parameters(
        solver, time_limit, population_size, refset_size, max_no_improvement, without, threads, balance, prove
    )
    initial_rows = None if initial is None else _initial_rows(problem, initial)
    refuse_unfit(problem, parameters)
    prepare(solver, problem, prove)
    from solver.driver import search

    started = time.perf_counter()
    reach = find_reach(problem)
    prove_impossible(problem, reach)
    for surprise in surprises(problem, reach):
        warnings.warn(surprise, ProblemWarning, stacklevel=2)
    trace: list[Progress] = []
    should_stop, has_bound = stop or (lambda: False), prove or solver == "mip"

    def on_score(score: float) -> None:
        score = max(score, trace[-1].score if trace else score)
        bound = max(score, problem.base_score + ledger.bound) if has_bound else None
        if score > -math.inf and (not trace or (score, bound) != (trace[-1].score, trace[-1].upper_bound)):
            trace.append(Progress(time.perf_counter() - started, score, bound))
            if progress:
                progress(trace[-1])

    ledger = Ledger(
        problem, problem.scores[reach.stops], lambda: on_score(problem.base_score + ledger.score), should_stop
    )
    deadline = started + (time_limit or (PROOF_SECONDS if has_bound else math.inf))
    if solver == "mip":
        from solver.mip.running import solve_model

        rows = solve_model(ledger, seed, initial_rows or [], deadline)
    elif prove:
        from solver.proving import search_and_prove

        rows = search_and_prove(ledger, reach, parameters, seed, initial_rows, deadline, on_score, should_stop)
    else:
        rows = search(problem, reach, parameters, seed, initial_rows, deadline, on_score, should_stop)
    rows = rows if problem.fleet or problem.allowed_routes else [route for route in rows if route]
    rows += [[] for _ in range(problem.routes - len(rows))]
    visited = {row for route in rows for row in route}
    if missed := [problem.ids[row] for row in problem.required if row not in visited]:
        if has_bound and ledger.is_closed:
            raise InfeasibleError(f"This is proved impossible: no plan visits all of {listing(missed)}.", proved=True)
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
    result = Result(
        verdict.score,
        routes,
        verdict.lengths,
        unvisited,
        time.perf_counter() - started,
        trace,
        verdict.durations,
        verdict.arrivals,
        verdict.starts,
    )
    if not has_bound:
        return result
    if ledger.bound < ledger.score * (1 - 1e-9):
        raise RuntimeError(f"The bound {ledger.bound} is below the score {ledger.score}, which is a bug.")
    return replace(
        result,
        upper_bound=verdict.score if ledger.is_closed else problem.base_score + ledger.bound,
        optimal=ledger.is_closed,
    )


def refuse_unfit(problem: Problem, parameters: Parameters) -> None:
    if parameters.solver != "hybrid" and problem.extensions:
        raise InputError(
            f"The solver '{parameters.solver}' cannot hold {listing(problem.extensions)}. Use the hybrid solver."
        )


def prepare(solver: str = "hybrid", problem: Problem | None = None, prove: bool = False) -> None:
    """Compiles or loads the kernels, which no time limit counts. Numba is slow to import, so it waits until now."""
    import_module("solver.driver")  # which declares the entry points
    from solver.compiling.compiler import load_entry_points
    from solver.hybrid.effort import may_assemble
    from solver.search.network import is_sparse, kind_of

    if solver == "mip":
        import_module("solver.mip.running")
        return
    kind = 0 if problem is None else kind_of(problem)
    load_entry_points(f"the {solver} search", ("solver.routes", f"solver.{solver}.kernels"), kind)
    if solver == "hybrid" and problem is not None and is_sparse(problem):
        load_entry_points("the moves for sparse matrices", ("solver.hybrid.trails",), kind)
    elif solver == "hybrid" and problem is not None and may_assemble(problem.size, problem.routes, kind > 0):
        load_entry_points("the moves for long routes", ("solver.hybrid.assembly",), kind)
    if prove:
        import_module("solver.proving")
        load_entry_points("the prover", ("solver.bounds",), 0)


def _initial_rows(problem: Problem, initial: Result | Iterable[Iterable[Id]]) -> list[list[int]]:
    routes: list[list[int]] = []
    for route in initial.routes if isinstance(initial, Result) else initial:
        rows = []
        for point in route:
            row = problem.row(point)
            if row is None:
                raise InputError(f"The initial solution visits '{point}', which is not in the problem.")
            rows.append(row)
        if rows or ((problem.fleet or problem.allowed_routes) and len(routes) < problem.routes):
            routes.append(rows)
    if len(routes) > problem.routes:
        raise InputError(f"The initial solution has {len(routes)} routes, but the problem allows {problem.routes}.")
    return routes
