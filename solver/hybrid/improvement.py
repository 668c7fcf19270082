"""Sets up and paces annealing runs."""

import numpy as np

from solver.hybrid.knobs import K
from solver.kernels.anneal import anneal
from solver.kernels.annealer import Annealer
from solver.kernels.state import Tours
from solver.kernels.tours import load
from solver.search.context import Context
from solver.search.solution import Routes, Solution, as_order

STEPS_PER_CALL = 1000  # a few milliseconds between looks at the clock


class Annealing:
    def __init__(self, context: Context, pool) -> None:
        self._pool = pool
        self._context = context
        self._annealer = Annealer.zeroed()
        self._annealer.knob[: len(K)] = list(K.values())
        self._trial, self._accepted, self._best = Tours.zeroed(), Tours.zeroed(), Tours.zeroed()
        self._nothing = as_order([[]] * context.net.routes)
        value = context.net.value
        self._scores = value[(value > 0) & (value <= 1)]
        self._mean = self._scores.mean() if len(self._scores) else 1 / context.net.stops
        self.steps_made = 0

    def run(self, routes: Routes, steps: int, heat: float, focus=None) -> Solution:
        context, net, annealer = self._context, self._context.net, self._annealer
        load(net, self._trial, as_order(routes))
        load(net, self._best, self._nothing)
        density = max(context.best.value % 2, 0.3) / net.routes
        annealer.density = density
        annealer.length_price = K["lp"] * density
        annealer.penalty[: net.routes] = K["pen0"] * density
        focus = np.arange(net.stops) if focus is None else focus
        annealer.focus[: len(focus)] = focus
        annealer.focus_count = len(focus)
        hot, ratio = heat * self._mean, K["t1"] / heat
        seconds, done, progress = context.seconds_left(), 0, 0.0
        while True:
            batch = min(STEPS_PER_CALL, steps - done, steps // 4 + 1)
            self._pool.admission = context.best.value * (1 - K["admit"]) if progress >= K["from"] and K["pack"] else 1e9
            odds = K["share"] * (K["share1"] / K["share"]) ** progress * net.routes ** K["share_m"]
            annealer.feasible_share = odds / (1 + odds)
            anneal(net, annealer, self._trial, self._accepted, self._best, self._pool, context.dice, batch, hot * ratio**progress, ratio ** (1 / steps))
            done += batch
            self.steps_made += batch
            if done >= steps or context.must_stop:
                return Solution.of(net, self._best)
            progress = done / steps
            if context.is_timed:
                progress = max(progress, 1 - context.seconds_left() / seconds)
            if steps > 50000 and self._best.value > context.best.value:
                context.offer(Solution.of(net, self._best))
