"""Solves the model. Its plans count once the checker has passed them, and its bound is HiGHS's, plus its tolerance."""

import math
from typing import Any

import highspy
import numpy as np

from solver.job.incumbent import Incumbent, OutOfTimeError
from solver.job.job import Job, RowRoutes
from solver.mip.model import Model, build_model
from solver.model.problem import Problem

# HiGHS prunes within an absolute tolerance and takes 1e20 as infinite. So scores are scaled, and the bound is raised.
HIGHEST_SCORE, TOLERANCE = 1e6, 1e-7


def prepare(problem: Problem) -> None:
    """There is nothing to compile."""


def run(job: Job) -> RowRoutes:
    """HiGHS is not told the initial routes, which stand until it finds better."""
    problem, incumbent, seed = job.problem, job.incumbent, job.seed
    incumbent.deadline = job.deadline
    incumbent.offer(job.initial or [])
    if incumbent.is_closed:
        return incumbent.routes
    # At this scale, HiGHS's absolute tolerance lies within the checker's.
    scores = np.zeros(problem.size)
    scores[job.reach.stops] = problem.scores[job.reach.stops]
    score_unit = (float(scores.max()) or 1.0) / HIGHEST_SCORE
    model = build_model(problem, 1e4 / (problem.budget or 1.0), scores / score_unit)
    highs = model.highs
    options = {
        "random_seed": seed % 2**31,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.0,
        "mip_feasibility_tolerance": TOLERANCE,
    }
    for name, value in (options | {"time_limit": max(incumbent.seconds_left(), 1e-3), "threads": 1}).items():
        highs.setOptionValue(name, value)

    def enter_bound(bound: float) -> None:
        if math.isfinite(bound):
            incumbent.limit((bound + TOLERANCE * (10 + len(problem.stops))) * score_unit)

    def on_interrupt(event: Any) -> None:
        enter_bound(event.data_out.mip_dual_bound)
        try:
            incumbent.check_deadline()
        except OutOfTimeError:
            event.interrupt()

    highs.cbMipImprovingSolution += lambda event: incumbent.offer(
        _routes(incumbent, model, event.data_out.mip_solution)
    )
    highs.cbMipInterrupt += on_interrupt
    highspy.Highs.resetGlobalScheduler(True)  # or its threads stay as an earlier use set them
    highs.run()
    if highs.getSolution().value_valid:
        incumbent.offer(_routes(incumbent, model, highs.getSolution().col_value))
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        incumbent.limit(-math.inf)
    elif highs.getInfo().mip_node_count >= 0 and highs.getModelStatus().name in (
        "kOptimal",
        "kTimeLimit",
        "kInterrupt",
    ):
        enter_bound(highs.getInfo().mip_dual_bound)
    return incumbent.routes


def _routes(incumbent: Incumbent, model: Model, values: Any) -> list[list[int]]:
    stops, routes = incumbent.problem.stops, []
    for columns in np.reshape(values, (-1, model.width)):
        is_used = columns[: len(model.origins)] > 0.5
        following, route, point = dict(zip(model.origins[is_used], model.targets[is_used], strict=True)), [], 0
        while (point := following.pop(point, len(stops) + 1)) <= len(stops):
            route.append(int(stops[point - 1]))
        routes.append(route)
    return routes
