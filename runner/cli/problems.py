"""`solve`, `check` and `convert`."""

import json
import math
import sys
import threading
import time
from argparse import Namespace
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import fields
from functools import cache, partial
from pathlib import Path
from typing import Any

from runner.cli.signals import interruption
from runner.execution.capacity import usable_cpus
from runner.itinerary.exports import WRITERS, as_json, as_text
from runner.itinerary.handouts import handouts
from runner.itinerary.itinerary import Itinerary, with_ends_of
from runner.output.messages import RunnerError, amount, counted, printable, tell
from runner.output.progress import task_progress
from runner.storage.store import write_whole
from solver import InputError, Problem, Progress, Result, check, solve
from solver.formats import Options, Reading, chao_rows, problem_text, read_solution, read_with_summary
from solver.toolkit import (
    PROOF_SECONDS,
    Kind,
    Parameters,
    compiling_meanwhile,
    gains_from_threads,
    is_compiled,
    model_text,
    needs_search,
    prepare,
    refuse_unfit,
)

PICTURES, MODELS = (".png", ".svg", ".pdf"), (".lp", ".mps")
MOST_THREADS_UNASKED = 8  # each takes memory, and a login node is shared
PAPER_TIME_CAP = 60.0  # seconds; the paper's own stopping rule can take hours on thousands of points
_GENERAL_OPTIONS = ("date", "days", "break_", "fleet", "capacity", "at_most", "at_least", "reload", "travel_cost")
CLAIM_TOLERANCE = 1e-6  # others round what they print


def _read(options: Namespace, on_slow_task: Callable[[], object] = lambda: None) -> Reading:
    if len(columns := dict(options.column)) < len(options.column):
        raise InputError("--column names a role twice. Give each role one column.")
    given = {field.name: getattr(options, field.name) for field in fields(Options) if field.name != "columns"}
    with task_progress() as progress:

        def show(task: str, share: float) -> None:
            on_slow_task()
            progress(task, share)

        reading = read_with_summary(options.file, Options(**given, columns=columns), show)
    for line in reading.summary.all_lines():
        tell(printable(line))
    return reading


def solve_command(options: Namespace) -> bool:
    with ExitStack() as helpers:

        @cache
        def begin() -> None:
            """While a map is prepared, another core compiles the search that such options nearly always need."""
            if any(getattr(options, name) for name in _GENERAL_OPTIONS) and usable_cpus() > 1:
                if not is_compiled(Kind.GENERAL):
                    tell("Meanwhile the search is compiled, once for this CPU. That takes up to a minute.")
                    helpers.enter_context(compiling_meanwhile(Kind.GENERAL))

        problem, _, routers, utc_offset = _read(options, begin)
        _refuse_bad_outputs(options, problem)
        settings = _prepared_settings(problem, options)
    with interruption() as interrupted:
        result = _solve_with_progress(problem, options.seed, settings, interrupted)
        plan = Itinerary(with_ends_of(problem, result), result, options.file.stem, routers, utc_offset)
        try:
            plan.routes, plan.left_out  # noqa: B018  (the slow parts, which a second signal may cut short)
        except KeyboardInterrupt:
            print(json.dumps({"score": result.score, "routes": result.routes}, ensure_ascii=False), flush=True)
            raise
        files = [
            (path, WRITERS[path.suffix.lower()], part) for name in options.out for path, part in handouts(name, plan)
        ]
        files += [(options.plot, partial(_as_picture, options.plot.suffix.lower()[1:]), plan)] if options.plot else []
        try:
            print(as_json(plan) if options.json else as_text(plan), flush=True)
        finally:
            is_written = [_write(*file, _inputs(options)) for file in files]
    return all(is_written)


def _write(path: Path, writer: Callable[[Itinerary], str | bytes], plan: Itinerary, inputs: set[Path]) -> bool:
    """One file that cannot be written must not cost the others."""
    try:
        if path.resolve() in inputs:  # a vehicle may have such a name
            raise RunnerError(f"{path} is an input file, so it was not written.")
        write_whole(path, writer(plan))
    except (OSError, RunnerError) as error:
        tell(f"Error: {error} The plan is printed above, and any other file is written.")
        return False
    return True


def _as_picture(file_format: str, plan: Itinerary) -> bytes:
    from runner.itinerary.route_map import route_map
    from runner.output.drawing import house_style, rendered

    with house_style():
        return rendered(route_map(plan.problem, plan.result.routes, plan.title, plan.streets), file_format)


def _refuse_bad_outputs(options: Namespace, problem: Problem) -> None:
    """Before the search, so that none is wasted."""
    for path in options.out:
        _refuse_bad_output(options, path, tuple(WRITERS))
        if path.suffix.lower() == ".gpx" and (problem.coordinates is None or problem.metric != "great_circle"):
            raise InputError(f"{path}: GPX needs latitude and longitude. Add lat and lon columns.")
        if path.suffix.lower() == ".ics" and problem.date is None:
            raise InputError(f"{path}: a calendar needs the day. Give --date, as with --date 2027-03-01.")
        if path.suffix.lower() == ".geojson" and problem.coordinates is None:
            raise InputError(f"{path}: GeoJSON needs coordinates. Add lat and lon columns.")
        if path.suffix.lower() == ".geojson" and problem.metric != "great_circle":
            tell(f"Warning: {path} will hold x and y, but maps expect longitude and latitude.")
    if options.plot:
        from runner.itinerary.route_map import refuse_undrawable

        _refuse_bad_output(options, options.plot, PICTURES)
        refuse_undrawable(problem)
        if "{vehicle}" in str(options.plot) or "{date}" in str(options.plot):
            raise InputError("--plot draws the whole plan. For each vehicle or date, write a page with --out.")


def _inputs(options: Namespace) -> set[Path]:
    return {Path(given).resolve() for given in (options.file, options.matrix, options.fleet, options.roads) if given}


def _refuse_bad_output(options: Namespace, path: Path, suffixes: tuple[str, ...]) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}.")
    if path.is_dir() or path.resolve() in _inputs(options):
        raise InputError(f"{path}: this is {'a folder' if path.is_dir() else 'an input file'}. Choose another name.")


def _prepared_settings(problem: Problem, options: Namespace) -> dict[str, Any]:
    """The arguments for `solve`, whose kernels are compiled afterwards."""
    settings = {name: getattr(options, name) for name in ("solver", "time_limit", "balance", "prove")}
    gains = options.solver == "hybrid" and gains_from_threads(problem)
    settings["threads"] = options.threads or (min(usable_cpus(), MOST_THREADS_UNASKED) if gains else 1)
    span = f"for {options.time_limit:g} s" if options.time_limit else "until it stops improving, about a minute at most"
    if options.prove or options.solver == "mip":
        span = f"until the plan is proved best, {options.time_limit or PROOF_SECONDS:g} s at most"
    elif not options.time_limit and options.solver == "paper":
        settings |= {"time_limit": PAPER_TIME_CAP, "max_no_improvement": 200}
    refuse_unfit(problem, Parameters(**settings))
    if settings["threads"] > usable_cpus():
        tell(f"Warning: {settings['threads']} threads share {counted(usable_cpus(), 'CPU')}.")
    span = f"on {settings['threads']} cores " * (settings["threads"] > 1) + span
    if needs_search(problem, Parameters(**settings)):
        prepare(options.solver, problem, options.prove)
    size = f"{counted(len(problem.stops), 'stop')} and {counted(problem.routes, 'route')}"
    tell(f"Searching {size} {span}. Ctrl-C returns the best so far.")
    return settings


def _solve_with_progress(problem: Problem, seed: int, settings: dict[str, Any], interrupted: threading.Event) -> Result:
    is_terminal, last_shown = sys.stderr.isatty(), -math.inf

    def show(step: Progress) -> None:
        nonlocal last_shown
        if is_terminal or time.monotonic() - last_shown >= 1:
            last_shown = time.monotonic()
            line = f"{step.seconds:7.2f} s  score {amount(step.score):<12}"
            line += "" if step.upper_bound is None else f" at most {amount(step.upper_bound):<12}"
            print(line, end="\r" if is_terminal else "\n", file=sys.stderr, flush=True)

    result = solve(problem, seed=seed, progress=show, stop=interrupted.is_set, **settings)
    tell(f"{'Interrupted' if interrupted.is_set() else 'Finished'} after {result.seconds:.2f} s.".ljust(54))
    return result


def check_command(options: Namespace) -> bool:
    problem, solution = _read(options).problem, read_solution(options.solution)
    verdict = check(problem, solution["routes"], solution.get("route_starts"), solution.get("route_ends"))
    violations = list(verdict.violations)
    if not math.isclose(
        claimed := solution.get("score", verdict.score), verdict.score, rel_tol=1e-9, abs_tol=1e-9 * verdict.cost
    ):
        violations.append(f"The score is given as {amount(claimed)}, but the routes collect {amount(verdict.score)}.")
    for number, (claimed, length) in enumerate(zip(solution.get("lengths", []), verdict.lengths, strict=False), 1):
        if not math.isclose(claimed, length, rel_tol=CLAIM_TOLERANCE):
            tell(f"Warning: the length of route {number} is given as {amount(claimed)}, but is {amount(length)}.")
    if violations:
        print(f"Invalid: {counted(len(violations), 'violation')}.")
        print("\n".join(f"  {printable(violation)}" for violation in violations))
    else:
        lengths = ", ".join(map(amount, verdict.lengths)) or "none"
        limits = "every limit" if problem.features else f"the budget of {amount(problem.budget)}"
        print(f"Valid. Score {amount(verdict.score)}. Lengths {lengths}, within {limits}.")
    return not violations


def convert_command(options: Namespace) -> bool:
    problem, target = _read(options).problem, options.target
    _refuse_bad_output(options, target, (".json", ".txt", *MODELS))
    suffix = target.suffix.lower()
    try:
        write_whole(target, (model_text if suffix in MODELS else problem_text)(problem, suffix))
    except InputError as error:
        raise InputError(f"{target}: {error}") from None
    if suffix == ".txt" and [problem.ids[row] for row in chao_rows(problem)] != list(range(problem.size)):
        tell("Note: Chao's format has no ids. Points count from 0: the start, the stops in their order, and the end.")
    if suffix in MODELS:
        tell("Note: in the model, points count from 1: the start, the stops in their order, and the end.")
    print(f"Wrote {target}: {counted(len(problem.stops), 'stop')} and {counted(problem.routes, 'route')}.")
    return True
