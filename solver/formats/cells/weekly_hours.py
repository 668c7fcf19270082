"""Opening hours by weekday: OpenStreetMap's `opening_hours`, and plain language that is first put into that syntax."""

import datetime
import re
from dataclasses import dataclass
from functools import lru_cache

from solver.formats.cells.clock import clock_minutes
from solver.formats.cells.numbers import narrow
from solver.formats.cells.ranges import CLOSED, as_hours, split_range
from solver.model.arrays import Window
from solver.model.limits import DAY
from solver.model.windows import merged

DAYS = {  # patterns for each weekday, in English, German, Spanish, French and Dutch
    "Mo": "mo|mon|mondays?|montags?|lun|lunes|lundi|ma|maandag",
    "Tu": "tu|tues?|tuesdays?|di|dienstags?|martes|mardi|dinsdag",
    "We": "we|weds?|wednesdays?|mi|mittwochs?|mi[eé]|mi[eé]rcoles|mer|mercredi|wo|woensdag",
    "Th": "th|thu|thurs?|thursdays?|do|donnerstags?|jue|jueves|jeu|jeudi|donderdag",
    "Fr": "fr|fri|fridays?|freitags?|vie|viernes|ven|vendredi|vr|vrijdag",
    "Sa": "sa|sat|saturdays?|samstags?|s[aá]b|s[aá]bados?|sam|samedi|za|zaterdag",
    "Su": "su|sun|sundays?|so|sonntags?|dom|domingos?|dim|dimanche|zo|zondag",
}
_PHRASES = {
    r"(open )?24 ?(hours|hrs|h)": "00:00-24:00",
    "daily|every ?day|t[aä]glich|tous les jours|todos los d[ií]as|dagelijks": "Mo-Su",
    "weekdays": "Mo-Fr",
    "weekends?": "Sa-Su",
    "(public |bank )?holidays?|ph": "PH",
    "|".join(map(re.escape, sorted(CLOSED - {"[]"}, key=len, reverse=True))): "off",
    "open|from|on": "",
}
_TIME = r"(?:\d{1,2}(?:[:.h]\d\d)?(?: ?(?:[ap]\.?m\b\.?|[ap]\b|uhr|h\b))?|noon|midnight)"
_RANGE = re.compile(rf"(?<![\d:]){_TIME} ?(?:[-–—~]|to|until|till|bis|à|a|tot) ?(?:{_TIME}|(?=[,;]|$))")
_DAY = "(?:Mo|Tu|We|Th|Fr|Sa|Su|PH)"
_ON_REQUEST = re.compile(
    "appointment|appt|request|arrangement|booking|call|season|var(y|ies)|irregular|unknown|vereinbarung|cita|rendez|afspraak"
)
_UNKNOWNS = {
    r"\b(PH|SH)\b": "holidays, which are not known here. No day was taken as one",
    "sunrise|sunset|dawn|dusk": "the sun. Dawn, sunrise, sunset and dusk were taken as 6:00, 7:00, 19:00 and 20:00",
    r"\d\+": "a closing time that is not given. It was taken as midnight",
    r'"': "a remark, which was not taken into account",
    r"\bunknown\b": "times marked as unknown, which were taken as closed",
}
_A_MONDAY = datetime.date(2001, 1, 1)


@dataclass(frozen=True)
class WeeklyHours:
    expression: str  # in OpenStreetMap's syntax

    def windows(self, date: datetime.date | None, days: int) -> tuple[Window, ...]:
        """In minutes since the midnight that begins the date, which may be None unless they differ by day."""
        return _windows(self.expression, date or _A_MONDAY, days)

    @property
    def differ_by_day(self) -> bool:
        plain = re.sub(
            rf'"[^"]*"|{_DAY}|SH|off|closed|open|unknown|sunrise|sunset|dawn|dusk|24/7|\d+:\d\d', "", self.expression
        )
        return (
            bool(re.search(r"\w", plain))
            or len({self.windows(_A_MONDAY + datetime.timedelta(day), 1) for day in range(7)}) > 1
        )

    @property
    def unknowns(self) -> list[str]:
        """What they depend on that cannot be known here, with what was assumed."""
        return [what for pattern, what in _UNKNOWNS.items() if re.search(pattern, self.expression)]


def is_on_request(cell: str) -> bool:
    """Whether the cell says in words that there are no fixed hours."""
    is_remark = re.fullmatch('"[^"]*"', cell) or _ON_REQUEST.search(cell.lower())
    return bool(is_remark) and not re.search(r"\d", re.sub('"[^"]*"', "", cell))


@lru_cache(4096)
def weekly_hours(cell: str) -> WeeklyHours | None:
    from opening_hours import validate

    if not re.search(r"\d[:.]\d|[^\W\d]", cell):  # the library would take a number for a year
        return None
    expression = cell if validate(cell) else _translated(cell)
    has_times = re.search(r"\d:\d|24/7|off|closed|sun[rs]|dawn|dusk", expression) or re.fullmatch(
        rf"({_DAY}[-, ]*)+", expression
    )
    return WeeklyHours(expression) if has_times and validate(expression) else None


def range_expression(first: str, last: str) -> str | None:
    opens, closes = (clock_minutes(end) for end in as_hours(first or "0:00", last or "0:00"))
    if opens is None or closes is None:
        return None
    return f"{_clock(opens)}-{_clock(closes or DAY)}" if last or not first else f"{_clock(opens)}+"


def _clock(minutes: float) -> str:
    return f"{int(minutes) // 60:02}:{int(minutes) % 60:02}"


def _translated(cell: str) -> str:
    def as_range(match: re.Match[str]) -> str:
        return f" {(ends := split_range(match[0].strip())) and range_expression(*ends)} "

    text = re.sub(r"[^\S\n]", " ", narrow(cell).lower()).replace("\n", ";")
    for pattern, word in _PHRASES.items():
        text = re.sub(rf"\b(?:{pattern})\b", word, text)
    for day, pattern in DAYS.items():
        text = re.sub(rf"(?<![^\W\d])(?:{pattern})(?![^\W\d])\.?:?", day, text)
    text = re.sub(
        rf"({_DAY}) *(?:[-–—~]|to|through|thru|bis|au?|à|t/m) *(?={_DAY})", r"\1-", _RANGE.sub(as_range, text)
    )
    text = re.sub(r" *(?:&|/(?!7)|\b(?:and|und|et|y|en)\b) *", ",", re.sub(r"[().|]", " ", text))
    text = re.sub(r"[,; ]*(?:off )?(?:for )?lunch:? +([^;]*\d)", r"; \1 off", text)
    days = rf"{_DAY}(?:[-,] *{_DAY})*"
    text = re.sub(rf"(^|[\d,;] *)off:? +({days}) *(?=$|[,;])", r"\1; \2 off", text)
    text = re.sub(rf"(^|;) *(\d[\d:, -]*\d) +({days}) *(?=$|[,;])", r"\1\3 \2", text)
    text = re.sub(rf"(\d|\+|off) +(?={_DAY})", r"\1, ", text)  # a rule after a comma adds to those before it
    text = re.sub(r" *, *(?=\d)", ",", re.sub(r"[, ]*;[,; ]*", "; ", re.sub(" *,", ",", re.sub(" +", " ", text))))
    return re.sub(rf"(\d|\+|off),(?={_DAY})", r"\1, ", re.sub(rf"({_DAY}), +(?={_DAY})", r"\1,", text)).strip(" ,;:")


@lru_cache(4096)
def _windows(expression: str, date: datetime.date, days: int) -> tuple[Window, ...]:
    from opening_hours import OpeningHours, State

    midnight, minute = datetime.datetime.combine(date, datetime.time()), datetime.timedelta(minutes=1)
    intervals = OpeningHours(expression).intervals(midnight, midnight + datetime.timedelta(days))
    return merged(
        ((first - midnight) / minute, days * DAY if last is None else (last - midnight) / minute)
        for first, last, state, _ in intervals
        if state == State.OPEN
    )
