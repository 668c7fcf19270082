"""The columns of time windows and opening hours."""

from itertools import product

import numpy as np

from solver.errors import listing
from solver.formats.cells.clock import MAY_MEAN_CLOSED, NO_LIMIT, is_clock, is_hour, is_moment, read_moments
from solver.formats.cells.dates import date_in
from solver.formats.cells.numbers import NumberReader
from solver.formats.cells.ranges import Range, as_hours, is_closed, is_list_of_pairs, split_range, split_ranges
from solver.formats.cells.units import Cells, like_more
from solver.formats.draft import Hours, Meaning, Source, WeeklyCell, WindowColumns
from solver.formats.hours.reading import is_on_request, weekly_hours
from solver.formats.hours.schedule import Assumption, Rule, Schedule, Span
from solver.formats.questions import blocking, ignoring
from solver.formats.stops.roles import ANSWERS, NUMBERS, is_answer
from solver.formats.tables.columns import Columns
from solver.model.time_text import WEEKDAYS
from solver.notices import warn

MOST_CELLS_LISTED = 200
MOST_PLAIN_RANGES = 12  # each is a column for all stops, so a cell with more is held as a schedule
_RANGE_ROLES = {Meaning.START: "window", Meaning.WHOLE_VISIT: "hours"}
_Side = tuple[str, Cells]  # a heading and its cells


def read_windows(columns: Columns, numbers: NumberReader, source: Source) -> Hours:
    return _Reader(columns, source).read(numbers)


def _whole_day(text: str, role: str) -> str | None:
    """A date without a time holds from its beginning, or until its end."""
    date = date_in(text)
    return date and f"{date} {'00:00' if role.startswith(('earliest', 'opens')) else '23:59:59'}"


class _Reader:
    """Sorts each cell into ranges, weekly hours, closed, or unreadable."""

    def __init__(self, columns: Columns, source: Source) -> None:
        self._columns, self._source = columns, source
        depart = source.options.depart
        self._expects_clock = bool(source.options.date) or any(map(is_clock, split_range(str(depart)) or [str(depart)]))
        self._roles: list[str] = []
        self._weekly: list[WeeklyCell] = []
        self._closed: set[tuple[Meaning, int]] = set()
        self._excluded: dict[int, str] = {}
        self._unreadable: list[tuple[int, str, str]] = []  # the row, the role and the text

    def read(self, numbers: NumberReader) -> Hours:
        pairs = [
            (meaning, pair)
            for meaning, suffix in product(Meaning, ("", *(f"_{number}" for number in NUMBERS)))
            for pair in self._pairs(meaning, suffix)
        ]
        self._read_weekday_columns()
        self._settle_unreadable()
        with self._columns.reading(*self._roles):
            read = iter(
                read_moments([side for _, pair in pairs for side in pair if side], numbers, self._expects_clock)
            )
        windows = []
        for meaning, pair in pairs:
            sides = [next(read) if side else None for side in pair]
            first, last = (None if side is None or np.isnan(side.values).all() else side for side in sides)
            windows += [WindowColumns(meaning, first, last)] if first or last else []
        for meaning, row in sorted(self._closed, key=lambda pair: pair[1]):
            if all(np.isnan(side.values[row]) for each in windows if each.meaning is meaning for side in each.sides):
                self._excluded.setdefault(row, "it is closed")
        return Hours(windows, self._weekly, self._excluded)

    def _pairs(self, meaning: Meaning, suffix: str) -> list[tuple[_Side | None, _Side | None]]:
        columns, role = self._columns, _RANGE_ROLES[meaning] + suffix
        first, last = (side + suffix for side in meaning.value)
        self._roles += [each for each in (role, first, last) if each in columns]
        if meaning is Meaning.WHOLE_VISIT:
            self._say_what_may_mean_closed(role if role in columns else first if first in columns else last)
        if role not in columns:
            return (
                [(self._side(first, meaning), self._side(last, meaning))] if first in columns or last in columns else []
            )
        for side in (first, last):
            if side in columns:
                one, sides = columns.heading(role), [columns.heading(each) for each in (first, last) if each in columns]
                answers = (f"'{one}' counts", ignoring(*sides)[1]), (f"'{sides[0]}' counts", ignoring(one)[1])
                raise blocking(self._source.path, f"both '{one}' and '{sides[0]}' give a window.", *answers, column=one)
        ranges = self._ranges(role, meaning)

        def side_of(number: int, side: int) -> _Side:
            texts = (each[number][side] if number < len(each) else "" for each in ranges)
            return columns.heading(role), list(zip(columns.places, texts, strict=True))

        return [(side_of(number, 0), side_of(number, 1)) for number in range(max(map(len, ranges)))]

    def _side(self, role: str, meaning: Meaning) -> _Side | None:
        cells = [
            (place, text if is_moment(text) else _whole_day(text, role) or self._set_aside(row, role, meaning, text))
            for row, (place, text) in enumerate(self._columns.cells(role))
        ]
        return (self._columns.heading(role), cells) if cells else None

    def _ranges(self, role: str, meaning: Meaning) -> list[tuple[Range, ...]]:
        cells, ranges = self._columns.cells(role), []
        for row, (place, text) in enumerate(cells):
            found = ((text, text),) if meaning is Meaning.START and is_clock(text) else split_ranges(text)
            found = None if found and len(found) > MOST_PLAIN_RANGES and weekly_hours(text) else found
            if found is None and not is_closed(text) and not is_on_request(text) and (weekly := weekly_hours(text)):
                self._weekly.append(WeeklyCell(meaning, row, place, text, weekly))
            elif found is None:
                self._set_aside(row, role, meaning, text)
            ranges.append(found or ())
        ends = [end for each in ranges for pair in each for end in pair if end not in NO_LIMIT]
        are_hours = meaning is Meaning.WHOLE_VISIT or self._expects_clock or self._weekly or any(map(is_clock, ends))
        is_json = any(is_list_of_pairs(text) for _, text in cells)
        if not are_hours or is_json or not all(is_clock(end) or is_hour(end) for end in ends):
            return ranges
        hours, shifted = [], []
        for (place, text), found in zip(cells, ranges, strict=True):
            schedule = weekly_hours(text) if found and all(map(all, found)) else None
            if schedule and Assumption.AFTERNOON in schedule.assumptions:
                shifted.append(f"{place}: '{text}' was read as {schedule}")
                found = tuple(split_range(str(Span(*each))) or ("", "") for each in schedule.week[0])
            hours.append(tuple(as_hours(*pair) for pair in found))
        for note in shifted[:1]:
            self._source.summary.state(f"{note}{like_more(len(shifted) - 1)}.")
        return hours

    def _read_weekday_columns(self) -> None:
        columns, roles = self._columns, [day.lower() for day in WEEKDAYS]
        if not (given := {day: columns.cells(role) for day, role in enumerate(roles) if role in columns}):
            return
        has_gaps = False
        for row, place in enumerate(columns.places):
            texts = {day: cells[row][1] for day, cells in given.items() if cells[row][1]}
            texts |= {
                day: "24/7" if ANSWERS[text.lower()] else "closed" for day, text in texts.items() if is_answer(text)
            }
            rules, assumptions = list[Rule](), frozenset[Assumption]()
            for day, text in texts.items():
                if is_closed(text) or is_on_request(text) or text.lower() in MAY_MEAN_CLOSED:
                    continue
                if hours := weekly_hours(f"{WEEKDAYS[day]} {'24/7' if text.lower() in NO_LIMIT else text}"):
                    rules += [rule for rule in hours.rules if rule.days == {day}]
                    assumptions |= hours.assumptions
                if not hours or hours.strict or any(rule.days != {day} for rule in hours.rules):
                    self._unreadable.append((row, roles[day], text))
            if texts:
                has_gaps |= len(texts) < len(given) or not all(
                    is_closed(text) or any(map(str.isdigit, text)) for text in texts.values()
                )
                schedule = Schedule(tuple(rules), assumptions)
                self._weekly.append(WeeklyCell(Meaning.WHOLE_VISIT, row, place, str(schedule), schedule))
        if has_gaps:
            self._source.summary.state("A weekday whose cell is empty or gives no times was read as closed.")
        if lacking := [day for day in WEEKDAYS if day.lower() not in columns]:
            warn(
                f"{columns.table.header.place}: there is no column for {listing(lacking)}, so stops with hours "
                f"are closed then."
            )

    def _set_aside(self, row: int, role: str, meaning: Meaning, text: str) -> str:
        """Notes a cell that gives no times, and returns the empty text that stands in for it."""
        if is_closed(text):
            self._closed.add((meaning, row))
        elif is_on_request(text):
            self._excluded[row] = f"its hours are not known: '{text.strip(chr(34))}'"
            warn(f"{self._columns.places[row]}: '{text}' gives no times, so the stop is left out.")
        else:
            self._unreadable.append((row, role, text))
        return ""

    def _settle_unreadable(self) -> None:
        choice, columns = self._source.options.unreadable_hours, self._columns
        if not (cells := sorted(self._unreadable)):
            return
        lines = [f"\n  {columns.places[row]}: '{columns.heading(role)}' is '{text}'" for row, role, text in cells]
        listed = "".join(lines[:MOST_CELLS_LISTED]) + f"\n  and {len(lines) - MOST_CELLS_LISTED:,} more" * (
            len(lines) > MOST_CELLS_LISTED
        )
        if choice is None:
            self._source.summary.ask(
                self._source.path,
                f"These cells cannot be read as times:{listed}\n"
                "Write a time as 9:30, and hours as 9:00-17:00, Mo-Fr 9:00-12:00,14:00-18:00 or closed.",
                ("leave these stops out", {"unreadable_hours": "skip"}),
                ("take them as always open", {"unreadable_hours": "open"}),
                ("go on without the column", {"columns": {role: "" for _, role, _ in cells}}),
                column=columns.heading(cells[0][1]),
            )
        else:
            fate = "are left out" if choice == "skip" else "are taken as open"
            warn(f"These cells cannot be read, so their stops {fate}:{listed}")
        rows = {row: f"its hours cannot be read: '{text}'" for row, _, text in cells}
        self._weekly = [cell for cell in self._weekly if cell.row not in rows]
        self._excluded |= rows if choice == "skip" else {}

    def _say_what_may_mean_closed(self, role: str) -> None:
        marked = [cell for cell in self._columns.cells(role) if cell[1].lower() in MAY_MEAN_CLOSED]
        for place, text in marked[:1]:
            self._source.summary.state(
                f"{place}: '{text}' in '{self._columns.heading(role)}' was read as always open"
                f"{like_more(len(marked) - 1)}."
            )
