"""Rules between visits: one of a group, one stop after another, and repeated visits."""

import datetime
import graphlib
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from solver.errors import InputError, PointError, listing
from solver.model import validation
from solver.model.points import Points


@dataclass(frozen=True, eq=False)
class Relations:
    """Each is by row, and has only the stops that have such a rule."""

    groups: dict[int, tuple[str, ...]]
    after: dict[int, tuple[int, ...]]
    count: dict[int, int]
    days_apart: dict[int, int]  # the least
    most_days_apart: dict[int, int]
    last_visit: dict[int, int]  # the day, which is below 0

    @cached_property
    def members(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for row, names in self.groups.items():
            for name in names:
                found.setdefault(name, []).append(row)
        return found

    @cached_property
    def first_group(self) -> dict[int, str]:
        """Groups that do not overlap, for an upper bound on what a plan can collect."""
        return {row: names[0] for row, names in self.groups.items()}

    def rivals(self, row: int) -> dict[int, str]:
        """The other stops that share a group with this one, each with that group's name."""
        return {other: name for name in self.groups.get(row, ()) for other in self.members[name] if other != row}

    @cached_property
    def in_order(self) -> list[int]:
        """The rows that `after` relates, each after those that it needs."""
        return list(graphlib.TopologicalSorter(self.after).static_order())

    @cached_property
    def due_days(self) -> dict[int, int]:
        """The last day for each first visit, by the most days from the last visit before the plan."""
        most = self.most_days_apart
        return {row: day + most[row] for row, day in self.last_visit.items() if row in most}

    def visits(self, row: int) -> int:
        return self.count.get(row, 1)

    def days_between_visits(self, row: int) -> int:
        return max(self.days_apart.get(row, 1), 1)

    def first_day(self, row: int) -> float:
        """On which it may be visited, after its last visit before the plan."""
        return self.last_visit.get(row, -math.inf) + self.days_between_visits(row)

    def may_follow(self, row: int, days_later: int, is_later_on_route: bool) -> bool:
        """Whether a visit to this row is late enough after one to a stop that it needs."""
        lag = self.days_apart.get(row, 0)
        return days_later >= max(lag, 1) or (is_later_on_route and not lag)


def relations_from(
    points: Points,
    depots: frozenset[int],
    days: list[int],
    one_of: Iterable[Any] | None,
    after_stops: Iterable[Any] | None,
    visit_counts: Iterable[Any] | None,
    days_apart: Iterable[Any] | None,
    last_visits: Iterable[Any] | None,
    date: datetime.date | None,
) -> Relations:
    def by_row(name: str, entries: Iterable[Any] | None) -> dict[int, Any]:
        given = [None] * len(points.ids) if entries is None else validation.listed(name, entries)
        if len(given) != len(points.ids):
            raise InputError(f"{name} has {len(given)} entries for {len(points.ids)} scores.")
        return {row: entry for row, entry in enumerate(given) if entry is not None and row not in depots}

    def whole(name: str, entries: Iterable[Any] | None) -> dict[int, int]:
        found = [pair for pair in by_row(name, entries).items() if not validation.is_nothing(pair[1])]
        return {row: validation.whole(f"The {name} of '{points.ids[row]}'", entry) for row, entry in found}

    given = (pair for pair in by_row("days_apart", days_apart).items() if not validation.is_nothing(pair[1]))
    apart = {row: _day_range(points, row, entry) for row, entry in given}
    given = (pair for pair in by_row("last_visits", last_visits).items() if not validation.is_nothing(pair[1]))
    last_days = {row: _day_before(points, row, entry, date) for row, entry in given}
    relations = Relations(
        {row: names for row, given in by_row("one_of", one_of).items() if (names := validation.group_names(given))},
        {
            row: rows
            for row, ids in by_row("after_stops", after_stops).items()
            if (rows := _needed(points, depots, row, ids))
        },
        {row: count for row, count in whole("visit_count", visit_counts).items() if count != 1},
        {row: each[0] for row, each in apart.items()},
        {row: each[1] for row, each in apart.items() if each[1:]},
        last_days,
    )
    _refuse_impossible(relations, points, days)
    return relations


def _refuse_impossible(relations: Relations, points: Points, days: list[int]) -> None:
    try:
        relations.in_order  # noqa: B018
    except graphlib.CycleError as error:
        circle = listing(f"'{points.ids[row]}'" for row in error.args[1][:-1])
        raise PointError(
            f"after_stop runs in a circle through {circle}. Take one of them out.", error.args[1][:-1]
        ) from None
    for row, count in relations.count.items():
        if not 1 <= count <= (most := _most_visits(days, relations.days_between_visits(row))):
            raise PointError(
                f"The visit_count of '{points.ids[row]}' is {count}, but {len(set(days))} day(s) allow "
                f"from 1 to {most} visit(s) that are {relations.days_between_visits(row)} day(s) apart. "
                "Lower it, or plan more days.",
                [row],
            )


def _day_range(points: Points, row: int, given: Any) -> list[int]:
    """The least number of days, and for a range such as '6-8' or (6, 8) also the most."""
    name = f"The days_apart of '{points.ids[row]}'"
    if isinstance(given, str) and (match := re.fullmatch(r"(\d+) *(?:-|–|to) *(\d+)", given.strip())):
        given = [int(match[1]), int(match[2])]
    ends = [validation.whole(name, each) for each in (given if isinstance(given, list | tuple) else [given])]
    if len(ends) not in (1, 2) or (ends[1:] and ends[1] < max(ends[0], 1)):
        raise PointError(f"{name} must be a number, or a range such as 6-8 with the lower first.", [row])
    return ends


def _day_before(points: Points, row: int, given: Any, first: datetime.date | None) -> int:
    """From a date, or from a day that counts from the plan's first as 0."""
    name = f"The last_visit of '{points.ids[row]}'"
    if re.fullmatch(r"-?\d{1,6}(\.0)?", str(given)):
        day = int(float(given))
    elif first is None:
        raise PointError(f"{name} is a date, so the plan needs its own first date.", [row])
    else:
        day = (validation.date(given, name) - first).days
    if day >= 0:
        raise PointError(f"{name} is {given}, but must be before the plan's first day.", [row])
    return day


def _needed(points: Points, depots: frozenset[int], row: int, given: Any) -> tuple[int, ...]:
    if validation.is_nothing(given) and str(given) not in points.rows:
        return ()
    rows = points.rows_for(f"after_stop of '{points.ids[row]}':", given)
    if (depot := min(depots.intersection(rows), default=None)) is not None:
        raise InputError(f"'{points.ids[row]}' is after '{points.ids[depot]}', which is no stop. Take that out.")
    return rows


def _most_visits(days: list[int], apart: int) -> int:
    count, earliest = 0, min(days)
    for day in sorted(days):
        count, earliest = (count + 1, day + apart) if day >= earliest else (count, earliest)
    return count
