"""The events of a plan's calendar. Each has a key that stays the same when the plan is made again."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from solver.model.arrays import Id
from solver.model.origin import Event
from solver.model.problem import Problem


class Timetable(NamedTuple):
    route: Id
    stops: Sequence[Id]
    starts: Sequence[float]
    departure: float
    back: float
    breaks: Sequence[float]


def events_of(problem: Problem, routes: Iterable[Timetable]) -> list[Event]:
    """For each route: its start, its stops, its end and its breaks.

    A visit is known by its stop and by how many came before it, and a reload or a call by its route.
    """
    counts, found = Counter[str](), []
    for each in sorted(routes, key=lambda each: each.departure):
        times = {f"{each.route}|start": each.departure}
        for stop, start in zip(each.stops, each.starts, strict=True):
            counts[name := f"{each.route}|reload" if problem.row(stop) in problem.calls else f"stop|{stop}"] += 1
            times[f"{name}|{counts[name]}"] = start
        times[f"{each.route}|end"] = each.back
        times |= {f"{each.route}|break" + f"|{at + 1}" * bool(at): start for at, start in enumerate(each.breaks)}
        found += [Event(str(each.route), key, time) for key, time in times.items()]
    return found


def own_calendar_id(problem: Problem, place: str = "") -> str:
    """From its first date and its start, and from its table's place, or else its title, or else all its points."""
    rows = [problem.start] if place or problem.title else list(range(problem.size))
    names = [(str(problem.ids[row]), problem.names and problem.names[row]) for row in rows]
    positions = None if problem.coordinates is None else problem.coordinates[rows].tolist()
    known_by = ascii((place or problem.title, names, positions))
    return f"{problem.date}|{hashlib.sha256(known_by.encode()).hexdigest()[:16]}"
