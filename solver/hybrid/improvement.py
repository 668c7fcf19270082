"""Sets up and paces annealing runs."""

import math

import numpy as np

from solver.hybrid.kernels.anneal import LENGTH_PRICE, anneal, begin
from solver.hybrid.kernels.annealer import Annealer
from solver.hybrid.kernels.pool import Pool
from solver.routes.state import Nodes, Numbers, Tours
from solver.routes.tours import load
from solver.search.context import Context
from solver.search.solution import Routes, Solution, as_order

COLDEST = (0.085, 0.035)  # in mean scores, as all temperatures: up to 100 stops, and from 300
POOL_ADMISSION = 0.93  # of the best value so far
MOST_SOFT_ROUTES = 8  # more are hardly ever all within budget at once
STEPS_PER_CALL = 500  # a few milliseconds between looks at the clock
CALLS_PER_REPORT = 20
KNOB = [0.17, 1, 6, 0.55, 0.7, 22, 0.75, 1.5, 0.08, 1, 1, 0]


class Annealing:
    def __init__(self, context: Context, pool: Pool, fills_pool: bool, without: str | None) -> None:
        net = context.net
        self._context, self._pool, self._fills_pool = context, pool, fills_pool
        self._annealer = Annealer.zeroed()
        self._annealer.longest_string = 13 * (min(net.stops, 300) / 300) ** 0.4
        self._annealer.swaps_tails = net.routes > 1 and without != "tail_swap"
        self._annealer.forces_insertions = without != "forced_insertion"
        self._annealer.uses_two_opt = without != "two_opt"
        self._annealer.has_soft_budget = net.routes <= MOST_SOFT_ROUTES and without != "soft_budget"
        self._annealer.knob[:12] = KNOB
        self._annealer.longest_string *= KNOB[9]
        self._trial, self._accepted, self._best = Tours.zeroed(), Tours.zeroed(), Tours.zeroed()
        self._no_routes = as_order([[]] * net.routes)
        self._all_stops = np.arange(net.stops, dtype=np.uint16)
        optional = net.value[(net.value > 0) & (net.value < 2)]
        self._scales = _score_scales(optional if len(optional) else np.array([1 / net.stops]))
        self._coldest = float(np.interp(net.stops, (100, 300), COLDEST)) * KNOB[10]
        self.steps_made = 0

    def improve(self, routes: Routes, steps: int, heat: float, focus: Nodes | None = None) -> Solution:
        """Anneals from the temperature `heat` down, with steps centred on the stops in `focus`."""
        context, mean = self._context, self._scales[0]
        # Where scores are very uneven, each run cools until one of their magnitudes counts.
        scale = context.random.choice(self._scales) if self.steps_made else self._scales[len(self._scales) // 2]
        density = max(context.best.value % 2, 0.3) / context.net.routes * scale / mean
        hot = heat * (mean if context.random.random() < 0.5 or heat > 1 else scale)
        return self._run(
            routes, steps, hot, self._coldest * scale, density, self._all_stops if focus is None else focus
        )

    def shorten(self, solution: Solution, steps: int) -> Solution:
        """Anneals with length so cheap that no stop is given up for it."""
        net = self._context.net
        length_price = 0.5 * float(net.value.min(where=net.value > 0, initial=1.0)) / (solution.length or 1.0)
        arc = length_price * (solution.length or 1.0) / len(solution.order)
        density = length_price / LENGTH_PRICE
        return self._run(solution.routes, steps, 0.5 * arc, 0.01 * arc, density, self._all_stops, stops_when_full=False)

    def _run(
        self,
        routes: Routes,
        steps: int,
        hot: float,
        cold: float,
        density: float,
        focus: Nodes,
        stops_when_full: bool = True,
    ) -> Solution:
        context, net = self._context, self._context.net
        load(net, self._trial, as_order(routes))
        load(net, self._best, self._no_routes)
        begin(net, self._annealer, focus, density, steps)
        state = (net, self._annealer, self._trial, self._accepted, self._best, self._pool, context.dice)
        admission = POOL_ADMISSION * context.best.value if self._fills_pool else math.inf
        seconds, cooling = context.seconds_left(), cold / hot
        for call, done in enumerate(range(0, steps, STEPS_PER_CALL), 1):
            batch = min(STEPS_PER_CALL, steps - done)
            progress = max(done / steps, 1 - context.seconds_left() / seconds if 0 < seconds < math.inf else 0.0)
            value = anneal(*state, batch, progress, hot * cooling**progress, cooling ** (1 / steps), admission)
            self.steps_made += batch
            if context.must_stop or (stops_when_full and value >= context.all_value):
                break
            if call % CALLS_PER_REPORT == 0 and value > context.best.value:
                context.offer(Solution.of(net, self._best))
        return Solution.of(net, self._best)


def _score_scales(scores: Numbers) -> list[float]:
    """The mean score, then the mean of the far smaller ones, and so on while there are any."""
    scales = [math.fsum(scores) / len(scores)]
    while scores.min() < scales[-1] / 100:
        scores = scores[scores < scales[-1] / 10]
        scales.append(math.fsum(scores) / len(scores))
    return scales
