"""Supervises a child process, so that a hang, a crash or a memory leak costs one run."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from itertools import count
from multiprocessing import Pipe
from typing import Any

import psutil

from runner.execution.capacity import GB, MemoryRule
from runner.execution.child import Outcome, Workbench
from runner.plan import SolverCode

SECONDS_BETWEEN_LOOKS = 0.05
LOADING_TIMEOUT = 1800.0  # on a cold cluster, hundreds of tasks may wait for one that compiles
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
_SERVE = "import sys; sys.path[:] = sys.argv[2:]; from runner.execution.child import serve; serve(int(sys.argv[1]))"


class Sandbox:
    """The child is kept from run to run, and replaced after trouble. `in_process` does without, for debuggers."""

    def __init__(self, in_process: bool = False) -> None:
        self._workbench = Workbench() if in_process else None
        self._child: subprocess.Popen[bytes] | None = None
        self._loaded: set[str] = set()

    def solve(self, code: SolverCode, arguments: tuple[Any, ...], timeout: float, memory: MemoryRule) -> Outcome:
        if self._child is not None and self._child.poll() is not None:
            self.close()
        if code.name not in self._loaded:
            if failure := self._call("load", (code,), LOADING_TIMEOUT, MemoryRule()):
                return failure
            self._loaded.add(code.name)
        return self._call("solve", (code.name, *arguments), timeout, memory)

    def kill(self) -> None:
        """Ends the child and whatever it started. Any thread may call this."""
        if child := self._child:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL)

    def close(self) -> None:
        if self._child is not None:
            self.kill()
            self._child.wait()
            self._connection.close()
            self._child = None
            self._loaded.clear()

    def _call(self, method: str, arguments: tuple[Any, ...], timeout: float, memory: MemoryRule) -> Outcome:
        if self._workbench is not None:
            return dict(getattr(self._workbench, method)(*arguments))
        child = self._child or self._start()
        started, cause, looks = time.monotonic(), "", count(1)
        try:
            self._connection.send((method, arguments))
            while not cause and child.poll() is None:
                if self._connection.poll(SECONDS_BETWEEN_LOOKS):
                    return dict(self._connection.recv())
                if time.monotonic() - started > timeout:
                    cause = f"timeout: no answer within {timeout:g} s"
                elif memory.is_broken_by(used := _memory_of(child.pid, with_children=next(looks) % 20 == 0)):
                    cause = f"out of memory: stopped at {used / GB:.1f} GB"
        except (EOFError, ConnectionError):
            with suppress(subprocess.TimeoutExpired):
                child.wait(5)
        self.close()
        return {"error": cause or _cause_of_death(child.returncode), "seconds": time.monotonic() - started}

    def _start(self) -> "subprocess.Popen[bytes]":
        self._connection, theirs = Pipe()
        with theirs:
            self._child = subprocess.Popen(
                [sys.executable, "-u", "-c", _SERVE, str(theirs.fileno()), *sys.path],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=2,  # a solver's prints are not results
                env=os.environ | _ONE_THREAD,
                start_new_session=True,
            )
        return self._child


def _memory_of(pid: int, with_children: bool) -> int:
    """Finding children scans every process, which is too slow to do at each look."""
    try:
        process = psutil.Process(pid)
        family = [process, *process.children(recursive=True)] if with_children else [process]
        return sum(member.memory_info().rss for member in family)
    except psutil.Error:
        return 0


def _cause_of_death(code: int) -> str:
    if code >= 0:
        return f"crashed: the solver ended its process with status {code}"
    hint = ", perhaps for want of memory" if code == -signal.SIGKILL else ""
    return f"crashed: signal {-code} ({signal.strsignal(-code)}){hint}"
