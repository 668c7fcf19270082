"""Runs what a store lacks, and stores each record as it arrives."""

import os
import time
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec

from runner.backends.ray_tasks import run_on_ray
from runner.backends.serial import run_serially
from runner.execution.capacity import usable_cpus
from runner.execution.readings import Recorder
from runner.execution.sandbox import Task
from runner.execution.scratch import clear_abandoned
from runner.output.messages import RunnerError, tell
from runner.output.progress import run_progress
from runner.storage.run_plan import Run, RunPlan
from runner.storage.store import FileContents, Record, Source, Store
from solver import InputError
from solver.text import counted, printable
from solver.toolkit import SOLVERS, prepare

FAILURES_SHOWN_AT_ONCE = 3


@dataclass(frozen=True)
class Backend:
    name: str = "ray"
    workers: int | None = None
    address: str | None = None

    @classmethod
    def chosen(cls, name: str | None, workers: int | None, address: str | None, in_process: bool = False) -> "Backend":
        """Ray is the default wherever it is installed."""
        if name == "serial" or in_process:
            if address or name == "ray":
                raise InputError(
                    "--backend serial and --in-process use no Ray, so they exclude --address and --backend ray."
                )
            return cls("serial", workers)
        if find_spec("ray"):
            return cls("ray", workers, address)
        if name or address:
            raise InputError(
                "Ray is not installed, and --address and --backend ray need it. Leave them out, or install it."
            )
        tell(f"Ray is not installed, so this uses the serial backend, on {counted(workers or usable_cpus(), 'core')}.")
        return cls("serial", workers or usable_cpus())


def compile_once(plan: RunPlan, sources: Mapping[str, Source]) -> None:
    """Fills the kernel cache before workers start, so that they need only read it."""
    problems = (each.sample if isinstance(each, FileContents) else each for each in sources.values())
    kinds = {problem.features: problem for problem in problems if problem}
    for name, proves in {(each.solver, bool(each.parameters.get("prove"))) for each in plan.algorithms}:
        for problem in kinds.values() if name in SOLVERS else ():
            prepare(name, problem, proves)


def run_missing(
    plan: RunPlan,
    runs: Iterable[Run],
    sources: Mapping[str, Source],
    store: Store,
    backend: Backend,
    attempts: Mapping[str, int],
) -> bool:
    """Returns whether all of `runs` are now done. For a list of them, only their own records are read.

    `attempts` has the number of the next one, for runs that are to be made again.
    """
    done = store.done(plan, {run.key for run in runs} if isinstance(runs, list) else None, attempts)
    wanted, waiting, unavailable = 0, [], 0
    for run in runs:
        wanted += 1
        if run.key in done:
            continue
        if run.instance.source in sources:
            waiting.append(run)
        else:
            unavailable += 1
    del done
    tell(
        f"{plan.name}: {counted(wanted, 'run')}, {wanted - len(waiting) - unavailable:,} done, {len(waiting):,} to do."
    )
    if not waiting:
        return not unavailable
    tasks = (task_for(batch, plan, store) for batch in in_batches(waiting))
    needed = {key: sources[key] for key in {run.instance.source for run in waiting}}
    failed = 0
    records = stored_records(plan, tasks, needed, store, backend, attempts=attempts)
    with closing(records), run_progress(len(waiting)) as show:
        for finished, record in enumerate(records, 1):
            failed += record["status"] != "ok"
            show(finished, failed)
    return not failed and not unavailable


def in_batches(runs: Iterable[Run]) -> Iterator[list[Run]]:
    """The runs of a batch have one algorithm, one seed and one time limit."""
    filling: dict[tuple[str, int, float | None], list[Run]] = {}
    for run in runs:
        algorithm = run.algorithm
        key = (algorithm.key, run.seed, algorithm.time_limit(run.instance.size) if algorithm.batch else None)
        filling.setdefault(key, []).append(run)
        if len(filling[key]) >= algorithm.batch:
            yield filling.pop(key)
    yield from filling.values()


def task_for(runs: Sequence[Run], plan: RunPlan, store: Store) -> Task:
    code = plan.code_of(runs[0].algorithm)
    fetch = partial(store.files_of, code, plan.problem)
    folders = (plan.working_folder or os.getcwd(), plan.folder or os.getcwd())
    return Task(tuple(runs), code, plan.limits, folders, fetch, plan.problem, plan.sign)


def stored_records(
    plan: RunPlan,
    tasks: Iterator[Task],
    sources: Mapping[str, Source],
    store: Store,
    backend: Backend,
    adapts: bool = False,
    attempts: Mapping[str, int] = {},
) -> Generator[Record, None, None]:
    """Tasks that adapt to the records are asked for as late as can be, and again after each record."""
    threads = max(algorithm.threads for algorithm in plan.algorithms)
    cores = max(threads, backend.workers or (usable_cpus() if backend.name == "ray" else 1))
    is_timed = any(algorithm.parameters.get("time_limit") for algorithm in plan.algorithms)
    if is_timed and not backend.address and cores > usable_cpus():
        sharers = "threads" if cores == threads else "workers"
        tell(f"Warning: {cores} {sharers} share {usable_cpus()} CPUs, so timed runs will get less done.")
    compile_once(plan, sources)
    clear_abandoned()
    tasks = map(partial(Task._replace, began=time.time()), tasks)  # unlike a generator, it may go on after a pause
    if backend.name == "ray":
        records = run_on_ray(tasks, sources, backend.workers if backend.address else cores, backend.address, adapts)
    else:
        records = run_serially(tasks, sources, cores)
    failed, recorder = 0, Recorder(store, plan)
    with closing(store), closing(records):
        for record in records:
            is_fatal = record.pop("fatal", False)
            record = recorder.append(
                record | {"attempt": attempts[record["key"]]} if record["key"] in attempts else record
            )
            if is_fatal:  # such a worker fails runs so fast that it would be handed all the rest
                host = record["provenance"]["host"]
                raise RunnerError(f"{host}: {record['error']}. Install the same version everywhere and run again.")
            if record["status"] != "ok" and (failed := failed + 1) <= FAILURES_SHOWN_AT_ONCE:
                run_name = f"{record['algorithm']} on {record['instance']}, seed {record['seed']}"
                tell(printable(f"Failed: {run_name}: {record['error']}"))
            yield record
