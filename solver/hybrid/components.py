"""The hybrid's components, as the loop calls them."""

import math
from functools import partial

from solver.hybrid.assembly.evolution import Evolution
from solver.hybrid.combination import changed_region, exchange_routes, graft_stretch
from solver.hybrid.completion import Completion
from solver.hybrid.effort import LARGE, Shape, plan_effort, shape_of, total_steps
from solver.hybrid.improvement import Annealing
from solver.hybrid.kernels.packing import MOST_PACKED_ROUTES
from solver.hybrid.regrouping import Regrouping
from solver.hybrid.relay import relay
from solver.hybrid.set_packing import SetPacking
from solver.hybrid.trails.roaming import Roaming
from solver.parameters import Parameters
from solver.search.context import Context
from solver.search.lanes import side_by_side
from solver.search.loop import Draft
from solver.search.reference_set import ReferenceSet
from solver.search.solution import Routes, Solution

FRESH_HEAT, CHILD_HEAT, LAST_HEAT = 6.0, (0.12, 0.45), 2.0
FIRST_STEPS_PER_STOP = (30, 6)  # so that a first good solution comes soon; the second is for large problems
CHILD_STEPS = 0.6  # of a fresh run's, for a child that differs from its parent everywhere
CROWDING_RADIUS = 0.25
ROUTE_EXCHANGE_CHANCE = 0.45
REJECTIONS_PER_MEMBER = 2  # in a row, before fresh routes are brought in
PACKING_WORK_PER_STEP = 300
STEPS_BETWEEN_PACKINGS = (4_000, 40_000)
LANES_WITHOUT_TIME_LIMIT = 4  # for a large problem, however many threads there are
SHORTENING_STEPS_PER_STOP = 2500  # from 250 stops; fewer for fewer


class HybridComponents:
    """With `steps`, it is a piece of a larger search: it makes that many on one lane, and has no last stage."""

    def __init__(self, context: Context, parameters: Parameters, steps: float | None = None) -> None:
        net = context.net
        self._context, self._parameters, self._without = context, parameters, parameters.without
        self._seconds = context.seconds_left()
        self._all_steps = steps or total_steps(self._seconds, parameters)
        self._is_piece = steps is not None
        self.width = parameters.threads if context.is_timed else LANES_WITHOUT_TIME_LIMIT if net.stops > LARGE else 1
        self.width = 1 if self._is_piece else self.width
        self._packs = 1 < net.routes <= MOST_PACKED_ROUTES and self._without not in ("set_packing", "combination")
        self._packing = SetPacking(context)
        self._completion = Completion(context)
        self._roaming = Roaming(net) if net.is_sparse and self._without != "trails" else None
        self._radius = 0.0 if self._without == "crowding" else CROWDING_RADIUS
        self._steps_made = self._steps_at_packing = self._rejections = 0
        self._plan(Shape.USUAL)

    def diversify(self) -> Routes:
        return self._context.fresh_routes()

    def improve(self, drafts: list[Draft]) -> list[Solution]:
        context, net = self._context, self._context.net
        steps, is_first = self._effort.run_steps, not self._steps_made
        if is_first:
            steps = min(steps, FIRST_STEPS_PER_STOP[net.stops > LARGE] * net.stops, int(self._all_steps * 0.3) + 1)
        for lane in self._lanes[: len(drafts)]:
            lane.context = context if len(drafts) == 1 else context.branch()
        before = sum(lane.steps_made for lane in self._lanes)
        jobs = [partial(self._improve, lane, draft, steps) for lane, draft in zip(self._lanes, drafts, strict=False)]
        solutions = side_by_side(context, jobs, self._parameters.threads)
        self._steps_made += sum(lane.steps_made for lane in self._lanes) - before
        if is_first and not self._roaming and not self._is_piece:
            shape = shape_of(net, len(solutions[0].order) - net.routes, self._all_steps, self._parameters)
            if shape is not Shape.USUAL:
                self._plan(shape)
        return solutions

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
        self._try_for_all()
        if packed := self._packed_routes():
            return packed
        if context.net.routes > 1 and context.random.random() < ROUTE_EXCHANGE_CHANCE:
            return exchange_routes(context.random, *parents)
        return graft_stretch(context.random, *parents)

    def effort_spent(self) -> float:
        return self._all_effort_spent() / self._effort.scatter_share if self._effort.scatter_share else 1.0

    def finish(self) -> None:
        context = self._context
        if self._shape is Shape.LONG and not self._is_over():
            self._anneal_at_length()
        if self._shape in (Shape.ONE_LONG, Shape.FEW_LONG) and not self._is_over():
            Evolution(context, self._parameters, self.width, self._steps_for_last_stage()).run()
        if self._shape is Shape.MANY and not self._is_over():
            self._regroup()
        if context.has_all_score and not self._is_piece:
            self.shorten()

    def shorten(self) -> None:
        """With all score collected, what remains is to tidy the routes, and to do without those not needed."""
        context, net = self._context, self._context.net
        if context.must_stop:
            return
        steps = SHORTENING_STEPS_PER_STOP * net.stops * min(1.0, net.stops / 250) + 1000
        steps = steps if context.is_timed else min(steps, self._all_steps / 2)
        starts = list(range(net.stops, net.stops + net.routes))
        empty_routes = (starts, [start + net.routes for start in starts])
        direct, net.travel[empty_routes] = net.travel[empty_routes], 0.0
        annealings = [
            Annealing(context.branch(), self._without)
            for _ in range(self._parameters.threads if context.is_timed else 1)
        ]
        for solution in side_by_side(
            context, [partial(each.shorten, context.best, int(steps)) for each in annealings], self._parameters.threads
        ):
            context.offer(solution)
        net.travel[empty_routes] = direct

    def _plan(self, shape: Shape) -> None:
        context, self._shape = self._context, shape
        self._effort = plan_effort(
            context.net.stops, self._all_steps, context.is_timed or self._is_piece, shape, self._parameters
        )
        self.population_size = self._effort.population_size
        self._packs &= shape not in (Shape.LONG, Shape.FEW_LONG)
        pools = self._packing.pools(self.width) if self._packs else [None] * self.width
        self._lanes = [Annealing(context, self._without, pool, shape is Shape.LONG) for pool in pools]

    def _improve(self, lane: Annealing, draft: Draft, steps: int) -> Solution:
        context, (routes, parents) = lane.context, draft
        if self._roaming:
            roamed = self._roaming.improve(context, max([context.repaired(routes), *parents[:1]]), steps)
            lane.steps_made += steps
            return max(roamed, lane.improve(roamed.routes, steps // 4 + 1, CHILD_HEAT[1]))
        if not parents:
            return lane.improve(routes, steps, FRESH_HEAT)
        child = context.repaired(routes)
        context.offer(child)
        focus = changed_region(child, parents[0])
        heat = math.exp(context.random.uniform(*map(math.log, CHILD_HEAT)))
        if not len(focus) or self._without == "focus":
            return max(child, lane.improve(routes, int(CHILD_STEPS * steps) + 1, heat))
        steps = int(CHILD_STEPS * steps * len(focus) / context.net.stops) + 50
        return max(child, lane.improve(routes, steps, heat, focus))

    def _try_for_all(self) -> None:
        if self._without != "completion" and not self._roaming and not self._is_piece:
            self._steps_made += self._completion.catch_up(self._steps_made)

    def _steps_for_last_stage(self) -> int:
        """With a time limit, so many that the clock paces it."""
        steps = 10 * self._all_steps if self._context.is_timed else self._all_steps - self._steps_made
        return int(min(steps, self._parameters.patience * 20 * self._context.net.stops + 1))

    def _anneal_at_length(self) -> None:
        context, annealing = self._context, self._lanes[0]
        annealing.context = context
        heat = LAST_HEAT if self._effort.scatter_share else FRESH_HEAT
        cooling = annealing.cooling(self._steps_for_last_stage(), heat)
        if self.width == 1 or not context.is_timed or self._without in ("soft_budget", "springs"):
            context.offer(annealing.run(context.best.routes, cooling))
        else:
            relay(context, self._lanes, cooling)

    def _regroup(self) -> None:
        context, patience = self._context, self._parameters.patience
        regrouping = Regrouping(context, self._without, self.width, self._parameters.threads)
        idle_rounds, begun = 0, min(self._all_effort_spent(), 0.99)
        while not self._is_over() and idle_rounds < patience:
            value = context.best.value
            self._try_for_all()
            # A search that ends when it stops improving would end while it accepts losses.
            progress = (self._all_effort_spent() - begun) / (1 - begun) if patience == math.inf else 1.0
            self._steps_made += regrouping.make_round(progress)
            idle_rounds = idle_rounds + self.width if context.best.value <= value else 0

    def _all_effort_spent(self) -> float:
        if self._context.is_timed and not self._is_piece:
            return 1 - self._context.seconds_left() / max(self._seconds, 1e-9)
        return self._steps_made / self._all_steps

    def _is_over(self) -> bool:
        return self._context.has_all_score or self._context.must_stop or self._all_effort_spent() >= 1

    def _packed_routes(self) -> Routes | None:
        steps = self._steps_made - self._steps_at_packing
        fewest, most = STEPS_BETWEEN_PACKINGS
        if not self._packs or steps < min(max(self._all_steps / 10, fewest), most):
            return None
        self._steps_at_packing += steps
        return self._packing.better_routes(PACKING_WORK_PER_STEP * min(steps, 2 * most))
