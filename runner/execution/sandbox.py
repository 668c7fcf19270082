"""A worker's children: one for each solver and one for a user's `evaluate`, kept for as long as they work."""

import math
import os
import tempfile
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from runner.execution.answers import Outcome
from runner.execution.capacity import MemoryRule
from runner.execution.host import Host, Setting
from runner.execution.run_folder import with_original_paths
from runner.execution.scratch import scratch_folder
from runner.execution.solver_host import SolverHost
from runner.execution.supervision import Child
from runner.execution.workplace import with_account
from runner.problems.instance_reader import InstanceReader, Sent
from runner.storage.run_plan import Algorithm, Instance, Limits, Run, SolverCode

LOADING_TIMEOUT = 1800.0  # on a cold cluster, hundreds of tasks may wait for one that compiles
MOST_CHILDREN = 8
Request = tuple[Any, ...]  # a method of the host, and its arguments after the sources


class Task(NamedTuple):
    runs: tuple[Run, ...]  # one, or a batch with one algorithm and one seed
    code: SolverCode
    limits: Limits
    folders: tuple[str, ...] = ()  # where a solver's relative paths start, and the experiment's folder
    fetch_files: Callable[[], dict[str, bytes]] = dict  # the content of the files of `code` and `problem`, by digest
    problem: SolverCode | None = None  # a user's own
    sign: int = 1
    began: float = math.inf  # when the experiment did

    @property
    def algorithm(self) -> Algorithm:
        return self.runs[0].algorithm

    @property
    def instances(self) -> list[Instance]:
        return [run.instance for run in self.runs]

    @property
    def sources(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(run.instance.source for run in self.runs))

    @property
    def halves(self) -> tuple["Task", "Task"]:
        middle = len(self.runs) // 2
        return self._replace(runs=self.runs[:middle]), self._replace(runs=self.runs[middle:])


@dataclass
class _ChildState:
    child: Child
    scratch: "tempfile.TemporaryDirectory[str]"
    is_loaded: bool = False
    warm: set[tuple[str, str]] = field(default_factory=set)
    held: tuple[str, ...] = ()  # the sources that it has

    def unsent(self, sources: Mapping[str, bytes]) -> Sent:
        held, self.held = self.held, tuple(sources)
        return {key: None if key in held else source for key, source in sources.items()}


class Sandbox:
    """`in_process` does without children, for debuggers."""

    def __init__(self, in_process: bool = False) -> None:
        self._in_process = in_process
        self.memory_rule = cache(MemoryRule.for_run)  # reading the limits takes longer than a short run
        self.instances = InstanceReader()  # for our checker, which needs no child
        self._children: dict[tuple[str, int], _ChildState] = {}

    def solve(
        self, task: Task, sources: Mapping[str, bytes], parameters: dict[str, Any], timeout: float, memory: MemoryRule
    ) -> Outcome:
        request = ("solve", task.instances, task.algorithm, task.runs[0].seed, parameters, task.sign)
        return self._ask(SolverHost, task.code, task, sources, request, timeout, memory, parameters)

    def evaluate(
        self, task: Task, sources: Mapping[str, bytes], outcomes: list[Outcome], timeout: float
    ) -> list[Outcome]:
        assert task.problem is not None
        if all("error" in outcome for outcome in outcomes):
            return outcomes
        request, memory = ("evaluate", task.instances, outcomes), self.memory_rule(task.limits.memory_gb, 1)
        found = self._ask(Host, task.problem, task, sources, request, timeout, memory)
        if "error" in found and len(outcomes) > 1 and not found.keys() & {"fatal", "concerns_all"}:
            first, second = task.halves
            parts = ((first, outcomes[: len(first.runs)]), (second, outcomes[len(first.runs) :]))
            return [each for half, own in parts for each in self.evaluate(half, sources, own, timeout)]
        if "error" in found:
            trouble = {name: found[name] for name in ("fatal", "traceback", "output") if name in found}
            return [{"error": f"evaluate failed: {found['error']}"} | trouble | outcome for outcome in outcomes]
        first_one, *others = found["answers"]
        read: Outcome = {name: found[name] for name in ("read", "outside") if name in found}
        written = {"written": found["written"]} if "written" in found else {}
        return [with_account(first_one, read | written), *(with_account(each, read) for each in others)]

    def kill(self) -> None:
        """Any thread may call this."""
        for state in list(self._children.values()):
            state.child.kill()

    def close(self) -> None:
        for key in list(self._children):
            self._close(key)

    def _ask(
        self,
        host_type: type[Host],
        code: SolverCode,
        task: Task,
        sources: Mapping[str, bytes],
        request: Request,
        timeout: float,
        memory: MemoryRule,
        warm_up_with: dict[str, Any] | None = None,
    ) -> Outcome:
        method, *arguments = request
        setting = Setting(code, task.problem, task.folders or (os.getcwd(),), task.began)
        if self._in_process:
            with scratch_folder() as scratch, closing(host_type(setting, Path(scratch), True)) as host:
                outcome = host.call("load", task.fetch_files())
                if not outcome and warm_up_with is not None:
                    outcome = host.call("warm_up", sources, task.instances, warm_up_with)
                outcome = outcome or host.call(method, sources, *arguments)
            outcome.pop("spent", None)
            return outcome
        threads = task.algorithm.threads if host_type is SolverHost else 1
        problem = task.problem and (task.problem.key, task.problem.files)  # `verify` adds the files of a reading
        key, outcome = (f"{method} {code.key} {problem}", threads), {}
        if key in self._children and not self._children[key].child.is_alive:
            self._close(key)
        if (state := self._children.pop(key, None)) is None:
            if len(self._children) == MOST_CHILDREN:
                self._close(next(iter(self._children)))
            folder = scratch_folder()
            state = _ChildState(Child(host_type, setting, threads, Path(folder.name)), folder)
        self._children[key] = state  # the least lately used stays first
        if not state.is_loaded:
            outcome, state.is_loaded = (
                state.child.call(("load", task.fetch_files()), LOADING_TIMEOUT, MemoryRule()),
                True,
            )
            if outcome:
                outcome["concerns_all"] = True
        if not outcome and warm_up_with is not None:
            # The problems of one .npz file are all of a kind.
            kinds = {
                (each.digest if task.problem else each.source, repr(warm_up_with.get("prove"))): each
                for each in task.instances
            }
            if cold := [each for kind, each in kinds.items() if kind not in state.warm]:
                warming = ("warm_up", state.unsent(sources), cold, warm_up_with)
                outcome = state.child.call(warming, LOADING_TIMEOUT, MemoryRule())
                state.warm |= kinds.keys()
        is_broken = bool(outcome)
        outcome = outcome or state.child.call((method, state.unsent(sources), *arguments), timeout, memory)
        if printed := state.child.transcript.take():
            outcome["output"] = printed
        for name in outcome.keys() & {"error", "traceback", "output"}:
            outcome[name] = with_original_paths(outcome[name], Path(state.scratch.name))
        if outcome.pop("spent", False) or is_broken or not state.child.is_alive:
            self._close(key)
        return outcome

    def _close(self, key: tuple[str, int]) -> None:
        state = self._children.pop(key)
        state.child.close()
        state.scratch.cleanup()
