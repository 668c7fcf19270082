"""Decides whether a time without am or pm is before or after noon, as a person would."""

from collections.abc import Sequence

from solver.formats.hours.clauses import Clause, Kind
from solver.formats.hours.schedule import Span
from solver.formats.hours.tokens import Clock
from solver.model.sizes import DAY

NOON = DAY / 2
EARLIEST_MORNING = 6 * 60  # with a twelve-hour clock, hours that open before this open in the afternoon
LATE_EVENING = 21 * 60


class Halves:
    """Reads the ranges of one cell, whose other times tell which clock it uses."""

    def __init__(self, clauses: Sequence[Clause]) -> None:
        clocks = [end.clock for each in clauses for end in (each.opens, each.closes) if end and end.clock]
        full = [
            clock.minutes for clock in clocks if clock.is_certain and not clock.has_half and 0 < clock.minutes != DAY
        ]
        self._has_full_clock = bool(full)
        self._is_open_late = any(minutes >= LATE_EVENING for minutes in full)
        self._has_days = any(each.tells_when for each in clauses)
        self.took_afternoon = False

    def span(self, clause: Clause, after: float) -> Span:
        """`after` is when the range before it closes, on the same days."""
        first, last = (end and end.clock for end in (clause.opens, clause.closes))
        opens = first and self._opening(first, last, after, clause.kind is not Kind.OPEN)
        closes = last and self._closing(last, self._usual_opening(clause, last) if opens is None else opens)
        return Span(
            clause.opens.text if clause.opens and not first else opens,
            clause.closes.text if clause.closes and not last else closes,
        )

    def _opening(self, first: Clock, last: Clock | None, after: float, is_pause: bool) -> float:
        later = first.minutes + NOON
        if first.is_certain or first.minutes >= NOON + 60:
            return first.minutes
        if last and last.has_half:  # 2-5pm, 9-5pm and 7-2am
            closing = last.minutes or DAY
            morning = first.minutes % NOON
            if closing < EARLIEST_MORNING and morning >= closing:
                self.took_afternoon = True
                return morning + NOON
            return morning + NOON if morning + NOON < closing and last.minutes else first.minutes
        if first.minutes >= NOON or (last and last.is_certain and later >= last.minutes > first.minutes):
            return first.minutes
        is_out_of_order = not is_pause and first.minutes < after <= later and not (last and last.is_certain)
        ends_before_noon = last is None or first.minutes < last.minutes < NOON
        is_too_early = (
            first.minutes < EARLIEST_MORNING and ends_before_noon and (self._has_days or not first.has_minutes)
        )
        if not self._has_full_clock and (is_out_of_order or is_too_early):
            self.took_afternoon = True
            return later
        return first.minutes

    def _usual_opening(self, clause: Clause, last: Clock) -> float:
        """For a range that only closes. 'Until 12' is noon, 'until 8' is evening, and 'not until 8' is morning."""
        if clause.kind is not Kind.OPEN:
            return EARLIEST_MORNING - 1.0 if not last.is_certain else 0.0
        is_morning = EARLIEST_MORNING <= last.minutes < NOON and (last.is_certain or self._has_full_clock)
        return 0.0 if is_morning or NOON <= last.minutes < NOON + 60 else NOON

    def _closing(self, last: Clock, opens: float) -> float:
        closes = last.minutes
        is_night = self._is_open_late and closes < EARLIEST_MORNING
        if closes <= opens < closes + NOON and not last.is_certain and not is_night:
            if not self._has_full_clock or opens < NOON + 60:
                self.took_afternoon = True
                return closes + NOON
        return closes if closes > opens else closes + DAY
