"""The stages of a search without a travel matrix."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from solver.diagnosis.reach import find_reach
from solver.hybrid.large.clusters import clusters_of, coarse_problem, expanded, is_clustered
from solver.hybrid.large.paths import Paths
from solver.hybrid.large.segments import assembled, groups_of, improved
from solver.hybrid.parts import Effort, improve_parts
from solver.hybrid.step_budget import total_steps
from solver.job.job import Job, RowRoutes
from solver.job.parameters import Parameters
from solver.model.arrays import Rows
from solver.search.control import Control

COARSE_SHARE, EVEN_COARSE_SHARE, MOST_COARSE_SECONDS = 0.3, 0.08, 30.0  # the second is for a map without towns
QUICK_SECONDS = 0.5
COARSE_PATIENCE = 30  # children, without a time limit
HEAT = (0.9, 0.2)  # in the first round and in the last
ROUNDS, STEPS_PER_STOP = 16, (4.0, 100.0)  # as many rounds as the least and the most steps allow
SECONDS_PER_POINT_AT_END = 1.3e-5  # for filling and checking
Search = Callable[[Job], RowRoutes]


def _first_routes(job: Job, paths: Paths, search: Search, share: float) -> Iterator[list[Rows]]:
    """Paths from the coarse problem, which `search` solves in this share of the time. They may be over budget.

    If that is long, a quick answer comes first.
    """
    clusters = clusters_of(paths)
    coarse, now = coarse_problem(paths, clusters), time.perf_counter()
    seconds = min(share * (job.deadline - now), MOST_COARSE_SECONDS) if job.deadline < math.inf else math.inf
    parameters = (
        Parameters(time_limit=max(seconds, 1e-3), threads=job.parameters.threads)
        if seconds < math.inf
        else Parameters(population_size=10, max_no_improvement=COARSE_PATIENCE)
    )
    small = replace(job, problem=coarse, reach=find_reach(coarse), parameters=parameters, initial=None)
    for spent in (QUICK_SECONDS, seconds) if 8 * QUICK_SECONDS < seconds < math.inf else (seconds,):
        routes = search(replace(small, deadline=now + spent, on_score=lambda score: None))
        routes += [[]] * (job.problem.routes - len(routes))
        yield [expanded(paths, route, [clusters[row] for row in rows]) for route, rows in enumerate(routes)]


def search_by_segments(job: Job, search: Search) -> RowRoutes:
    problem, parameters = job.problem, job.parameters
    paths = Paths(problem, job.reach.stops)
    job = replace(job, deadline=job.deadline - SECONDS_PER_POINT_AT_END * problem.size)
    share = COARSE_SHARE if is_clustered(problem, paths.stops) else EVEN_COARSE_SHARE
    best, best_score = list[Rows](), -math.inf

    def offer(routes: list[Rows]) -> None:
        nonlocal best, best_score
        routes = [paths.trimmed(route, path) for route, path in enumerate(routes)]
        if (score := paths.score(routes)) > best_score:
            best, best_score = routes, score
            job.on_score(problem.base_score + score)

    for routes in [_given(job, paths)] if any(job.initial or []) else _first_routes(job, paths, search, share):
        offer(routes)
    control = Control(job.seed, job.deadline, job.should_stop)
    seconds, steps_made, progress = control.seconds_left(), 0.0, 0.0
    all_steps, all_score = total_steps(seconds, parameters), math.fsum(problem.scores[paths.stops])
    idle_rounds = 0
    while (
        progress < 1
        and not control.must_stop
        and idle_rounds <= (parameters.patience if best_score < all_score else ROUNDS)
    ):
        groups, before = groups_of(paths, routes, control.random), best_score
        size = sum(group.size for group in groups)
        steps = float(np.clip(all_steps / ROUNDS / size, *STEPS_PER_STOP))
        heat = HEAT[0] * (HEAT[1] / HEAT[0]) ** progress
        done = improve_parts(
            control, groups, partial(improved, paths, Effort(parameters.off, steps, heat)), parameters.threads
        )
        offer(routes := assembled([segment for segments in done for segment in segments], problem.routes))
        steps_made, idle_rounds = steps_made + steps * size, (idle_rounds + 1) * (best_score == before)
        progress = 1 - control.seconds_left() / seconds if control.is_timed else steps_made / all_steps
    return [path[1:-1].tolist() for path in paths.filled(best)]


def _given(job: Job, paths: Paths) -> list[Rows]:
    unused, routes = set(paths.stops.tolist()), []
    for route, rows in enumerate([*(job.initial or []), *[[]] * job.problem.routes][: job.problem.routes]):
        kept = [row for row in dict.fromkeys(rows) if row in unused]
        unused.difference_update(kept)
        routes.append(paths.of(route, np.array(kept, dtype=np.intp)))
    return routes
