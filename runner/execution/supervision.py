"""Supervises one child process, so that a hang, a crash or a memory leak costs one run."""

import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress
from itertools import count
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import psutil

from runner.execution import processes
from runner.execution.answers import Outcome
from runner.execution.capacity import GB, MemoryRule
from runner.execution.host import Setting
from runner.execution.memory import MB
from runner.execution.transcript import Transcript
from runner.import_guard import PACKAGES_FOLDER
from runner.output.messages import cause_of_exit
from runner.solvers import command_line
from runner.solvers.registry import is_shipped

SECONDS_BETWEEN_LOOKS = 0.05
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
# Requests and answers take the standard streams, which every platform can pass on. The solver gets others.
_SERVE = """
import importlib.machinery, importlib.util, os, sys
sys.path[:] = sys.argv[3:]
spec = importlib.machinery.PathFinder.find_spec("runner", sys.argv[2:3])  # ours, whatever other copy is installed
spec.loader.exec_module(sys.modules.setdefault("runner", importlib.util.module_from_spec(spec)))
requests, answers = os.dup(0), os.dup(1)
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
os.dup2(2, 1)
from runner.execution.child import serve
serve(int(sys.argv[1]), requests, answers)
"""


class Child:
    def __init__(self, host_type: type, setting: Setting, threads: int, scratch: Path) -> None:
        self._code = setting.code
        self.transcript = Transcript()
        settings = dict.fromkeys(_THREAD_COUNTS, str(threads)) | {"PYTHONHASHSEED": "0", "PYTHONIOENCODING": "utf-8"}
        options: dict[str, Any] = processes.own_group()
        self._process: subprocess.Popen[bytes] = subprocess.Popen(
            [
                sys.executable,
                "-u",
                "-P",
                "-c",
                _SERVE,
                str(os.getpid()),
                PACKAGES_FOLDER,
                *map(os.path.abspath, sys.path),
            ],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self.transcript.write_end,
            env=os.environ | settings,
            **options,
        )
        self._answers: SimpleQueue[Outcome | None] = SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()
        self._send((host_type, setting, scratch))

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def call(self, request: tuple[Any, ...], timeout: float, memory: MemoryRule) -> Outcome:
        started, cause, peak = time.monotonic(), "", 0
        family: list[psutil.Process] = []
        self._send(request)
        for look in count(1):
            with suppress(Empty):
                if (outcome := self._answers.get(timeout=SECONDS_BETWEEN_LOOKS)) is not None:
                    if "seconds" in outcome and peak > outcome.get("peak_memory_mb", 0) * MB:
                        outcome["peak_memory_mb"] = round(peak / MB, 1)
                    return outcome
                with suppress(subprocess.TimeoutExpired):
                    self._process.wait(5)
                break
            # Finding children scans every process, which is too slow to do at each look.
            if not is_shipped(self._code.name) and (look.bit_count() == 1 or look % 20 == 0):
                family = processes.descendants(self._process.pid)
            used = self._memory(family)
            peak = max(peak, used if family or self._code.name != command_line.NAME else 0)
            if time.monotonic() - started > timeout:
                cause = f"timeout: no answer within {timeout:g} s"
            elif memory.is_broken_by(used):
                cause = f"out of memory: stopped at {used / GB:.1f} GB"
            if cause or not self.is_alive:
                break
        self.kill()
        status = self._process.wait()
        return {"error": cause or cause_of_exit(status), "seconds": time.monotonic() - started}

    def kill(self) -> None:
        """Ends the child and whatever it started. Any thread may call this."""
        if self._process.returncode is None:
            processes.kill_family(self._process.pid)

    def close(self) -> None:
        self.kill()
        self._process.wait()
        self.transcript.close()
        with suppress(OSError):
            assert self._process.stdin is not None
            self._process.stdin.close()

    def _send(self, message: object) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):  # its death shows among its answers
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as answers, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._answers.put(pickle.load(answers))
        self._answers.put(None)

    def _memory(self, family: list[psutil.Process]) -> int:
        """A child that only waits for a fork or a program does not count."""
        used = 0
        with suppress(psutil.Error):
            child = psutil.Process(self._process.pid)
            only_waits = self._code.name == command_line.NAME or (processes.IS_NATIVE and child.num_threads() == 1)
            used = 0 if family and only_waits else child.memory_info().rss
        for member in family:
            with suppress(psutil.Error):
                used += member.memory_info().rss
        return used
