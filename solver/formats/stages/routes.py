"""The stage that lists the routes: each vehicle, as often as its count says, on each of its days."""

import datetime
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from solver.errors import InputError, Where
from solver.formats.cells.quantities import Quantity, converted
from solver.formats.cells.units import SECONDS_IN
from solver.formats.draft import NOWHERE, FleetRow
from solver.formats.options import VEHICLE_DURATIONS
from solver.formats.questions import a_first_day, blocking
from solver.formats.stages.option_values import own_speed
from solver.formats.stages.time_units import TimedDraft
from solver.model import validation
from solver.model.arrays import Window
from solver.model.fleet import Vehicle
from solver.model.sizes import DAY, MAX_ROUTES
from solver.wording import named

_ROLES = ("depart", "latest_depart", "back_by", "budget", "break", "break_opens", "break_closes")
_DELAYS = ("break_after", "break_before")


@dataclass(frozen=True)
class Route:
    """The vehicle's times count from the midnight that begins its own day."""

    vehicle: Vehicle
    day: int
    names: frozenset[str]  # by which `allowed_routes` may know it
    skills: frozenset[str]
    break_delay: Window | None  # when the break starts, from the departure
    profile: str | None


@dataclass(frozen=True)
class RoutedDraft:
    timed: TimedDraft
    common: Vehicle  # what the options say for every route
    routes: list[Route]
    needs_fleet: bool  # or else a number of routes says it all


def with_routes(timed: TimedDraft) -> RoutedDraft:
    draft, options, path = timed.draft, timed.draft.options, str(timed.draft.source.path)
    days = options.days
    if days is not None and (isinstance(days, bool) or not isinstance(days, int) or not 1 <= days <= MAX_ROUTES):
        raise InputError(f"{path}: days must be a whole number from 1 to {MAX_ROUTES:,}, not {days!r}.")
    given = {role: timed.option(role) for role in _ROLES}
    common = _with_times(timed, Vehicle(0, budget=timed.numbers.budget), given, Vehicle(0), path)
    rows = list(islice(_rows(timed, common), 100 * MAX_ROUTES))
    pairs = _on_their_days(timed, rows)
    is_repeated = max(Counter(str(row.vehicle.id) for _, row in pairs).values()) > 1
    routes = [_route(timed, row, day, is_repeated, bool(draft.fleet) or len(rows) > 1) for day, row in pairs]
    name, count = Counter(str(route.vehicle.id) for route in routes).most_common(1)[0]
    if count > 1:
        raise InputError(f"{path}: the fleet has two rows for the route '{name}'. Give it one for each day.")
    return RoutedDraft(timed, common, routes, bool(draft.fleet) or is_repeated)


def _on_their_days(timed: TimedDraft, rows: list[FleetRow]) -> list[tuple[int, FleetRow]]:
    source, days, day_of = timed.draft.source, timed.draft.options.days, timed.calendar.days
    dated = [row for row in rows if row.date]
    all_days = [
        day for day in (range(days) if days else sorted({day_of[row.date] for row in dated} or {0})) if day >= 0
    ]
    unused = (f"in {row.place.line}" for row in dated if day_of[row.date] not in all_days)
    source.summary.leave_out("vehicle on another day", list(dict.fromkeys(unused)))
    pairs = list(islice(((day, row) for row in rows for day in all_days if _works(timed, row, day)), 10 * MAX_ROUTES))
    if not 1 <= len(pairs) <= MAX_ROUTES:
        count = f"{len(pairs):,}" + " or more" * (len(pairs) == 10 * MAX_ROUTES)
        raise InputError(f"{source.path}: the vehicles and days make {count} routes. Give from 1 to {MAX_ROUTES:,}.")
    return sorted(pairs, key=lambda pair: pair[0]) if days or len(dated) < len(rows) else pairs


def _route(timed: TimedDraft, row: FleetRow, day: int, is_repeated: bool, has_name: bool) -> Route:
    name, date, path = row.vehicle.id, timed.calendar.date, str(timed.draft.source.path)
    day_name = str(date + datetime.timedelta(day)) if date else f"day {day + 1}"
    own = (f"{day_name}/{name}" if has_name else day_name) if is_repeated else name
    names = frozenset({str(own), str(name), row.group, day_name} - {""})
    delay = row.break_delay or (None if row.vehicle.break_window else _delay(map(timed.option, _DELAYS), path))
    vehicle = replace(row.vehicle, id=own, day=day, owner=str(name)) if is_repeated or day else row.vehicle
    options = timed.draft.options
    if options.traffic and vehicle.traffic is None and (row.profile or options.profile) in ("bicycle", "foot"):
        vehicle = replace(vehicle, traffic=False)
    return Route(vehicle, day, names, row.skills, delay, row.profile)


def _works(timed: TimedDraft, row: FleetRow, day: int) -> bool:
    first = timed.calendar.date
    if first is None and (row.away or row.weekdays is not None):
        raise blocking(
            row.place,
            f"this route has its {'days away' if row.away else 'weekdays'}, so the plan needs a date.",
            a_first_day(),
        )
    if first and row.away.has(first + datetime.timedelta(day)):
        return False
    if first and row.weekdays is not None:
        return (first.weekday() + day) % 7 in row.weekdays
    return not row.date or timed.calendar.days[row.date] == day


def _delay(ends: Iterable[float | None], place: Where) -> Window | None:
    first, last = ends
    if first is None or last is None or math.isnan(first):
        return None
    if first > last:
        raise InputError.at(place, "the break's window ends before it begins. Are its times swapped?")
    return first, last


def _rows(timed: TimedDraft, common: Vehicle) -> Iterator[FleetRow]:
    """One for each vehicle, with its times."""
    fleet = timed.draft.fleet
    if fleet is None:
        yield from (FleetRow(Vehicle(number + 1)) for number in range(_route_count(timed)))
        return
    columns = {role: timed.values(column).tolist() for role, column in fleet.times.items()}
    for index, row in enumerate(fleet.rows):
        given = {role: values[index] for role, values in columns.items() if not math.isnan(values[index])}
        times = {role: given.get(role) for role in _ROLES}
        vehicle = _with_times(timed, row.vehicle, times, common, row.place) if row.place != NOWHERE else row.vehicle
        vehicle = replace(vehicle, **{role: given[role] for role in VEHICLE_DURATIONS if role in given})
        vehicle, delay = _with_own_travel(timed, row, vehicle), _delay(map(given.get, _DELAYS), row.place)
        for number in range(1 if row.count is None else row.count):
            name = vehicle.id if row.count in (None, 1) else f"{vehicle.id} {number + 1}"
            yield replace(row, vehicle=replace(vehicle, id=name), group=str(vehicle.id), break_delay=delay)


def _route_count(timed: TimedDraft) -> int:
    count = timed.draft.options.routes
    try:
        return validation.route_count(1 if count is None else count)
    except InputError as error:
        raise InputError(f"{timed.draft.source.path}: {error}") from None


def _with_own_travel(timed: TimedDraft, row: FleetRow, vehicle: Vehicle) -> Vehicle:
    """Its speed and its matrix, in the units that all share."""
    draft, unit = timed.draft, row.matrix_unit
    speed = (
        vehicle.speed
        if row.speed is None
        else own_speed(row.speed, unit if unit in SECONDS_IN else draft.travel_unit, row.place)
    )
    if unit in SECONDS_IN and vehicle.matrix is not None:
        if timed.unit is None:
            raise InputError.at(
                row.place, f"its matrix is in {unit}, but other travel is not timed. Give {named('speed')}."
            )
        factor, speed = SECONDS_IN[unit] / SECONDS_IN[timed.unit], 60.0 if timed.numbers.speed else None
        return replace(vehicle, speed=speed, matrix=_scaled(vehicle.matrix, factor))
    if unit and vehicle.matrix is not None:
        factor = converted(Quantity(1.0, unit), draft.travel_unit, row.place, "its matrix")
        return replace(vehicle, speed=speed, matrix=_scaled(vehicle.matrix, factor))
    return replace(vehicle, speed=speed)


def _scaled(matrix: ArrayLike, factor: float) -> ArrayLike:
    return matrix if factor == 1 else np.asarray(matrix) * factor


def _with_times(
    timed: TimedDraft, vehicle: Vehicle, times: dict[str, float | None], common: Vehicle, place: Where
) -> Vehicle:
    """On a clock, a time that would lie before the departure is the next day's."""
    first, last, back_by = times["depart"], times["latest_depart"], times["back_by"]
    budget = vehicle.budget if times["budget"] is None else times["budget"]
    if first is None and last is not None:
        raise InputError.at(place, "a range of departure needs both its ends, as in 8:00-10:00.")
    last = None if first is None or last is None else _not_before(timed, last, first, place, "latest departure")
    depart: float | Window | None = first if first is None or last in (None, first) else (first, last or first)
    leaving = common.depart if depart is None else depart
    leaves = None if leaving is None else validation.interval("depart", leaving)[0]
    if back_by is not None and leaves is not None:
        back_by = _not_before(timed, back_by, leaves, place, "return")
        if isinstance(leaving, Real) and vehicle.id != 0:  # the same limit, in the form that every solver knows
            budget, back_by = min(back_by - leaves, math.inf if budget is None else budget), None
    window, opens, closes = None, times["break_opens"], times["break_closes"]
    if (opens is None) != (closes is None):
        raise InputError.at(place, "the break's window needs both its ends, as in 12:00-13:30.")
    if opens is not None and closes is not None:
        window = (opens, _not_before(timed, closes, opens, place, "end of the break's window"))
    return replace(vehicle, depart=depart, budget=budget, back_by=back_by, break_=times["break"], break_window=window)


def _not_before(timed: TimedDraft, time: float, earlier: float, place: Where, what: str) -> float:
    if time >= earlier:
        return time
    if not timed.has_clock_times or time + DAY < earlier:
        raise InputError.at(place, f"the {what} is {time:g}, which is before {earlier:g}. Are they swapped?")
    timed.draft.source.summary.state(f"{place}: the {what} was read as the next day's.")
    return time + DAY
