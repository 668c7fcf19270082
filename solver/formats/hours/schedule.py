"""A weekly schedule with its exceptions, and the windows that it gives on the days of a plan."""

import datetime
import re
from collections.abc import Container
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from solver.formats.hours.library import Place, is_among, strict_windows, sun_time
from solver.formats.hours.words import CODES
from solver.model.arrays import Window
from solver.model.sizes import DAY
from solver.model.windows import merged

EVERY_DAY = frozenset(range(7))
A_MONDAY = datetime.date(2001, 1, 1)


class Assumption(Enum):
    """What had to be assumed to read a cell. The value is the phrase that messages use."""

    AFTERNOON = "a time without am or pm was taken to be after noon"
    NO_TIMES = "a day without times is closed"
    OPEN_OTHERWISE = "only closing times are given, so all others are open"
    OPEN_END = "a missing opening or closing time was taken from the other days, or else as midnight"
    LUNCH = "lunch is a time when it is closed"
    CLASH = "they are unclear, as some times have no days. Only what is open in any reading was taken"
    LANGUAGE = "a short name of a day means another day in another language"
    SEVERAL_RULES = "a day has several rules"
    REMARK = "a remark was not taken into account"
    NOT_STRICT = "a person's reading was taken, where OpenStreetMap's strict syntax means something else"
    ONLY_STRICT = "OpenStreetMap's strict syntax holds, and times that it marks as unknown are closed"


class Span(NamedTuple):
    """Each end is in minutes since the day's midnight, an event of the sun, or None if it is not given."""

    opens: float | str | None
    closes: float | str | None

    def overlaps(self, other: "Span") -> bool:
        (first, last), (begin, end) = self.on(A_MONDAY, None), other.on(A_MONDAY, None)
        return first < end and begin < last

    def within(self, other: "Span") -> "Span":
        (first, last), (begin, end) = self.on(A_MONDAY, None), other.on(A_MONDAY, None)
        return Span(self.opens if first >= begin else other.opens, self.closes if last <= end else other.closes)

    def on(self, date: datetime.date, place: Place | None, usual: Window = (0.0, DAY)) -> Window:
        """`usual` stands in for an end that is not given."""
        opens, closes = (
            default if end is None else sun_time(end, date, place) if isinstance(end, str) else end
            for end, default in zip(self, usual, strict=True)
        )
        if self.closes is None and closes <= opens:
            return opens, DAY
        is_night = self.opens in ("sunset", "dusk") and closes <= opens
        return opens, closes + DAY * is_night

    def __str__(self) -> str:
        def text(end: float | str | None) -> str:
            if end is None or isinstance(end, str):
                return end or ""
            hours, minutes = divmod(int(end - DAY * (end > DAY)), 60)
            return f"{hours:02}:{minutes:02}"

        return f"{text(self.opens)}-{text(self.closes)}"


ALL_DAY = Span(0.0, DAY)


@dataclass(frozen=True)
class Rule:
    days: frozenset[int]  # from 0 for Monday
    dates: tuple[str, ...]  # in OpenStreetMap's syntax; all must hold
    spans: tuple[Span, ...]  # none if it is closed
    is_pause: bool = False  # its spans are taken out of the hours before it
    adds: bool = False  # it follows a comma, so it adds to hours that it does not overlap

    @property
    def has_season(self) -> bool:
        return len(self.dates) == 1 and "-" in self.dates[0] and "[" not in self.dates[0]

    def outranks(self, later: "Rule") -> bool:
        """A rule for fewer days overrides a wider one. Otherwise, the later one does."""
        if self.dates == later.dates:
            return len(self.days) < len(later.days)
        if not self.dates or later.dates:
            return not self.dates and not self.spans and len(self.days) < len(later.days) and later.has_season
        is_few_dates = not self.has_season and not (self.dates[-1].isalpha() and len(self.dates[-1]) == 3)
        return not self.spans or (bool(later.spans) and (is_few_dates or self.days <= later.days))

    def __str__(self) -> str:
        runs = [[day for _, day in run] for _, run in groupby(enumerate(sorted(self.days)), lambda at: at[1] - at[0])]
        days = ",".join("-".join(dict.fromkeys((CODES[run[0]], CODES[run[-1]]))) for run in runs)
        words = [*self.dates, days * (self.days != EVERY_DAY), ",".join(map(str, self.spans))]
        return " ".join(filter(None, [*words, "off" * (self.is_pause or not self.spans)]))


@dataclass(frozen=True)
class Schedule:
    rules: tuple[Rule, ...]
    assumptions: frozenset[Assumption] = frozenset()
    strict: str = ""  # for syntax that only the library reads, in place of rules

    def windows(
        self, date: datetime.date | None, days: int, place: Place | None = None, holidays: Container[datetime.date] = ()
    ) -> tuple[Window, ...]:
        """In minutes since the midnight that begins the date, which may be None unless they differ by day.

        `holidays` are public holidays beside those that the library knows.
        """
        date = date or A_MONDAY
        if self.strict:
            return strict_windows(self.strict, date, days, place)
        ranges = (
            (max(day * DAY + opens, 0.0), min(day * DAY + closes, days * DAY))
            for day in range(-1, days)
            for opens, closes in self._on(date + datetime.timedelta(day), place, holidays)
        )
        return merged(pair for pair in ranges if pair[0] < pair[1])

    @cached_property
    def week(self) -> tuple[tuple[Window, ...], ...]:
        """Each weekday's ranges, without the rules for dates. A night's range belongs to the day on which it opens."""
        undated = [rule for rule in self.rules if not rule.dates]
        return tuple(_applied([rule for rule in undated if day in rule.days], A_MONDAY, None) for day in range(7))

    @cached_property
    def needs_sun(self) -> bool:
        ends = (end for rule in self.rules for span in rule.spans for end in span)
        return any(isinstance(end, str) for end in ends) or any(
            word in self.strict for word in ("sunrise", "sunset", "dawn", "dusk")
        )

    def names(self, holidays: str) -> bool:
        return holidays in self.strict or any(holidays in dates for rule in self.rules for dates in rule.dates)

    @cached_property
    def differ_by_day(self) -> bool:
        has_dates = any(dates not in ("PH", "SH") for rule in self.rules for dates in rule.dates)
        return bool(self.strict) or has_dates or len(set(self.week)) > 1

    def _on(self, date: datetime.date, place: Place | None, holidays: Container[datetime.date]) -> tuple[Window, ...]:
        if not self.needs_sun and not any(rule.dates for rule in self.rules):
            return self.week[date.weekday()]

        def holds(dates: str) -> bool:
            shift = re.fullmatch(r"PH(?: ([+-]\d+) days?)?", dates)
            is_added = shift and date - datetime.timedelta(int(shift[1] or 0)) in holidays
            return bool(is_added) or is_among(dates, date, place)

        rules = [rule for rule in self.rules if date.weekday() in rule.days and all(map(holds, rule.dates))]
        return _applied(rules, date, place)

    def __str__(self) -> str:
        """With each weekday in one rule, and then the rules for dates."""
        if self.strict or self.needs_sun:
            return self.strict or "; ".join(map(str, self.rules))
        plain = (
            Rule(
                frozenset(day for day in range(7) if self.week[day] == ranges),
                (),
                tuple(Span(*each) for each in ranges),
            )
            for ranges in dict.fromkeys(self.week)
            if ranges
        )
        is_seasonal = any(rule.has_season and rule.spans for rule in self.rules)
        rules = self.rules if is_seasonal else [*plain, *(rule for rule in self.rules if rule.dates)]
        return "; ".join(map(str, rules)) or "off"


def _applied(rules: list[Rule], date: datetime.date, place: Place | None) -> tuple[Window, ...]:
    """The ranges of one day, from the rules that hold on it."""
    ranges: tuple[Window, ...] = ()
    leading = None
    for rule in rules:
        usual = (ranges[0][0], ranges[-1][1]) if ranges else (0.0, DAY)
        own = merged(pair for span in rule.spans if (pair := span.on(date, place, usual))[0] < pair[1])
        is_apart = bool(own and ranges) and _without(ranges, own) == ranges
        if rule.is_pause:
            ranges = _without(ranges, own)
        elif leading and is_apart and rule.dates == leading.dates and (rule.adds or rule.days == leading.days):
            ranges = merged(ranges + own)
        elif leading is None or not leading.outranks(rule):
            gaps = _without((usual,), ranges) if ranges and any(None in span for span in rule.spans) else ()
            ranges, leading = _without(own, gaps), rule
    return ranges


def _without(ranges: tuple[Window, ...], pauses: tuple[Window, ...]) -> tuple[Window, ...]:
    for begin, end in pauses:
        parts = (part for opens, closes in ranges for part in ((opens, min(closes, begin)), (max(opens, end), closes)))
        ranges = tuple(part for part in parts if part[0] < part[1])
    return ranges
