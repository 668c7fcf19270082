"""What `solve` returns: the checked routes, and the forms in which people and programs use them."""

import copy
import html
import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from solver.checking import checker
from solver.checking.checker import Verdict
from solver.errors import InputError
from solver.job import result as record
from solver.model.arrays import Id
from solver.model.events import events_of, own_calendar_id
from solver.model.problem import Problem

if TYPE_CHECKING:
    import pandas as pd

    from solver.itinerary.itinerary import Itinerary


class Result(record.Result):
    """Checked routes. Each lists, by id, the stops between the start and the end; an unused route is empty.

    What shows a plan is slow to import, so each method imports what it needs.
    """

    _problem: Problem | None = None
    _warnings: Sequence[str] = ()

    @classmethod
    def of(cls, problem: Problem, found: record.Result, warnings: Sequence[str] = ()) -> "Result":
        result = cls(**{name: getattr(found, name) for name in cls.__dataclass_fields__})
        vars(result).update(_problem=problem, _warnings=warnings)
        return result

    @property
    def warnings(self) -> list[str]:
        """Those of reading this problem and of this search."""
        return list(self._warnings)

    @property
    def left_out(self) -> dict[Id, str]:
        """Why each stop lacks a visit, the highest score first."""
        return {self._plan.problem.ids[row]: reason.text for row, reason in self._plan.left_out.items()}

    def to_frame(self) -> "pd.DataFrame":
        """A row for each visit. With a date, its times are timestamps."""
        from solver.itinerary.frames import visits_frame

        return visits_frame(self._plan)

    def totals(self, by: str = "vehicle") -> "pd.DataFrame":
        """The visits, score, duration and distance by "vehicle", by "date", or by a column that is shown."""
        from solver.itinerary.frames import totals_frame

        return totals_frame(self._plan, by)

    def to_dict(self) -> dict[str, Any]:
        """The plan, with the keys that it has as JSON."""
        from solver.itinerary.exports import as_json

        return dict(json.loads(as_json(self._plan)))

    def to_html(self) -> str:
        """The plan's page, which needs no network."""
        from solver.itinerary.exports import as_page

        return as_page(self._plan)

    def write(self, path: str | PathLike[str]) -> None:
        """In the form that the name's ending tells. With {vehicle} or {date} in it, there is a file for each."""
        from solver.itinerary.writing import outputs_for, refuse_to_lose, refuse_unfit_form, save

        refuse_unfit_form(Path(path), problem := self._plan.problem)
        refuse_to_lose(Path(path), problem)
        for file, writer, part in outputs_for(Path(path), self._plan):
            save(file, writer(part), problem.origin.plans)

    def _repr_html_(self) -> str | None:
        """In a frame of its own, so that the page's styles and script leave the notebook alone."""
        if self._problem is None:
            return None
        return f'<iframe srcdoc="{html.escape(self.to_html())}" style="width:100%;height:40rem;border:0"></iframe>'

    @cached_property
    def _plan(self) -> "Itinerary":
        from solver.itinerary.itinerary import itinerary_of

        if self._problem is None:
            raise InputError("This result does not know its problem. Only one that solve has returned does.")
        return itinerary_of(self._problem, self, self._warnings)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_plan"}


def with_calendar_of(earlier: Result, problem: Problem) -> Problem:
    """If they have the same first day, the problem's calendar updates that plan's, and cancels what it drops."""
    if earlier._problem is None or not problem.date or problem.date != earlier._problem.date or problem.origin.revision:
        return problem
    origin, other = earlier._problem.origin, copy.copy(problem)
    other.origin = replace(
        problem.origin,
        calendar_id=origin.calendar_id or own_calendar_id(earlier._problem),
        earlier_events=[*origin.earlier_events, *events_of(problem, record.timetables(earlier._problem, earlier))],
        revision=origin.revision + 1,
    )
    return other


def check(
    problem: Problem,
    routes: record.Result | Iterable[Iterable[Id]],
    route_starts: Sequence[Id] | None = None,
    route_ends: Sequence[Id | None] | None = None,
) -> Verdict:
    """Scores and measures a result or routes of ids, and names every rule that they break.

    Where the plan chooses its starts or its places for the night, plain routes need each one's start and end.
    """
    if not isinstance(routes, record.Result):
        return checker.check(problem, routes, route_starts, route_ends)
    if problem.choices and route_starts is None and route_ends is None:
        route_starts, route_ends = routes.route_starts, routes.route_ends
    return checker.check(problem, routes.routes, route_starts, route_ends)
