"""`solve`, `show`, `check` and `convert`."""

import math
import re
import sys
import threading
import time
from argparse import Namespace
from contextlib import ExitStack
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from runner.cli.jobs import job_of, read_problem, save_job
from runner.cli.signals import interruption
from runner.execution.capacity import usable_cpus
from runner.output.inputs import refuse_to_replace
from runner.output.messages import RunnerError, tell
from runner.storage.store import write_whole
from solver import InfeasibleError, InputError, Problem, Progress, Result, check, solve
from solver.errors import listing
from solver.formats import (
    SETTINGS,
    as_when_written,
    chao_rows,
    problem_text,
    read_solution,
)
from solver.itinerary.exports import WRITERS, as_json, as_text
from solver.itinerary.itinerary import Itinerary, itinerary_of
from solver.itinerary.writing import Output, outputs_for, refuse_to_lose, refuse_unfit_form, save
from solver.text import amount, counted, printable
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
    replan_from,
    result_of,
)

PICTURES, MODELS = (".png", ".svg", ".pdf"), (".lp", ".mps")
MOST_THREADS_UNASKED = 8  # each takes memory, and a login node is shared
SECONDS_UNASKED = 60.0  # the most that a search takes without a time limit
_GENERAL_OPTIONS = ("date", "days", "break_", "fleet", "capacity", "at_most", "at_least", "reload", "travel_cost")
_EXTENDED_OPTIONS = ("traffic", "late_by", "late_cost", "overtime", "overtime_cost", "time_cost")
SECONDS_FOR_REASONS, SHARE_FOR_REASONS, SECONDS_A_STOP = 1.5, 0.1, 1e-4  # the share is of the search's time
_USUAL = {"seed": 1, "solver": "hybrid", "balance": False, "prove": False, "out": []}
CLAIM_TOLERANCE = 1e-6  # others round what they print


def solve_command(flags: Namespace) -> bool:
    job = job_of(flags)
    options = Namespace(**dict.fromkeys(SETTINGS) | _USUAL | job.settings)
    with ExitStack() as helpers:

        @cache
        def begin() -> None:
            """While a map is prepared, another core compiles the search that such options nearly always need."""
            if any(getattr(job.options, name) for name in _GENERAL_OPTIONS) and usable_cpus() > 1:
                kind = Kind.EXTENDED if any(getattr(job.options, name) for name in _EXTENDED_OPTIONS) else Kind.GENERAL
                if not is_compiled(kind):
                    tell("Meanwhile the search is compiled, once for this CPU. That takes up to a minute.")
                    helpers.enter_context(compiling_meanwhile(kind))

        problem = read_problem(flags, begin)
        _refuse_bad_outputs(options, problem)
        if flags.save_job:
            save_job(flags.save_job, job, problem)
        settings = _prepared_settings(problem, options)
    with interruption() as interrupted:
        try:
            result = _solve_with_progress(problem, options.seed, settings, interrupted)
        except InfeasibleError as error:
            raise InfeasibleError(f"{error}{_offer_attempt(problem, error.attempt, options.out)}") from None
        _hand_out(_itinerary(problem, result), options)
    return True


def show_command(flags: Namespace) -> bool:
    solution, options = read_solution(flags.solution), Namespace(**vars(flags) | {"out": flags.out or []})
    try:
        made_from = replan_from(solution["made_from"]) if "made_from" in solution and not flags.replan else None
    except (TypeError, KeyError):
        raise InputError(f"{flags.solution}: made_from does not have the form that solve writes.") from None
    problem = read_problem(flags, replan=made_from)
    origin = problem.origin
    problem.origin = as_when_written(replace(origin, files=origin.files | {flags.solution}), solution)
    _refuse_bad_outputs(options, problem)
    if (result := _stored_result(problem, solution)) is None:
        return False
    _hand_out(_itinerary(problem, result), options)
    return True


def _stored_result(problem: Problem, solution: dict[str, Any]) -> Result | None:
    """With its times worked out anew. None if it is not valid, which is said."""
    routes = [route for route in solution["routes"] if route or problem.order_of_routes_counts]
    routes += [[]] * (problem.routes - len(routes))
    starts, ends = solution.get("route_starts"), solution.get("route_ends")
    if not (verdict := check(problem, routes, starts, ends)).valid:
        _print_violations(verdict.violations)
        return None
    pairs = zip(solution.get("starts", ()), verdict.starts, strict=False)
    if any(abs(old - new) > 1e-3 for olds, news in pairs for old, new in zip(olds, news, strict=False)):
        tell("Warning: the plan holds, but its times differ from those in its file. The job has changed since.")
    routes = [[problem.ids[problem.row(stop) or 0] for stop in route] for route in routes]
    starts = starts or [problem.ids[each.start] for each in problem.rules]
    ends = ends or [None if each.end is None else problem.ids[each.end] for each in problem.rules]
    return Result.of(problem, result_of(problem, routes, starts, ends, verdict, 0.0, []), problem.origin.warnings)


def _hand_out(plan: Itinerary, options: Namespace) -> None:
    files = [output for name in options.out for output in outputs_for(name, plan)]
    if options.plot:
        files.append((options.plot, partial(_as_picture, options.plot.suffix.lower()[1:]), plan))
    try:
        print(as_json(plan) if options.json else as_text(plan), flush=True)
    finally:
        _write_all(files, plan.problem.origin.plans)


def _offer_attempt(problem: Problem, attempt: Result | None, names: list[Path]) -> str:
    """Writes it under names of its own, in the forms that say on their face that it is no valid plan."""
    if attempt is None:
        return ""
    if not names:
        return "\nTo get the best attempt, marked as breaking these rules, add --out plan.html or --out plan.json"
    plan, first = _itinerary(problem, attempt), Path(re.sub(r"\{(vehicle|date)\}", "plan", str(names[0])))
    paths = [first.with_suffix(f".attempt{suffix}") for suffix in (".json", ".html")]
    refuse_to_replace(paths, problem.origin.files, "Choose another name.")
    _write_all([(path, WRITERS[path.suffix], plan) for path in paths], problem.origin.plans)
    return f"\nThe best attempt is in {paths[0]} and {paths[1]}. It is marked as breaking these rules."


def _itinerary(problem: Problem, result: Result) -> Itinerary:
    """With its slow parts worked out. A second Ctrl-C does without them, and keeps the plan."""
    seconds = SECONDS_FOR_REASONS + SHARE_FOR_REASONS * result.seconds + SECONDS_A_STOP * problem.size
    plan = itinerary_of(problem, result, result.warnings, seconds)
    try:
        plan.routes, plan.left_out  # noqa: B018
    except KeyboardInterrupt:
        tell("Interrupted again, so the plan has no reasons for what is left out, and no ways by road.")
        return replace(plan, routers=(), seconds_for_reasons=0.0)
    return plan


def _write_all(files: list[Output], plans: frozenset[Path]) -> None:
    """One file that cannot be written must not cost the others."""
    failures: dict[str, list[Path]] = {}
    for path, writer, plan in files:
        try:
            if kept := save(path, writer(plan), plans):
                tell(f"{path} gets the new plan. The one that was read is kept as {kept}.")
        except OSError as error:
            failures.setdefault(error.strerror or str(error), []).append(path)
    if failures:
        causes = "; ".join(f"{listing(paths, 4)} ({cause})" for cause, paths in failures.items())
        written = len(files) - sum(map(len, failures.values()))
        others = f" The other {counted(written, 'file')} could be written." if written else ""
        raise RunnerError(f"Cannot write {causes}.{others}")


def _as_picture(file_format: str, plan: Itinerary) -> bytes:
    from solver.itinerary.drawing import house_style, rendered
    from solver.itinerary.route_map import route_map

    with house_style():
        return rendered(route_map(plan.problem, plan.result.routes, plan.title, plan.streets), file_format)


def _refuse_bad_outputs(options: Namespace, problem: Problem) -> None:
    """Before the search, so that none is wasted."""
    origin = problem.origin
    for path in options.out:
        refuse_unfit_form(path, problem)
        refuse_to_lose(path, problem)
    if options.plot:
        from solver.itinerary.route_map import refuse_undrawable

        _refuse_bad_output(options.plot, PICTURES, origin.files | origin.plans)
        refuse_undrawable(problem)
        if "{vehicle}" in str(options.plot) or "{date}" in str(options.plot):
            raise InputError("--plot draws the whole plan. For each vehicle or date, write a page with --out.")


def _refuse_bad_output(path: Path, suffixes: tuple[str, ...], inputs: frozenset[Path]) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}.")
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Choose another name.")
    refuse_to_replace([path], inputs, "Choose another name.")


def _prepared_settings(problem: Problem, options: Namespace) -> dict[str, Any]:
    """The arguments for `solve`, whose kernels are compiled afterwards."""
    settings = {name: getattr(options, name) for name in ("solver", "time_limit", "balance", "prove")}
    gains = options.solver == "hybrid" and gains_from_threads(problem)
    settings["threads"] = options.threads or (min(usable_cpus(), MOST_THREADS_UNASKED) if gains else 1)
    span = f"for {options.time_limit:g} s" if options.time_limit else "until it stops improving, about a minute at most"
    if options.prove or options.solver == "mip":
        span = f"until the plan is proved best, {options.time_limit or PROOF_SECONDS:g} s at most"
    elif not options.time_limit and options.solver == "paper":
        settings |= {"time_limit": SECONDS_UNASKED, "max_no_improvement": 200}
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

    is_open_ended = not (settings["time_limit"] or settings["prove"] or settings["solver"] == "mip")
    deadline = time.monotonic() + (SECONDS_UNASKED if is_open_ended else math.inf)

    def must_stop() -> bool:
        return interrupted.is_set() or time.monotonic() >= deadline

    result = solve(problem, seed=seed, progress=show, stop=must_stop, **settings)
    if time.monotonic() >= deadline:
        tell("The search was cut off after a minute, so another run may differ. --time-limit allows more.")
    tell(f"{'Interrupted' if interrupted.is_set() else 'Finished'} after {result.seconds:.2f} s.".ljust(54))
    return result


def check_command(options: Namespace) -> bool:
    problem, solution = read_problem(options), read_solution(options.solution)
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
        _print_violations(violations)
    else:
        lengths = ", ".join(map(amount, verdict.lengths)) or "none"
        limits = "every limit" if problem.features else f"the budget of {amount(problem.budget)}"
        print(f"Valid. Score {amount(verdict.score)}. Lengths {lengths}, within {limits}.")
    return not violations


def _print_violations(violations: list[str]) -> None:
    print(f"Invalid: {counted(len(violations), 'violation')}.")
    print("\n".join(f"  {printable(violation)}" for violation in violations))


def convert_command(options: Namespace) -> bool:
    problem, target = read_problem(options), options.target
    origin = problem.origin
    _refuse_bad_output(target, (".json", ".txt", *MODELS), origin.files | origin.plans)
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
