"""Joins tokens into clauses: a range of days, a range of times, or the word for closed."""

from dataclasses import dataclass, replace
from enum import Enum, IntEnum, auto
from itertools import zip_longest

from solver.formats.hours.tokens import Clock, Token, UnreadableError
from solver.formats.hours.words import Word
from solver.model.sizes import DAY


class Kind(Enum):
    WEEKDAYS = auto()
    DATES = auto()
    SPECIAL_DAY = auto()
    OPEN = auto()
    LUNCH = auto()  # a pause if it lies within other hours, and else a time to be open
    PAUSE = auto()
    CLOSED = auto()


class Gap(IntEnum):
    """What stands between a clause and the one before it. The strongest counts."""

    NONE = 0
    AND = 1
    COMMA = 2
    END = 3
    EXCEPT = 4


@dataclass(frozen=True)
class Clause:
    kind: Kind
    gap: Gap
    days: frozenset[int] = frozenset()
    text: str = ""
    opens: Token | None = None
    closes: Token | None = None
    has_remark: bool = False

    @property
    def tells_when(self) -> bool:
        """Whether it names days, and not what holds on them."""
        return self.kind in (Kind.WEEKDAYS, Kind.DATES, Kind.SPECIAL_DAY)


_GAPS = {Word.AND: Gap.AND, Word.OPEN_END: Gap.AND, Word.COMMA: Gap.COMMA, Word.END: Gap.END, Word.EXCEPT: Gap.EXCEPT}
_MIDNIGHTS = (Token(Word.TIME, clock=Clock(0.0, True)), Token(Word.TIME, clock=Clock(DAY, True)))


def clauses_of(tokens: list[Token]) -> list[Clause]:
    return _with_pauses(_Joiner(tokens).clauses())


class _Joiner:
    def __init__(self, tokens: list[Token]) -> None:
        self._rest = tokens[::-1]

    def _comes(self, *words: Word) -> bool:
        return [token.word for token in self._rest[: -len(words) - 1 : -1]] == list(words)

    def _take(self, *words: Word) -> Token | None:
        """The last of these, if they all come next."""
        return [self._rest.pop() for _ in words][-1] if self._comes(*words) else None

    def clauses(self) -> list[Clause]:
        found: list[Clause] = []
        gap, kind_of_times, has_remark = Gap.END, Kind.OPEN, False
        while self._rest:
            token = self._rest.pop()
            follows_days = bool(found) and found[-1].tells_when and gap is Gap.NONE
            if token.word in _GAPS and (token.word is not Word.OPEN_END or token.text == "+"):
                gap, has_remark = max(gap, _GAPS[token.word]), False
            elif token.word in (Word.LUNCH, Word.PAUSE):
                kind_of_times = Kind[token.word.name]
            elif token.word is Word.REMARK and follows_days:
                found[-1] = replace(found[-1], has_remark=True)
            elif token.word is Word.REMARK:
                has_remark = gap is not Gap.NONE  # by appointment on Saturday
            elif token.word is Word.TO and token.text == "-" and self._is_only_a_dash(follows_days):
                continue
            elif token.word is not Word.FROM or not self._comes(Word.DAYS):
                clause = self._clause(token, gap, kind_of_times)
                found.append(replace(clause, has_remark=has_remark))
                gap, has_remark = Gap.NONE, False
                kind_of_times = kind_of_times if clause.tells_when or clause.kind is Kind.CLOSED else Kind.OPEN
        if kind_of_times is not Kind.OPEN or gap is Gap.EXCEPT:
            raise UnreadableError
        return found

    def _is_only_a_dash(self, follows_days: bool) -> bool:
        """As in 'Monday - 9-5' and 'Sunday - closed'."""
        values = ((Word.TIME, Word.TO), (Word.CLOSED,), (Word.ALL_DAY,), (Word.REMARK,))
        return follows_days and any(self._comes(*words) for words in values)

    def _clause(self, token: Token, gap: Gap, kind_of_times: Kind) -> Clause:
        match token.word:
            case Word.DAYS if token.text and (last := self._take(Word.TO, Word.DAYS)):
                if not last.text:
                    raise UnreadableError
                (first,), (final,) = token.days, last.days
                return Clause(Kind.WEEKDAYS, gap, frozenset((first + n) % 7 for n in range((final - first) % 7 + 1)))
            case Word.DAYS:
                return Clause(Kind.WEEKDAYS, gap, token.days)
            case Word.DATES | Word.SPECIAL_DAY | Word.CLOSED:
                return Clause(Kind[token.word.name], gap, text=token.text)
            case Word.ALL_DAY:
                return Clause(kind_of_times, gap, opens=_MIDNIGHTS[0], closes=_MIDNIGHTS[1])
        opens, closes = self._range(token)
        return Clause(kind_of_times, gap, opens=opens, closes=closes)

    def _range(self, token: Token) -> tuple[Token | None, Token | None]:
        if token.word is Word.TO and (closes := self._take(Word.TIME)):
            return None, closes
        opens = token if token.word is Word.TIME else self._take(Word.TIME)
        if opens is None or token.word not in (Word.TIME, Word.FROM, Word.BETWEEN):
            raise UnreadableError
        if closes := self._take(Word.AND if token.word is Word.BETWEEN else Word.TO, Word.TIME):
            if self._comes(Word.TO, Word.TIME):
                raise UnreadableError
            return opens, closes
        if (
            self._take(Word.TO, Word.OPEN_END)
            or self._take(Word.OPEN_END)
            or self._take(Word.TO)
            or token.word is Word.FROM
        ):
            return opens, None
        raise UnreadableError


def _with_pauses(clauses: list[Clause]) -> list[Clause]:
    """'Closed 12-1', 'except 12-1' and '12:00-13:00 off' become one clause each."""
    result: list[Clause] = []
    for clause, following in zip_longest(clauses, clauses[1:]):
        last = result[-1] if result and clause.gap is Gap.NONE else None
        is_times = not clause.tells_when and clause.kind is not Kind.CLOSED
        if is_times and last and last.kind is Kind.CLOSED:
            result[-1] = replace(clause, kind=Kind.PAUSE, gap=last.gap)
        elif is_times and clause.gap is Gap.EXCEPT:
            result.append(replace(clause, kind=Kind.PAUSE, gap=Gap.COMMA))
        elif (
            clause.kind is Kind.CLOSED
            and last
            and not last.tells_when
            and not (following and following.gap is Gap.NONE)
        ):
            result[-1] = replace(last, kind=Kind.PAUSE)
        elif last and not last.tells_when and not clause.tells_when:
            result.append(replace(clause, gap=Gap.COMMA))
        else:
            result.append(clause)
    return result
