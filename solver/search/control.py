"""A search's random numbers, its deadline and the signal to stop."""

import math
import random
import threading
import time
from collections.abc import Callable


class Control:
    def __init__(
        self, seed: int, deadline: float, should_stop: Callable[[], bool], halt: threading.Event | None = None
    ) -> None:
        self.random = random.Random(str(seed))  # as text, since the seeds 1 and -1 would give one stream
        self.deadline, self._should_stop = deadline, should_stop
        self.halt = halt or threading.Event()

    def for_thread(self) -> "Control":
        """With its own random stream. Only this thread asks the user whether to stop; others learn it from `halt`."""
        owner, ask = threading.get_ident(), self._should_stop
        return Control(
            self.random.getrandbits(64), self.deadline, lambda: threading.get_ident() == owner and ask(), self.halt
        )

    def seconds_left(self) -> float:
        return self.deadline - time.perf_counter()

    @property
    def is_timed(self) -> bool:
        return self.deadline < math.inf

    @property
    def must_stop(self) -> bool:
        if not self.halt.is_set() and self._should_stop():
            self.halt.set()
        return self.seconds_left() <= 0 or self.halt.is_set()
