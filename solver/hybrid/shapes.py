"""The shapes that a problem and its first solution can have, and the search that suits each."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from solver.compiling.kinds import Kind
from solver.hybrid.completion import Completion
from solver.hybrid.decomposition import Decomposition
from solver.hybrid.eax.evolution import Evolution
from solver.hybrid.improvement import FRESH_TEMPERATURE, Annealing
from solver.hybrid.knapsack import Prices
from solver.hybrid.large.clusters import is_clustered
from solver.hybrid.parallel_annealing import anneal_in_parallel
from solver.hybrid.step_budget import LARGE, StepBudget
from solver.hybrid.step_counter import StepCounter
from solver.job.job import Job
from solver.job.parameters import Parameters
from solver.model.sizes import MAX_MATRIX_POINTS
from solver.routes.state import Network
from solver.search.context import Context
from solver.search.visits import ties_routes

LONG_ROUTE, MANY_ROUTES, MANY_WORKDAYS = 80, 5, 9  # stops, and routes
FEWEST_FOR_EAX, EAX_STEPS_PER_STOP = 150, 60
LAST_TEMPERATURE = 2.0
FEWEST_FOR_SEGMENTS, MOST_FOR_MATRIX = 2000, 8000  # stops within reach, and points


@dataclass(frozen=True)
class SearchState:
    """What the scatter search hands on to a last stage."""

    context: Context
    parameters: Parameters
    steps: StepCounter
    budget: StepBudget
    workers: list[Annealing]
    completion: Completion
    prices: Prices | None

    @property
    def steps_left(self) -> int:
        """With a time limit, so many that the clock paces the stage."""
        steps = 10 * self.steps.total if self.context.is_timed else self.steps.total - self.steps.made
        return int(min(steps, self.parameters.patience * 20 * self.context.net.stops + 1))


def _anneal_once(state: SearchState) -> None:
    context, annealing = state.context, state.workers[0]
    annealing.context = context
    cooling = annealing.cooling(state.steps_left, LAST_TEMPERATURE if state.budget.scatter_share else FRESH_TEMPERATURE)
    if len(state.workers) == 1 or not context.is_timed or state.parameters.off & {"soft_budget", "lagrangian"}:
        context.offer(annealing.run(context.best.routes, cooling))
    else:
        anneal_in_parallel(context, state.workers, cooling)


def _evolve(state: SearchState) -> None:
    Evolution(state.context, state.parameters, len(state.workers), state.steps_left).run()


def _decompose(state: SearchState) -> None:
    context, parameters, steps, workers = state.context, state.parameters, state.steps, len(state.workers)
    decomposition = Decomposition(context, parameters.off, workers, parameters.threads, state.prices)
    idle_rounds, begun = 0, min(steps.share_spent, 0.99)
    while not steps.is_over and idle_rounds < parameters.patience:
        value = context.best.value
        steps.made += state.completion.catch_up(steps.made)
        # A search that ends when it stops improving would end while it accepts losses.
        progress = (steps.share_spent - begun) / (1 - begun) if parameters.patience == math.inf else 1.0
        steps.made += decomposition.make_round(progress)
        idle_rounds = idle_rounds + workers if context.best.value <= value else 0


@dataclass(frozen=True)
class Shape:
    scatter_share: float  # of all steps; the last stage gets the rest
    last_stage: Callable[[SearchState], None] = lambda state: None
    packs_routes: bool = True
    has_long_runs: bool = False  # which anneal with an augmented Lagrangian


SHORT_ROUTES = Shape(1.0)
MANY_SHORT_ROUTES = Shape(0.3, _decompose)
ONE_LONG_ROUTE = Shape(0.6, _evolve)  # in a small problem
FEW_LONG_ROUTES = Shape(0.0, _evolve, packs_routes=False)
OTHER_LONG_ROUTES = Shape(0.4, _anneal_once, packs_routes=False, has_long_runs=True)


def may_use_eax(stops: int, routes: int, kind: int) -> bool:
    """With more routes, each has its own price of length, and a population cannot share those."""
    return stops > (FEWEST_FOR_EAX if routes == 1 else LARGE) and routes < MANY_ROUTES and kind == Kind.CLASSIC


def suits_segments(job: Job) -> bool:
    """The one shape that is told before there is a network, since it has none.

    On an even map, or with one route, the search with a matrix is better for as long as there is memory for it.
    """
    problem, stops = job.problem, job.reach.stops
    if problem.needs_all_trips or job.parameters.balance or len(stops) < FEWEST_FOR_SEGMENTS:
        return False
    if "segments" in job.parameters.off:
        return len(stops) > MAX_MATRIX_POINTS
    return problem.size > MOST_FOR_MATRIX or (problem.routes > 1 and is_clustered(problem, stops))


def shape_of(net: Network, visited: int, all_steps: float, parameters: Parameters) -> Shape:
    """`visited` counts the stops of the first solution."""
    off = parameters.off
    if visited >= LONG_ROUTE * net.routes and net.kind == Kind.CLASSIC:
        is_affordable = all_steps >= EAX_STEPS_PER_STOP * net.stops
        is_wanted = not off & {"eax", "combination", "lagrangian", "soft_budget"}
        is_possible = may_use_eax(net.stops, net.routes, net.kind) and net.symmetric and not net.is_sparse
        if is_possible and is_affordable and is_wanted:
            if net.stops > LARGE:
                return FEW_LONG_ROUTES
            if parameters.patience == math.inf:  # otherwise a small search ends once it stops improving
                return ONE_LONG_ROUTE
        if net.stops > LARGE:
            return OTHER_LONG_ROUTES
    if (
        net.routes >= (MANY_WORKDAYS if net.has_workdays else MANY_ROUTES)
        and net.stops > 2 * net.routes + 20
        and "decomposition" not in off
        and not ties_routes(net)
    ):
        return MANY_SHORT_ROUTES
    return SHORT_ROUTES
