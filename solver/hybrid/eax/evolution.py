"""The last stage for a few long routes. In each epoch, many quick solutions are crossed, and the best is annealed."""

import math
from functools import partial
from itertools import cycle

import numpy as np

from solver.hybrid.eax.population import Population
from solver.hybrid.improvement import FRESH_TEMPERATURE, Annealing
from solver.hybrid.step_budget import STEPS_PER_SECOND
from solver.job.parameters import Parameters
from solver.search.context import Context
from solver.search.solution import Routes, Solution
from solver.search.threads import in_parallel

MOST_MEMBERS, FEWEST_FOR_AN_EPOCH, ELITE = 160, 30, 10
MEMBER_STEPS_PER_STOP = 5.0  # where the effort is USUAL_EFFORT steps for each stop
USUAL_EFFORT = 1500
ELITE_TEMPERATURE, POLISHING_TEMPERATURE = 4.0, 2.0
BUILDING_SHARE, BREEDING_SHARE = 0.88, 0.94  # of what is left; the first is shared with the breeding that it causes
STOPS_PER_CYCLE = 7  # a member takes about one cycle for this many visited stops, until it can gain no more
STOPS_PER_STEP = 40  # a crossover costs as much as one annealing step for this many
FIRST_PRICE = 0.9  # times the value per length
LOOSE, FIRM, TIGHT = 0.3, 0.05, 0.01  # the violation, in budgets, that adds the value per length to the price
IDLE_CYCLES, IDLE_GENERATIONS = 0.15, 3  # with fewer for each child for this long, the quadratic weight rises
FEWEST_DUE, MOST_QUOTA = 15, 30  # cycles
GENERATIONS_PER_REPORT = 25
POLISHING_STEPS_PER_STOP, POLISHING_SINCE = 60, 0.85  # it is the end of a long run


class Evolution:
    """It makes at most `steps`, or their worth in crossovers, and keeps to any time limit."""

    def __init__(self, context: Context, parameters: Parameters, workers: int, steps: float) -> None:
        self._context, self._threads = context, parameters.threads
        self._workers = [Annealing(context, parameters.off, has_long_routes=True) for _ in range(workers)]
        self._size, self._steps_left = parameters.population_size or MOST_MEMBERS, steps
        effort = self._left() / context.net.stops / USUAL_EFFORT
        self._member_steps = int(MEMBER_STEPS_PER_STOP * context.net.stops * effort**0.25) + 1
        self._elite: list[Routes] = []

    def run(self) -> None:
        context, is_last = self._context, False
        while not is_last:
            reserve = (1 - BREEDING_SHARE) * self._left()
            members = self._build()
            context.offer(max(members))
            if self._is_over():
                return
            value_per_length = max(context.best.optional_value, 0.3) / context.net.routes
            routes = [member.routes for member in members] + [context.best.routes]
            population = Population(context, routes, FIRST_PRICE * value_per_length, self._threads)
            self._elite = self._breed(population, value_per_length, reserve)
            steps = POLISHING_STEPS_PER_STOP * context.net.stops
            is_last = self._left() < len(self._workers) * steps + 2 * FEWEST_FOR_AN_EPOCH * self._member_steps
            self._polish(population.price, self._steps_left / len(self._workers) if is_last else steps)
            is_last |= self._is_over()

    def _left(self) -> float:
        """In steps, of all workers together."""
        return min(self._steps_left, self._context.seconds_left() * STEPS_PER_SECOND * self._threads)

    def _is_over(self) -> bool:
        return self._context.must_stop or self._context.has_all_score

    def _build(self) -> list[Solution]:
        context, net, workers = self._context, self._context.net, len(self._workers)
        breeding = len(context.best.order) / STOPS_PER_CYCLE * net.stops / STOPS_PER_STEP / self._member_steps
        share = BUILDING_SHARE / (1 + min(breeding, 0.8))
        size = max(2, int(min(self._size, share * self._steps_left / self._member_steps)))
        seconds_to_leave = (1 - share) * context.seconds_left() if context.is_timed else 0.0

        def work(worker: Annealing, numbers: range) -> list[Solution]:
            members, branch = list[Solution](), worker.context
            for number in numbers:
                if self._elite and number // workers % 2:
                    members.append(
                        worker.improve(branch.random.choice(self._elite), self._member_steps, ELITE_TEMPERATURE)
                    )
                else:
                    members.append(worker.improve(branch.fresh_routes(), self._member_steps, FRESH_TEMPERATURE))
                branch.offer(members[-1])
                if branch.must_stop or branch.has_all_score or branch.seconds_left() < seconds_to_leave:
                    break
            return members

        for worker in self._workers:
            worker.context = context.branch() if workers > 1 else context
        jobs = [partial(work, worker, range(first, size, workers)) for first, worker in enumerate(self._workers)]
        members = [member for each in in_parallel(context, jobs, self._threads) for member in each]
        self._steps_left -= len(members) * self._member_steps
        return members

    def _breed(self, population: Population, value_per_length: float, reserve: float) -> list[Routes]:
        """Returns the best members. Where effort is short, children take several cycles at once."""
        context, effort = self._context, max(self._left() - reserve, 1.0)
        slack, idle, quota, due = LOOSE, 0, 1, len(context.best.order) / STOPS_PER_CYCLE
        while (left := self._left() - reserve) > 0 and slack > TIGHT and not context.must_stop:
            slack = min(slack, FIRM * (LOOSE / FIRM) ** min(3 * left / effort, 1.0))
            taken = population.breed(value_per_length / slack, quota)
            self._steps_left -= len(population) * context.net.stops / STOPS_PER_STEP
            due = max(due - taken, FEWEST_DUE)
            cost = left + reserve - self._left()
            quota = min(max(math.ceil(due * cost / max(left, 0.05 * effort)), 1), MOST_QUOTA)
            idle = idle + 1 if taken < IDLE_CYCLES else 0
            if idle == IDLE_GENERATIONS:
                slack, idle = slack / 2, 0
            if population.generations % GENERATIONS_PER_REPORT == 0:
                context.offer(context.repaired(population.best(value_per_length / FIRM, 1)[0]))
        return population.best(value_per_length / min(slack, FIRM), ELITE)

    def _polish(self, price: float, steps: float) -> None:
        """The Lagrangian leaves routes a little off their budgets. Annealing brings them there."""
        context, prices = self._context, np.full(self._context.net.routes, price)
        context.offer(context.repaired(self._elite[0]))
        jobs = []
        for worker, routes in zip(self._workers, cycle(self._elite)):
            worker.context = context.branch()
            cooling = worker.cooling(int(steps / (1 - POLISHING_SINCE)) + 1, POLISHING_TEMPERATURE)
            jobs.append(partial(worker.run, routes, cooling, POLISHING_SINCE, prices))
        context.offer(max(in_parallel(context, jobs, self._threads)))
        self._steps_left -= len(jobs) * steps
