"""Work on several cores, with results in a fixed order so that a seed repeats whatever their number."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from solver.search.control import Control

Outcome = TypeVar("Outcome")
SECONDS_BETWEEN_LOOKS = 0.005


def in_parallel(control: Control, jobs: Sequence[Callable[[], Outcome]], threads: int) -> list[Outcome]:
    """Jobs must share nothing that they change. This thread only watches, so the user's callbacks stay on it."""
    if threads == 1 or len(jobs) == 1:
        return [job() for job in jobs]
    with ThreadPoolExecutor(threads) as pool:
        futures = [pool.submit(job) for job in jobs]
        try:
            while wait(futures, SECONDS_BETWEEN_LOOKS).not_done:
                control.must_stop  # noqa: B018  (asking passes the answer on to the jobs)
        except BaseException:
            control.halt.set()
            raise
        return [future.result() for future in futures]
