"""The population of EAX. Its members may pass the budget, at the cost of an augmented Lagrangian."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from solver.hybrid.eax.kernels.crossover import cross
from solver.hybrid.eax.kernels.state import NO_SLOT, Child, Cycles, Generation
from solver.routes.state import Network, Nodes, Rng
from solver.search.context import Context
from solver.search.solution import Routes, by_vehicle, vehicle_types
from solver.search.threads import in_parallel

PRICE_PACE = 0.05  # of the quadratic term's slope, in each generation
LEAST_PRICE = 0.03  # times the first


class Population:
    def __init__(self, context: Context, members: Sequence[Routes], price: float, threads: int) -> None:
        net = context.net
        self._context, self.price, self._least_price = context, price, LEAST_PRICE * price
        self._links = np.array([_as_links(net, routes) for routes in members])
        self.generations = 0
        self._values = np.zeros((len(members), 1 + net.routes))
        self._workspaces = [(Child.zeroed(), Cycles.zeroed(), Rng.zeroed()) for _ in range(min(threads, len(members)))]
        start, end = net.stops, net.stops + net.routes
        is_round_trip = np.array_equal(net.travel[: net.stops, start], net.travel[: net.stops, end])
        self._ends_are_alike = is_round_trip and len(set(vehicle_types(net))) == 1

    def __len__(self) -> int:
        return len(self._links)

    def breed(self, quadratic_weight: float, quota: int) -> float:
        """Each member's child takes its place. Returns the mean number of cycles that a child took."""
        context, size = self._context, len(self._links)
        children = np.empty_like(self._links)
        generation = Generation(
            self._links,
            children,
            self._values,
            self._ends_are_alike,
            self.price,
            self._least_price,
            quadratic_weight,
            quota,
        )
        order = context.random.sample(range(size), size)
        # Each pair has its own random stream, so it does not matter which thread takes it.
        pairs = iter([(host, order[turn - 1], context.random.getrandbits(64)) for turn, host in enumerate(order)])

        def work(child: Child, cycles: Cycles, rng: Rng) -> int:
            taken = 0
            for host, donor, seed in pairs:
                rng.state = np.uint64(seed)
                taken += cross(context.net, generation, child, cycles, rng, host, donor)
            return taken

        taken = sum(
            in_parallel(context, [partial(work, *workspace) for workspace in self._workspaces], len(self._workspaces))
        )
        self._links, self.generations = children, self.generations + 1
        pull = quadratic_weight * math.fsum(self._values[:, 1:].flat) / self._values[:, 1:].size
        self.price = max(self.price + PRICE_PACE * pull, self._least_price)
        return taken / size

    def best(self, quadratic_weight: float, count: int) -> list[Routes]:
        """Those with the highest objectives, and no two alike."""
        violation = np.maximum(self._values[:, 1:], (self._least_price - self.price) / quadratic_weight)
        losses = ((self.price + 0.5 * quadratic_weight * violation) * violation).sum(axis=1) - self._values[:, 0]
        return [self._routes_of(member) for member in np.unique(losses, return_index=True)[1][:count]]

    def _routes_of(self, member: int) -> Routes:
        net, links = self._context.net, self._links[member].tolist()
        routes, types, ended, all_types = [], [], set(), vehicle_types(net)
        for origin in range(net.stops, net.stops + 2 * net.routes):
            if origin not in ended:
                route, previous, node = [], origin, links[2 * origin]
                while node < net.stops:
                    route.append(node)
                    previous, node = node, links[2 * node] ^ links[2 * node + 1] ^ previous
                ended.add(node)
                routes.append(route)
                types.append(all_types[(origin - net.stops) % net.routes])
        return by_vehicle(net, routes, types)


def _as_links(net: Network, routes: Routes) -> Nodes:
    links = np.repeat(np.arange(net.stops + 2 * net.routes, dtype=np.uint16), 2).reshape(-1, 2)
    links[net.stops :, 1] = NO_SLOT
    for route, stops in enumerate(routes):
        nodes = np.array([net.stops + route, *stops, net.stops + net.routes + route])
        links[nodes[:-1], 0], links[nodes[1:-1], 1], links[nodes[-1], 0] = nodes[1:], nodes[:-2], nodes[-2]
    return links.ravel()
