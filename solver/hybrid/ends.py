"""Chooses the start and the places for the night, by a population of choices that each have their own routes.

A child changes a few places, takes its later days from another member, or cuts its parent's stops into days anew. A
short annealing run then fits the routes to it.
"""

import math
from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from solver.errors import InfeasibleError
from solver.evaluation.timing import can_stay_empty
from solver.hybrid.improvement import FRESH_TEMPERATURE, Annealing
from solver.job.job import Job
from solver.model.problem import Problem
from solver.search.context import Context
from solver.search.control import Control
from solver.search.driver import Translation
from solver.search.network import EndMover
from solver.search.solution import Routes, Solution

TIME_SHARE, STEPS_WITHOUT_TIME_LIMIT = 0.85, 1_500_000  # the rest is for the chosen ends alone
FEW_CHOICES, FEW_SHARE = 12, 0.5  # so few are all tried, and take less of the time
FIRST_SHARE = 0.15  # of the effort, for random choices
POPULATION_SIZE = (30, 3)  # at first and at last
STEPS_PER_STOP, FEWEST_STEPS = 6, 300  # for a child
TEMPERATURE = (0.15, 0.8)
Places = tuple[int, ...]  # a row for each of the problem's choices


class Member(NamedTuple):
    solution: Solution
    places: Places


def with_chosen_ends(job: Job) -> Job:
    """The job for the best ends that were found, with their routes to begin from."""
    search = _EndSearch(job)
    places, initial = search.run() if len(job.reach.stops) else (search.first, None)
    return replace(job, problem=job.problem.with_ends(places), initial=initial)


class _EndSearch:
    def __init__(self, job: Job) -> None:
        self._job, self._problem, self._choices = job, job.problem, job.problem.choices
        self._control = Control(job.seed, job.deadline, job.should_stop)
        self._random, self._fits = self._control.random, cache(self._can_travel)
        self._order = sorted(range(len(self._choices)), key=lambda number: self._choices[number].is_night)
        self._start_by = {route: number for number, each in enumerate(self._choices) for route in each.starts}
        self._end_by = {route: number for number, each in enumerate(self._choices) for route in each.ends}
        if (first := self._completed({})) is None:
            is_proved = not any(each.may_have_short_cuts for each in job.problem.tables) and not job.problem.reloads
            raise InfeasibleError(
                "No places for the night let every day's travel fit, even without a visit. Add a place on the way, "
                "a day, or budget.",
                proved=is_proved,
            )
        self.first = first

    def run(self) -> tuple[Places, list[list[int]]]:
        job, control, random = self._job, self._control, self._random
        self._translation = translation = Translation(job)
        context = Context(translation.net, control, on_best=translation.report)
        annealing, mover = (
            Annealing(context, job.parameters.off),
            EndMover(self._problem, translation.rows, context.net),
        )
        is_few = math.prod(len(each.places) for each in self._choices) <= FEW_CHOICES
        share, seconds = FEW_SHARE if is_few else TIME_SHARE, control.seconds_left()
        steps = max(STEPS_PER_STOP * context.net.stops, FEWEST_STEPS) * (4 if is_few else 1)
        all_steps = share * min(STEPS_WITHOUT_TIME_LIMIT, 15_000 * context.net.stops)
        members: dict[Places, Member] = {}
        every = product(*(each.places for each in self._choices)) if is_few else ()
        progress, untried = 0.0, [places for places in every if self._completed(dict(enumerate(places)))]
        while not members or ((progress < 1 or untried) and not control.must_stop and not context.has_all_score):
            size = round(POPULATION_SIZE[0] * (POPULATION_SIZE[1] / POPULATION_SIZE[0]) ** progress)
            members = {each.places: each for each in sorted(members.values(), reverse=True)[:size]}
            if untried or progress < FIRST_SHARE or not members:
                places, temperature = (
                    (untried.pop() if untried else self._completed({}) or self.first),
                    FRESH_TEMPERATURE,
                )
                routes = (
                    translation.initial if translation.initial and random.random() < 0.7 else context.fresh_routes()
                )
            else:
                places, routes = self._child(list(members.values()))
                temperature = math.exp(random.uniform(*map(math.log, TEMPERATURE)))
            mover.move(self._problem.with_ends(places))
            solution = max(context.repaired(routes), annealing.improve(routes, steps, temperature))
            context.offer(solution)
            members[places] = max(Member(solution, places), members.get(places, Member(solution, places)))
            progress = (
                (1 - control.seconds_left() / seconds) / share if control.is_timed else annealing.steps_made / all_steps
            )
        best = max(members.values())
        return best.places, [translation.rows[route].tolist() for route in best.solution.routes]

    def _child(self, members: list[Member]) -> tuple[Places, Routes]:
        random, count = self._random, len(self._choices)
        parent, kind = max(random.choice(members), random.choice(members)), random.random()
        fixed, first = dict(enumerate(parent.places)), random.randrange(count)
        routes: Routes = parent.solution.routes
        if kind < 0.4:
            for number in range(first, min(first + random.choice((1, 1, 2, 3)), count)):
                del fixed[number]
        elif kind < 0.55:
            donor = random.choice(members)
            fixed |= {number: donor.places[number] for number in range(first, count)}
            later = {route for each in self._choices[first:] if each.is_night for route in each.starts}
            routes = [(donor if route in later else parent).solution.routes[route] for route in range(len(routes))]
        elif kind < 0.9 and self._choices[first].is_night:
            fixed, routes = self._cut_anew(parent, first)
        places = self._completed(fixed) or self._completed({key: fixed[key] for key in fixed if key < first})
        return places or parent.places, routes

    def _cut_anew(self, parent: Member, night: int) -> tuple[dict[int, int], Routes]:
        """One vehicle's stops in their order, or with a part reversed, and each night where a day's budget runs out."""
        problem, random, rows = self._problem, self._random, self._translation.rows
        owner = problem.rules[self._choices[night].ends[0]].owner
        nights = [
            n for n, each in enumerate(self._choices) if each.is_night and problem.rules[each.ends[0]].owner == owner
        ]
        days = [*(self._choices[number].ends[0] for number in nights), self._choices[nights[-1]].starts[0]]
        fixed, routes = dict(enumerate(parent.places)), list(parent.solution.routes)
        stops = [stop for day in days for stop in routes[day]]
        if random.random() < 0.6:
            first, last = sorted(random.choice((0, len(stops), *[random.randint(0, len(stops))] * 4)) for _ in range(2))
            stops[first:last] = stops[first:last][::-1]
        here = fixed[self._start_by[days[0]]] if days[0] in self._start_by else problem.rules[days[0]].start
        for number, day in zip(nights, days, strict=False):
            path, places = np.array([here, *rows[stops]], dtype=np.intp), np.array(self._choices[number].places)
            legs = problem.travel(path[:-1], path[1:], day)
            there = problem.travel(path[:, None], places, day)
            onward = np.vstack([problem.travel(places, path[1:, None], day) - legs[:, None], np.zeros(len(places))])
            length = np.concatenate([[0.0], np.cumsum(legs + problem.visit_times[path[1:]])])[:, None] + there
            loss = there + onward + abs(problem.rules[day].span - length) * random.uniform(0.5, 1.5)
            loss *= [random.uniform(1, 2) for _ in places]
            cut, place = np.unravel_index(np.nan_to_num(loss, nan=math.inf).argmin(), loss.shape)
            routes[day], stops, here = stops[:cut], stops[cut:], int(places[place])
            fixed[number] = here
        routes[days[-1]] = stops
        return fixed, routes

    def _completed(self, fixed: dict[int, int]) -> Places | None:
        """Random places for the other choices, such that each day's travel fits. None if there are none."""
        chosen, dead = dict[int, int](), set[tuple[int, int, int | None]]()
        options: list[list[int]] = []
        while len(chosen) < len(self._order):
            number = self._order[len(chosen)]
            if len(options) == len(chosen):
                places = self._choices[number].places
                options.append([fixed[number]] if number in fixed else self._random.sample(places, len(places)))
            if not options[-1]:
                if not chosen:
                    return None
                options.pop()
                base = chosen.get(self._order[0]) if not self._choices[self._order[0]].is_night else None
                dead.add((*chosen.popitem(), base))
                continue
            chosen[number] = options[-1].pop()
            base = chosen.get(self._order[0]) if not self._choices[self._order[0]].is_night else None
            routes = (*self._choices[number].starts, *self._choices[number].ends)
            if (number, chosen[number], base) in dead or not all(self._may_fit(route, chosen) for route in routes):
                del chosen[number]
        return tuple(chosen[number] for number in range(len(chosen)))

    def _may_fit(self, route: int, chosen: dict[int, int]) -> bool:
        rules = self._problem.rules[route]
        start = chosen.get(self._start_by[route]) if route in self._start_by else rules.start
        end = chosen.get(self._end_by[route]) if route in self._end_by else rules.end
        return start is None or end is None or self._fits(route, start, end)

    def _can_travel(self, route: int, start: int, end: int) -> bool:
        problem: Problem = self._problem
        return can_stay_empty(problem, route, problem.rules_between(route, start, end))
