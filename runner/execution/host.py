"""What runs in a child process, with a user's problem loaded if there is one. `Host` itself evaluates solutions."""

import os
import pickle
import random
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from runner.execution import processes
from runner.execution.answers import Outcome, failure, with_metrics
from runner.execution.file_use import FileUse
from runner.execution.judging import by_checker
from runner.execution.workplace import Workplace
from runner.output.messages import cause_of_exit
from runner.problems.faults import their_traceback
from runner.problems.instance_reader import InstanceReader, Sent
from runner.problems.own_problem import OwnProblem, OwnProblemError
from runner.solvers import own_code, own_import
from runner.solvers.command import CommandError
from runner.solvers.registry import VersionMismatchError, is_own, refuse_other_version
from runner.storage.run_plan import Instance, SolverCode


class Setting(NamedTuple):
    """All that a host is started with."""

    code: SolverCode
    problem: SolverCode | None
    folders: tuple[str, ...]  # where a solver's relative paths start, and the experiment's folder
    began: float  # when the experiment did


class Host:
    """`scratch` is an empty folder. `in_process` means that this is the driver, where a debugger may be at work."""

    def __init__(self, setting: Setting, scratch: Path, in_process: bool = False) -> None:
        self._setting, self._scratch, self._in_process = setting, scratch, in_process
        self._code, self._problem = setting.code, setting.problem
        self._instances, self._loaded = InstanceReader(), ExitStack()
        self._workplace: Workplace  # of the user's Python code, if there is any

    def call(self, method: str, *arguments: Any) -> Outcome:
        """A fault that reaches this far may have left the folder in any state, so the host is then spent."""
        outcome = outcome_of(lambda: {"returned": getattr(self, method)(*arguments) or {}})
        return dict(outcome.get("returned", outcome | {"spent": True}))

    def load(self, contents: dict[str, bytes]) -> None:
        problem = self._problem
        codes = [code for code in (self._code, problem) if code and is_own(code.name)]
        for code in (code for code in codes if not code.sources):
            refuse_other_version(code, own_code.installed_fingerprint(code.name))
        if codes:
            self._workplace = Workplace(self._scratch, codes, self._setting.folders, self._setting.began, True)
            self._workplace.give(contents)
            self._loaded.enter_context(self._workplace.entered())
        if problem:
            working = problem.working_folder or self._setting.folders[0]
            module = self._imported(own_import.imported_module, problem, working)
            own = OwnProblem(module, own_code.file_of(problem), self._workplace.place(working))
            self._instances = InstanceReader(own, self._workplace.place)

    def evaluate(self, sent: Sent, instances: Sequence[Instance], outcomes: Sequence[Outcome]) -> Outcome:
        self._receive(sent, instances)

        def evaluate_all() -> Outcome:
            found = [
                outcome if "error" in outcome else outcome | outcome_of(self._evaluated, instance, outcome)
                for instance, outcome in zip(instances, outcomes, strict=True)
            ]
            return {"answers": found}

        return self._apart(evaluate_all)

    def close(self) -> None:
        self._loaded.close()

    def _imported(self, importer: Callable[..., Any], code: SolverCode, working_folder: str) -> Any:
        seed_globals(0)
        with self._workplace.loading(working_folder):
            folder = self._workplace.place(code.root or working_folder)
            return self._loaded.enter_context(importer(code, folder, shows_originals=self._in_process))

    def _receive(self, sent: Sent, instances: Sequence[Instance]) -> None:
        """The file of a user's instance is read once, and not in each run."""
        self._instances.receive(sent)
        seed_globals(0)
        if self._problem and not all(map(self._instances.has_read, instances)):
            self._workplace.folder.lend(self._instances.files())
            with self._workplace.loading():
                for instance in instances:
                    self._instances.get(instance)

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
        """Whatever it does to its modules, its instances and its folder is gone afterwards."""
        cpu = processes.cpu_seconds()
        with self._workplace.watched(self._setting.folders[0]) as use:
            if self._in_process or not processes.can_fork():
                outcome = run() | {"spent": True}
            else:
                outcome, use = self._in_a_fork(run, use)
        if not self._in_process:
            processes.end_leftovers()
        outcome["cpu_seconds"] = processes.cpu_seconds() - cpu
        return self._workplace.account(use) | outcome

    def _in_a_fork(self, run: Callable[[], Outcome], use: FileUse) -> tuple[Outcome, FileUse]:
        with tempfile.TemporaryFile(dir=self._scratch) as channel:
            started = time.perf_counter()
            if (pid := processes.fork()) == 0:
                try:
                    pickle.dump((run(), use), channel)
                    channel.flush()
                    sys.stdout.flush()
                    processes.flush_c_streams()
                finally:
                    os._exit(0)
            status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
            channel.seek(0)
            try:
                outcome, use = pickle.load(channel)
            except (EOFError, pickle.UnpicklingError):
                outcome = {"error": cause_of_exit(status), "seconds": time.perf_counter() - started}
        return outcome, use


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
