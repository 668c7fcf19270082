"""OR-Tools' routing solver with guided local search."""

import random
import time
from collections.abc import Callable

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from runner.solvers.integer_model import integer_model
from solver import Problem, Progress
from solver.toolkit import Id


def solve(
    problem: Problem,
    seed: int,
    time_limit: float,
    prize_scale: float = 5.0,
    first_solution: str = "PATH_CHEAPEST_ARC",
    progress: Callable[[Progress], object] = lambda _: None,
) -> list[list[Id]]:
    started = time.perf_counter()
    model = integer_model(problem, prize_scale)
    if len(model.ids) == 2:
        return []
    # The search has no seed of its own, so the seed decides the order of the stops.
    nodes = [0, 1, *random.Random(seed).sample(range(2, len(model.ids)), len(model.ids) - 2)]
    manager = pywrapcp.RoutingIndexManager(len(nodes), problem.routes, [0] * problem.routes, [1] * problem.routes)
    routing = pywrapcp.RoutingModel(manager)
    travel = routing.RegisterTransitMatrix(model.travel[np.ix_(nodes, nodes)].tolist())  # no calls back into Python
    routing.SetArcCostEvaluatorOfAllVehicles(travel)
    routing.AddDimension(travel, 0, model.budget, True, "length")
    for position, node in enumerate(nodes[2:], 2):
        if not model.required[node]:
            routing.AddDisjunction([manager.NodeToIndex(position)], model.prizes[node])

    best_score, best_routes = -1.0, []

    def keep_highest_score() -> None:
        nonlocal best_score, best_routes
        routes: list[list[int]] = [[] for _ in range(problem.routes)]
        for vehicle, route in enumerate(routes):
            index = routing.Start(vehicle)
            while not routing.IsEnd(index := routing.NextVar(index).Value()):
                route.append(nodes[manager.IndexToNode(index)])
        if (score := model.score_of(node for route in routes for node in route)) > best_score:
            best_score, best_routes = score, routes
            progress(Progress(time.perf_counter() - started, score))

    routing.AddAtSolutionCallback(keep_highest_score)
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = getattr(routing_enums_pb2.FirstSolutionStrategy, first_solution)
    settings.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    settings.time_limit.FromMilliseconds(max(1, int(1000 * (time_limit - (time.perf_counter() - started)))))
    routing.SolveWithParameters(settings)
    return [[model.ids[node] for node in route] for route in best_routes]
