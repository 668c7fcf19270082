"""`prepare`: compiles every kind of search, for an image or a cluster."""

from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from runner.execution.capacity import usable_cpus
from solver.toolkit import KINDS_OF_SEARCH, prepare_kind


def prepare_command(options: Namespace) -> bool:
    with ProcessPoolExecutor(min(usable_cpus(), len(KINDS_OF_SEARCH)), get_context("spawn")) as pool:
        (folder,) = set(pool.map(prepare_kind, KINDS_OF_SEARCH))
    print(f"Every kind of search is compiled for this CPU, in {folder}.")
    return True
