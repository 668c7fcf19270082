"""The hybrid's components, as the loop calls them."""

import math

from solver.hybrid.combination import changed_region, exchange_routes, graft_stretch
from solver.hybrid.effort import plan_effort
from solver.hybrid.improvement import Annealing
from solver.hybrid.kernels.packing import MOST_PACKED_ROUTES
from solver.hybrid.set_packing import SetPacking
from solver.parameters import Parameters
from solver.search.context import Context
from solver.search.reference_set import ReferenceSet
from solver.search.solution import Routes, Solution

FRESH_HEAT, CHILD_HEAT = 6.0, (0.12, 0.45)
FIRST_STEPS_PER_STOP = 30  # so that a first good solution comes soon, however long the search
CHILD_STEPS = 0.6  # of a fresh run's, for a child that differs from its parent everywhere
CROWDING_RADIUS = 0.25
ROUTE_EXCHANGE_CHANCE = 0.45
REJECTIONS_PER_MEMBER = 2  # in a row, before fresh routes are brought in
PACKING_WORK_PER_STEP = 300
STEPS_BETWEEN_PACKINGS = (4_000, 40_000)


class HybridComponents:
    def __init__(self, context: Context, parameters: Parameters) -> None:
        self._context, self._without = context, parameters.without
        self._seconds = context.seconds_left()
        self._effort = plan_effort(context.net.stops, self._seconds, parameters)
        self.population_size = self._effort.population_size
        self._packs = 1 < context.net.routes <= MOST_PACKED_ROUTES and self._without not in (
            "set_packing",
            "combination",
        )
        self._packing = SetPacking(context)
        self._annealing = Annealing(context, self._packing.pool, self._packs, self._without)
        self._radius = 0.0 if self._without == "crowding" else CROWDING_RADIUS
        self._steps_at_packing = self._rejections = 0

    def diversify(self) -> Routes:
        """Each route sets out for a random stop. Annealing builds the rest."""
        context = self._context
        return [
            context.way_through(context.random.randrange(context.net.stops), route)
            for route in range(context.net.routes)
        ]

    def improve(self, routes: Routes, parents: list[Solution]) -> Solution:
        context, steps = self._context, self._effort.run_steps
        if not self._annealing.steps_made:
            steps = min(steps, FIRST_STEPS_PER_STOP * context.net.stops, int(self._effort.total_steps * 0.3) + 1)
        if not parents:
            return self._annealing.improve(routes, steps, FRESH_HEAT)
        child = context.repaired(routes)
        context.offer(child)
        focus = changed_region(child, parents[0])
        heat = math.exp(context.random.uniform(*map(math.log, CHILD_HEAT)))
        if not len(focus) or self._without == "focus":
            return max(child, self._annealing.improve(routes, int(CHILD_STEPS * steps) + 1, heat))
        steps = int(CHILD_STEPS * steps * len(focus) / context.net.stops) + 50
        return max(child, self._annealing.improve(routes, steps, heat, focus))

    def build_reference_set(self, population: list[Solution]) -> ReferenceSet:
        """All places go by quality. The crowding radius keeps the members diverse."""
        return ReferenceSet(population, self._effort.refset_size, 0, self._radius)

    def choose_subset(self, reference_set: ReferenceSet, last_child_entered: bool) -> list[Solution]:
        reference_set.radius = self._radius * max(0.0, 1 - self.effort_spent())
        members, random = reference_set.members, self._context.random
        self._rejections = 0 if last_child_entered else self._rejections + 1
        if self._rejections >= REJECTIONS_PER_MEMBER * self._effort.refset_size or self._without == "combination":
            self._rejections = 0
            return []
        if len(members) < self._effort.refset_size and random.random() < 0.2:
            return []
        return random.sample(members, 2) if len(members) > 1 else members * 2

    def combine(self, parents: list[Solution]) -> Routes:
        context = self._context
        if packed := self._packed_routes():
            return packed
        if context.net.routes > 1 and context.random.random() < ROUTE_EXCHANGE_CHANCE:
            return exchange_routes(context.random, *parents)
        return graft_stretch(context.random, *parents)

    def effort_spent(self) -> float:
        if self._context.is_timed:
            return 1 - self._context.seconds_left() / max(self._seconds, 1e-9)
        return self._annealing.steps_made / self._effort.total_steps

    def finish(self) -> None:
        """With all score collected, what remains is to tidy the routes."""
        context = self._context
        if context.has_all_score and not context.must_stop:
            context.offer(self._annealing.shorten(context.best, 30 * context.net.stops))

    def _packed_routes(self) -> Routes | None:
        steps = self._annealing.steps_made - self._steps_at_packing
        fewest, most = STEPS_BETWEEN_PACKINGS
        if not self._packs or steps < min(max(self._effort.total_steps / 10, fewest), most):
            return None
        self._steps_at_packing += steps
        return self._packing.better_routes(PACKING_WORK_PER_STEP * min(steps, 2 * most))
