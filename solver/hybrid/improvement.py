"""Sets up and paces annealing runs."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.hybrid.kernels.anneal import Stretch, anneal, begin
from solver.hybrid.kernels.pool import Pool
from solver.hybrid.knapsack import Prices
from solver.hybrid.moves import annealer_for, total_span
from solver.routes.state import BUDGET, NOWHERE, PER_DAY, Network, Numbers, Tours
from solver.routes.tours import load
from solver.search.context import Context
from solver.search.solution import Routes, Solution, as_order

FRESH_TEMPERATURE, CHILD_TEMPERATURE = 6.0, (0.12, 0.45)  # where a run begins, for fresh routes and for a child
WINDOW_TEMPERATURE = 1.5  # for fresh routes with windows
COLDEST = (0.085, 0.035)  # in mean scores, as all temperatures: up to 100 stops, and from 300
POOL_ADMISSION = 0.93  # of the best value so far
STEPS_PER_CALL = 500  # a few milliseconds between looks at the clock
CALLS_PER_REPORT, CALLS_PER_REPAIR = 20, 300
LOOSE, TIGHT = 0.17, 0.025  # the violation, in budgets, that adds the value per length to the price of length
LAGRANGIAN_UNTIL, SOFT_UNTIL = 0.95, 0.985  # of a run
SELDOM_FEASIBLE = 0.8  # a run's best feasible value, as a share of its last
RESOURCE_PRICE, RESOURCE_COLD = 0.7, 0.6  # times the knapsack's prices, and times the usual temperature
FIRST_PRICE = 0.7  # times the value per length
LONG_COLD = 1.5  # times the usual, for long routes
SHORTENING_TEMPERATURE = (0.7, 0.04)  # in mean arcs
SHORTENING_STRINGS = 3.0  # times the usual
MOST_BONUS, BONUS_UNTIL = 2.0, 0.4  # of a stop's value, and of a run
SHARE_OF_TIME = 0.25  # of the value, where a shared limit runs out too: time that is freed then buys less
USED_UP = 0.95  # of a limit
MOST_TILT, TILT_UNTIL = 0.8, 1.0  # of the value per length, and of a run
SKIP_FAR_CENTRES = 0.9  # from the middle of a run


class Cooling(NamedTuple):
    steps: int
    hot: float
    cold: float
    value_per_length: float  # the value that a unit of length typically buys
    bonus: float = 0.0  # at first
    tilt: float = 0.0  # at first: how much more length costs on the last day, so that chains of stops begin early

    def temperature(self, progress: float) -> float:
        return float(self.hot * (self.cold / self.hot) ** progress)

    def quadratic_weight(self, progress: float) -> float:
        return float(self.value_per_length / (LOOSE * (TIGHT / LOOSE) ** (progress / LAGRANGIAN_UNTIL)))


class Annealing:
    """With `has_long_routes`, the budget is an augmented Lagrangian term for most of a run."""

    def __init__(
        self,
        context: Context,
        off: frozenset[str],
        pool: Pool | None = None,
        has_long_routes: bool = False,
        prices: Prices | None = None,
    ) -> None:
        net = context.net
        self.context, self._pool, self._fills_pool = context, pool or Pool.zeroed(), pool is not None
        self.annealer = annealer = annealer_for(net, off, has_long_routes)
        self._uses_lagrangian = has_long_routes and not off & {"soft_budget", "lagrangian"}
        self._trial, self.accepted, self.best = Tours.zeroed(), Tours.zeroed(), Tours.zeroed()
        self._span, self._lateness = total_span(net), _lateness_of_days(net)
        self._no_routes = as_order([[]] * net.routes)
        optional = net.value[(net.value > 0) & (net.premium == 0)]
        trip_cost, annealer.cost_of_length = _usual_costs(net)
        fallback = 4 * trip_cost or net.rules.change_cost or 1 / net.stops
        self._scales = _score_scales(optional if len(optional) else np.array([fallback]))
        self.mean_score = self._scales[0]
        on_offer = (
            net.rules.value_on_offer - net.rules.required_value if net.rules.related_count else float(optional.sum())
        )
        self._least_value = 0.3 * (on_offer or fallback * net.stops)
        self._coldest = float(np.interp(net.stops, (100, 300), COLDEST)) * (LONG_COLD if has_long_routes else 1.0)
        if prices:  # a stop then counts for less, the more it uses of what runs out
            annealer.has_prices, annealer.limit_price[: len(prices)] = True, RESOURCE_PRICE * np.array(prices)
            is_uneven = np.ptp(net.rules.amount[: net.stops, : len(prices)], axis=0) > 0
            self._coldest *= RESOURCE_COLD if (is_uneven * prices).any() else 1.0
        self.steps_made, self._strictness, self._has_costs = 0, 1.0, trip_cost > 0

    @property
    def fresh_temperature(self) -> float:
        return WINDOW_TEMPERATURE if self.context.net.has_windows else FRESH_TEMPERATURE

    def cooling(self, steps: int, temperature: float) -> Cooling:
        context, mean = self.context, self.mean_score
        # Where scores are very uneven, each run cools until one of their magnitudes counts.
        scale = context.random.choice(self._scales) if self.steps_made else self._scales[len(self._scales) // 2]
        value_per_length = max(context.best.optional_value, self._least_value) / self._span * scale / mean
        if context.net.has_workdays and not self._has_costs and _uses_up_a_shared_limit(context.best):
            value_per_length *= SHARE_OF_TIME
        hot = temperature * (mean if context.random.random() < 0.5 or temperature > 1 else scale)
        bonus = MOST_BONUS * context.random.random() ** 2 if self._has_costs else 0.0
        return Cooling(steps, hot, self._coldest * scale, value_per_length, bonus, MOST_TILT)

    def improve(self, routes: Routes, steps: int, temperature: float) -> Solution:
        """Anneals from this temperature down."""
        return self.run(routes, self.cooling(steps, temperature))

    def run(
        self,
        routes: Routes,
        cooling: Cooling,
        since: float = 0.0,
        prices: Numbers | None = None,
        until: float = math.inf,
    ) -> Solution:
        """A run that others began goes on from the progress `since`, with the prices of length that they left."""
        context, annealer, count = self.context, self.annealer, self.context.net.routes
        self.begin(routes, cooling)
        annealer.penalty[: count + 1] *= self._strictness
        if self._uses_lagrangian:
            annealer.multiplier[:count] = FIRST_PRICE * cooling.value_per_length if prices is None else prices
            annealer.penalty[:count], annealer.quadratic_weight = 0.0, cooling.quadratic_weight(since)

        def steer(progress: float) -> None:
            annealer.skip_far_chance = SKIP_FAR_CENTRES * min(1.0, 2 * progress)
            if progress < LAGRANGIAN_UNTIL:
                annealer.quadratic_weight = cooling.quadratic_weight(progress)
            elif annealer.quadratic_weight:  # a penalty takes over, with prices on either side of the multiplier
                annealer.quadratic_weight, annealer.penalty[:count] = 0.0, 0.7 * annealer.multiplier[:count]
                annealer.multiplier[:count] *= 0.6
                annealer.length_price[:count] = annealer.multiplier[:count]
            elif progress > SOFT_UNTIL:
                annealer.penalty[:count] = 50 * cooling.value_per_length

        self._cool(cooling, since, steer if self._uses_lagrangian else None, context.all_value, until)
        best = Solution.of(context.net, self.best)
        # A short run can end before its penalties have risen enough. Then the next one begins with higher ones.
        was_too_lax = best.value < SELDOM_FEASIBLE * self.accepted.value and not context.net.rules.has_costs
        self._strictness = min(max(self._strictness * (4.0 if was_too_lax else 0.5), 1.0), 1e6)
        return max(best, self.repaired()) if self._uses_lagrangian else best

    def shorten(self, solution: Solution, steps: int) -> Solution:
        """Anneals with length so cheap that no stop is given up for it."""
        net, length = self.context.net, solution.length or 1.0
        length_price = 0.5 * float(net.value.min(where=net.value > 0, initial=1.0)) / length
        arc = length_price * length / len(solution.order)
        hot, cold = (temperature * arc for temperature in SHORTENING_TEMPERATURE)
        cooling = Cooling(steps, hot, cold, length_price / self.annealer.price_share)
        self.annealer.longest_string *= SHORTENING_STRINGS
        self.begin(solution.routes, cooling)
        self.annealer.penalty[: net.routes + 1] *= 1e3
        self._cool(cooling, 0.0, None, math.inf)
        return Solution.of(net, self.best)

    def begin(self, routes: Routes, cooling: Cooling) -> None:
        net = self.context.net
        load(net, self._trial, as_order(routes))
        load(net, self.best, self._no_routes)
        begin(net, self.annealer, cooling.value_per_length, cooling.steps)
        self._usual_prices = self.annealer.length_price[: net.routes].copy()

    def step(self, steps: int, cooling: Cooling, progress: float) -> float:
        """Returns the best value of this run."""
        context = self.context
        state = (context.net, self.annealer, self._trial, self.accepted, self.best, self._pool, context.rng)
        admission = POOL_ADMISSION * context.best.value if self._fills_pool else math.inf
        factor = (cooling.cold / cooling.hot) ** (1 / cooling.steps)
        self.steps_made += steps
        self.annealer.bonus = cooling.bonus * max(0.0, 1 - progress / BONUS_UNTIL)
        if self._lateness is not None and cooling.tilt:
            tilt = cooling.tilt * max(0.0, 1 - progress / TILT_UNTIL) * cooling.value_per_length
            prices = self._usual_prices + tilt * self._lateness
            self.annealer.length_price[: len(prices)] = self.annealer.multiplier[: len(prices)] = prices
        return anneal(
            *state, Stretch(int(steps), float(progress), cooling.temperature(progress), float(factor), admission)
        )

    def objective(self) -> float:
        """The value of the routes as they stand, were their lengths brought to the budget at its present price."""
        count = self.context.net.routes
        return float(self.accepted.value - self.annealer.multiplier[:count] @ (self.accepted.length[:count] - BUDGET))

    def repaired(self) -> Solution:
        """The routes as they stand, cut down to the budget."""
        return self.context.repaired(Solution.of(self.context.net, self.accepted).routes)

    def _cool(
        self,
        cooling: Cooling,
        since: float,
        steer: Callable[[float], None] | None,
        enough: float,
        until: float = math.inf,
    ) -> None:
        context, seconds = self.context, self.context.seconds_left()
        for call, done in enumerate(range(int(since * cooling.steps), cooling.steps, STEPS_PER_CALL), 1):
            by_clock = 1 - (1 - since) * context.seconds_left() / seconds if 0 < seconds < math.inf else 0.0
            progress = max(done / cooling.steps, by_clock)
            if steer:
                steer(progress)
            value = self.step(min(STEPS_PER_CALL, cooling.steps - done), cooling, progress)
            if context.must_stop or value >= enough or progress >= until:
                break
            if call % CALLS_PER_REPORT == 0 and value > context.best.value:
                context.offer(Solution.of(context.net, self.best))
            if steer and call % CALLS_PER_REPAIR == 0:  # with the Lagrangian, routes are seldom all within budget
                context.offer(self.repaired())


def _uses_up_a_shared_limit(plan: Solution) -> bool:
    """That of the plan, or those of all days together."""
    rules, routes = plan.net.rules, plan.net.routes
    stops = plan.order[plan.order != NOWHERE]
    return any(
        rules.amount[stops, limit].sum() >= USED_UP * rules.most[0, limit] * len(set(rules.holder[:routes, limit]))
        for limit in range(rules.limit_count)
        if rules.per[limit] >= PER_DAY
    )


def _lateness_of_days(net: Network) -> Numbers | None:
    """By route, from 0 on the first day to 1 on the last. None unless stops need others and there are several days."""
    days = net.rules.day[: net.routes]
    return (days - days.min()) / np.ptp(days) if net.rules.has_needs and np.ptp(days) else None


def _usual_costs(net: Network) -> tuple[float, float]:
    """What a trip to a near stop costs, and what that is for each unit of its length."""
    rules, stops = net.rules, np.arange(net.rules.visits)
    if not rules.has_costs:
        return 0.0, 0.0
    near = net.neighbours[stops, min(len(stops) - 1, 3)]
    distance = float(net.travel[rules.distance_row[0] + stops, near].mean()) if rules.counts_distance else 0.0
    cost = distance * float(rules.travel_cost[: net.routes].mean())
    cost += float(rules.time_cost[: net.routes].mean() * np.minimum(net.travel[stops, near], 1.0).mean())
    return cost or float(rules.route_cost[: net.routes].mean()) / len(stops), cost / (
        float(net.travel[stops, near].mean()) or 1.0
    )


def _score_scales(scores: Numbers) -> list[float]:
    """The mean score, then the mean of the far smaller ones, and so on while there are any."""
    scales = [math.fsum(scores) / len(scores)]
    while scores.min() < scales[-1] / 100:
        scores = scores[scores < scales[-1] / 10]
        scales.append(math.fsum(scores) / len(scores))
    return scales
