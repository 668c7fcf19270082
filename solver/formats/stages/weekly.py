"""Weekly hours and weekdays, on the days of the plan."""

import datetime
import math
import re
from collections import defaultdict

from solver.errors import InputError, listing
from solver.formats.cells.units import like_more
from solver.formats.draft import Draft, Meaning, WeeklyCell
from solver.formats.hours.library import Place, country_at, is_among, is_strict
from solver.formats.hours.schedule import Assumption
from solver.formats.options import several
from solver.formats.questions import a_first_day, assuming, blocking, ignoring
from solver.formats.stages.time_units import TimedDraft
from solver.model import validation
from solver.model.arrays import Window
from solver.model.sizes import DAY, MAX_WINDOWS
from solver.model.time_text import WEEKDAYS
from solver.notices import warn
from solver.wording import named

_UNCLEAR = (Assumption.LANGUAGE, Assumption.REMARK, Assumption.OPEN_END)
_HOURS = {"hours", "window", *map(str.lower, WEEKDAYS)}
Ranges = dict[int, list[Window]]  # by row; one that is not there has no limit


def refuse_too_many(timed: TimedDraft, days: int) -> None:
    """Before the windows of each day are listed."""
    hours = timed.draft.hours
    each_day = sum(sum(map(len, cell.hours.week)) / 7 or 1 for cell in hours.weekly)
    for side in (pair.sides[0] for pair in hours.pairs if pair.sides[0].is_clock):
        own_dates = [date for _, date in timed.draft.dates] or [""] * len(side.values)
        rows = zip(side.values.tolist(), side.dates, own_dates, strict=False)
        each_day += sum(not (math.isnan(value) or date or own) for value, date, own in rows)
    if each_day * days > 1.5 * MAX_WINDOWS:  # those at which no route is out will not count
        raise InputError(
            f"{timed.draft.source.path}: the hours make more than the limit of {MAX_WINDOWS:,} windows. "
            "Plan fewer days at once."
        )


def weekly_ranges(timed: TimedDraft, meaning: Meaning, days: int, others: Ranges) -> Ranges:
    draft, date = timed.draft, timed.calendar.date
    cells = [cell for cell in draft.hours.weekly if cell.meaning is meaning]
    if date is None and (differing := [cell for cell in cells if cell.hours.differ_by_day]):
        first, headings = (
            differing[0],
            [each for role, each in draft.headings.items() if role.partition("_")[0] in _HOURS],
        )
        text = f"the hours '{first.text}' differ by day{like_more(len(differing) - 1)}, so the plan needs a date."
        raise blocking(first.place, text, a_first_day(), ignoring(*headings))
    ranges, unknowns, holidays = Ranges(), defaultdict(list), added_holidays(timed)
    dates = [date + datetime.timedelta(day) for day in range(days)] if date else []
    for cell in cells:
        if cell.row in ranges or cell.row in others:
            raise InputError.at(cell.place, "two columns give this stop's hours. Keep one of them.")
        place = _place_of(draft, cell) if date else None
        ranges[cell.row] = list(cell.hours.windows(date, days + 1, place, holidays))
        for what in _depends_on(cell, place, dates, holidays):
            unknowns[what].append(f"'{draft.ids[cell.row]}'")
    for what, names in unknowns.items():
        warn(f"{draft.source.path}: the hours of {listing(names, 5)} depend on {what}.")
    _ask_about_the_sun(draft, [cell for cell in cells if not (date and _place_of(draft, cell))])
    _say_how_read(draft, [cell for cell in cells if cell.row not in draft.excluded])
    return {row: each for row, each in ranges.items() if each != [(0.0, (days + 1) * DAY)]}


def _place_of(draft: Draft, cell: WeeklyCell) -> Place | None:
    if (
        draft.metric != "great_circle"
        or draft.coordinates is None
        or not (cell.hours.needs_sun or cell.hours.names("PH"))
    ):
        return None
    latitude, longitude = draft.coordinates[cell.row].tolist()
    return None if math.isnan(latitude + longitude) else Place(latitude, (longitude + 180) % 360 - 180)


def added_holidays(timed: TimedDraft) -> frozenset[datetime.date]:
    given = [part for text in several(timed.draft.options.holiday) for part in re.split("[;,]", str(text))]
    if given and timed.calendar.date is None:
        raise InputError(
            f"{named('holiday')} applies only to a plan with a date. "
            f"Give the first day, as with {named('date', '2027-03-01')}."
        )
    return frozenset(validation.date(text.strip(), named("holiday")) for text in given)


def _holidays_text(
    cell: WeeklyCell, place: Place | None, dates: list[datetime.date], added: frozenset[datetime.date]
) -> str:
    if not dates:
        return "public holidays, which need a date. No day was taken as one"
    country = country_at(place)
    taken = [str(day) for day in dates if (day in added and not cell.hours.strict) or is_among("PH", day, place)]
    example = next((day for day in dates if str(day) not in taken), dates[-1] + datetime.timedelta(1))
    known = (
        f"Only those that all of {country.name} ({country.code}) shares are known"
        if country
        else f"They {'are not known there' if place else 'need positions in degrees'}"
    )
    mend = (
        f"{named('holiday')} does not apply to hours in this syntax"
        if cell.hours.strict
        else f"To add one, give its date, as with {named('holiday', str(example))}"
    )
    return f"public holidays. {known}. Of the days planned, {listing(taken) or 'none'} counted as one. {mend}"


def _depends_on(
    cell: WeeklyCell, place: Place | None, dates: list[datetime.date], added: frozenset[datetime.date]
) -> list[str]:
    found = []
    if cell.hours.names("PH"):
        found.append(_holidays_text(cell, place, dates, added))
    if cell.hours.names("SH"):
        found.append("school holidays, which are not known here. No day was taken as one")
    return found


def _ask_about_the_sun(draft: Draft, cells: list[WeeklyCell]) -> None:
    """These are the cells that lack a date or a position in degrees."""
    rows = [cell.row for cell in cells if cell.hours.needs_sun and cell.row not in draft.excluded]
    if rows and draft.asks("hours"):
        names = listing((f"'{draft.ids[row]}'" for row in rows), 5)
        draft.source.summary.ask(
            draft.places[rows[0]],
            f"the hours of {names} go by the sun, which needs a date and positions in degrees.",
            assuming("hours", "dawn, sunrise, sunset and dusk are at 6:00, 7:00, 19:00 and 20:00"),
            *draft.skipping(rows),
        )


def _say_how_read(draft: Draft, cells: list[WeeklyCell]) -> None:
    schedules = {cell.text: cell.hours for cell in cells}
    readings = {text: f"'{text[:200]}' as {str(hours)[:200]}" for text, hours in schedules.items()}
    for assumption in Assumption:
        if texts := [text for text, hours in schedules.items() if assumption in hours.assumptions]:
            text = f"in these hours, {assumption.value}: {listing(map(readings.get, texts), 8)}."
            is_typed = draft.headings.get("hours") != "opening_hours"  # OpenStreetMap's are not the user's to explain
            if assumption in _UNCLEAR and is_typed and not all(map(is_strict, texts)) and draft.asks("hours"):
                skipping = draft.skipping(cell.row for cell in cells if cell.text in texts)
                draft.source.summary.ask(draft.source.path, text, assuming("hours", "that reading is right"), *skipping)
            else:
                warn(f"{draft.source.path}: {text}")
    plain = (text for text, hours in schedules.items() if not hours.assumptions and not is_strict(text))
    if reworded := [readings[text] for text in plain]:
        draft.source.summary.state(f"Hours were read like this: {listing(reworded, 8)}.")


def on_own_days(timed: TimedDraft, starts: Ranges, days: int) -> Ranges:
    """A stop with a date or weekdays is visited only then. Plain times are on their date already."""
    draft, date = timed.draft, timed.calendar.date
    weekly = {cell.row for cell in draft.hours.weekly if cell.meaning is Meaning.START}
    own_days = {
        row: [timed.calendar.days[text]]
        for row, (_, text) in enumerate(draft.dates if date else ())
        if text and (row in weekly or row not in starts)
    }
    for row, weekdays in draft.weekdays.items():
        if date is None:
            raise _needs_a_date(draft, row, "date")
        own_days[row] = [day for day in range(days) if (date.weekday() + day) % 7 in weekdays]
    for row, closed in draft.closed.items():
        if date is None and closed.weekdays:
            raise _needs_a_date(draft, row, "closed")
        if shut := {day for day in range(days) if date and closed.has(date + datetime.timedelta(day))}:
            own_days[row] = [day for day in own_days.get(row, range(days)) if day not in shut]
    starts = dict(starts)
    for row, numbers in own_days.items():
        starts[row] = [
            (max(opens, first), min(closes, last))
            for first, last in ((day * DAY, (day + 1) * DAY - 1 / 60) for day in numbers)
            for opens, closes in starts.get(row, [(first, last)])
            if opens <= last and closes >= first
        ]
    return starts


def _needs_a_date(draft: Draft, row: int, role: str) -> InputError:
    heading = draft.headings[role]
    return blocking(
        draft.places[row].under(heading),
        f"'{heading}' names weekdays, so the plan needs a date.",
        a_first_day(),
        ignoring(heading),
    )
