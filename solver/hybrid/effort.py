"""Divides a search's steps between its population, its children and its last stage, by the problem and the time."""

import math
from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING

from solver.parameters import MAX_NO_IMPROVEMENT, POPULATION_SIZE, REFSET_SIZE, Parameters
from solver.problem import Problem

if TYPE_CHECKING:  # Numba is slow to import
    from solver.routes.state import Network

STEPS_PER_SECOND = 200_000  # only for planning: the clock has the last word
STEPS_WITHOUT_TIME_LIMIT = 6_000_000  # a count, not a time, so that such runs repeat exactly
STEPS_PER_STOP = 20  # for one annealing run in a search of one second
LARGE = 400  # stops
LONG_ROUTE, MANY_ROUTES = 80, 5  # stops, and routes
FEWEST_TO_ASSEMBLE, ASSEMBLY_STEPS_PER_STOP = 150, 60
POPULATION_SHARE = 0.33
FEWEST_RUNS = 3
OPENING_STEPS = 0.6  # of the usual, in runs that only choose where a long one begins


class Shape(Enum):
    """What a first solution looks like. That decides how a search ends."""

    USUAL = "the scatter search takes all the effort"
    LONG = "one long annealing run follows it"
    ONE_LONG = "edge assembly follows it"
    FEW_LONG = "edge assembly takes its place"
    MANY = "a few neighbouring routes at a time are searched after it"


SCATTER_SHARE = {Shape.USUAL: 1.0, Shape.LONG: 0.4, Shape.ONE_LONG: 0.6, Shape.FEW_LONG: 0.0, Shape.MANY: 0.3}


@dataclass(frozen=True)
class Effort:
    scatter_share: float
    run_steps: int  # for annealing fresh routes
    population_size: int
    refset_size: int


def may_assemble(stops: int, routes: int, has_rules: bool) -> bool:
    """With more routes, each has its own price of length, and a population cannot share those."""
    return stops > (FEWEST_TO_ASSEMBLE if routes == 1 else LARGE) and routes < MANY_ROUTES and not has_rules


def shape_of(net: "Network", visited: int, all_steps: float, parameters: Parameters) -> Shape:
    without = parameters.without
    if visited >= LONG_ROUTE * net.routes and not net.kind:
        is_affordable = all_steps >= ASSEMBLY_STEPS_PER_STOP * net.stops
        is_wanted = without not in ("assembly", "combination", "springs", "soft_budget")
        is_possible = may_assemble(net.stops, net.routes, has_rules=False) and net.symmetric and not net.is_sparse
        if is_possible and is_affordable and is_wanted:
            if net.stops > LARGE:
                return Shape.FEW_LONG
            if parameters.patience == math.inf:  # otherwise a small search ends once it stops improving
                return Shape.ONE_LONG
        if net.stops > LARGE:
            return Shape.LONG
    if net.routes >= MANY_ROUTES and net.stops > 2 * net.routes + 20 and without != "regrouping":
        return Shape.MANY
    return Shape.USUAL


def gains_from_threads(problem: Problem) -> bool:
    return len(problem.stops) > LARGE


def total_steps(seconds: float, parameters: Parameters) -> float:
    if seconds < math.inf:
        return max(seconds, 1e-3) * STEPS_PER_SECOND * parameters.threads
    return STEPS_WITHOUT_TIME_LIMIT * max(1.0, parameters.patience / MAX_NO_IMPROVEMENT)


def plan_effort(stops: int, all_steps: float, is_timed: bool, shape: Shape, parameters: Parameters) -> Effort:
    if not (share := SCATTER_SHARE[shape]):
        return Effort(0.0, 50, *parameters.sizes())
    total = share * all_steps / (parameters.threads if shape is Shape.LONG and is_timed else 1)
    if not is_timed and stops <= LARGE:
        steps = 1.5 * STEPS_PER_STOP * stops
        population_size, refset_size = parameters.sizes()
    else:
        growth = OPENING_STEPS if shape is Shape.LONG else max(1.0, stops / LARGE)
        steps = STEPS_PER_STOP * stops * (total / STEPS_PER_SECOND) ** 0.3 * growth
        runs = total / steps
        if runs < FEWEST_RUNS:  # a quick first solution, then one run that takes nearly all the time
            steps, share = 0.9 * total, 0.0 if shape is Shape.LONG else share
        usual_size = min(max(round(POPULATION_SHARE * runs), 2), POPULATION_SIZE)
        population_size = parameters.population_size or max(usual_size, parameters.refset_size or 0)
        usual_size = min(max(round(0.6 * math.sqrt(runs)), 2), REFSET_SIZE, population_size)
        refset_size = parameters.refset_size or usual_size
    if population_size > 2:
        steps = min(steps, 1.3 * POPULATION_SHARE * total / population_size)
    return Effort(share, max(int(steps), 50), population_size, refset_size)
