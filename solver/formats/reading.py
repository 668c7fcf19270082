"""`read`, as a chain of stages."""

import inspect
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Concatenate, NamedTuple, ParamSpec

from solver.errors import InputError, Question, listing
from solver.formats.draft import Source
from solver.formats.files.summary import Summary
from solver.formats.fleet.limits import limited_by
from solver.formats.fleet.table import with_fleet
from solver.formats.in_memory import as_option, rows_of, with_zone
from solver.formats.job import is_job, read_job
from solver.formats.keys import file_of_period, refuse_other_choices
from solver.formats.options import FIELDS, Options, Table, several
from solver.formats.overriding import overridden
from solver.formats.questions import error_with
from solver.formats.solution import with_calendar
from solver.formats.stages.assignments import with_assignments
from solver.formats.stages.breaks import with_breaks
from solver.formats.stages.building import as_problem
from solver.formats.stages.limits import with_limits
from solver.formats.stages.parsing import parse, with_options
from solver.formats.stages.plausibility import ask_about_tables
from solver.formats.stages.routes import with_routes
from solver.formats.stages.time_units import in_one_unit
from solver.formats.stages.traffic import with_driving_limits
from solver.formats.stages.travel import with_travel
from solver.formats.stages.windows import ScheduledDraft, with_windows
from solver.formats.stops.columns import with_starts_kept
from solver.formats.tables.rows import Input
from solver.model.origin import Origin
from solver.model.problem import Problem
from solver.model.replan import Replan
from solver.notices import collected, warn
from solver.roads.router import PROFILES, ShowProgress, is_url, no_progress
from solver.wording import Wording, named, worded_as, wording

Keywords = ParamSpec("Keywords")


def _with_keywords_of(
    table: Callable[Keywords, Options],
) -> Callable[[Callable[..., Problem]], Callable[Concatenate[Table, Keywords], Problem]]:
    """Shows the table's options as the function's own, to type checkers and to `help`."""

    def declared(function: Callable[..., Problem]) -> Callable[..., Problem]:
        own = inspect.signature(function)
        first, *_, rest = own.parameters.values()
        parameters = [first, *inspect.signature(table).parameters.values(), rest]
        vars(function)["__signature__"] = own.replace(parameters=parameters)
        return function

    return declared


@_with_keywords_of(Options)
def read(path: Table, **keywords: Any) -> Problem:
    """Reads a table of stops, a job, a map's points or a benchmark file. Options override the file.

    A table is a file, a DataFrame or a list of mappings. Where anything was converted or not used, a
    ProblemWarning tells so. What has two meanings raises an InputError, whose `questions` have the answers.
    """
    if "break" in keywords:  # as the flag and the key are spelled
        keywords["break_"] = keywords.pop("break")
    if unknown := [name for name in keywords if name not in FIELDS]:
        raise TypeError(f"read() got an unexpected keyword argument '{unknown[0]}'")
    with worded_as(Wording.KEYS if wording() is Wording.KEYS else Wording.KEYWORDS), collected() as texts:
        options = Options(**{name: as_option(name, value, path) for name, value in with_zone(path, keywords).items()})
        table = Path(path) if isinstance(path, str | PathLike) else rows_of(path, "The table")
        if isinstance(table, Path) and is_job(table) and (keys := [*read_job(table).settings]):
            warn(f"{table}: {listing(keys)} is for the command. In Python, give such settings to solve.")
        problem, summary = read_with_summary(table, options)
        for text in summary.as_warnings():
            warn(text)
    problem.origin = replace(problem.origin, warnings=tuple(texts))
    return problem


class Reading(NamedTuple):
    problem: Problem
    summary: Summary


def read_with_summary(
    path: Input, options: Options, progress: ShowProgress = no_progress, replan: Replan | None = None
) -> Reading:
    """`replan` is for showing a plan that was made again, which has kept what it was made from."""
    table, chosen = path, wording()
    if isinstance(path, Path) and is_job(path):
        job, chosen = read_job(path), Wording.KEYS if chosen is Wording.FLAGS else chosen
        table, options = job.table, overridden(job.options, options)
    for name, each in FIELDS.items():
        refuse_other_choices(each, getattr(options, name), named(name))
    reading, questions, fault = _with_all_questions(table, options, progress, replan)
    if reading is None:
        with worded_as(chosen):
            raise error_with(questions, options, fault)
    reading.problem.origin = replace(reading.problem.origin, files=reading.problem.origin.files | {*_paths(path)})
    return reading


def _with_all_questions(
    table: Input, options: Options, progress: ShowProgress, replan: Replan | None
) -> tuple[Reading | None, list[Question], InputError | None]:
    """Either the reading, or else the questions and any fault that came after them."""
    blocking: list[Question] = []
    while True:
        summary = Summary(questions=list(blocking))
        try:
            with collected(is_muted=True) if blocking else nullcontext():
                reading = _read(Source(table, options, summary, limited_by(options)), progress, replan)
        except InputError as error:
            if not error.questions or error.questions[0] in blocking:
                if not summary.questions:
                    raise
                return None, summary.questions, None if error.questions else error
            blocking += error.questions
            options = overridden(options, Options(**error.questions[0].answers[0]))
        else:
            return None if summary.questions else reading, summary.questions, None


def _read(source: Source, progress: ShowProgress, replan: Replan | None) -> Reading:
    draft = with_starts_kept(with_fleet(with_options(parse(source))))
    ask_about_tables(draft)
    draft = with_limits(with_travel(draft, progress))
    draft = replace(draft, replan=replan or draft.replan)
    scheduled = with_breaks(draft, lambda each: with_windows(with_routes(with_driving_limits(in_one_unit(each)))))
    problem = as_problem(with_assignments(scheduled))
    for name in ("sheet", "fleet_sheet", "matrix_sheet"):
        if getattr(source.options, name) is not None and name not in source.summary.stated:
            raise InputError(f"{named(name)} applies only to a workbook. Leave it out.")
    problem.origin = _origin(scheduled, problem)
    return Reading(problem, source.summary)


def _origin(scheduled: ScheduledDraft, problem: Problem) -> Origin:
    draft, routes = scheduled.timed.draft, scheduled.routes if scheduled.timed.draft.routers else []
    options, path = draft.options, draft.source.path
    plans = (options.replan, options.keep, options.initial)
    own_matrices = (row.matrix for row in (draft.fleet.rows if draft.fleet else ()))
    given: Any = options.traffic
    periods = (file_of_period(each) for each in several(given) if isinstance(each, str))
    origin = Origin(
        path.stem if isinstance(path, Path) else Origin.name,
        draft.headings,
        [draft.routers[route.profile or ""] for route in routes],
        [route.profile or options.profile or PROFILES[0] for route in routes],
        scheduled.timed.calendar.offset,
        files=frozenset(_paths(path, options.matrix, options.fleet, options.roads, *own_matrices, *periods)),
        plans=frozenset(_paths(*plans)),
    )
    return with_calendar(problem, origin, path, plans)


def _paths(*values: object) -> list[Path]:
    return [Path(value) for value in values if isinstance(value, str | PathLike) and not is_url(value)]
