"""What a column without a role seems to hold. Its cells tell most, since no list of headings covers every language."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from solver.errors import InputError
from solver.formats.cells.clock import clock_time, is_hour
from solver.formats.cells.dates import DATE, ORDERS, readings
from solver.formats.cells.numbers import is_amount
from solver.formats.cells.ranges import split_ranges
from solver.formats.cells.units import UNITS, Heading, longer_end, seconds_in, words_of
from solver.formats.hours.reading import weekdays_in, weekly_hours
from solver.formats.hours.tokens import has_doubtful_days
from solver.formats.tables.roles import filled_cells
from solver.formats.tables.table import Table
from solver.model.validation import NOTHING

MOST_SAMPLED = 100  # different cells
DAYS_BEFORE, DAYS_AFTER = 14, 45  # the plan's, within which a date is near
_CODES = (
    r"(tele)?(phone|fon|fono|foon)|tel|mobile?|cell|handy|fax|zip|postcode|postal|plz|plate|kennzeichen|vin|vat|iban"
)
_LAST_OF_CODES = r"id|code|cp|no|nr|number|nummer|numero|ref|year|jahr|baujahr|ano|annee|jaar|founded|built"
_NOTES = (
    r"notes?|notiz(en)?|notas?|comments?|kommentar|remarks?|remarques?|bemerkung(en)?|opmerking(en)?|observaciones|"
    r"desc|description|cmt|instructions?|address|adresse|adres|direccion|street|state|province|country|tz|(time)?zone"
)
_STAMPS = (
    r"created?|creation|modified|updated?|edited|changed|added|imported|exported|synced|geocoded|checked|check_date|"
    r"timestamp|stamp|birth(day)?|dob|since|erstellt|geandert|angelegt|creado|modificado|cree|modifie|gewijzigd|aangemaakt"
)
_DEADLINES, _LATEST = r"expir\w*|due|deadline|until|frist|ablauf", r"last|letzte\w*|ultim\w|derni\w+|laatste"
_OF_TIME = r"eta|cutoff|by|until|till|before|after|from|deadline|\w*zeit|uhr|hora|heure|arriv\w*|clos\w*|open\w*"
_PHONE = re.compile(r"\+\d[\d ]{6,}|0\d[\d ]{4,}|\d{3} \d{3} \d{4}|\d{10,}")


def folded(text: str) -> str:
    """In lower case, and without accents."""
    return "".join(char for char in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(char))


def holds_amounts(table: Table, index: int) -> bool:
    """Whether all its cells are numbers of 0 or more, and no phone numbers, codes or years."""
    column, numbers = Column(table.header.cells[index], filled_cells(table, index)), table.numbers([index])
    with suppress(InputError):
        return not column.is_code and bool([numbers.amount(cell, "", "") for cell in column.cells])
    return False


def is_time_of_day(cell: str) -> bool:
    """0900 may as well be a code, and 2h a duration."""
    time = clock_time(cell) if re.search(r"(?i):|\d ?[ap]\.?m|\d[hu]\d\d|uhr|uur", cell) else None
    return time is not None and time.date is None and time.minutes <= 24 * 60


def is_hours_of_day(cell: str) -> bool:
    if (ranges := split_ranges(cell)) is None:
        return bool(re.search(r"\d", cell)) and clock_time(cell) is None and weekly_hours(cell) is not None
    return any(is_time_of_day(end) or re.fullmatch(r"\d\d?(\.[03]0|h)", end) for ends in ranges for end in ends)


def is_range_of_hours(cell: str) -> bool:
    """As 9-17 may be, under a heading that speaks of time."""
    return (ranges := split_ranges(cell)) is not None and all(is_hour(end) for ends in ranges for end in ends)


def is_length_of_time(cell: str) -> bool:
    """5 m and 3d are not taken for one."""
    return seconds_in(longer_end(cell)) is not None and bool(re.search(r"(?i)\d ?(min|h|std|sec|uur)", cell))


def _dates_in(cell: str) -> list[datetime.date]:
    """In either order of day and month."""
    found = []
    for text, order in ((text, order) for text in re.findall(DATE, cell.lower()) for order in ORDERS):
        with suppress(InputError):
            found.append(readings({text: ""}, order)[0][text])
    return found


@dataclass(frozen=True)
class Column:
    heading: str
    filled: list[str]

    @cached_property
    def cells(self) -> list[str]:
        """Each once, without those that stand for nothing."""
        return [cell for cell in dict.fromkeys(self.filled) if cell.lower() not in NOTHING]

    @cached_property
    def words(self) -> list[str]:
        return list(map(folded, words_of(self.heading)))

    def speaks_of(self, pattern: str) -> bool:
        """Whether a word of its heading, or all of them joined by _, is one of these."""
        return any(re.fullmatch(pattern, word) for word in (*self.words, "_".join(self.words)))

    def mostly(self, test: Callable[[str], object]) -> bool:
        sample = self.cells[:MOST_SAMPLED]
        return 2 * sum(map(bool, map(test, sample))) > len(sample)

    def always(self, test: Callable[[str], object]) -> bool:
        return all(map(test, self.cells))

    @property
    def is_description(self) -> bool:
        """A note, an address, or the stamp of an edit."""
        return self.speaks_of(_NOTES) or self.speaks_of(_STAMPS)

    @property
    def is_code(self) -> bool:
        is_year = self.always(lambda cell: re.fullmatch(r"(19|20)\d\d", cell) and cell not in ("1900", "2000"))
        is_named = self.speaks_of(_CODES) or any(re.fullmatch(_LAST_OF_CODES, word) for word in self.words[-1:])
        return is_named or is_year or any(map(_PHONE.fullmatch, self.cells))

    @property
    def has_numbers(self) -> bool:
        return self.mostly(is_amount) and not self.is_code

    @property
    def has_unit_of_time(self) -> bool:
        """At the end of its heading, as 'Min order' has none. Days are left aside, as no visit takes them."""
        if isinstance(self.heading, Heading):
            return self.heading.unit in ("seconds", "minutes", "hours")
        words = [word for word in self.words if word in self.words[-1:] or word in ("minutes", "mins", "hours")]
        return any(UNITS.get(word) in ("seconds", "minutes", "hours") for word in words) and len(self.heading) > 1

    @property
    def has_times_of_day(self) -> bool:
        """As 0930 and 9.30 may be codes and prices, those need a heading that speaks of time."""
        is_quarter = re.compile(r"([01]?\d|2[0-3])\.?(00|15|30|45)").fullmatch
        is_bare = self.always(is_quarter) and any(re.match(r"0|\d+\.", cell) for cell in self.cells)
        return self.mostly(is_time_of_day) or (is_bare and self.speaks_of(_OF_TIME))

    @property
    def has_weekdays(self) -> bool:
        """Capitals such as MO and SA are rather the codes of states."""
        words = [cell for cell in self.cells[:MOST_SAMPLED] if not re.fullmatch(r"[A-Z]{1,2}|\w|.*\d.*", cell)]
        days = [cell for cell in words if weekdays_in(cell) or (has_doubtful_days(cell) and weekly_hours(cell))]
        return self.mostly(days.__contains__)

    def has_dates_near(self, days: Collection[datetime.date]) -> bool:
        """Those that are all over when the plan begins only record something, unless they are deadlines."""
        if not days:
            return False
        first, last = min(days) - datetime.timedelta(DAYS_BEFORE), max(days) + datetime.timedelta(DAYS_AFTER)
        dates = {cell: _dates_in(cell) for cell in self.cells[:MOST_SAMPLED]}
        is_near = self.mostly(lambda cell: any(first <= date <= last for date in dates[cell]))
        earliest = first if self.speaks_of(_DEADLINES) else min(days) + datetime.timedelta(self.speaks_of(_LATEST))
        return is_near and any(earliest <= date <= last for each in dates.values() for date in each)
