"""Loads one solver and makes its runs, each from the same state."""

import inspect
import os
import pickle
import random
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

import solver
from runner.execution import memory, processes
from runner.execution.answers import Outcome, failure, understood
from runner.execution.untracked import FileUseWatcher
from runner.output.messages import cause_of_exit
from runner.solvers import command_line, copies, own_code, own_import, registry
from runner.solvers.command import Command, CommandError
from runner.solvers.copies import VersionMismatchError
from runner.solvers.tracking import is_file
from runner.storage.run_plan import SolverCode
from solver import Problem, Progress
from solver.toolkit import SOLVERS, prepare

_watcher = cache(FileUseWatcher)


class SolverHost:
    """`scratch` is an empty folder. `in_process` means that this is the driver, which must be left as it is."""

    def __init__(self, code: SolverCode, scratch: Path, in_process: bool = False) -> None:
        self._code, self._copy, self._in_process = code, scratch / "copy", in_process
        self._folder = Path(code.root or "")
        self._function: registry.SolverFunction
        self._imports = ExitStack()

    def call(self, method: str, *arguments: Any) -> Outcome:
        try:
            return getattr(self, method)(*arguments) or {}
        except VersionMismatchError as error:
            return {"error": str(error), "fatal": True}
        except CommandError as error:
            return {"error": str(error)}
        except (Exception, SystemExit) as error:
            return failure(error)

    def load(self, contents: dict[str, bytes]) -> None:
        code = self._code
        if code.root is not None:
            copies.write_copy(self._copy, code, contents)
        if code.name == command_line.NAME:
            return
        if not code.sources:
            is_own = registry.is_own(code.name)
            proves = code.fingerprint.endswith(registry.PROVING)
            here = (
                own_code.installed_fingerprint(code.name) if is_own else registry.shipped_fingerprint(code.name, proves)
            )
            if here != (wanted := code.installed.get(code.name, code.fingerprint)):
                raise VersionMismatchError(
                    f"this worker has another version of {code.name} ({here}) than the experiment ({wanted})"
                )
        if registry.is_own(code.name):
            self._import(use_copy=not (copies.has_sources(code) and copies.is_intact(code)))
        elif code.name in SOLVERS:
            self._function = partial(solver.solve, solver=code.name)
        else:
            self._function = registry.peer_function(code.name)

    def warm_up(self, pickled_problem: bytes, parameters: dict[str, Any]) -> None:
        """Compilation is no part of a run's time. A module that imports `solver` may well call `solve`."""
        if self._code.name in SOLVERS:
            prepare(self._code.name, pickle.loads(pickled_problem), bool(parameters.get("prove")))
        elif any("solver" in own_code.imported_names(source, "") for source in self._code.sources.values()):
            proves = any("prove" in text for text in (*self._code.sources.values(), *parameters))
            for name in ["hybrid"] if (problem := pickle.loads(pickled_problem)).features else ["hybrid", "paper"]:
                prepare(name, problem, proves)

    def solve(self, pickled_problem: bytes, seed: int, parameters: dict[str, Any]) -> Outcome:
        problem = pickle.loads(pickled_problem)  # anew, so that no run sees what another did to it
        cpu = processes.cpu_seconds()
        try:
            if self._code.name == command_line.NAME:
                floor = max(memory.children_peak_mb(), memory.peak_mb())  # a program's figure begins at its parent's
                answer, seconds = Command(self._code, self._copy)(problem, seed, parameters)
                outcome = understood(answer, []) | {"seconds": seconds}
                if (peak := memory.children_peak_mb()) > floor + 1:
                    outcome["peak_memory_mb"] = round(peak, 1)
            elif registry.is_own(self._code.name):
                outcome = self._solve_with_own(problem, seed, parameters)
            else:
                outcome = self._timed(problem, *self._arguments(seed, parameters))
        finally:
            if not self._in_process:
                processes.end_leftovers()
        return outcome | {"cpu_seconds": processes.cpu_seconds() - cpu}

    def close(self) -> None:
        self._imports.close()
        if registry.is_own(self._code.name):
            _watcher().rest()

    def _import(self, use_copy: bool) -> None:
        """From the user's own folder if it holds these very files, since data may lie beside them."""
        self._imports.close()
        if use_copy:
            self._folder = copies.place_in(self._copy, self._code)
        _seed_globals(0)
        _watcher().seen.clear()
        _watcher().watch(self._code, self._folder)
        self._function = self._imports.enter_context(own_import.imported(self._code, self._folder))
        _watcher().rest()
        understood([[0]], [])  # fills the caches of `isinstance`, which each fork would otherwise fill anew

    def _solve_with_own(self, problem: Problem, seed: int, parameters: dict[str, Any]) -> Outcome:
        def is_stale() -> bool:
            return self._folder == Path(self._code.root or "") and not copies.is_intact(self._code)

        def run() -> Outcome:
            _seed_globals(seed)
            _watcher().resume()
            outcome = self._timed(problem, arguments, steps)
            return outcome | ({"untracked": sorted(_watcher().seen)} if _watcher().seen else {})

        if is_stale():
            self._import(use_copy=True)
        # All that can be is done before the fork, after which each page that is touched must be copied.
        arguments, steps = self._arguments(seed, {name: self._located(value) for name, value in parameters.items()})
        outcome = _forked(run) if not self._in_process and processes.can_fork() else run() | {"spent": True}
        return outcome | ({"error": "the solver's files changed during the run"} if is_stale() else {})

    def _located(self, value: Any) -> Any:
        """A parameter that names a tracked file leads to it from any folder and machine."""
        for name in self._code.files if isinstance(value, str) else ():
            if Path(self._code.root or "", name).as_posix().endswith("/" + os.path.normpath(value).lstrip("./")):
                is_copy = self._folder != Path(self._code.root or "")
                path = copies.place_in(self._copy, self._code, name) if is_copy else self._folder / name
                return value if is_file(Path.cwd(), value) and path.samefile(value) else str(path)
        return value

    def _arguments(self, seed: int, parameters: dict[str, Any]) -> tuple[dict[str, Any], list[Progress]]:
        """Also the list in which the solver's progress will gather."""
        steps: list[Progress] = []
        return registry.arguments_for(_signature(self._function), seed, parameters, steps.append), steps

    def _timed(self, problem: Problem, arguments: dict[str, Any], steps: list[Progress]) -> Outcome:
        memory.reset_peak()
        started = time.perf_counter()
        try:
            answer = self._function(problem, **arguments)
            return {"seconds": time.perf_counter() - started, "peak_memory_mb": memory.peak_mb()} | understood(
                answer, steps
            )
        except (Exception, SystemExit) as error:
            return failure(error) | {"seconds": time.perf_counter() - started}


_signature = cache(inspect.signature)


def _seed_globals(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed if seed < 2**32 else divmod(seed, 2**32))


def _forked(run: Callable[[], Outcome]) -> Outcome:
    """Whatever a run does to its modules is gone with its process."""
    with tempfile.TemporaryFile() as channel:
        started = time.perf_counter()
        if (pid := processes.fork()) == 0:
            try:
                pickle.dump(run(), channel)
                channel.flush()
                sys.stdout.flush()
                processes.flush_c_streams()
            finally:
                os._exit(0)
        status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        channel.seek(0)
        try:
            return dict(pickle.load(channel))
        except (EOFError, pickle.UnpicklingError):
            return {"error": cause_of_exit(status), "seconds": time.perf_counter() - started}
