"""OR-Tools' routing solver with guided local search."""

import random
import time
from collections.abc import Callable

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from runner.solvers.integer_model import integer_model
from runner.solvers.peers import refuse_unfit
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
    refuse_unfit("ortools", problem)
    started = time.perf_counter()
    model = integer_model(problem, prize_scale)
    stops = range(model.depots, len(model.ids))
    if not stops:
        return []
    # The search has no seed of its own, so the seed decides the order of the stops.
    nodes = [*range(model.depots), *random.Random(seed).sample(stops, len(stops))]
    vehicles = [each for _, each in sorted((route, each) for each in model.types for route in each.routes)]
    starts, ends = [each.start for each in vehicles], [each.end for each in vehicles]
    manager = pywrapcp.RoutingIndexManager(len(nodes), problem.routes, starts, ends)
    routing = pywrapcp.RoutingModel(manager)
    travel = routing.RegisterTransitMatrix(model.times[0][np.ix_(nodes, nodes)].tolist())  # no calls back into Python
    routing.SetArcCostEvaluatorOfAllVehicles(travel)
    if model.windows is None:
        routing.AddDimensionWithVehicleCapacity(travel, 0, [each.span for each in vehicles], True, "length")
    else:
        returns = [each.depart + each.span for each in vehicles]
        routing.AddDimensionWithVehicleCapacity(travel, max(returns), returns, False, "time")
        clock = routing.GetDimensionOrDie("time")
        for route, each in enumerate(vehicles):
            clock.CumulVar(routing.Start(route)).SetValue(each.depart)
        for position in stops:
            window = np.minimum(model.windows[nodes[position]], max(returns))
            clock.CumulVar(manager.NodeToIndex(position)).SetRange(*window.tolist())
    for kind, amounts in enumerate(model.loads[nodes].T.tolist()):
        capacities = [each.capacities[kind] for each in vehicles]
        routing.AddDimensionWithVehicleCapacity(
            routing.RegisterUnaryTransitVector(amounts), 0, capacities, True, f"load {kind}"
        )
    for position, node in enumerate(nodes[model.depots :], model.depots):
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
