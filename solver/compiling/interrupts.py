"""Ctrl-C while LLVM calls back into Python, where an exception would be printed and dropped."""

import _thread
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def heeding_interrupts() -> Iterator[None]:
    before, timers = sys.unraisablehook, list[threading.Timer]()

    def raise_again(dropped: Any) -> None:
        if isinstance(dropped.exc_value, KeyboardInterrupt):
            timers.append(threading.Timer(0.02, _thread.interrupt_main))  # by then, the callback has returned
            timers[-1].start()
        else:
            before(dropped)

    sys.unraisablehook = raise_again
    try:
        yield
    except Exception:
        if not timers:  # else the callback that was cut short has caused this
            raise
    finally:
        sys.unraisablehook = before
        for timer in timers:
            timer.cancel()
    if timers:
        raise KeyboardInterrupt
