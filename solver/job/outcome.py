"""Turns a solver's routes into a checked result."""

import time

from solver.checking.checker import check
from solver.errors import InfeasibleError, listing
from solver.job.job import Job, RowRoutes, Trace
from solver.job.result import Result


def checked_result(job: Job, rows: RowRoutes, trace: Trace) -> Result:
    problem, incumbent, has_bound = job.problem, job.incumbent, job.parameters.seeks_bound
    rows = rows if problem.order_of_routes_counts else [route for route in rows if route]
    rows = rows + [[] for _ in range(problem.routes - len(rows))]
    visited = {row for route in rows for row in route}
    if missed := [problem.ids[row] for row in problem.required if row not in visited]:
        if incumbent.is_closed:
            nearest = f" One that visits most of them leaves out: {listing(missed)}." if visited else ""
            required = listing(problem.ids[row] for row in problem.required)
            raise InfeasibleError(f"This is proved impossible: no plan visits all of {required}.{nearest}", proved=True)
        raise InfeasibleError(
            f"No solution with every required stop was found, but it is not proved impossible. The best attempt "
            f"left out: {listing(missed)}. Allow more time, routes or budget."
        )
    routes = [[problem.ids[row] for row in route] for route in rows]
    verdict = check(problem, routes)
    if not verdict.valid:
        raise RuntimeError(f"The search made an invalid solution, which is a bug: {' '.join(verdict.violations)}")
    if has_bound and incumbent.bound < incumbent.score * (1 - 1e-9):
        raise RuntimeError(f"The bound {incumbent.bound} is below the score {incumbent.score}, which is a bug.")
    job.on_score(verdict.score)
    is_optimal = incumbent.is_closed
    return Result(
        score=verdict.score,
        routes=routes,
        lengths=verdict.lengths,
        unvisited=[problem.ids[row] for row in problem.stops.tolist() if row not in visited],
        seconds=time.perf_counter() - trace.started,
        trace=trace.steps,
        durations=verdict.durations,
        arrivals=verdict.arrivals,
        starts=verdict.starts,
        upper_bound=verdict.score if is_optimal else problem.base_score + incumbent.bound if has_bound else None,
        optimal=is_optimal,
        departures=verdict.departures,
        breaks=verdict.breaks,
    )
