"""The best plan of a small problem."""

import math
import time
from itertools import product

import numpy as np

from solver.diagnosis.reach import NONE, Reach
from solver.exact.branching import Found, best_plan
from solver.exact.covering import best_cover
from solver.exact.routes import Route, RouteFinder, TooMuchWorkError, Work
from solver.exact.sequences import SequenceFinder
from solver.job.job import Job, RowRoutes
from solver.job.parameters import Parameters
from solver.model.features import ROUTE_FEATURES, Feature
from solver.model.problem import Problem
from solver.model.rules import RouteRules

MOST_STOPS = 10  # within reach
MOST_WORK = 400_000  # steps, which take about a second
MOST_ROUTES_TO_BRANCH = 200
LEAST_SECONDS = 1.0  # it may take this long whatever the time limit, as the search would have to load its kernels


def is_small(reach: Reach, parameters: Parameters) -> bool:
    return parameters.solver == "hybrid" and "exact" not in parameters.off and len(reach.stops) <= MOST_STOPS


def run(job: Job) -> tuple[Problem, RowRoutes] | None:
    """The problem with its ends chosen, and the plan. None if that takes too much work.

    If there is no valid plan, it returns one that is not, which may have most of the required stops.
    """
    problem, deadline = job.problem, max(job.deadline, time.perf_counter() + LEAST_SECONDS)
    work = Work(MOST_WORK, lambda: time.perf_counter() > deadline or job.should_stop())
    try:
        if problem.features <= ROUTE_FEATURES | {Feature.OWN_TRAVEL}:
            rows, is_valid = best_cover(problem, job.reach, work, job.parameters.balance)
        else:
            problem, found = _best_of_all_ends(job, work)
            rows, is_valid = found.rows if found else [], found is not None
    except TooMuchWorkError:
        return None
    job.incumbent.problem, whole = problem, job.problem
    job.incumbent.offer(rows)
    if is_valid and job.incumbent.score == -math.inf:
        job.incumbent.problem = whole
        return None  # a route lies between our tolerance and the checker's
    if _is_settled(problem, job.reach, is_valid):
        job.incumbent.limit(-math.inf)
    return problem, rows


def _is_settled(problem: Problem, reach: Reach, has_plan: bool) -> bool:
    """Not if a pickup's wait could spare a later stop its lateness, nor if overdue stops were given days by a guess."""
    if problem.deliveries.within and problem.lateness and problem.rows_with_several_windows:
        return False
    days = np.array([each.day for each in problem.rules])
    firsts = {row: days[reach.obstacles[reach.types, row] == NONE].min(initial=days.max()) for row in problem.overdue}
    return not has_plan or all(problem.due_days[row] <= day for row, day in firsts.items())


def _best_of_all_ends(job: Job, work: Work) -> tuple[Problem, Found | None]:
    if job.problem.routes > MOST_ROUTES_TO_BRANCH:
        raise TooMuchWorkError
    known: dict[tuple[int, RouteRules], dict[int, list[Route]]] = {}
    best, chosen = None, job.problem
    for places in product(*(choice.places for choice in job.problem.choices)):
        problem = job.problem.with_ends(places) if places else job.problem
        work.spend(20 * problem.routes)
        keys = [(number, each.likeness(True)) for number, each in zip(job.reach.types, problem.rules, strict=True)]
        for route, key in enumerate(keys):
            if key not in known:
                known[key] = (SequenceFinder if problem.is_extended else RouteFinder)(
                    problem, job.reach, route, work
                ).routes_by_set()
        found = best_plan(problem, job.reach, [known[key] for key in keys], work, job.parameters.balance, best)
        if found is not best or (best is None and chosen.choices):
            best, chosen = found, problem
    return chosen, best
