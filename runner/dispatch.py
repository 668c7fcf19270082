"""Runs what a store lacks, and stores each record as it arrives."""

import os
import sys
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from functools import partial

from runner.backends.ray_tasks import run_on_ray
from runner.backends.serial import run_serially
from runner.execution.capacity import usable_cpus
from runner.execution.sandbox import Task
from runner.execution.scratch import clear_abandoned
from runner.messages import RunnerError, counted, printable, tell
from runner.plan import Plan, Run
from runner.progress import run_progress
from runner.store import Store
from solver import Problem
from solver.toolkit import SOLVERS, prepare

FAILURES_SHOWN_AT_ONCE = 3


@dataclass(frozen=True)
class Backend:
    name: str = "ray"
    workers: int | None = None
    address: str | None = None
    in_process: bool = False


def compile_once(plan: Plan, problems: dict[str, Problem]) -> None:
    """Fills the kernel cache before workers start, so that they need only read it."""
    kinds = {problem.extensions: problem for problem in problems.values()}
    for name in {code.name for code in plan.solvers.values()} & set(SOLVERS):
        for problem in kinds.values():
            prepare(name, problem)


def run_missing(plan: Plan, runs: Iterable[Run], problems: dict[str, Problem], store: Store, backend: Backend) -> bool:
    """Returns whether all of `runs` are now done."""
    done = store.done()
    wanted, waiting, unavailable = 0, [], 0
    for run in runs:
        wanted += 1
        if run.key in done:
            continue
        if run.instance.digest in problems:
            waiting.append(run)
        else:
            unavailable += 1
    del done
    tell(
        f"{plan.name}: {counted(wanted, 'run')}, {wanted - len(waiting) - unavailable:,} done, {len(waiting):,} to do."
    )
    if not waiting:
        return not unavailable
    is_timed = any(algorithm.parameters.get("time_limit") for algorithm in plan.algorithms)
    if is_timed and not backend.address and (backend.workers or 1) > usable_cpus():
        tell(f"Warning: {backend.workers} workers share {usable_cpus()} CPUs, so timed runs will get less done.")
    compile_once(plan, problems)

    clear_abandoned()
    if backend.in_process and any(code.sources for code in plan.solvers.values()) and sys.flags.hash_randomization:
        tell("Note: in this process, the order of a set of text varies. To fix it, set PYTHONHASHSEED=0.")

    folder = os.getcwd()
    codes = ((run, plan.code_of(run.algorithm)) for run in waiting)
    tasks = (Task(run, code, plan.limits, folder, partial(store.files_of, code)) for run, code in codes)
    needed = {digest: problems[digest] for digest in {run.instance.digest for run in waiting}}
    if backend.name == "ray":
        records = run_on_ray(tasks, needed, backend.workers, backend.address)
    else:
        records = run_serially(tasks, needed, backend.workers or 1, backend.in_process)
    failed = 0
    with closing(store), closing(records), run_progress(len(waiting)) as show:
        for finished, record in enumerate(records, 1):
            is_fatal = record.pop("fatal", False)
            store.append(record)
            if is_fatal:  # such a worker fails runs so fast that it would be handed all the rest
                host = record["provenance"]["host"]
                raise RunnerError(f"{host}: {record['error']}. Install the same version everywhere and run again.")
            if record["status"] != "ok":
                failed += 1
                if failed <= FAILURES_SHOWN_AT_ONCE:
                    run_name = f"{record['algorithm']} on {record['instance']}, seed {record['seed']}"
                    tell(printable(f"Failed: {run_name}: {record['error']}"))
            show(finished, failed)
    return not failed and not unavailable
