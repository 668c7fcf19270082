"""Splits a cell of hours into tokens. Every character belongs to one, or the cell is unreadable."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from solver.formats.hours.words import (
    CODES,
    DAY_GROUPS,
    HOLIDAYS,
    MONTHS,
    NAMED_TIMES,
    PHRASES,
    SEASON_WORDS,
    WEEKDAY_WORDS,
    Word,
)


class UnreadableError(Exception):
    pass


class Clock(NamedTuple):
    minutes: float
    is_certain: bool  # or else it may be twelve hours later
    has_half: bool = False  # am or pm was written
    has_minutes: bool = False


class Token(NamedTuple):
    word: Word
    text: str = ""  # of dates, special days and the sun, as OpenStreetMap spells them
    days: frozenset[int] = frozenset()
    clock: Clock | None = None


def _any_of(phrases: set[str]) -> str:
    return "|".join(
        re.escape(phrase) + "(?![a-z])" * phrase[-1].isalpha() + r"(?!\d)" * phrase[-1].isdigit()
        for phrase in sorted(phrases, key=len, reverse=True)
    )


_DAY_WORDS = {word for words in WEEKDAY_WORDS.values() for word in words}
_PHRASE = re.compile(_any_of({*PHRASES, *DAY_GROUPS, *HOLIDAYS, *NAMED_TIMES, *_DAY_WORDS}))
_TIME = re.compile(
    r"(?:(\d{1,2})(?:(?:[:.hu]| h )([0-5]\d|(?<=:)0)(?::00)?)?|(\d{1,2})([0-5]\d))(?!\d)"
    r"(?: ?([ap])\.? ?m(?![a-z])\.?|([ap])(?![a-z])| ?(uhr|uur|hrs?|hs|horas|heures|h|u)(?![a-z]))?"
)
_SUN = re.compile(r"(sunrise|sunset|dawn|dusk)(?![a-z])|\((sunrise|sunset|dawn|dusk) ?[+-] ?\d\d:\d\d\)")
_NTH_DAY = re.compile(r"(mo|tu|we|th|fr|sa|su)\[[\d, -]+\]( [+-]\d+ days?)?|(ph|easter) [+-]\d+ days?|easter(?![a-z])")
_MONTH = rf"(?:20\d\d ?)?(?:{_any_of({'sept', *MONTHS, *(month[:3] for month in MONTHS)})})\.?"
_NUMBER = r"\d\d?(?:st|nd|rd|th)?(?![\da-z]|[:.]\d| ?[ap]\.?m)"
_UNTIL = " ?(?:-|to|through|until) ?"
_DATES = re.compile(
    rf"{_MONTH} ?{_NUMBER}(?:{_UNTIL}(?:{_MONTH} ?)?{_NUMBER})?|{_MONTH}(?:{_UNTIL}{_MONTH})?"
    rf"|week ?\d\d?(?:-\d\d?(?:/\d)?)?(?:,\d\d?(?:-\d\d?)?)*(?![:\d])|20[1-9]\d(?:-20\d\d)?(?=:? [a-z]{{2}})"
)
_DAY_THEN_MONTH = re.compile(rf"({_NUMBER}) ({_MONTH})(?:{_UNTIL}({_NUMBER}) ({_MONTH}))?")
_REMARK = re.compile(r'"[^"]*"|\([^()]*\)')
_CHANGE_THE_HOURS = {Word.DAYS, Word.DATES, Word.SPECIAL_DAY, Word.CLOSED, Word.EXCEPT, Word.PAUSE}


def tokens_of(cell: str) -> list[Token]:
    text = _plain(cell)
    return [token for token in _scan(text, _weekdays_in(text)) if token.word is not Word.FILLER]


def has_doubtful_days(cell: str) -> bool:
    """Whether its weekdays fit two languages equally well, and differ in them. 'Ma' is Monday or Tuesday."""
    found = _day_words(_plain(cell))
    fitting = [words for words in WEEKDAY_WORDS.values() if found <= words.keys()]
    return WEEKDAY_WORDS["en"] not in fitting and any(len({words[day] for words in fitting}) > 1 for day in found)


def _plain(cell: str) -> str:
    text = "".join(char for char in unicodedata.normalize("NFKD", cell.casefold()) if not unicodedata.combining(char))
    return re.sub(r"[^\S\n]+", " ", text.translate(str.maketrans("–—−‐〜“”’ø", '----~""\'o')))


def _day_words(text: str) -> set[str]:
    """One that is also another word, as 'to' is Thursday in Finnish, counts only at an end of a range."""
    text = re.sub(r'"[^"]*"|[ap]\.? ?m\b|t/m|24x7|7j/7', "", text)
    in_ranges = {word for pair in re.findall("([a-z]+) ?- ?([a-z]+)", text) for word in pair}
    return set(re.findall("[a-z]+", text)) & _DAY_WORDS - (PHRASES.keys() - in_ranges)


def _weekdays_in(text: str) -> dict[str, int]:
    """The meaning of each word for a weekday, in the language that has most of this text's."""
    found = _day_words(text)
    languages = sorted(WEEKDAY_WORDS.values(), key=lambda words: -len(found & words.keys()))
    meanings = {word: day for words in reversed(languages) for word, day in words.items() if word not in PHRASES}
    meanings |= languages[0]
    letters = {word for word in found if len(word) == 1}
    if letters - languages[0].keys() or (letters - WEEKDAY_WORDS["en"].keys() and not letters & {"l", "v"}):
        raise UnreadableError  # M-S may be English or Spanish
    if "mar" in found and ("mar" not in languages[0] or found == {"mar"}):
        if found == {"mar"} and not re.search(rf"{_MONTH}.*{_MONTH}|mar {_NUMBER}(?! ?-| a )", text):
            raise UnreadableError  # March, or Tuesday in Spanish, French and Italian
        del meanings["mar"]
    return meanings


def _scan(text: str, weekdays: dict[str, int]) -> Iterator[Token]:
    position, last = 0, Word.END
    while position < len(text):
        if text[position] == " ":
            position += 1
            continue
        token, position = _next(text, position, weekdays, ends_a_range=last is Word.TO)
        last = token.word
        yield token


def _next(text: str, position: int, weekdays: dict[str, int], ends_a_range: bool) -> tuple[Token, int]:
    if match := _SUN.match(text, position):
        return Token(Word.TIME, match[0].replace(" ", "")), match.end()
    if (match := _REMARK.match(text, position)) and _is_remark(match[0], weekdays):
        return Token(Word.REMARK, match[0][1:-1]), match.end()
    if match := _NTH_DAY.match(text, position):
        spelled = re.sub(r"^\w\w\b", lambda day: "PH" if day[0] == "ph" else day[0].title(), match[0])
        return Token(Word.SPECIAL_DAY, spelled), match.end()
    if not (text.startswith("mar", position) and "mar" in weekdays):
        if not ends_a_range and (match := _DAY_THEN_MONTH.match(text, position)):
            dates = f"{match[2]} {match[1]}" + (f"-{match[4]} {match[3]}" if match[3] else "")
            return Token(Word.DATES, _spelled_strictly(dates)), match.end()
        if match := _DATES.match(text, position):
            return Token(Word.DATES, _spelled_strictly(match[0])), match.end()
    match = _PHRASE.match(text, position)
    if match and not (ends_a_range and match[0].startswith("24")):  # 18-24h
        if match[0] == "." and re.match(r"\d\. +[a-z]", text[max(position - 1, 0) : position + 4]):
            return Token(Word.END), match.end()
        return _phrase(match[0], weekdays), match.end()
    if match := _TIME.match(text, position):
        return Token(Word.TIME, clock=_clock(match)), match.end()
    raise UnreadableError


def _is_remark(text: str, weekdays: dict[str, int]) -> bool:
    """In brackets, what can be read is part of the hours."""
    if text.startswith('"'):
        return True
    try:
        words = {token.word for token in _scan(text[1:-1], weekdays)}
    except UnreadableError:
        names = re.findall("[a-z]{3,}", text)
        known = {_phrase(name, weekdays).word for name in names if _PHRASE.fullmatch(name) and name != "mar"}
        if known & _CHANGE_THE_HOURS or SEASON_WORDS.intersection(names) or re.search(rf"\b{_MONTH}", text):
            raise
        return True
    return not words & _CHANGE_THE_HOURS and Word.TIME not in words


def _phrase(phrase: str, weekdays: dict[str, int]) -> Token:
    if phrase in weekdays:
        return Token(Word.DAYS, CODES[weekdays[phrase]], frozenset({weekdays[phrase]}))
    if phrase in DAY_GROUPS:
        return Token(Word.DAYS, days=DAY_GROUPS[phrase])
    if phrase in HOLIDAYS:
        return Token(Word.SPECIAL_DAY, HOLIDAYS[phrase])
    if phrase in NAMED_TIMES:
        return Token(Word.TIME, clock=Clock(NAMED_TIMES[phrase], True, has_half=True))
    return Token(PHRASES[phrase], phrase)


def _clock(match: re.Match[str]) -> Clock:
    digits, minutes, half = match[1] or match[3], match[2] or match[4], match[5] or match[6]
    hour = int(digits)
    if hour > 48 or (half == "a" and hour > 12):
        raise UnreadableError
    if half:
        return Clock(60.0 * (hour % 12 + 12 * (half == "p")) + int(minutes or 0), True, has_half=True)
    is_certain = digits.startswith("0") or hour > 12 or bool(match[3] or match[7])
    return Clock(60.0 * hour + int(minutes or 0), is_certain, has_minutes=bool(minutes))


def _spelled_strictly(dates: str) -> str:
    dates = re.sub(r"(?<=\d)(st|nd|rd|th)|\.", "", re.sub(r" ?(?:-|\b(?:to|through|until)\b) ?", "-", dates))
    dates = re.sub("[a-z]+ ?", lambda word: f"{'week' if 'week' in word[0] else word[0][:3].title()} ", dates)
    return re.sub(r"\b\d\b", r"0\g<0>", re.sub(r"(?<=\d)(?=[A-Z])", " ", dates)).replace(" -", "-").strip()
