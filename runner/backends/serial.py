"""Runs without Ray: one after another, or side by side on the CPUs of one SLURM task."""

from collections.abc import Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing
from queue import SimpleQueue

from runner.execution.execute import execute
from runner.execution.sandbox import Sandbox, Task
from runner.problems.instance_reader import pickled
from runner.storage.store import Record, Source


def run_serially(
    tasks: Iterator[Task], sources: Mapping[str, Source], workers: int = 1
) -> Generator[Record, None, None]:
    payloads = {key: pickled(source) for key, source in sources.items()}
    if workers > 1:
        yield from _side_by_side(tasks, payloads, workers)
        return
    with closing(Sandbox()) as sandbox:
        for task in tasks:
            yield from execute(task, {key: payloads[key] for key in task.sources}, sandbox, 1)


def _side_by_side(tasks: Iterator[Task], payloads: dict[str, bytes], workers: int) -> Iterator[Record]:
    """The threads only wait: the work is in their sandboxes."""
    sandboxes = [Sandbox() for _ in range(workers)]
    idle: SimpleQueue[Sandbox] = SimpleQueue()
    for sandbox in sandboxes:
        idle.put(sandbox)

    def work(task: Task) -> list[Record]:
        sandbox = idle.get()
        try:
            return execute(task, {key: payloads[key] for key in task.sources}, sandbox, workers)
        finally:
            idle.put(sandbox)

    running: dict[Future[list[Record]], int] = {}  # with the cores of each
    task = None
    with ThreadPoolExecutor(workers) as threads:
        try:
            while True:
                while (free := workers - sum(running.values())) > 0 and (task := task or next(tasks, None)):
                    if running and task.algorithm.threads > free:
                        break
                    running[threads.submit(work, task)] = task.algorithm.threads
                    task = None
                if not running:
                    break
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    del running[future]
                    yield from future.result()
        finally:
            while not all(future.done() for future in running):
                for sandbox in sandboxes:
                    sandbox.kill()
                wait(running, timeout=0.1)
            for sandbox in sandboxes:
                sandbox.close()
