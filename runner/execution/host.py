"""What runs in a child process, with a user's problem loaded if there is one. `Host` itself evaluates solutions."""

import os
import pickle
import random
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, chdir, nullcontext
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from runner.execution import processes
from runner.execution.answers import Outcome, failure, with_metrics
from runner.execution.judging import by_checker
from runner.execution.untracked import FileUseWatcher
from runner.output.messages import cause_of_exit
from runner.problems.faults import their_traceback
from runner.problems.instance_reader import InstanceReader, Sent, mirrored
from runner.problems.own_problem import OwnProblem, OwnProblemError
from runner.solvers import copies, own_code, own_import
from runner.solvers.command import CommandError
from runner.solvers.copies import VersionMismatchError
from runner.storage.run_plan import Instance, SolverCode

watcher = cache(FileUseWatcher)


class Host:
    """`scratch` is an empty folder. `in_process` means that this is the driver, which must be left as it is."""

    def __init__(self, code: SolverCode, problem: SolverCode | None, scratch: Path, in_process: bool = False) -> None:
        self._code, self._problem, self._scratch, self._in_process = code, problem, scratch, in_process
        self._copy, self._instances = scratch / "copy", InstanceReader()
        self._problem_imports, self._problem_folder = ExitStack(), Path()

    def call(self, method: str, *arguments: Any) -> Outcome:
        return outcome_of(lambda: getattr(self, method)(*arguments) or {})

    def load(self, contents: dict[str, bytes]) -> None:
        if (problem := self._problem) is None:
            return
        if problem.root is not None:
            copies.write_copy(self._copy, problem, contents)
        if not problem.sources:
            copies.refuse_other_version(problem, own_code.installed_fingerprint(problem.name))
        # Only the solver's side shares the user's folder, as a solver could change the files there.
        is_in_place = self._code is not problem and copies.has_sources(problem) and copies.is_intact(problem)
        self._problem_folder = Path(problem.root or "") if is_in_place else copies.place_in(self._copy, problem)
        seed_globals(0)
        working = self._working_folder(problem)
        with chdir(working) if working else nullcontext():
            module = self._problem_imports.enter_context(own_import.imported_module(problem, self._problem_folder))
        self._instances = InstanceReader(
            OwnProblem(module, own_code.file_of(problem), working), self._copy, is_in_place
        )

    def _working_folder(self, problem: SolverCode) -> Path | None:
        """The user's own if this machine has it with the problem's files, and else its copy."""
        if problem.working_folder is None:
            return None
        if os.path.isdir(problem.working_folder) and copies.is_intact(problem):
            return Path(problem.working_folder)
        copy = mirrored(problem.working_folder, self._copy)
        copy.mkdir(parents=True, exist_ok=True)
        return copy

    def evaluate(self, sent: Sent, instances: Sequence[Instance], outcomes: Sequence[Outcome]) -> Outcome:
        self._instances.receive(sent)
        seed_globals(0)
        for instance in instances:
            self._instances.get(instance)  # a file is read once, not in each fork

        def evaluate_all() -> Outcome:
            watcher().seen.clear()
            watcher().watch(self._code, self._problem_folder, Path(self._code.root or self._problem_folder))
            found = [
                outcome if "error" in outcome else outcome | outcome_of(self._evaluated, instance, outcome)
                for instance, outcome in zip(instances, outcomes, strict=True)
            ]
            watcher().rest()
            return {"answers": found} | ({"untracked": sorted(watcher().seen)} if watcher().seen else {})

        return self._apart(evaluate_all)

    def close(self) -> None:
        self._problem_imports.close()

    def _evaluated(self, instance: Instance, outcome: Outcome) -> Outcome:
        own = self._instances.own
        assert own is not None
        if "routes" in outcome and "error" in (checked := by_checker(self._instances.problem(instance), outcome)):
            return checked
        seed_globals(0)  # all solutions meet the same random numbers, today and in `verify`
        solution = pickle.loads(pickle.dumps(outcome["solution"]))  # what is stored must stay as it was given
        with processes.only_this_process():
            score, further = own.evaluate(self._instances.get(instance), solution)
        return with_metrics(outcome, further) | {"score": score} | ({"of_evaluate": list(further)} if further else {})

    def _apart(self, run: Callable[[], Outcome]) -> Outcome:
        """Whatever it does to its modules and instances is gone with its process."""
        if self._in_process or not processes.can_fork():
            return run() | {"spent": True}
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


def outcome_of(function: Callable[..., Outcome], *arguments: Any) -> Outcome:
    try:
        return function(*arguments)
    except VersionMismatchError as error:
        return {"error": str(error), "fatal": True}
    except CommandError as error:
        return {"error": str(error)}
    except OwnProblemError as error:
        return {"error": str(error)} | ({"traceback": their_traceback(error.__cause__)} if error.__cause__ else {})
    except (Exception, SystemExit) as error:
        return failure(error)


def seed_globals(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed if seed < 2**32 else divmod(seed, 2**32))
