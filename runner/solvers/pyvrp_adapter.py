"""PyVRP's iterated local search, with optional clients."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pyvrp
from pyvrp.IteratedLocalSearch import IteratedLocalSearchCallbacks, IteratedLocalSearchParams

from runner.solvers.integer_model import VehicleType, integer_model
from runner.solvers.peers import refuse_unfit
from solver import Problem, Progress
from solver.toolkit import Id


def solve(
    problem: Problem,
    seed: int,
    time_limit: float,
    prize_scale: float | None = None,
    max_penalty: float = 1000.0,
    progress: Callable[[Progress], object] = lambda _: None,
) -> list[list[Id]]:
    refuse_unfit("pyvrp", problem)
    started = time.perf_counter()
    usual_scale = 3.0 if problem.time_windows is None else 10.0
    model = integer_model(problem, usual_scale if prize_scale is None else prize_scale)
    nodes = range(len(model.ids))
    if len(nodes) == model.depots:
        return []
    travel: Any = model.travel  # PyVRP's stubs give arrays a type that none has
    is_timed = model.windows is not None

    def client(node: int) -> pyvrp.Client:
        window = (
            {}
            if model.windows is None
            else dict(zip(("tw_early", "tw_late"), model.windows[node].tolist(), strict=True))
        )
        return pyvrp.Client(
            node, model.loads[node].tolist(), prize=model.prizes[node], required=model.required[node], **window
        )

    def vehicle_type(each: VehicleType) -> pyvrp.VehicleType:
        limits: dict[str, Any] = (
            {"tw_early": each.depart, "tw_late": each.depart + each.span} if is_timed else {"max_distance": each.span}
        )
        return pyvrp.VehicleType(len(each.routes), each.capacities, each.start, each.end, **limits)

    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in nodes],  # its search reads only the matrix
        clients=list(map(client, nodes[model.depots :])),
        depots=[pyvrp.Depot(node) for node in nodes[: model.depots]],
        vehicle_types=list(map(vehicle_type, model.types)),
        distance_matrices=[travel],
        duration_matrices=[travel if is_timed else np.zeros_like(travel)],
    )

    class Keeper(IteratedLocalSearchCallbacks):
        """Keeps the highest score seen, which PyVRP's own objective might trade for less length."""

        routes: list[list[int]] | None = None
        prizes, score = -1, -1.0

        def on_iteration(
            self, current: pyvrp.Solution, candidate: pyvrp.Solution, best: pyvrp.Solution, cost_evaluator: Any
        ) -> None:
            self.offer(best)
            self.offer(candidate)

        def offer(self, solution: pyvrp.Solution) -> None:
            if solution.prizes() <= self.prizes or not solution.is_feasible():
                return
            routes: list[list[int]] = [[] for _ in range(problem.routes)]
            idle = [iter(each.routes) for each in model.types]
            for route in solution.routes():
                routes[next(idle[route.vehicle_type()])] = [
                    visit.idx + model.depots for visit in route if visit.is_client()
                ]
            score = model.score_of(node for route in routes for node in route)
            self.prizes = solution.prizes()
            if score > self.score:
                self.routes, self.score = routes, score
                progress(Progress(time.perf_counter() - started, score))

    keeper = Keeper()
    settings = pyvrp.SolveParams(
        ils=IteratedLocalSearchParams(callbacks=keeper), penalty=pyvrp.PenaltyParams(max_penalty=max_penalty)
    )

    def is_time_up(best_cost: float) -> bool:
        return time.perf_counter() - started >= time_limit

    keeper.offer(pyvrp.solve(data, is_time_up, seed % 2**32, collect_stats=False, params=settings).best)
    return [[model.ids[node] for node in route] for route in keeper.routes or []]
