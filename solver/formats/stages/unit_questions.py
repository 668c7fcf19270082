"""Asks for the unit of plain numbers that would make more sense in another."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from solver.errors import InputError, listing
from solver.formats.cells.units import SECONDS_IN, Times
from solver.formats.draft import Draft
from solver.formats.questions import Answer, blocking
from solver.formats.stages.option_values import OptionValues
from solver.model.arrays import Floats
from solver.model.problem import Problem
from solver.model.sizes import DAY

_MEANINGS = {"s": "seconds", "ms": "milliseconds", "min": "minutes", "h": "hours", "hhmm": "clock times with no colon"}
_OPTION_OF = {"depart": "depart", "latest_depart": "depart", "back_by": "back_by"}
_OPTION_OF |= dict.fromkeys(("break_opens", "break_closes"), "break_window")
UNIX_TIMES = 1e8  # and above
LEAST_HHMM = 600  # as a clock time, a lower number would be in the night
LONGEST_VISIT, LONGEST_BREAK, LONGEST_DAY = 8, 2, 12  # that people write in hours
MANY_MINUTES = 300  # for a usual visit, and so rather seconds


class _Plain(NamedTuple):
    """Numbers without a unit."""

    name: str  # by which the user can state one
    values: Floats  # those above 0
    is_column: bool

    @property
    def heading(self) -> str | None:
        return self.name if self.is_column else None

    def __str__(self) -> str:
        return f"'{self.name}'" if self.is_column else f"the {self.name.replace('_', ' ')}"


def _plain(times: Times | None, option: str = "") -> list[_Plain]:
    """Nothing if they have a unit or are clock times."""
    if times is None or times.is_clock or times.unit or not (times.values > 0).any():
        return []
    return [_Plain(option or times.what[1:-1], times.values[times.values > 0], not option)]


def _answers(numbers: Iterable[_Plain], *units: str) -> list[Answer]:
    names = list(dict.fromkeys(each.name for each in numbers))
    return [(f"they are {_MEANINGS[unit]}", {"unit": [f"{name}={unit}" for name in names]}) for unit in units]


def ask_about_moments(draft: Draft, numbers: OptionValues) -> None:
    """About windows, departures and returns that are plain numbers, where other times are not."""
    if not draft.is_typed:
        return
    windows = [side for pair in draft.hours.pairs for side in pair.sides]
    fleet = [each for role, each in (draft.fleet.times if draft.fleet else {}).items() if role in _OPTION_OF]
    options = {role: each for role, each in numbers.times.items() if role in _OPTION_OF}
    has_clock = bool(draft.options.date or draft.hours.weekly)
    has_clock |= any(each.is_clock for each in (*windows, *fleet, *options.values()))
    groups = [[one for each in columns for one in _plain(each)] for columns in (windows, fleet)]
    groups.append([one for role, each in options.items() for one in _plain(each, _OPTION_OF[role])])
    unix = [each for group in groups for each in group if each.values.max() > UNIX_TIMES]
    if unix and (has_clock or numbers.speed or draft.travel_unit == "minutes"):
        raise _about_unix_times(draft, unix, has_clock)
    for group in filter(None, groups if has_clock else ()):
        values = np.concatenate([each.values for each in group])
        is_hhmm = LEAST_HHMM <= values.max() <= 2400 and ((values % 1 == 0) & (values % 100 < 60)).all()
        if is_hhmm or values.max() <= 24:
            names = listing(dict.fromkeys(map(str, group)))
            text = f"beside clock times, {names} has plain numbers such as {values.max():g}. What do they count?"
            answers = _answers(group, "hhmm" if is_hhmm else "h", "min")
            raise blocking(draft.source.path, text, *answers, column=group[0].heading)


def _about_unix_times(draft: Draft, unix: list[_Plain], has_clock: bool) -> InputError:
    text = f"the numbers in {listing(dict.fromkeys(map(str, unix)))} look like Unix times"
    if has_clock:
        return InputError.at(draft.source.path, f"{text}. Beside clock times, write them as 2027-03-01 09:00.")
    unit = "ms" if unix[0].values.max() > 1000 * UNIX_TIMES else "s"
    return blocking(draft.source.path, f"{text}, but travel is in minutes.", *_answers(unix, unit))


def ask_about_durations(draft: Draft, numbers: OptionValues, unit: str | None, problem: Problem) -> None:
    """`unit` is the plan's, in which a plain number would count."""
    visits = problem.service_times[problem.service_times > 0]
    trips = problem.travel(np.arange(min(problem.size, 20))[:, None], np.arange(min(problem.size, 500)))
    trips = trips[(trips > 0) & np.isfinite(trips)]
    trip, visit = (float(np.median(each)) if len(each) else 0.0 for each in (trips, visits))
    if answers := _units_beside_a_matrix(draft, unit, trip, visit):
        text = f"a usual trip takes {trip:g} and a usual visit {visit:g}. What are their units?"
        draft.source.summary.ask(draft.source.path, text, *answers, column=draft.headings["service_time"])
    elif unit == "minutes":
        _ask_about_visits(draft)
    if unit == "minutes":
        _ask_about_limits(draft, numbers, max(trip, visit))


def _units_beside_a_matrix(draft: Draft, unit: str | None, trip: float, visit: float) -> list[Answer]:
    """There are none if trips and visits are of like size."""
    if not (draft.options.matrix and trip and visit):
        return []
    is_plain = not (draft.travel_unit or draft.options.speed)
    visits = _plain(draft.service_times) if is_plain or draft.travel_unit in SECONDS_IN else []
    if trip > 8 * visit and trip >= 120 and (is_plain or unit == "seconds"):
        pairs = [("s", "min"), ("min", "min") if is_plain else ("s", "s")]
    elif visit > 50 * trip and (visit >= MANY_MINUTES or trip < 1):
        pairs = [("min", "s") if visit >= MANY_MINUTES else ("h", "min"), ("min", "min")]
    else:
        return []
    answers: list[Answer] = []
    for of_trips, of_visits in pairs:
        open_units = [("trips", "matrix", of_trips)] if is_plain else []
        open_units += [("visits", each.name, of_visits) for each in visits]
        meaning = ", and ".join(f"{noun} are {_MEANINGS[own]}" for noun, _, own in open_units)
        answers += [(meaning, {"unit": [f"{name}={own}" for _, name, own in open_units]})] if open_units else []
    return answers


def _ask_about_visits(draft: Draft) -> None:
    for each in _plain(draft.service_times):
        values, usual = each.values, np.median(each.values)
        are_few = values.max() <= 3 and each.name != "service_time"  # the manual says what that heading counts
        if are_few or (values.max() <= LONGEST_VISIT and (values % 1 > 0).any()):
            likely = "h"
        elif len(values) > 2 and values.min() >= 120 and usual >= MANY_MINUTES:
            likely = "s" if usual < 60_000 else "ms"
        else:
            continue
        text = f"{each} has visits such as {usual:g}, with no unit."
        draft.source.summary.ask(draft.source.path, text, *_answers([each], likely, "min"), column=each.heading)


def _ask_about_limits(draft: Draft, numbers: OptionValues, usual: float) -> None:
    """`usual` is a trip or a visit, whichever takes longer."""

    def ask(each: _Plain, doubt: str, likely: str) -> None:
        text = f"{each} is {each.values.max():g}, with no unit. {doubt}"
        draft.source.summary.ask(draft.source.path, text, *_answers([each], likely, "min"), column=each.heading)

    fleet, budget = draft.fleet.times if draft.fleet else {}, Times(np.array([numbers.budget or 0.0]), None, "")
    for each in (*_plain(budget, "budget"), *_plain(fleet.get("budget"))):
        most = each.values.max()
        if (most <= LONGEST_DAY and (draft.clock or usual > most)) or (most == 24 and draft.clock):
            ask(each, f"Is that {most:g}h?", "h")
        elif most > DAY and draft.travel_unit == "seconds":
            ask(each, "The matrix has seconds, but clock times count in minutes.", "s")
    for each in (*_plain(numbers.times.get("break"), "break"), *_plain(fleet.get("break"))):
        if each.values.max() <= LONGEST_BREAK and draft.clock:
            ask(each, f"Is that {each.values.max():g}h?", "h")
