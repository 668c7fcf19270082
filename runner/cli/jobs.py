"""A command's problem and settings, from its flags and from the job file that it may name."""

from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from runner.cli.parser import seconds_in
from runner.output.inputs import refuse_to_replace
from runner.output.messages import tell
from runner.output.progress import task_progress
from runner.storage.store import write_whole
from solver import InputError, Problem, Replan
from solver.formats import (
    FIELDS,
    SETTINGS,
    Form,
    JobFile,
    Options,
    is_job,
    job_text,
    overridden,
    read_job,
    read_with_summary,
)
from solver.text import LEFT_OUT, printable, without_secrets
from solver.toolkit import collected


def job_of(flags: Namespace) -> JobFile:
    """The flags override the file's keys."""
    job = read_job(flags.file) if is_job(flags.file) else JobFile(flags.file, Options(), {})
    settings = job.settings | {name: value for name in SETTINGS if (value := getattr(flags, name, None)) is not None}
    if isinstance(settings.get("out"), Path):
        settings["out"] = [settings["out"]]
    if isinstance(settings.get("time_limit"), str):
        try:
            settings["time_limit"] = seconds_in(settings["time_limit"])
        except ArgumentTypeError as error:
            raise InputError(f"{flags.file}: time_limit: {error}.") from None
    return JobFile(job.table, overridden(job.options, _options(flags)), settings)


def _options(flags: Namespace) -> Options:
    given = {name: getattr(flags, name) for name in FIELDS}
    for name, each in FIELDS.items():
        if each.form is Form.ROLES and (pairs := given[name]):
            given[name] = dict(pairs)
            if len(given[name]) < len(pairs):
                raise InputError(f"{each.flag} names a role twice. Give each role one column.")
    for name in ("break_", "break_window"):  # as a list, two times would be taken for one window
        if values := given[name]:
            given[name] = values[0] if len(values) == 1 else ";".join(map(str, values))
    return Options(**given)


def read_problem(
    flags: Namespace, on_slow_task: Callable[[], object] = lambda: None, replan: Replan | None = None
) -> Problem:
    with task_progress() as progress, collected() as texts:

        def show(task: str, share: float) -> None:
            on_slow_task()
            progress(task, share)

        problem, summary = read_with_summary(flags.file, _options(flags), show, replan)
    for line in summary.all_lines():
        tell(printable(line))
    problem.origin = replace(problem.origin, warnings=(*texts, *summary.as_warnings()))
    return problem


def save_job(path: Path, job: JobFile, problem: Problem) -> None:
    if not is_job(path):
        raise InputError(f"{path}: the name of a job must end in .yaml or .yml.")
    refuse_to_replace([path], problem.origin.files, "Choose another name.")
    write_whole(path, public := without_secrets(text := job_text(path, job)))
    if public != text:
        tell(f"{path} has {LEFT_OUT} in place of the URL's password or token. Give --roads beside it.")
    tell(f"Wrote {path}. Give it in place of the table and these options.")
