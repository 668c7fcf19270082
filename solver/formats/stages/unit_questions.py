"""Asks for the unit of plain numbers that would make more sense in another."""

from collections.abc import Iterable, Iterator

import numpy as np

from solver.errors import InputError, listing
from solver.formats.cells.units import SECONDS_IN, Times
from solver.formats.draft import Draft
from solver.formats.questions import Answer, blocking
from solver.formats.stages.option_values import OptionValues
from solver.model.arrays import Floats
from solver.model.problem import Problem

_MEANINGS = {
    "s": "seconds",
    "ms": "milliseconds",
    "min": "minutes",
    "h": "hours",
    "hhmm": "clock times without a colon",
}
_OPTION_OF = {"depart": "depart", "latest_depart": "depart", "back_by": "back_by"}
_OPTION_OF |= dict.fromkeys(("break_opens", "break_closes"), "break_window")
UNIX_TIMES = 1e8  # and above
LEAST_HHMM = 600  # as a clock time, a lower number would be in the night


def _answers(whats: Iterable[str], *units: str) -> list[Answer]:
    names = list(dict.fromkeys(whats))
    return [(f"they are {_MEANINGS[unit]}", {"unit": [f"{what}={unit}" for what in names]}) for unit in units]


def _is_plain(column: Times | None) -> bool:
    return bool(column and not column.is_clock and column.unit is None and np.nan_to_num(column.values).any())


def _heading(column: Times) -> str:
    return column.what[1:-1]


def _filled(columns: Iterable[Times]) -> Floats:
    values = np.concatenate([each.values for each in columns])
    return np.asarray(values[values > 0])


def ask_about_moments(draft: Draft, numbers: OptionValues) -> None:
    """Of windows, departures and returns that are plain numbers, where other times are not."""
    fleet = draft.fleet.times if draft.fleet else {}
    groups = [
        [(_heading(side), side) for pair in draft.hours.pairs for side in pair.sides],
        [(_heading(each), each) for role, each in fleet.items() if role in _OPTION_OF],
        [(_OPTION_OF[role], each) for role, each in numbers.times.items() if role in _OPTION_OF],
    ]
    every = [pair for group in groups for pair in group]
    has_clock = bool(draft.options.date or draft.hours.weekly or any(each.is_clock for _, each in every))
    unix = [pair for pair in every if _is_plain(pair[1]) and np.nanmax(pair[1].values) > UNIX_TIMES]
    if not draft.is_typed:
        return
    if unix and (has_clock or numbers.speed or draft.travel_unit == "minutes"):
        text = f"the numbers in {listing(dict.fromkeys(each.what for _, each in unix))} look like Unix times"
        if has_clock:
            raise InputError.at(draft.source.path, f"{text}. Beside clock times, write them as 2027-03-01 09:00.")
        unit = "ms" if _filled(each for _, each in unix).min() > 1000 * UNIX_TIMES else "s"
        raise blocking(
            draft.source.path, f"{text}, but travel is in minutes.", *_answers((what for what, _ in unix), unit)
        )
    for plain in ([pair for pair in group if _is_plain(pair[1])] for group in groups if has_clock):
        values = _filled(each for _, each in plain) if plain else np.zeros(0)
        is_hhmm = (
            len(values) and LEAST_HHMM <= values.max() <= 2400 and (values % 1 == 0).all() and (values % 100 < 60).all()
        )
        if is_hhmm or (len(values) and values.max() <= 24):
            text = (
                f"{listing(dict.fromkeys(each.what for _, each in plain))} has plain numbers such as {values.max():g}, "
            )
            text += "beside clock times. What do they count from midnight?"
            answers = _answers((what for what, _ in plain), "hhmm" if is_hhmm else "h", "min")
            raise blocking(
                draft.source.path, text, *answers, column=plain[0][0] if plain[0][1].what[0] == "'" else None
            )


def ask_about_durations(draft: Draft, numbers: OptionValues, unit: str | None, problem: Problem) -> None:
    """`unit` is the plan's, in which a plain number would count."""
    visits = problem.service_times[problem.service_times > 0]
    trips = problem.travel(np.arange(min(problem.size, 20))[:, None], np.arange(min(problem.size, 500)))
    trips = trips[(trips > 0) & np.isfinite(trips)]
    trip, visit = (float(np.median(each)) if len(each) else 0.0 for each in (trips, visits))
    found = [*_of_matrix(draft, unit, trip, visit)]
    if unit == "minutes":
        found += [*(() if found else _of_visits(draft)), *_of_limits(draft, numbers, max(trip, visit))]
    for text, answers, heading in found:
        draft.source.summary.ask(draft.source.path, text, *answers, column=heading)


_Asked = Iterator[tuple[str, list[Answer], str | None]]


def _of_matrix(draft: Draft, unit: str | None, trip: float, visit: float) -> _Asked:
    column, is_plain = draft.service_times, draft.options.matrix and not (draft.travel_unit or draft.options.speed)
    if not (column and trip and visit and draft.options.matrix):
        return
    is_visit_plain = _is_plain(column) and (is_plain or draft.travel_unit in SECONDS_IN)
    if not (is_plain or is_visit_plain):
        return
    if trip > 8 * visit and trip >= 120 and (is_plain or unit == "seconds"):
        choices = [("s", "min"), ("min", "min") if is_plain else ("s", "s")]
    elif visit > 50 * trip and (visit >= 300 or trip < 1):
        choices = [("min", "s") if visit >= 300 else ("h", "min"), ("min", "min")]
    else:
        return
    answers: list[Answer] = [
        (
            ", and ".join(
                [f"trips are {_MEANINGS[trips]}"] * bool(is_plain)
                + [f"visits are {_MEANINGS[visits]}"] * is_visit_plain
            ),
            {"unit": [f"matrix={trips}"] * bool(is_plain) + [f"{_heading(column)}={visits}"] * is_visit_plain},
        )
        for trips, visits in choices
    ]
    yield f"a usual trip takes {trip:g} and a usual visit {visit:g}. What are their units?", answers, _heading(column)


def _of_visits(draft: Draft) -> _Asked:
    if (column := draft.service_times) is None or not _is_plain(column):
        return
    values = _filled([column])
    is_short = values.max() <= 8 and ((values % 1 > 0).any() or (values.max() <= 3 and column.what != "'service_time'"))
    if is_short or (len(values) > 2 and values.min() >= 120 and np.median(values) >= 300):
        text = f"{column.what} has visits such as {np.median(values):g}, with no unit."
        likely = "h" if is_short else "s" if np.median(values) < 60_000 else "ms"
        yield text, _answers([_heading(column)], likely, "min"), _heading(column)


def _of_limits(draft: Draft, numbers: OptionValues, usual: float) -> _Asked:
    """`usual` is a trip or a visit, whichever takes longer."""
    fleet, budget = draft.fleet.times if draft.fleet else {}, numbers.budget
    own = Times(np.array([budget or 0.0]), None, "the budget")
    for what, column in [
        ("budget", own),
        ("break", numbers.times.get("break")),
        *((role, fleet.get(role)) for role in ("budget", "break")),
    ]:
        if column is None or not _is_plain(column):
            continue
        most, heading = _filled([column]).max(), _heading(column) if column.what[0] == "'" else None
        if (
            most <= 2
            if what == "break"
            else (most <= 12 and (draft.clock or usual > most)) or (most == 24 and draft.clock)
        ):
            yield (
                f"{column.what} is {most:g}, with no unit. Is that {most:g}h?",
                _answers([heading or what], "h", "min"),
                heading,
            )
        elif what == "budget" and most > 1440 and draft.travel_unit == "seconds":
            text = f"{column.what} is {most:g}, with no unit. The matrix has seconds, but clock times count in minutes."
            yield text, _answers([heading or what], "s", "min"), heading
