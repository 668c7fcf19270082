"""Chooses the start and the places for the night, by a population of choices that each have their own routes.

A child changes a few places, takes its later days from another member, or cuts its parent's stops into days anew. A
short annealing run then fits the routes to it. This is not the loop of `search/loop.py`, whose members share one
network: here each has other trips from its starts and to its ends, so routes cannot be judged without their places.
"""

import math
from dataclasses import replace
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

from solver.compiling.kinds import Kind
from solver.diagnosis.reach import find_reach, may_have_short_cuts
from solver.errors import InfeasibleError
from solver.evaluation.outcomes import can_stay_empty
from solver.hybrid.combination import graft_segment
from solver.hybrid.feasibility import Feasibility, lacks_something
from solver.hybrid.improvement import CHILD_TEMPERATURE, FRESH_TEMPERATURE, Annealing
from solver.hybrid.splitting import Day, split
from solver.job.job import Job
from solver.model.problem import Problem
from solver.search.context import Context
from solver.search.control import Control
from solver.search.driver import Translation
from solver.search.network import EndMover, kind_of
from solver.search.solution import Routes, Solution
from solver.search.units import REQUIRED

TIME_SHARE, STEPS_WITHOUT_TIME_LIMIT = 0.85, 1_500_000  # the rest is for the chosen ends alone
FEW_CHOICES, FEW_SHARE = 12, 0.5  # so few are all tried, and take less of the time
FIRST_SHARE = 0.15  # of the effort, for random choices
POPULATION_SIZE = (30, 3)  # at first and at last
STEPS_PER_STOP, FEWEST_STEPS = 6, 300  # for a child
TEMPERATURE = (0.15, 0.8)
LONG_ROUTE_SHARE, LONG_STEPS_PER_STOP, LONG_ROUTES_KEPT = 0.45, 25, 10
WIDE_BEAM, BEAMS = 30, (1, 3, 8)
LACKING_FROM, NEAR, FEASIBILITY_STEPS = 0.1, 2.5 * REQUIRED, 9000  # while no member is a valid plan
Places = tuple[int, ...]  # a row for each of the problem's choices


class Member(NamedTuple):
    solution: Solution
    places: Places


def with_chosen_ends(job: Job) -> Job:
    """The job for the best ends that were found, with their routes to begin from."""
    search = _EndSearch(job)
    places, initial = search.run() if len(job.reach.stops) else (search.first, None)
    return replace(job, problem=job.problem.with_ends(places), initial=initial)


class LongRoutes:
    """Good routes that ignore the nights, for one vehicle that has no rule but its budgets."""

    def __init__(self, job: Job, control: Control) -> None:
        days = sorted(job.problem.rules, key=lambda each: each.day)
        whole = days[0]._replace(end=days[-1].end, budget=sum(each.span for each in days), latest_return=math.inf)
        problem = job.problem.with_rules([whole._replace(must_travel=False)])
        reach = replace(find_reach(problem), stops=job.reach.stops)
        self._context = Context(Translation(replace(job, problem=problem, reach=reach)).net, control.for_thread())
        self._annealing, self._is_round = Annealing(self._context, job.parameters.off), whole.start == whole.end
        self._kept: list[Solution] = []

    @classmethod
    def of(cls, job: Job, control: Control) -> "LongRoutes | None":
        problem = job.problem
        is_plain = kind_of(problem) == Kind.CLASSIC and all(each.is_night for each in problem.choices)
        return cls(job, control) if is_plain and len({each.owner for each in problem.rules}) == 1 else None

    def next(self) -> list[int]:
        """A fresh one, or a variant of one of the best."""
        context, random, steps = self._context, self._context.random, LONG_STEPS_PER_STOP * self._context.net.stops
        if len(self._kept) < LONG_ROUTES_KEPT or random.random() < 0.3:
            found = self._annealing.improve(context.fresh_routes(), steps, FRESH_TEMPERATURE)
        else:
            child = graft_segment(random, *random.sample(self._kept, 2))
            found = self._annealing.improve(child, steps // 2, random.uniform(*CHILD_TEMPERATURE))
        context.offer(found)
        self._kept = sorted({each.arcs: each for each in (*self._kept, found)}.values())[-LONG_ROUTES_KEPT:]
        return found.routes[0][:: random.choice((1, -1)) if self._is_round else 1]


class _EndSearch:
    def __init__(self, job: Job) -> None:
        self._job, self._problem, self._choices = job, job.problem, job.problem.choices
        self._control = Control(job.seed, job.deadline, job.should_stop)
        self._random, self._fits = self._control.random, cache(self._can_travel)
        self._order = sorted(range(len(self._choices)), key=lambda number: self._choices[number].is_night)
        self._start_by = {route: number for number, each in enumerate(self._choices) for route in each.starts}
        self._end_by = {route: number for number, each in enumerate(self._choices) for route in each.ends}
        if (first := self._completed({})) is None:
            is_proved = not (may_have_short_cuts(job.problem) or job.problem.reloads or job.problem.traffic)
            raise InfeasibleError(
                "No places for the night let every day's travel fit, even without a visit. Add a place on the way, "
                "a day, or budget.",
                proved=is_proved,
            )
        self.first = first

    def run(self) -> tuple[Places, list[list[int]]]:
        control = self._control
        self._translation = translation = Translation(self._job)
        self._context = context = Context(translation.net, control, on_best=translation.report)
        annealing = Annealing(context, self._job.parameters.off)
        mover = EndMover(self._problem, translation.rows, context.net)
        is_few = math.prod(len(each.places) for each in self._choices) <= FEW_CHOICES
        share, seconds = FEW_SHARE if is_few else TIME_SHARE, control.seconds_left()
        steps = max(STEPS_PER_STOP * context.net.stops, FEWEST_STEPS) * (4 if is_few else 1)
        all_steps = share * min(STEPS_WITHOUT_TIME_LIMIT, 15_000 * context.net.stops)
        every = product(*(each.places for each in self._choices)) if is_few else ()
        untried = [places for places in every if self._completed(dict(enumerate(places)))]
        self._long_routes = None if is_few else LongRoutes.of(self._job, control)
        members, progress = dict[Places, Member](), 0.0
        while not members or ((progress < 1 or untried) and not control.must_stop and not context.has_all_score):
            size = round(POPULATION_SIZE[0] * (POPULATION_SIZE[1] / POPULATION_SIZE[0]) ** progress)
            members = {each.places: each for each in sorted(members.values(), reverse=True)[:size]}
            places, routes, temperature = self._draft(list(members.values()), untried, progress)
            mover.move(self._problem.with_ends(places))
            solution = max(context.repaired(routes), annealing.improve(routes, steps, temperature))
            if progress > LACKING_FROM and lacks_something(context.best) and solution.value > context.best.value - NEAR:
                solution, more = self._nearer_to_valid(solution)
                annealing.steps_made += more
            context.offer(solution)
            members[places] = max(Member(solution, places), members.get(places, Member(solution, places)))
            spent = annealing.steps_made / all_steps
            progress = (1 - control.seconds_left() / seconds) / share if control.is_timed else spent
        best = max(members.values())
        return best.places, list(map(translation.as_rows, best.solution.routes))

    def _nearer_to_valid(self, solution: Solution) -> tuple[Solution, int]:
        """For the present places, and with the steps that it took."""
        branch = self._context.branch()
        branch.best = solution
        steps = Feasibility(branch).seek(FEASIBILITY_STEPS, 0.0)
        return branch.best, steps

    def _draft(self, members: list[Member], untried: list[Places], progress: float) -> tuple[Places, Routes, float]:
        """With the temperature at which it is annealed."""
        random, initial = self._random, self._translation.initial
        temperature = math.exp(random.uniform(*map(math.log, TEMPERATURE)))
        if self._long_routes and progress < LONG_ROUTE_SHARE and random.random() < 0.5:
            fixed, routes = self._cut(dict(enumerate(self.first)), 0, self._long_routes.next(), WIDE_BEAM)
            return self._completed(fixed) or self.first, routes, TEMPERATURE[0]
        if members and not untried and progress >= FIRST_SHARE:
            return *self._child(members), temperature
        places = untried.pop() if untried else self._completed({}) or self.first
        return places, initial if initial and random.random() < 0.7 else self._context.fresh_routes(), FRESH_TEMPERATURE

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

    def _nights_of_owner(self, night: int) -> tuple[list[int], list[int]]:
        """The nights of the vehicle that has this one, and its routes."""
        rules, choices = self._problem.rules, self._choices
        owner = rules[choices[night].ends[0]].owner
        nights = [n for n, each in enumerate(choices) if each.is_night and rules[each.ends[0]].owner == owner]
        return nights, [*(choices[number].ends[0] for number in nights), choices[nights[-1]].starts[0]]

    def _cut_anew(self, parent: Member, night: int) -> tuple[dict[int, int], Routes]:
        """One vehicle's stops in their order, or with a part reversed."""
        random, days = self._random, self._nights_of_owner(night)[1]
        stops = [stop for day in days for stop in parent.solution.routes[day]]
        if random.random() < 0.6:
            first, last = sorted(random.choice((0, len(stops), *[random.randint(0, len(stops))] * 4)) for _ in range(2))
            stops[first:last] = stops[first:last][::-1]
        fixed, own = self._cut(dict(enumerate(parent.places)), night, stops, random.choice(BEAMS))
        return fixed, [own[day] if day in days else route for day, route in enumerate(parent.solution.routes)]

    def _cut(self, fixed: dict[int, int], night: int, stops: list[int], width: int) -> tuple[dict[int, int], Routes]:
        """With these stops and new nights for the vehicle that has this night. Other routes are empty."""
        rules, (nights, days) = self._problem.rules, self._nights_of_owner(night)
        start = fixed[self._start_by[days[0]]] if days[0] in self._start_by else rules[days[0]].start
        end = fixed[self._end_by[days[-1]]] if days[-1] in self._end_by else rules[days[-1]].end
        ends = [
            *(self._choices[number].places for number in nights),
            self._choices[night].places if end is None else (end,),
        ]
        rows = self._translation.rows[stops]
        cuts = split(self._problem, start, rows, list(map(Day, days, ends)), width, self._random)
        routes: list[list[int]] = [[] for _ in rules]
        for day, (first, last) in zip(days, pairwise([0, *(cut.behind for cut in cuts)]), strict=True):
            routes[day] = stops[first:last]
        return fixed | {number: cut.place for number, cut in zip(nights, cuts, strict=False)}, routes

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
