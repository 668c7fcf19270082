"""Turns a solver's routes into a checked result."""

import time
from collections import Counter
from dataclasses import fields, replace

from solver.checking.checker import Verdict, check
from solver.diagnosis.clashes import obstacles_to
from solver.errors import InfeasibleError, listing
from solver.evaluation.steadiness import in_old_order
from solver.job.job import Job, RowRoutes, Trace
from solver.job.result import Progress, Result
from solver.model.arrays import Id
from solver.model.features import Feature
from solver.model.problem import Problem
from solver.model.remaining import ends_as_planned


def checked_result(job: Job, rows: RowRoutes, trace: Trace, whole: Problem) -> Result:
    """The job has its ends chosen, and of a plan that is made again, only what remains of the `whole` problem."""
    problem, incumbent = job.problem, job.incumbent
    result, verdict = _judged(problem, rows := _for_each_route(problem, rows), trace, whole)
    if job.initial and not problem.excused:  # a search may lose it, as when a needless reload is a short cut
        first = _judged(problem, initial := _for_each_route(problem, job.initial), trace, whole)
        if first[1].valid and (not verdict.valid or first[1].score > verdict.score + 1e-9 * abs(verdict.score)):
            rows, (result, verdict) = initial, first
    if whole.replan and verdict.valid and (steady := in_old_order(problem, rows)) != rows:
        other = _judged(problem, steady, trace, whole)
        result, verdict = other if other[1].valid else (result, verdict)
    if not verdict.valid:
        _refuse_incomplete(job, rows, verdict, result)
        violations = " ".join(verdict.violations)
        if whole.replan and not check(problem, []).valid:
            raise InfeasibleError(f"No plan was found that keeps both the past and the rules. {violations}")
        raise RuntimeError(f"The search made an invalid solution, which is a bug: {violations}")
    has_bound = job.parameters.seeks_bound
    if has_bound and incumbent.bound < incumbent.score - 1e-9 * abs(incumbent.score):
        raise RuntimeError(f"The bound {incumbent.bound} is below the score {incumbent.score}, which is a bug.")
    job.on_score(verdict.score)
    is_optimal = incumbent.is_closed and not whole.replan
    bound = verdict.score if is_optimal else problem.base_score + incumbent.bound if has_bound else None
    return replace(result, seconds=time.perf_counter() - trace.started, upper_bound=bound, optimal=is_optimal)


def _for_each_route(problem: Problem, rows: RowRoutes) -> RowRoutes:
    rows = rows if problem.order_of_routes_counts else [route for route in rows if route]
    return rows + [[] for _ in range(problem.routes - len(rows))]


def _judged(problem: Problem, rows: RowRoutes, trace: Trace, whole: Problem) -> tuple[Result, Verdict]:
    routes = [[problem.ids[row] for row in (*each.done, *own)] for each, own in zip(problem.rules, rows, strict=True)]
    ends = [None if each.end is None else problem.ids[each.end] for each in problem.rules]
    starts = [problem.ids[each.start] for each in (ends_as_planned(whole) if whole.replan else problem).rules]
    verdict = check(whole, routes, starts, ends)
    return result_of(problem, routes, starts, ends, verdict, time.perf_counter() - trace.started, trace.steps), verdict


def result_of(
    problem: Problem,
    routes: list[list[Id]],
    starts: list[Id],
    ends: list[Id | None],
    verdict: Verdict,
    seconds: float,
    steps: list[Progress],
) -> Result:
    """With no bound. All its times and sums are the checker's."""
    visited, own = {stop for route in routes for stop in route}, {each.name for each in fields(Result)}
    return Result(
        routes=routes,
        unvisited=[problem.ids[row] for row in problem.stops.tolist() if problem.ids[row] not in visited],
        seconds=seconds,
        trace=steps,
        route_starts=starts,
        route_ends=ends,
        **{name: value for name, value in vars(verdict).items() if name in own},
    )


def _refuse_incomplete(job: Job, rows: RowRoutes, verdict: Verdict, attempt: Result) -> None:
    """Of a plan that lacks required stops or a least amount, or whose days cannot be travelled."""
    problem = job.problem
    visits = Counter(row for each, own in zip(problem.rules, rows, strict=True) for row in (*each.done, *own))
    sets = [each for each in problem.required_sets if all(visits[row] < problem.least_visits(row) for row in each)]
    is_short = any(use.per == "plan" and use.used < use.at_least for use in verdict.uses)
    is_stranded = any(each.must_travel for each in problem.rules) and not visits
    if sets or is_short or is_stranded:
        message = _what_is_lacking(job, sets, is_stranded, bool(visits))
        advice = obstacles_to(problem, job.reach, rows, [each[0] for each in sets])
        raise InfeasibleError("\n".join([message, *advice]), job.incumbent.is_closed, attempt if any(rows) else None)


def _what_is_lacking(job: Job, sets: list[tuple[int, ...]], is_stranded: bool, has_visits: bool) -> str:
    problem = job.problem
    missed = listing(" or ".join(str(problem.ids[row]) for row in rows) for rows in sets)
    limits = f"keeps the limits on {listing(row.text() for row in problem.limits)}"
    aims = {
        f"visits all of {listing(problem.ids[row] for row in problem.required)}": problem.required,
        limits: Feature.LIMITS in problem.features,
        "has days whose travel fits": is_stranded,
    }
    wanted = " and ".join(aim for aim, is_wanted in aims.items() if is_wanted)
    if job.incumbent.is_closed:
        nearest = f" One that visits most of them leaves out: {missed}." if sets and has_visits else ""
        return f"This is proved impossible: no plan {wanted}.{nearest}"
    if not sets:
        return f"No plan was found that {wanted}, but it is not proved impossible. Allow more time, or ease a limit."
    noun = "kept" if problem.kept.issuperset(problem.required) else "required"
    return (
        f"No solution with every {noun} stop was found, but it is not proved impossible. The best attempt "
        f"left out: {missed}.{f' It {limits}.' if aims[limits] else ''} Allow more time, routes or budget."
    )
