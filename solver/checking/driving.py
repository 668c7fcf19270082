"""Follows one route through time, and names the rules of time that it breaks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from solver.checking.amounts import is_over
from solver.checking.distances import travel_time
from solver.checking.journeys import journey_of
from solver.checking.pricing import cheapest_timing
from solver.checking.steps import Step, StepKind, steps_of_leg
from solver.checking.timing import Leg, best_timing
from solver.model.problem import Problem
from solver.model.rules import RouteRules
from solver.model.sizes import BUDGET_TOLERANCE
from solver.model.time_text import length_text, moment_text


@dataclass
class Drive:
    departure: float
    length: float = 0.0
    duration: float = 0.0
    arrivals: list[float] = field(default_factory=list)
    starts: list[float] = field(default_factory=list)
    leaves: list[float] = field(default_factory=list)  # for each stop, and for the end
    rests: list[float] = field(default_factory=list)  # when each break starts
    steps: list[Step] = field(default_factory=list)


def drive(problem: Problem, vehicle: RouteRules, rows: list[int], faults: list[str]) -> Drive:
    """From its best departure, or from its earliest if none keeps the windows."""
    base = vehicle.depart
    if not rows and (not vehicle.must_travel or vehicle.end in (None, vehicle.start)):
        return Drive(base, leaves=[base])
    legs, deadlines = _legs(problem, vehicle, rows, faults), _deadlines(problem, vehicle, rows)
    if problem.is_extended:
        timing = cheapest_timing(vehicle if rows or vehicle.done else vehicle._replace(time_cost=0.0), legs, deadlines)
    else:
        timing = best_timing(vehicle, legs) if vehicle.breaks or vehicle.latest_depart > base else None
    delay = elapsed = timing.delay if timing else 0.0
    found = Drive(base + delay, leaves=[base + delay])
    owed = [(number, each) for number, each in enumerate(vehicle.breaks) if each.window[1] - base >= delay]
    for place, leg in enumerate(legs):
        free, rests, trip = elapsed, [], leg.journey.arrival(elapsed)[1] if problem.is_extended else leg.trip
        leave, elapsed = free, free + trip
        while owed:
            number, (length, (opens, closes)) = owed[0]
            is_last_chance = (
                max(elapsed, _opening(leg, base, elapsed) if problem.is_extended else 0.0) + leg.service > closes - base
            )
            if not (timing.break_legs[number : number + 1] == (place,) if timing else is_last_chance):
                break
            rests.append((start := max(free, opens - base), start + length))
            if is_over(free, closes - base):
                times = (moment_text(problem, each) for each in (base + start, closes))
                faults.append("starts its break at {}, but must by {}".format(*times))
            free, elapsed, owed = start + length, max(elapsed, opens - base) + length, owed[1:]
        if problem.is_extended:
            elapsed, trip = leg.journey.arrival(leave, rests)
        _note_trip(found, place, trip, [(base + start, base + end) for start, end in rests], base + elapsed)
        if place < len(rows):
            found.arrivals.append(base + elapsed)
            elapsed = max(elapsed, timing.not_before.get(place, 0.0)) if timing else elapsed
            elapsed = _visit(problem, found, rows[place], leg, base, elapsed, faults)
    found.duration = elapsed - delay
    faults += [*_faults_at_end(problem, vehicle, found, elapsed), *_late_goods(problem, vehicle, rows, found)]
    return found


def _opening(leg: Leg, base: float, elapsed: float) -> float:
    return next((pair for pair in leg.windows if not is_over(elapsed, pair[1] - base)), leg.windows[-1])[0] - base


def _note_trip(found: Drive, place: int, trip: float, rests: list[tuple[float, float]], arrival: float) -> None:
    found.rests += [start for start, _ in rests]
    found.length += trip
    found.steps += steps_of_leg(place, found.leaves[-1], trip, rests, arrival)


def _call_for(problem: Problem, row: int, rows: list[int], first: int) -> int:
    """The place of the first call from there on that unloads this stop's goods, or -1."""
    return next((place for place in range(first, len(rows)) if rows[place] == problem.deliveries.to.get(row)), -1)


def _deadlines(problem: Problem, vehicle: RouteRules, rows: list[int]) -> tuple[tuple[int, float], ...]:
    """For the goods that it has on board already."""
    return tuple((_call_for(problem, row, rows, 0), due - vehicle.depart) for row, due in vehicle.aboard)


def _late_goods(problem: Problem, vehicle: RouteRules, rows: list[int], found: Drive) -> Iterator[str]:
    within = problem.deliveries.within
    loaded = [(row, place, found.leaves[place + 1] + within[row]) for place, row in enumerate(rows) if row in within]
    for row, place, due in (*((row, 0, due) for row, due in vehicle.aboard), *loaded):
        call = _call_for(problem, row, rows, place)
        if call >= 0 and is_over(found.starts[call] - vehicle.depart, due - vehicle.depart):
            times = (moment_text(problem, each) for each in (found.starts[call], due))
            yield "delivers the goods of '{}' at {}, but must by {}".format(problem.ids[row], *times)


def visit_steps(problem: Problem, row: int, place: int, arrival: float, start: float, leave: float) -> list[Step]:
    kind = StepKind.RELOAD if row in problem.reloads else StepKind.CALL if row in problem.calls else StepKind.VISIT
    visit = Step(kind, start, leave, place)
    return [Step(StepKind.WAIT, arrival, start, place), visit] if start > arrival else [visit]


def _visit(problem: Problem, found: Drive, row: int, leg: Leg, base: float, elapsed: float, faults: list[str]) -> float:
    opens, closes = next((pair for pair in leg.windows if not is_over(elapsed, pair[1] - base)), leg.windows[-1])
    start, elapsed = max(base + elapsed, opens), max(elapsed, opens - base)
    if is_over(elapsed, closes - base):
        note = f", with its break at {moment_text(problem, found.rests[-1])}" if found.rests else ""
        faults.append(
            f"is late at '{problem.ids[row]}': it starts at {moment_text(problem, start)}{note}, but must by "
            f"{moment_text(problem, closes)}"
        )
    found.steps += visit_steps(problem, row, len(found.starts), found.arrivals[-1], start, start + leg.service)
    found.starts.append(start)
    found.leaves.append(start + leg.service)
    found.length += leg.service
    return elapsed + leg.service


def _faults_at_end(problem: Problem, vehicle: RouteRules, found: Drive, elapsed: float) -> list[str]:
    faults = []
    if is_over(found.duration, vehicle.budget):
        took = f"takes {found.duration:.12g} with {'its break and waiting' if found.rests else 'its waiting'}"
        took = f"has length {found.length:.12g}" if found.duration == found.length else took
        faults.append(f"{took}, over the budget of {length_text(problem, vehicle.budget, 12)}")
    if is_over(elapsed, vehicle.latest_return - vehicle.depart):
        times = (moment_text(problem, each) for each in (vehicle.depart + elapsed, vehicle.latest_return))
        faults.append("returns at {}, but must by {}".format(*times))
    return faults


def _legs(problem: Problem, vehicle: RouteRules, rows: list[int], faults: list[str]) -> list[Leg]:
    """The last leg of a route with an open end has no length."""
    legs = []
    for number, (here, there) in enumerate(pairwise([vehicle.start, *rows, vehicle.end])):
        assert here is not None
        trip = 0.0 if there is None else travel_time(problem.tables[vehicle.table], here, there)
        if there is not None and trip == math.inf:
            faults.append(f"makes the forbidden trip from '{problem.ids[here]}' to '{problem.ids[there]}'")
        if there is None or number == len(rows):
            leg = Leg(trip, [(-math.inf, vehicle.latest_return)], 0.0)
        else:
            service = float(problem.service_times[there])
            if there in problem.reloads and problem.given_reload_time is not None:
                service = problem.given_reload_time
            leg = _with_prices(problem, Leg(trip, problem.windows(there), service), rows, number)
        legs.append(leg._replace(journey=journey_of(problem, vehicle, here, there)) if problem.is_extended else leg)
    return legs


def _with_prices(problem: Problem, leg: Leg, rows: list[int], place: int) -> Leg:
    row, starts = rows[place], problem.points.start_windows
    if starts and row in problem.lateness:
        leg = leg._replace(on_time=starts.of(row), late_cost=problem.lateness[row].cost)
    if row in problem.deliveries.within:
        leg = leg._replace(within=problem.deliveries.within[row], call=_call_for(problem, row, rows, place))
    return leg


def lateness_of(problem: Problem, vehicle: RouteRules, rows: list[int], found: Drive) -> list[float]:
    """How long after its window each visit starts."""
    starts, late = problem.points.start_windows, []
    for row, start in zip(rows, found.starts, strict=False):
        due = (
            max((closes for opens, closes in starts.of(row) if opens <= start), default=math.inf)
            if starts
            else math.inf
        )
        is_late = row in problem.lateness and start - due > BUDGET_TOLERANCE * abs(start - vehicle.depart)
        late.append(start - due if is_late else 0.0)
    return late


def overtime_of(vehicle: RouteRules, found: Drive) -> float:
    """The larger excess over its budget or its latest return."""
    over = max(found.duration - vehicle.soft_budget, found.departure + found.duration - vehicle.soft_return)
    return over if found.duration and over > BUDGET_TOLERANCE * found.duration else 0.0
