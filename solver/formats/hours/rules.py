"""Pairs the days of a cell with their times. Either may come first, as in 'Mon-Fri 9-5, closed Sunday'."""

from collections.abc import Iterator
from dataclasses import replace

from solver.formats.hours.clauses import Clause, Gap, Kind
from solver.formats.hours.halves import Halves
from solver.formats.hours.schedule import ALL_DAY, EVERY_DAY, Assumption, Rule, Schedule, Span
from solver.formats.hours.tokens import UnreadableError


def schedule_of(clauses: list[Clause]) -> Schedule:
    if not clauses:
        raise UnreadableError
    return _Parser(clauses).schedule()


class _Parser:
    def __init__(self, clauses: list[Clause]) -> None:
        self._clauses, self._next, self._halves = clauses, 0, Halves(clauses)
        self._rules: list[Rule] = []
        self._assumptions: set[Assumption] = set()
        self._has_only_days = all(each.tells_when for each in clauses)
        self._latest = 0  # where the rules that were stated last begin
        self._since_pause = 0

    def schedule(self) -> Schedule:
        while first := self._peek():
            days, values = self._days_first() if first.tells_when else self._values_first()
            self._add(first, days, values)
        rules = self._rules
        if not any(rule.spans and not rule.is_pause for rule in rules):
            if any(rule.is_pause or rule.dates or rule.days != EVERY_DAY for rule in rules):
                rules = [Rule(EVERY_DAY, (), (ALL_DAY,)), *rules]
                self._assumptions.add(Assumption.OPEN_OTHERWISE)
        while rules[0].is_pause:
            rules = [*rules[1:], rules[0]]
        ends = [end for rule in rules for span in rule.spans for end in span]
        self._assumptions |= {Assumption.OPEN_END} if None in ends else set()
        self._assumptions |= {Assumption.AFTERNOON} if self._halves.took_afternoon else set()
        return Schedule(tuple(rules), frozenset(self._assumptions))

    def _peek(self, ahead: int = 0) -> Clause | None:
        return self._clauses[self._next + ahead] if self._next + ahead < len(self._clauses) else None

    def _take(self) -> Clause:
        self._next += 1
        return self._clauses[self._next - 1]

    def _has_own_value(self, ahead: int = 0, across: Gap = Gap.NONE) -> bool:
        """Whether times or 'closed' directly follow the days that begin here, and that go on across such gaps."""
        kinds = set[Kind]()
        while (clause := self._peek(ahead)) and clause.tells_when:
            if kinds and (clause.gap > across or (clause.kind in kinds and across is Gap.NONE)):
                return False
            kinds.add(clause.kind)
            ahead += 1
        return clause is not None and clause.gap is Gap.NONE

    def _has_own_days(self) -> bool:
        """Whether the next value is for the days after it. Not so in '9-5 Sunday 10-2'."""
        ahead = 1
        while (clause := self._peek(ahead)) and clause.gap is Gap.NONE:
            if clause.tells_when and self._clauses[self._next + ahead - 1].kind is clause.kind:
                break
            ahead += 1
        return self._clauses[self._next + ahead - 1].tells_when

    def _days_first(self) -> tuple[list[Clause], list[Clause]]:
        days = [self._take()]
        while (clause := self._peek()) and clause.tells_when and (self._has_only_days or not days[-1].has_remark):
            if clause.gap is Gap.END and not self._has_only_days:
                break
            days.append(self._take())
        value = self._peek()
        if value is None or value.tells_when:
            return days, []
        if value.gap is not Gap.NONE and (days[-1].has_remark or days[0].gap is Gap.EXCEPT or self._has_own_days()):
            return days, []
        values = [self._take()]
        while (clause := self._peek()) and clause.kind is value.kind is Kind.OPEN and clause.gap is not Gap.END:
            if self._has_own_days() and not self._has_own_value(1, Gap.COMMA):
                break
            values.append(self._take())
        return days, values

    def _values_first(self) -> tuple[list[Clause], list[Clause]]:
        has_days, values, days = self._has_own_days(), [self._take()], list[Clause]()
        while not has_days and (clause := self._peek()) and clause.kind is values[0].kind and clause.gap is not Gap.END:
            has_days = self._has_own_days()
            values.append(self._take())
        clause = self._peek()
        if not has_days and clause and clause.tells_when and clause.gap is not Gap.EXCEPT and not clause.has_remark:
            has_days = not self._has_own_value(0, Gap.COMMA) and self._clauses[-1].tells_when
        while has_days and (clause := self._peek()) and clause.tells_when:
            if days and (clause.gap >= Gap.END or clause.has_remark):
                break
            if days and clause.gap is not Gap.NONE and self._has_own_value():
                if len(days) > 1 and days[-1].gap is Gap.COMMA:  # 9-5 Mon, Wed, Fri 10-2
                    raise UnreadableError
                break
            if days and clause.kind is days[-1].kind and self._has_own_value() and not self._has_own_days():
                break
            days.append(self._take())
        return days, values

    def _add(self, first: Clause, days: list[Clause], values: list[Clause]) -> None:
        spans = self._spans(values, continues=not days)
        if not values:
            spans = self._without_times(first, days)
        kind = values[0].kind if values else Kind.OPEN
        if kind is Kind.LUNCH:
            is_within = any(span.overlaps(each) for rule in self._rules for span in rule.spans for each in spans)
            kind = Kind.PAUSE if is_within else Kind.OPEN
            self._assumptions |= {Assumption.LUNCH} if is_within else set()
        rule = Rule(EVERY_DAY, (), spans, kind is Kind.PAUSE, first.gap <= Gap.COMMA)
        if days:
            self._latest = len(self._rules)
            self._rules += self._for_days(rule, days)
        elif rule.is_pause:
            open_days = (each.days for each in self._rules[self._since_pause :] if each.spans and not each.is_pause)
            self._rules.append(replace(rule, days=frozenset().union(*open_days) or EVERY_DAY))
            self._since_pause = len(self._rules)
        elif self._rules:
            self._continue(rule)
        else:
            self._rules.append(rule)

    def _spans(self, values: list[Clause], continues: bool) -> tuple[Span, ...]:
        spans = list(self._rules[-1].spans[-1:]) if continues and self._rules else []
        earlier = len(spans)
        for value in (value for value in values if value.kind is not Kind.CLOSED):
            after = spans[-1].closes if spans else None
            spans.append(self._halves.span(value, after if isinstance(after, float) else 0.0))
        return tuple(spans[earlier:])

    def _without_times(self, first: Clause, days: list[Clause]) -> tuple[Span, ...]:
        if self._has_only_days:
            if any(each.kind is not Kind.WEEKDAYS or each.has_remark for each in days):
                raise UnreadableError
            return () if first.gap is Gap.EXCEPT else (ALL_DAY,)
        self._assumptions |= set() if first.gap is Gap.EXCEPT else {Assumption.NO_TIMES}
        return ()

    def _for_days(self, rule: Rule, days: list[Clause]) -> list[Rule]:
        cut = next((index for index, each in enumerate(days) if index and each.gap is Gap.EXCEPT), len(days))
        rules = [replace(rule, days=weekdays, dates=dates) for weekdays, dates in _selections(days[:cut])]
        last = self._rules[-1] if self._rules else None
        if last and last.has_season and rule.adds and rule.spans and all(each.kind is Kind.WEEKDAYS for each in days):
            rules = [replace(each, dates=last.dates) for each in rules]  # Apr-Sep Mo-Fr 9-18, Sa 10-14
        if cut < len(days) and not rule.spans:
            raise UnreadableError
        return rules + [Rule(weekdays, dates, ()) for weekdays, dates in _selections(days[cut:])]

    def _continue(self, rule: Rule) -> None:
        """Times without days belong to the days before them. If they clash with those days' times, both must hold."""
        latest = [each for each in self._rules[self._latest :] if each.spans and not each.is_pause]
        if not rule.spans:
            raise UnreadableError
        if not any(each.spans for each in self._rules):  # closed Sunday; 9-5
            self._rules.insert(0, rule)
            self._latest = 0
        elif not latest or any(each.spans == (ALL_DAY,) for each in latest):
            raise UnreadableError
        for each in latest:
            if any(one.overlaps(other) for one in each.spans for other in rule.spans):
                self._assumptions.add(Assumption.CLASH)
                common = (one.within(other) for one in each.spans for other in rule.spans if one.overlaps(other))
                spans = tuple(common)
            else:
                spans = each.spans + rule.spans
            self._rules[self._rules.index(each, self._latest)] = replace(each, spans=spans)


def _selections(clauses: list[Clause]) -> Iterator[tuple[frozenset[int], tuple[str, ...]]]:
    """Each is some weekdays, with the dates that must hold too. 'Jun-Aug Sa, Su' is one, and 'Su, Dec 25' two."""
    groups: list[list[Clause]] = []
    for clause in clauses:
        if groups and (groups[-1][0].kind is Kind.DATES) == (clause.kind is Kind.DATES):
            groups[-1].append(clause)
        else:
            groups.append([clause])
    while groups:
        joined = [groups.pop(0)]
        joined += [groups.pop(0)] if groups and groups[0][0].gap is Gap.NONE else []
        members = [clause for group in joined for clause in group]
        seasons = [clause for clause in members if clause.kind is Kind.DATES]
        specials = [clause for clause in members if clause.kind is Kind.SPECIAL_DAY]
        weekdays = frozenset[int]().union(*(clause.days for clause in members))
        is_conjunction = bool(specials) and specials[0] is members[0] and len(members) > 1
        if is_conjunction and members[1].gap is Gap.NONE and members[1].kind is Kind.WEEKDAYS:  # SH Mo-Fr
            seasons, specials = specials[:1], specials[1:]
        if any(clause.gap is Gap.NONE for clause in seasons[1:]):  # 2027 week 10
            raise UnreadableError
        alternatives: list[tuple[str, ...]] = [(clause.text,) for clause in seasons]
        for season in alternatives or [()]:
            if weekdays or not specials:
                yield weekdays or EVERY_DAY, season
            yield from ((EVERY_DAY, (*season, clause.text)) for clause in specials)
