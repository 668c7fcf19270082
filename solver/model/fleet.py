"""The routes of a problem: what the user gives for each, and the rules that follow from it."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from solver.errors import InputError, MissingBudgetError, suggestion
from solver.model import validation
from solver.model.arrays import Id, Window
from solver.model.limits import DAY
from solver.model.points import Points
from solver.model.windows import Windows


@dataclass(frozen=True)
class Vehicle:
    """One route of a fleet. Whatever is None is as the problem says; without an end there, it returns to its start.

    `depart` is a time, or the earliest and the latest. A break of `break_` starts within `break_window`.
    """

    id: Id
    start: Id | None = None
    end: Id | None = None
    depart: float | Window | None = None
    budget: float | None = None
    capacity: float | None = None
    max_stops: int | None = None
    back_by: float | None = None
    break_: float | None = None
    break_window: Window | None = None


class RouteRules(NamedTuple):
    """All that holds for one route. `start` and `end` are rows, and inf is no limit."""

    id: Id
    start: int
    end: int | None
    depart: float
    budget: float
    latest_return: float
    capacity: float
    max_stops: float

    @property
    def span(self) -> float:
        """The longest that the route may take."""
        return max(0.0, min(self.budget, self.latest_return - self.depart))


class Workday(NamedTuple):
    """The rest of a route's rules. A break of 0 is none."""

    latest_depart: float
    break_: float = 0.0
    break_window: Window = (math.inf, math.inf)


@dataclass(frozen=True)
class Fleet:
    """`common` holds for every route that does not say otherwise. Without `members`, all routes are alike."""

    common: Vehicle
    open_end: bool
    members: tuple[Vehicle, ...] | None
    count: int | None
    clock: bool

    def __post_init__(self) -> None:
        if self.open_end and self.common.end is not None:
            raise InputError("Give an end or an open end, not both.")
        if self.members is None:
            return
        if not all(isinstance(vehicle, Vehicle) for vehicle in self.members):
            raise InputError("fleet must be a list of Vehicle.")
        if validation.route_count(len(self.members)) != self.count and self.count is not None:
            raise InputError(f"The fleet has {len(self.members)} routes, but routes is {self.count}. Leave routes out.")
        validation.unique_ids((vehicle.id for vehicle in self.members), len(self.members), "route")

    def rules(self, points: Points) -> tuple[tuple[RouteRules, Workday], ...]:
        if self.members is not None:
            return tuple(self._rules_for(vehicle, points) for vehicle in self.members)
        count = validation.route_count(1 if self.count is None else self.count)
        return tuple(self._rules_for(Vehicle(number + 1), points) for number in range(count))

    def _rules_for(self, vehicle: Vehicle, points: Points) -> tuple[RouteRules, Workday]:
        given = replace(self.common, **{name: value for name, value in vars(vehicle).items() if value is not None})
        whose = "" if self.members is None else f" of route '{vehicle.id}'"

        def amount(name: str, default: float) -> float:
            return default if (value := getattr(given, name)) is None else validation.amount(name + whose, value)

        start = 0 if given.start is None else points.row_for(f"start{whose}", given.start)
        end = None if self.open_end else start
        end = end if given.end is None else points.row_for(f"end{whose}", given.end)
        hours = points.given_windows
        opening = max([0.0, *(float(each.outline[start, 0]) for each in hours)])
        depart, latest_depart = validation.interval(f"depart{whose}", opening if given.depart is None else given.depart)
        closings = [] if end is None else [self._closing(each, end, depart) for each in hours]
        closing = min([amount("back_by", math.inf), *closings])
        budget, capacity = amount("budget", math.inf), amount("capacity", math.inf)
        most = math.inf if given.max_stops is None else validation.whole(f"max_stops{whose}", given.max_stops)
        if budget == closing == math.inf:
            error = InputError if whose else MissingBudgetError
            raise error(f"The budget{whose} is missing. Give one, or a latest return as the end's window.")
        if closing < depart:
            raise InputError(
                f"The departure{whose}, {depart:g}, is after the latest return, {closing:g}. Leave earlier."
            )
        (name,) = validation.unique_ids([vehicle.id], 1)
        workday = Workday(min(latest_depart, closing))
        if (given.break_ is None) != (given.break_window is None) and given.break_ != 0:
            raise InputError(f"The break{whose} needs both its length and the window in which it starts.")
        if length := amount("break_", 0.0):
            workday = Workday(
                workday.latest_depart, length, validation.interval(f"break_window{whose}", given.break_window)
            )
        return RouteRules(name, start, end, depart, budget, closing, capacity, most), workday

    def _closing(self, hours: Windows, end: int, depart: float) -> float:
        """An end with several windows closes with its last one or, on a clock, with the last of the route's day."""
        if not self.clock or not hours.several.get(end):
            return float(hours.outline[end, 1])
        midnight = DAY * (depart // DAY + 1)
        return max([depart, *(closes for opens, closes in hours.of(end) if opens < midnight)])


def allowed_ids(
    given: list[Any], points: Points, vehicles: tuple[RouteRules, ...]
) -> tuple[tuple[Id, ...], ...] | None:
    """For each point, the ids of the routes that may visit it, where none means any. None if all may visit all."""
    if len(given) != len(points.ids):
        raise InputError(f"allowed_routes has {len(given)} entries for {len(points.ids)} scores.")
    known = {str(vehicle.id): vehicle.id for vehicle in vehicles}
    allowed = []
    for point, names in zip(points.ids, map(validation.route_names, given), strict=True):
        for name in (name for name in names if name not in known):
            raise InputError(f"'{point}' allows the route '{name}', which does not exist. {suggestion(name, known)}")
        allowed.append(tuple(known[name] for name in sorted(set(names))))
    return tuple(allowed) if any(allowed) else None
