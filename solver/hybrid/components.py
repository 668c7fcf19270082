from solver.hybrid.route_pool import RoutePool
import numpy as np
from solver.hybrid.knobs import K
from solver.hybrid.combination import exchange_routes, graft_stretch
from solver.hybrid.improvement import Annealing
from solver.search.reference_set import ReferenceSet
from solver.search.solution import as_order


class HybridComponents:
    def __init__(self, context, parameters):
        self._context = context
        self._pool = RoutePool(context)
        self._annealing = Annealing(context, self._pool.pool)
        self._packed_at = 0; self._packed = None
        self._seconds = context.seconds_left()
        n = context.net.stops
        total = self._seconds * 250_000
        self._steps = int(min(total, K["steps"] * n * (n/100)**0.5 * (total / 2500 / n) ** K["expo"]))+1
        runs = total / self._steps
        self.population_size = max(1, int(runs * K["pop"]))
        self._refset_size = max(2, round(K["refk"] * 0.8 * runs**0.5))

    def diversify(self):
        c = self._context
        return [c.way_through(c.random.randrange(c.net.stops)) for _ in range(c.net.routes)]

    def improve(self, routes, parents):
        if not parents:
            return self._annealing.run(routes, self._steps, K["t0"])
        c = self._context
        if self._packed:
            self._packed = None
            c.offer(c.repaired(routes))
            return self._annealing.run(routes, self._steps // 8 + 1, K["t1"] * 1.5)
        heat = K["tc"] * K["tc_span"] ** c.random.random()
        if self._mutated:
            return self._annealing.run(routes, int(self._steps * K["child_m"])+1, K["tm"])
        if self._graft and c.random.random() < K["focus"]:
            child = c.repaired(routes)
            arcs = np.array(list(child.arcs ^ parents[0].arcs), dtype=np.int64)
            ends = np.concatenate([arcs >> 16, arcs & 0xFFFF])
            focus = np.unique(c.net.neighbours[ends[ends < c.net.stops], :3])
            if len(focus):
                return self._annealing.run(routes, int(self._steps * K["child_f"] * len(focus) / c.net.stops) + 50, heat, focus)
        return self._annealing.run(routes, int(self._steps * K["child"])+1, heat)

    def build_reference_set(self, population):
        return ReferenceSet(population, self._refset_size, 0, K["radius"])

    def choose_subset(self, reference_set, last_child_entered):
        c = self._context
        reference_set.radius = K["radius"] * max(0, c.seconds_left() / self._seconds)
        members = reference_set.members
        if len(members) < 2 or c.random.random() < K["fresh"]:
            return []
        return c.random.sample(members, 2)

    def combine(self, parents):
        c = self._context
        since = self._annealing.steps_made - self._packed_at
        if K["pack"] and c.net.routes > 1 and since > K["pack_every"] * (self._seconds * 2e5) ** .5:
            self._packed_at += since
            self._packed = self._pool.better_routes(int(since * K["pack"]))
            if self._packed:
                return self._packed
        self._graft = False
        self._mutated = c.random.random() < K["p_mut"]
        if self._mutated:
            routes = list(parents[0].routes)
            routes[c.random.randrange(len(routes))] = c.way_through(c.random.randrange(c.net.stops))
            return routes
        if c.net.routes > 1 and c.random.random() < K["p_route"]:
            return exchange_routes(c.random, *parents)
        self._graft = True
        return graft_stretch(c.random, *parents)

    def is_spent(self, made=None):
        return made is not None and made >= self.population_size

    def finish(self):
        global STEPS
        STEPS = self._annealing.steps_made
