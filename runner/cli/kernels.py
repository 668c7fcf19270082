"""`prepare`: compiles every kind of search, for an image or a cluster."""

import io
from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor, wait
from contextlib import redirect_stderr
from multiprocessing import get_context
from pathlib import Path

from runner.execution.capacity import usable_cpus
from runner.output.progress import task_progress
from solver.toolkit import KINDS_OF_SEARCH, Kind, prepare_kind

TASK = "Compiling every kind of search, which takes a minute or two"


def prepare_command(options: Namespace) -> bool:
    workers = min(usable_cpus(), len(KINDS_OF_SEARCH))
    with ProcessPoolExecutor(workers, get_context("spawn")) as pool, task_progress() as show:
        jobs = [pool.submit(_quietly, kind) for kind in reversed(KINDS_OF_SEARCH)]
        show(TASK, 0.0)
        while wait(jobs, timeout=1).not_done:
            if done := sum(job.done() for job in jobs):
                show(TASK, done / len(jobs))
        (folder,) = {job.result() for job in jobs}
    print(f"Every kind of search is compiled for this CPU, in {folder}.")
    return True


def _quietly(kind: Kind) -> Path:
    with redirect_stderr(io.StringIO()):
        return prepare_kind(kind)
