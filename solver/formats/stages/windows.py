"""The stage that turns hours into each stop's windows on the days of the plan, and puts each route on its day."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from solver.errors import InputError, listing
from solver.formats.cells.units import like_more
from solver.formats.draft import Draft, Meaning, WindowColumns
from solver.formats.options import several
from solver.formats.questions import blocking
from solver.formats.stages.routes import Route, RoutedDraft
from solver.formats.stages.time_units import TimedDraft
from solver.formats.stages.weekly import Ranges, on_own_days, refuse_too_many, weekly_ranges
from solver.model import validation
from solver.model.arrays import Window
from solver.model.fleet import Vehicle
from solver.model.sizes import DAY
from solver.model.time_text import WEEKDAYS
from solver.model.windows import merged

MOST_DAYS_OUT = 366  # for which hours are worked out beyond the last departure


@dataclass(frozen=True)
class ScheduledDraft:
    """All times are in the budget's unit, and count from one midnight."""

    timed: TimedDraft
    common: Vehicle
    routes: list[Route]
    needs_fleet: bool
    windows: dict[Meaning, list[Any]]  # as `Problem` takes them
    excluded: dict[int, str]
    days: int  # on which a route may be out


def with_windows(routed: RoutedDraft) -> ScheduledDraft:
    timed, draft = routed.timed, routed.timed.draft
    days = _days_out(routed)
    refuse_too_many(timed, days if _repeats(timed) else 1)
    ranges = {meaning: _ranges(routed, meaning, days) for meaning in Meaning}
    ranges[Meaning.START] = on_own_days(timed, ranges[Meaning.START], days)
    routes = [_with_break(routed, _on_its_day(routed, route, ranges), ranges) for route in routed.routes]
    spans = [_span(routed, route.vehicle, ranges) for route in routes]
    first, last = min(span[0] for span in spans), max(span[1] for span in spans)
    of_use = _with_allowances(timed, first, last)
    excluded, windows = {**draft.excluded, **draft.hours.excluded}, {}
    is_undated = timed.has_clock_times and not timed.calendar.days and not _repeats(timed)
    depots = {_row(routed, route.vehicle, side) for route in routes for side in ("start", "end")}
    for meaning, by_row in ranges.items():
        if is_undated and all(side.is_clock for pair in draft.hours.pairs for side in pair.sides):
            by_row = _with_other_nights(timed, by_row, depots, first, last)
        if by_row:
            kept = _kept(timed, by_row, *of_use)
            excluded = {row: _closed_text(routed, row) for row, each in kept.items() if not each} | excluded
            windows[meaning] = [_as_argument(kept.get(row)) for row in range(len(draft.ids))]
    common = routed.common if routed.needs_fleet else replace(routes[0].vehicle, id=0)
    return ScheduledDraft(timed, _filled(common, routed.common), routes, routed.needs_fleet, windows, excluded, days)


def _with_allowances(timed: TimedDraft, first: float, last: float) -> Window:
    """The time in which windows matter. With lateness or overtime, that is all of these days and the next."""
    if not timed.draft.may_run_late:
        return first, last
    return (DAY * (first // DAY), last + DAY) if timed.draft.clock else (0.0, math.inf)


def _kept(timed: TimedDraft, by_row: Ranges, first: float, last: float) -> Ranges:
    """On a plan without days, a stop's only window stays as it is."""
    if _repeats(timed) or timed.draft.hours.weekly:
        return {row: _of_use(each, first, last) for row, each in by_row.items()}
    kept = Ranges()
    for row, each in by_row.items():
        own = each[:1] if each[0][1] >= 0 else []
        kept[row] = own if own and len(each) == 1 else _of_use(each, first, last) or own
    return kept


def _as_argument(ranges: list[Window] | None) -> Window | list[Window] | None:
    return ranges[0] if ranges and len(ranges) == 1 else ranges or None


def _repeats(timed: TimedDraft) -> bool:
    return timed.calendar.date is not None or (timed.draft.options.days or 1) > 1


def _filled(vehicle: Vehicle, common: Vehicle) -> Vehicle:
    return replace(common, **{name: value for name, value in vars(vehicle).items() if value is not None})


def _days_out(routed: RoutedDraft) -> int:
    """How many days, from the first, a route may be out on."""
    last = 0.0
    for route in routed.routes:
        vehicle = _filled(route.vehicle, routed.common)
        leaves = DAY - 1 if vehicle.depart is None else validation.interval("depart", vehicle.depart)[1]
        budget = DAY if vehicle.budget is None else validation.amount("budget", vehicle.budget)
        last = max(last, route.day * DAY + leaves + min(budget, MOST_DAYS_OUT * DAY))
    return int(min(last // DAY, 10 * MOST_DAYS_OUT)) + 1 + routed.timed.draft.may_run_late


def _ranges(routed: RoutedDraft, meaning: Meaning, days: int) -> Ranges:
    timed, draft = routed.timed, routed.timed.draft
    ranges: Ranges = defaultdict(list)
    pairs = [pair for pair in draft.hours.pairs if pair.meaning is meaning]
    for pair in pairs:
        has_days = (draft.options.days or 1) > 1 and timed.draft.clock
        is_daily = has_days or (_repeats(timed) and pair.sides[0].is_clock)
        for row, (opens, closes) in _given(timed, pair).items():
            if not is_daily or any(side.is_clock and side.dates[row] for side in pair.sides):
                ranges[row].append((opens, closes))
                continue
            own = draft.dates[row][1] if draft.dates else ""
            for day in [timed.calendar.days[own]] if own else range(-1, days):
                ranges[row].append((day * DAY + max(opens, 0.0), day * DAY + (DAY if closes == math.inf else closes)))
    if pairs and draft.places:
        _say_what_is_limited(draft, meaning, pairs)
    return dict(ranges) | weekly_ranges(timed, meaning, days, ranges)


def _say_what_is_limited(draft: Draft, meaning: Meaning, pairs: list[WindowColumns]) -> None:
    headings = list(dict.fromkeys(side.what for pair in pairs for side in pair.sides))
    rule = "A visit starts" if meaning is Meaning.START else "The whole visit lies"
    kind = "clock times" if pairs[0].sides[0].is_clock else "numbers"
    is_plain = all(heading[1:-1] in meaning.value for heading in headings)
    draft.source.summary.state(f"{rule} within {' and '.join(headings)}, read as {kind}.", is_plain)


def _given(timed: TimedDraft, pair: WindowColumns) -> dict[int, Window]:
    empty = np.full(len(timed.draft.ids), np.nan)
    first, last = (empty if side is None else timed.values(side) for side in (pair.first, pair.last))
    if pair.last and pair.last.is_clock:
        is_unpadded = np.array([bool(re.fullmatch(r"([1-9]|1[01])([:.]\d\d)?", text)) for _, text in pair.last.cells])
        is_unpadded = np.pad(is_unpadded, (0, len(last) - len(is_unpadded)))
        is_afternoon = is_unpadded & (last < first) & (first < np.minimum(last + DAY / 2, 13 * 60))
        for row in np.flatnonzero(is_afternoon)[:1]:
            timed.draft.source.summary.state(
                f"{pair.last.cells[row][0]}: {pair.last.cells[row][1]} was read as in the afternoon"
                f"{like_more(int(is_afternoon.sum()) - 1)}."
            )
        last = last + DAY / 2 * is_afternoon
        is_overnight = (first > last) & (first < last + DAY) & (last > 0)
        for row in np.flatnonzero(is_overnight)[:1]:
            timed.draft.source.summary.state(
                f"{pair.last.cells[row][0]}: {pair.last.cells[row][1]} was read as the next day's, since it is before "
                f"the opening{like_more(int(is_overnight.sum()) - 1)}."
            )
        is_midnight = (pair.last.values == 0) & ((first > last) | (last == 0))
        last = last + DAY * (is_overnight | is_midnight)
    if pair.first and pair.last and pair.last.cells and (first > last).any():
        row = int(np.argmax(first > last))
        (place, opening), (_, closing) = (side.cells[row] for side in pair.sides)
        raise InputError.at(place, f"the window closes at {closing}, before it opens at {opening}. Are they swapped?")
    rows = np.flatnonzero(~(np.isnan(first) & np.isnan(last)))
    opens, closes = np.where(np.isnan(first), -math.inf, first), np.where(np.isnan(last), math.inf, last)
    return dict(zip(rows.tolist(), zip(opens[rows].tolist(), closes[rows].tolist(), strict=True), strict=True))


def _row(routed: RoutedDraft, vehicle: Vehicle, side: str) -> int:
    draft = routed.timed.draft
    given = ((vehicle.end, draft.options.end) if (side == "end") else ()) + (vehicle.start, draft.options.start)
    point = next((several(point)[0] for point in given if point is not None), None)
    return 0 if point is None else draft.find(point, f"The {side}")


def _on_its_day(routed: RoutedDraft, route: Route, ranges: dict[Meaning, Ranges]) -> Route:
    timed, draft = routed.timed, routed.timed.draft
    given, own = _filled(route.vehicle, routed.common), route.vehicle
    if not timed.has_clock_times and not (route.day and draft.clock):
        return route
    midnight = route.day * DAY
    first, last = validation.interval(
        "depart", _opening(routed, route, ranges) - midnight if given.depart is None else given.depart
    )
    if midnight or (given.depart is None and _repeats(timed)):
        own = replace(own, depart=midnight + first if first == last else (midnight + first, midnight + last))
    if given.break_window is not None:
        opens, closes = validation.interval("break_window", given.break_window)
        is_next_day = closes < first and opens + DAY < last + (given.budget or DAY / 2) and closes < DAY
        shift = midnight + DAY * is_next_day
        own = replace(own, break_window=(shift + opens, shift + closes)) if shift else own
    if given.back_by is not None and (shift := midnight + DAY * (given.back_by < first)):
        own = replace(own, back_by=shift + given.back_by)
    return replace(route, vehicle=own)


def _opening(routed: RoutedDraft, route: Route, ranges: dict[Meaning, Ranges]) -> float:
    """Of the route's start, on its day."""
    draft, midnight, row = routed.timed.draft, route.day * DAY, _row(routed, route.vehicle, "start")

    def first_of(own: list[Window]) -> float:
        today = (opens for opens, _ in own if midnight <= opens < midnight + DAY or not _repeats(routed.timed))
        return min(today, default=-math.inf)

    opening = max((first_of(by_row[row]) for by_row in ranges.values() if row in by_row), default=-math.inf)
    if opening < 0:
        whose = f" for route {route.vehicle.id}" if routed.needs_fleet else ""
        text = f"there are clock times, but no time of departure{whose}."
        raise blocking(
            draft.places[row] if draft.places else draft.source.path,
            text,
            ("or whenever routes leave", {"depart": "8:00"}),
        )
    return opening


def _with_break(routed: RoutedDraft, route: Route, ranges: dict[Meaning, Ranges]) -> Route:
    """A window of two durations counts from the route's departure."""
    if route.break_delay is None:
        return route
    first = _span(routed, route.vehicle, ranges)[0]
    if (depart := _filled(route.vehicle, routed.common).depart) and validation.interval("depart", depart)[1] > first:
        raise InputError(
            f"{routed.timed.draft.source.path}: a break's window of two durations cannot be used with a range of "
            "departure. Give one time of departure, or the window as clock times such as 12:00-13:30."
        )
    window = (first + route.break_delay[0], first + route.break_delay[1])
    return replace(route, vehicle=replace(route.vehicle, break_window=window))


def _span(routed: RoutedDraft, vehicle: Vehicle, ranges: dict[Meaning, Ranges]) -> Window:
    """From the route's earliest departure to a time by which it is surely back."""
    given = _filled(vehicle, routed.common)
    start, end = (
        [by_row[row] for by_row in ranges.values() if by_row.get(row)]
        for row in (_row(routed, vehicle, side) for side in ("start", "end"))
    )
    opening = max([0.0, *(min(each)[0] for each in start)])
    first, last = validation.interval("depart", opening if given.depart is None else given.depart)
    options = routed.timed.draft.options
    has_one_end = not (options.open_end or options.overnight or vehicle.overnight or len(several(options.start)) > 1)
    closings = [closes for each in end if (closes := max(pair[1] for pair in each)) >= first and has_one_end]
    return first, min(
        [last + (math.inf if given.budget is None else given.budget), given.back_by or math.inf, *closings]
    )


def _with_other_nights(timed: TimedDraft, by_row: Ranges, depots: set[int], first: float, last: float) -> Ranges:
    """Without dates, last night's hours count, and a window that has closed before any route leaves is tomorrow's."""
    weekly, result, moved = {cell.row for cell in timed.draft.hours.weekly}, Ranges(), []
    for row, ranges in by_row.items():
        result[row] = list(ranges)
        for opens, closes in ranges if row not in weekly else ():
            if DAY < closes < math.inf and opens < DAY and closes - DAY > first:
                result[row].append((0.0, closes - DAY))
            elif closes < first and max(opens, 0.0) + DAY <= last and (row not in depots or opens == -math.inf):
                result[row].append((max(opens, 0.0) + DAY if opens > -math.inf else opens, closes + DAY))
                moved.append(f"'{timed.draft.ids[row]}'")
    if moved:
        timed.draft.source.summary.state(
            f"The window of {listing(dict.fromkeys(moved), 4)} closes before any route leaves, so it is the next day's."
        )
    return result


def _of_use(ranges: list[Window], first: float, last: float) -> list[Window]:
    """Those that some route can meet, or else the nearest on the same days, which tells why the stop is left out."""
    ranges = [
        (opens if opens == -math.inf else max(opens, 0.0), closes) for opens, closes in merged(ranges) if closes > 0
    ]
    usable = [(opens, closes) for opens, closes in ranges if closes >= first and opens <= last]
    return (
        usable or [(opens, closes) for opens, closes in ranges if opens < DAY * math.ceil(min(last, 1e15) / DAY)][-1:]
    )


def _closed_text(routed: RoutedDraft, row: int) -> str:
    dates = routed.timed.draft.dates
    days, date = sorted({route.day for route in routed.routes}), routed.timed.calendar.date
    if date is None:
        return "it is closed"
    if dates and dates[row][1] and routed.timed.calendar.days[dates[row][1]] not in days:
        return f"its date, {dates[row][1]}, is not among the days planned"
    if (own := routed.timed.draft.weekdays.get(row)) and not own & {(date.weekday() + day) % 7 for day in days}:
        return f"it is for {listing(WEEKDAYS[day] for day in sorted(own))}, which is not among the days planned"
    names = [WEEKDAYS[(date.weekday() + day) % 7] for day in days]
    return (
        f"it is closed on {names[0]}" if len(days) == 1 else f"it is closed on all the days, {names[0]} to {names[-1]}"
    )
