"""Lets one of many processes do a job while the others wait, on any file system.

Cluster file systems may have no locks, but all can make a folder exactly once. Its maker keeps counting in it, so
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


def unless_done(name: Path, job: Callable[[], None]) -> None:
    done, claim = name.with_name(f"{name.name}.done"), name.with_name(f"{name.name}.claim")
    last_beat, heard = "", time.monotonic()
    while not done.exists():
        try:
            claim.mkdir(parents=True)
        except FileExistsError:
            with suppress(OSError):  # by content and our own clock, since machines disagree on the time
                if (beat := (claim / "beat").read_text()) != last_beat:
                    last_beat, heard = beat, time.monotonic()
            if time.monotonic() - heard > SECONDS_UNTIL_ABANDONED:
                shutil.rmtree(claim, ignore_errors=True)
                heard = time.monotonic()
            time.sleep(SECONDS_BETWEEN_BEATS / 2)
        else:
            _do_while_beating(job, claim, done)


def _do_while_beating(job: Callable[[], None], claim: Path, done: Path) -> None:
    is_over = threading.Event()

    def beat() -> None:
        for number in count():
            with suppress(OSError):
                (claim / "beat").write_text(str(number))
            if is_over.wait(SECONDS_BETWEEN_BEATS):
                return

    (heart := threading.Thread(target=beat, daemon=True)).start()
    try:
        if not done.exists():
            job()
            done.touch()
    finally:
        is_over.set()
        heart.join()
        shutil.rmtree(claim, ignore_errors=True)
