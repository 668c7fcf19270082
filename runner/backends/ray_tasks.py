"""One Ray task for each run or batch. Records return to the driver, which alone stores them, each once."""

import os
import time
from collections.abc import Generator, Iterator, Mapping
from functools import cache, partial
from itertools import chain, islice
from typing import Any

from runner.backends.ray_start import REAL_HOME, live_nodes, local_ray, ray_cluster
from runner.execution.capacity import usable_cpus
from runner.execution.execute import execute, record_of
from runner.execution.sandbox import Sandbox, Task
from runner.output.messages import tell
from runner.problems.instance_reader import pickled
from runner.storage.store import Record, Source

RETRIES = 5  # after losing a worker or a node; a solver's own failure is a record, and is not retried
# Tasks in flight. Those beyond the CPUs keep workers fed, and are the demand that the autoscaler sees.
IN_FLIGHT_PER_CPU, IN_FLIGHT_EXTRA = 3, 32
SECONDS_REORDERED = 10.0


def run_on_ray(
    tasks: Iterator[Task], sources: Mapping[str, Source], workers: int | None, address: str | None, adapts: bool = False
) -> Generator[Record, None, None]:
    """On a cluster, `workers` caps the runs in flight."""
    with ray_cluster(address) if address else local_ray(workers or usable_cpus()):
        yield from _dispatch(tasks, sources, workers if address else None, adapts)


def _dispatch(tasks: Iterator[Task], sources: Mapping[str, Source], cap: int | None, adapts: bool) -> Iterator[Record]:
    import ray

    @cache
    def remote(threads: int) -> Any:
        if threads > 1 and all(node["Resources"].get("CPU", 0) < threads for node in live_nodes()):
            tell(f"No node has the {threads} CPUs that a run asks for. Waiting for one to join.")
        return ray.remote(num_cpus=threads, max_retries=RETRIES)(_execute_in_worker)

    stored: dict[str, Any] = {key: ray.put(pickled(source)) for key, source in sources.items()}
    in_flight: dict[Any, Task] = {}
    window, cpus, next_count = 0, -1, 0.0
    tasks = tasks if adapts else grouped_by_instance(tasks)
    while True:
        if time.monotonic() > next_count:  # nodes come and go
            before, cpus = cpus, int(ray.cluster_resources().get("CPU", 0))
            if cpus == 0 and before != 0:
                tell("The cluster has no CPUs at present. Waiting for a node to join.")
            usual = cpus + cpus // 4 + 1 if adapts else IN_FLIGHT_PER_CPU * cpus + IN_FLIGHT_EXTRA
            window, next_count = cap or usual, time.monotonic() + 2
        while len(in_flight) < window and (task := next(tasks, None)):
            has_files = bool(task.code.files or (task.problem and task.problem.files))
            if has_files and task.code.key not in stored:
                stored[task.code.key] = ray.put(task.fetch_files())
            fetch = partial(_fetch, stored[task.code.key]) if has_files else dict
            arguments = (task._replace(fetch_files=fetch), *(stored[key] for key in task.sources))
            in_flight[remote(task.algorithm.threads).remote(*arguments)] = task
        if not in_flight:
            return
        references = list(in_flight)
        if ray.wait(references, timeout=2)[0]:
            for reference in ray.wait(references, num_returns=len(references), timeout=0)[0]:
                task = in_flight.pop(reference)
                try:
                    yield from ray.get(reference)
                except ray.exceptions.RayError as error:
                    cause = str(error).strip().splitlines()[-1]
                    outcome = {"error": f"Ray could not run it: {type(error).__name__}: {cause}"}
                    yield from (record_of(run, outcome) for run in task.runs)


def grouped_by_instance(tasks: Iterator[Task]) -> Iterator[Task]:
    """Ray keeps a worker only for tasks with the same stored arguments, and asking for one costs a millisecond.

    Only the next few seconds of work are reordered, so an unfinished experiment still covers every instance.
    """
    size = 1
    while batch := list(islice(tasks, size)):
        started = time.monotonic()
        groups: dict[tuple[str, ...], list[Task]] = {}
        for task in batch:
            groups.setdefault(task.sources, []).append(task)
        yield from chain.from_iterable(groups.values())
        size = 2 * size if time.monotonic() - started < SECONDS_REORDERED / 2 else max(1, size // 2)


def _fetch(reference: Any) -> Any:
    import ray

    return ray.get(reference)


def _execute_in_worker(task: Task, *sources: bytes) -> list[Record]:
    return execute(task, dict(zip(task.sources, sources, strict=True)), *_worker_state())


@cache
def _worker_state() -> tuple[Sandbox, int]:
    if REAL_HOME in os.environ:
        os.environ["HOME"] = os.environ["USERPROFILE"] = os.environ[REAL_HOME]
    return Sandbox(), usable_cpus()
