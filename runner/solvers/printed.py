"""Runs a program, and takes its metrics and progress from each line as it is printed."""

import math
import os
import re
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import IO, Any

from runner.storage.run_plan import Algorithm
from solver import Progress

SECONDS_TO_DRAIN = 1.0  # a process that the program left behind may hold its output open
LONGEST_LINE = 1 << 20
# ECMA-48: control sequences such as colours, commands such as a window's title, and all shorter escapes
_ESCAPES = re.compile(rb"\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b]*(?:\x07|\x1b\\)|[ -/]*[0-~])")


class Printed:
    def __init__(self, algorithm: Algorithm) -> None:
        self._metrics = {name: re.compile(pattern) for name, pattern in algorithm.metrics.items()}
        self._progress = re.compile(algorithm.progress) if algorithm.progress else None
        self.metrics: dict[str, float] = {}
        self.steps: list[Progress] = []
        self.seconds = self._started = 0.0

    @property
    def unmatched(self) -> list[str]:
        names = [name for name in self._metrics if name not in self.metrics]
        return names + (["progress"] if (self._progress and not self.steps) else [])

    def run(self, words: list[str], answer: IO[bytes] | None, **options: Any) -> int:
        """Standard output goes to `answer` if there is one, without the lines that matched. Returns the status."""
        streams = [_terminal(), os.pipe()] if self._metrics or self._progress else []
        listeners = [
            threading.Thread(target=self._listen, args=(ours, target), daemon=True)
            for (ours, _), target in zip(streams, (answer, None), strict=False)
        ]
        options |= {"stdout": streams[0][1], "stderr": streams[1][1]} if streams else {"stdout": answer}
        self._started = time.perf_counter()
        for listener in listeners:
            listener.start()
        try:
            status = subprocess.call(words, **options)
        finally:
            self.seconds = time.perf_counter() - self._started
            for _, theirs in streams:
                os.close(theirs)
        for listener in listeners:
            listener.join(SECONDS_TO_DRAIN)
        self.steps = [Progress(min(step.seconds, self.seconds), step.score) for step in self.steps]
        return status

    def _listen(self, stream: int, answer: IO[bytes] | None) -> None:
        with open(stream, "rb") as lines, suppress(OSError, ValueError):  # a terminal ends with an error
            while line := lines.readline(LONGEST_LINE):
                moment, line = time.perf_counter() - self._started, without_escapes(line)
                text, is_matched = line.decode(errors="replace"), False
                for name, pattern in self._metrics.items():
                    for number in _numbers(pattern, text):
                        self.metrics[name], is_matched = number, True
                for number in _numbers(self._progress, text) if self._progress else ():
                    self.steps.append(Progress(moment, number))
                    is_matched = True
                if answer and not (is_matched and not text.lstrip().startswith(("{", "["))):
                    answer.write(line)
                else:
                    sys.stdout.write(text)


def without_escapes(printed: bytes) -> bytes:
    """Without what a program tells its terminal, such as colours."""
    return _ESCAPES.sub(b"", printed)


def metrics_in(output: str, patterns: Mapping[str, str]) -> dict[str, float]:
    """What `Printed` would have found, had it seen this text."""
    lines = output.split("\n")
    return {
        name: number
        for name, pattern in patterns.items()
        for line in lines
        for number in _numbers(re.compile(pattern), line)
    }


def _numbers(pattern: re.Pattern[str], line: str) -> list[float]:
    found = []
    for match in pattern.finditer(line.rstrip("\r\n")):
        with suppress(ValueError, TypeError):
            found.append(float(match[min(pattern.groups, 1)]))
    return list(filter(math.isfinite, found))


def _terminal() -> tuple[int, int]:
    """Into a pipe, most programs print only once a buffer is full, and the times would be wrong."""
    if sys.platform == "win32":
        return os.pipe()
    else:
        import tty

        ours, theirs = os.openpty()
        tty.setraw(theirs)
        return ours, theirs
