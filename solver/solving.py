"""`solve`: settle the settings, pick the solver from the table, run it, and check what it returns."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from importlib import import_module

import numpy as np

from solver.diagnosis.impossible import prove_impossible
from solver.diagnosis.overdue import overdue_warnings, postponed, still_to_plan
from solver.diagnosis.reach import find_reach
from solver.diagnosis.warnings import dropped_visit_warnings, past_warnings, problem_warnings
from solver.errors import InfeasibleError, InputError, listing
from solver.exact import run as exact
from solver.job import result as record
from solver.job.incumbent import Incumbent
from solver.job.job import Job, RowRoutes, Trace
from solver.job.outcome import checked_result
from solver.job.parameters import PROOF_SECONDS, Parameters
from solver.job.result import Progress
from solver.job.solvers import SOLVERS
from solver.model import validation
from solver.model.arrays import Id
from solver.model.features import ROUTE_FEATURES, Feature, phrases
from solver.model.problem import Problem
from solver.model.sizes import refuse_large_for
from solver.notices import collected, warn
from solver.result import Result, with_calendar_of

# The bounds leave limits and order aside, which only makes them higher.
PROVABLE = ROUTE_FEATURES | {Feature.LIMITS, Feature.GROUPS, Feature.ORDER}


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

    The default solver settles a problem with up to ten stops within reach exactly, and returns at once.

    `initial` is a solution to improve; if it is valid, the result is no worse. `progress` is called with each
    better score. `stop` is asked every few milliseconds, and the best routes so far are returned once it says so.
    `prove` also seeks an upper bound, and ends when it meets the score; without a time limit, within a minute.
    Raises InfeasibleError if the required stops could not all be visited.
    """
    parameters = Parameters(
        solver, time_limit, population_size, refset_size, max_no_improvement, without, threads, balance, prove
    )
    refuse_unfit(problem, parameters)
    whole = with_calendar_of(initial, problem) if isinstance(initial, Result) else problem
    problem = still_to_plan(whole)
    initial = problem.initial if initial is None else initial
    initial_rows = None if initial is None else _initial_rows(problem, initial)
    trace = Trace(time.perf_counter(), progress)
    job_for = partial(
        _job, parameters=parameters, seed=seed, initial=initial_rows, trace=trace, should_stop=stop or (lambda: False)
    )
    job = job_for(problem)
    if not problem.overdue:
        prove_impossible(problem, job.reach)
    with collected() as texts:
        given, reach = (whole, find_reach(whole)) if whole.replan else (problem, job.reach)
        for warning in (*problem_warnings(given, reach), *past_warnings(problem), *overdue_warnings(problem)):
            warn(warning)
        try:
            found = _solved_in_time(job, job_for, trace, whole)
        except InfeasibleError as error:
            error.attempt = error.attempt and Result.of(whole, error.attempt, (*whole.origin.warnings, *texts))
            raise
        for warning in dropped_visit_warnings(problem, found.routes) if whole.replan else ():
            warn(warning)
    return Result.of(whole, found, (*whole.origin.warnings, *texts))


def _solved_in_time(job: Job, job_for: Callable[[Problem], Job], trace: Trace, whole: Problem) -> record.Result:
    """If no plan has the overdue stops on the days that seemed to have room, they get more days."""
    failures = 0
    while True:
        try:
            if job.problem.overdue:
                prove_impossible(job.problem, job.reach)
            return _solved(job, trace, whole)
        except InfeasibleError as error:
            routes = error.attempt.routes if error.attempt else ()
            visited = {row for route in routes for stop in route if (row := whole.row(stop)) is not None}
            if (later := postponed(job.problem, visited, max(1, failures**2 // 2))) is None:
                raise
            job, failures = job_for(later), failures + 1


def _solved(job: Job, trace: Trace, whole: Problem) -> record.Result:
    if exact.is_small(job.reach, job.parameters) and (settled := exact.run(job)):
        return checked_result(replace(job, problem=settled[0]), settled[1], trace, whole)
    if job.parameters.prove and (unbounded := whole.features - PROVABLE):
        raise InputError(
            f"--prove has no bound for {listing(phrases(unbounded))}, beyond problems of a few stops. Leave it out."
        )
    return checked_result(*_search(job, trace), trace, whole)


def refuse_unfit(problem: Problem, parameters: Parameters) -> None:
    if parameters.solver != "hybrid" or parameters.balance:
        refuse_large_for("--balance" if parameters.balance else f"the solver '{parameters.solver}'", problem.size)
    if lacking := problem.features - SOLVERS[parameters.solver].features:
        raise InputError(
            f"The solver '{parameters.solver}' cannot hold {listing(phrases(lacking))}. Use the hybrid solver."
        )


def needs_search(problem: Problem, parameters: Parameters) -> bool:
    """False for a problem that is small enough to be solved exactly, with no compiled code."""
    return len(problem.stops) > 200 or not exact.is_small(find_reach(problem), parameters)


def prepare(solver: str, problem: Problem, prove: bool = False) -> None:
    """Compiles or loads the kernels, which no time limit counts."""
    import_module(SOLVERS[solver].module).prepare(problem)
    if prove and not SOLVERS[solver].has_own_bound:
        import_module("solver.bounds.proving").prepare()


def _job(
    problem: Problem,
    parameters: Parameters,
    seed: int,
    initial: RowRoutes | None,
    trace: Trace,
    should_stop: Callable[[], bool],
) -> Job:
    def note(score: float, bound: float) -> None:
        trace.record(score, problem.base_score + bound if parameters.seeks_bound else None)

    def on_score(score: float) -> None:
        note(score, incumbent.bound)

    reach = find_reach(problem)
    incumbent = Incumbent(
        problem,
        np.array([problem.scores[row] for row in problem.stops for _ in range(problem.relations.visits(row))])
        if problem.features - PROVABLE
        else problem.scores[reach.stops],
        lambda score, bound: note(problem.base_score + score, bound),
        should_stop,
    )
    seconds = parameters.time_limit or (PROOF_SECONDS if parameters.seeks_bound else math.inf)
    return Job(problem, reach, parameters, seed, initial, trace.started + seconds, incumbent, on_score, should_stop)


def _search(job: Job, trace: Trace) -> tuple[Job, RowRoutes]:
    begun = time.perf_counter()
    prepare(job.parameters.solver, job.problem, job.parameters.prove)
    trace.started += (compiling := time.perf_counter() - begun)
    job = replace(job, deadline=job.deadline + compiling)
    if job.problem.choices:
        from solver.hybrid.ends import with_chosen_ends

        job = with_chosen_ends(job)
        job = replace(job, reach=find_reach(job.problem))
    entry = SOLVERS[job.parameters.solver]
    run: Callable[[Job], RowRoutes] = import_module(entry.module).run
    if job.parameters.prove and not entry.has_own_bound:
        from solver.bounds.proving import search_and_prove

        return job, search_and_prove(job, run)
    return job, run(job)


def _initial_rows(problem: Problem, initial: Result | Iterable[Iterable[Id]]) -> list[list[int]]:
    routes: list[list[int]] = []
    for route in initial.routes if isinstance(initial, Result) else validation.plan("initial", initial):
        rows = []
        for point in route:
            row = problem.row(point)
            if row is None:
                raise InputError(f"The initial solution visits '{point}', which is not in the problem.")
            rows.append(row)
        if rows or (problem.order_of_routes_counts and len(routes) < problem.routes):
            routes.append(rows)
    if len(routes) > problem.routes:
        raise InputError(f"The initial solution has {len(routes)} routes, but the problem allows {problem.routes}.")
    return routes
