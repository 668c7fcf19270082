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
    done, turn = name.with_name(f"{name.name}.done"), 0

    def claim_of(number: int) -> Path:
        return name.with_name(f"{name.name}.claim{number}")

    last_beat, heard = "", time.monotonic()
    while not done.exists():
        try:
            claim_of(turn).mkdir(parents=True)
        except FileExistsError:
            with suppress(OSError):  # by content and our own clock, since machines disagree on the time
                if (beat := (claim_of(turn) / "beat").read_text()) != last_beat:
                    last_beat, heard = beat, time.monotonic()
            # An abandoned claim stays. Removing it could hit that of another who has just taken over.
            if time.monotonic() - heard > SECONDS_UNTIL_ABANDONED or claim_of(turn + 1).exists():
                turn, last_beat, heard = turn + 1, "", time.monotonic()
            time.sleep(SECONDS_BETWEEN_BEATS / 2)
        else:
            _do_while_beating(job, claim_of(turn), done)
            for abandoned in range(turn):
                shutil.rmtree(claim_of(abandoned), ignore_errors=True)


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
