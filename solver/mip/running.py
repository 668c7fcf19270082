"""Solves the model. Its plans count once the checker has passed them, and its bound is HiGHS's own."""

import math
from typing import Any

import highspy
import numpy as np

from solver.bounds.ledger import Ledger, OutOfTimeError
from solver.mip.model import Model, build_model


def solve_model(ledger: Ledger, seed: int, initial: list[list[int]], deadline: float) -> list[list[int]]:
    """The best routes, as rows. HiGHS is not told the initial ones, which stand until it finds better."""
    problem, ledger.deadline = ledger.problem, deadline
    ledger.offer(initial)
    if ledger.is_closed:
        return ledger.routes
    # At this scale, HiGHS's absolute tolerance lies within the checker's.
    model = build_model(problem, length_scale=1e4 / (problem.budget or 1.0))
    highs = model.highs
    options = {"random_seed": seed % 2**31, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-7}
    for name, value in (options | {"time_limit": max(ledger.seconds_left(), 1e-3), "threads": 1}).items():
        highs.setOptionValue(name, value)

    def enter_bound(bound: float) -> None:
        if math.isfinite(bound):
            ledger.limit(bound - problem.base_score + (1e-6 * ledger.step if ledger.step else 0.0))

    def on_interrupt(event: Any) -> None:
        enter_bound(event.data_out.mip_dual_bound)
        try:
            ledger.look_at_clock()
        except OutOfTimeError:
            event.interrupt()

    highs.cbMipImprovingSolution += lambda event: ledger.offer(_routes(ledger, model, event.data_out.mip_solution))
    highs.cbMipInterrupt += on_interrupt
    highspy.Highs.resetGlobalScheduler(True)  # or its threads stay as an earlier use set them
    highs.run()
    if highs.getSolution().value_valid:
        ledger.offer(_routes(ledger, model, highs.getSolution().col_value))
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        ledger.limit(-math.inf)
    elif highs.getInfo().mip_node_count >= 0 and highs.getModelStatus().name in (
        "kOptimal",
        "kTimeLimit",
        "kInterrupt",
    ):
        enter_bound(highs.getInfo().mip_dual_bound)
    return ledger.routes


def _routes(ledger: Ledger, model: Model, values: Any) -> list[list[int]]:
    stops, routes = ledger.problem.stops, []
    for columns in np.reshape(values, (-1, model.width)):
        is_used = columns[: len(model.origins)] > 0.5
        following, route, point = dict(zip(model.origins[is_used], model.targets[is_used], strict=True)), [], 0
        while (point := following.pop(point, len(stops) + 1)) <= len(stops):
            route.append(int(stops[point - 1]))
        routes.append(route)
    return routes
