"""`read`, as a chain of stages."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from solver.formats.draft import Source
from solver.formats.files.summary import Summary, warn
from solver.formats.fleet.table import with_fleet
from solver.formats.options import File, Options
from solver.formats.stages.building import as_problem
from solver.formats.stages.parsing import parse, with_options
from solver.formats.stages.schedules import with_schedules
from solver.formats.stages.time_units import in_one_unit
from solver.formats.stages.travel import with_travel
from solver.model.arrays import Id
from solver.model.fleet import Vehicle
from solver.model.problem import Problem


def read(
    path: File,
    *,
    routes: int | None = None,
    budget: float | None = None,
    start: Id | None = None,
    end: Id | None = None,
    open_end: bool = False,
    matrix: File | None = None,
    speed: float | None = None,
    encoding: str | None = None,
    depart: float | str | None = None,
    capacity: float | None = None,
    max_stops: int | None = None,
    fleet: File | Iterable[Vehicle] | None = None,
    pass_through: bool = False,
    columns: Mapping[str, str] | None = None,
) -> Problem:
    """Reads a table of stops, a map's points or a benchmark file. Options override the file.

    Where anything was assumed, converted or not used, a ProblemWarning tells how the file was understood.
    """
    options = Options(**{name: value for name, value in locals().items() if name != "path"})
    problem, summary = read_with_summary(Path(path), options)
    if not summary.is_plain:
        warn("\n".join(summary.all_lines()))
    return problem


def read_with_summary(path: Path, options: Options) -> tuple[Problem, Summary]:
    source = Source(path, options, Summary())
    draft = with_travel(with_fleet(with_options(parse(source))))
    return as_problem(with_schedules(in_one_unit(draft))), source.summary
