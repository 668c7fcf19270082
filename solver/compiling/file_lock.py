"""A lock that works on any file system: one of many processes does a job while the others wait.

Cluster file systems may have no locks, but all can make a folder exactly once. Its maker writes a heartbeat there, so
the others notice if it was killed. Doing the job twice must be harmless.
"""

import shutil
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path

SECONDS_BETWEEN_BEATS = 0.5
SECONDS_UNTIL_ABANDONED = 20.0


def unless_done(name: Path, is_done: Callable[[], bool], job: Callable[[], None]) -> None:
    """Returns once `is_done` says so, or once this process has done the job itself."""
    attempt = 0

    def claim_of(number: int) -> Path:
        return name.with_name(f"{name.name}.claim{number}")

    last_beat, heard = "", time.monotonic()
    while not is_done():
        try:
            claim_of(attempt).mkdir(parents=True)
        except FileExistsError:
            with suppress(OSError):  # by content and our own clock, since machines disagree on the time
                if (beat := (claim_of(attempt) / "beat").read_text()) != last_beat:
                    last_beat, heard = beat, time.monotonic()
            # An abandoned claim stays. Removing it could hit that of another who has just taken over.
            if time.monotonic() - heard > SECONDS_UNTIL_ABANDONED or claim_of(attempt + 1).exists():
                attempt, last_beat, heard = attempt + 1, "", time.monotonic()
            time.sleep(SECONDS_BETWEEN_BEATS / 2)
        except OSError:  # with no room even for the lock, each process does the job
            return job()
        else:
            _do_while_beating(job, claim_of(attempt), is_done)
            for abandoned in range(attempt):
                shutil.rmtree(claim_of(abandoned), ignore_errors=True)
            return


def _do_while_beating(job: Callable[[], None], claim: Path, is_done: Callable[[], bool]) -> None:
    is_over = threading.Event()

    def beat() -> None:
        for number in count():
            with suppress(OSError):
                (claim / "beat").write_text(str(number))
            if is_over.wait(SECONDS_BETWEEN_BEATS):
                return

    (heart := threading.Thread(target=beat, daemon=True)).start()
    try:
        if not is_done():
            job()
    finally:
        is_over.set()
        heart.join()
        shutil.rmtree(claim, ignore_errors=True)
