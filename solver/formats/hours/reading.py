"""From a cell to its schedule."""

import ast
import json
import re
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import combinations

from solver.formats.hours.clauses import clauses_of
from solver.formats.hours.library import is_strict, strict_windows
from solver.formats.hours.rules import schedule_of
from solver.formats.hours.schedule import A_MONDAY, ALL_DAY, Assumption, Schedule
from solver.formats.hours.tokens import UnreadableError, has_doubtful_days, tokens_of
from solver.formats.hours.words import Word

MOST_RULES_COMPARED = 50
_ON_REQUEST = re.compile(
    "appointment|appt|request|arrangement|booking|call|season|var(y|ies)|irregular|unknown|vereinbarung|cita|rendez|afspraak"
)
_ONLY_STRICT = re.compile(r"\|\||:\d\d ?/ ?\d|\d unknown|\d{4}\+|\d\+ [A-Z]")
_DAY_WITHOUT_TIMES = re.compile(r'(Mo|Tu|We|Th|Fr|Sa|Su|[PS]H)\s*(, |;|\||"|$)')


def is_on_request(cell: str) -> bool:
    """Whether the cell says in words that there are no fixed hours."""
    is_remark = re.fullmatch('"[^"]*"', cell) or _ON_REQUEST.search(cell.lower())
    return bool(is_remark) and not re.search(r"\d", re.sub('"[^"]*"', "", cell))


@lru_cache(16384)
def weekly_hours(cell: str) -> Schedule | None:
    """None if the cell cannot be read."""
    text = re.sub(r'\s*\|\|\s*("[^"]*")$', r"; \1", _unpacked(cell))
    if _ONLY_STRICT.search(text) and is_strict(text):
        is_clear = not _DAY_WITHOUT_TIMES.search(text)
        return Schedule((), frozenset({Assumption.ONLY_STRICT}), text) if is_clear else None
    try:
        tokens = tokens_of(text)
        schedule = schedule_of(clauses_of(tokens))
    except UnreadableError:
        return None
    if not all(is_strict(dates) for rule in schedule.rules for dates in rule.dates):
        return None
    more = {Assumption.REMARK} if any(token.word is Word.REMARK for token in tokens) else set()
    more |= {Assumption.LANGUAGE} if has_doubtful_days(text) else set()
    if len(tokens) < 20 * MOST_RULES_COMPARED:
        more |= _differences(cell, schedule)
    return replace(schedule, assumptions=schedule.assumptions | more)


def _differences(cell: str, schedule: Schedule) -> set[Assumption]:
    """What a reader who knows the strict syntax, or who does not, might not expect."""
    if not is_strict(cell):
        rules = [rule for rule in schedule.rules[:MOST_RULES_COMPARED] if rule.spans and not rule.is_pause]
        overlap = any(one.days & other.days and one.dates == other.dates for one, other in combinations(rules, 2))
        return {Assumption.SEVERAL_RULES} if overlap else set()
    days = 366 if any(dates != "PH" for rule in schedule.rules for dates in rule.dates) else 7
    is_same = schedule.windows(A_MONDAY, days) == strict_windows(cell, A_MONDAY, days, None)
    return set() if is_same or Assumption.OPEN_END in schedule.assumptions else {Assumption.NOT_STRICT}


def _unpacked(cell: str) -> str:
    """Hours from a map service come as JSON, or as Python prints it: by day, or as a list of lines."""
    if not cell.startswith(("{", "[")):
        return cell
    for parse in (json.loads, ast.literal_eval):
        with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            return _as_text(parse(cell), "; ")
    return cell


def _as_text(value: object, separator: str) -> str:
    if value in (None, "", [], {}):
        return "closed"
    if isinstance(value, dict):
        for first, last in (("open", "close"), ("opens", "closes"), ("start", "end"), ("from", "to")):
            if {first, last} <= value.keys() <= {first, last, "day"}:
                return f"{value.get('day', '')} {value[first]}-{value[last]}"
        if value.keys() == {"day", "hours"}:
            return f"{value['day']} {_as_text(value['hours'], ', ')}"
        return "; ".join(f"{day} {_as_text(hours, ', ')}" for day, hours in value.items())
    if isinstance(value, list | tuple):
        return separator.join(_as_text(each, ", ") for each in value)
    if not isinstance(value, str):
        raise TypeError
    return value


def weekdays_in(cell: str) -> frozenset[int] | None:
    """Of a cell that names only weekdays, such as 'Thursday' or 'Mon;Wed'. Monday is 0."""
    if re.search(r"\d", cell) or not (schedule := weekly_hours(cell)) or schedule.assumptions - {Assumption.NOT_STRICT}:
        return None
    is_plain = all(ranges in ((), (ALL_DAY,)) for ranges in schedule.week) and not any(r.dates for r in schedule.rules)
    return frozenset(day for day, ranges in enumerate(schedule.week) if ranges) or None if is_plain else None
