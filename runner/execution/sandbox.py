"""A worker's children: one for each solver, kept from run to run and replaced after trouble."""

import tempfile
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from runner.execution.answers import Outcome
from runner.execution.capacity import MemoryRule
from runner.execution.scratch import scratch_folder
from runner.execution.solver_host import SolverHost
from runner.execution.supervision import Child
from runner.storage.run_plan import Limits, Run, SolverCode

LOADING_TIMEOUT = 1800.0  # on a cold cluster, hundreds of tasks may wait for one that compiles
MOST_CHILDREN = 8


class Task(NamedTuple):
    run: Run
    code: SolverCode
    limits: Limits
    folder: str = "."  # the driver's current one
    fetch_files: Callable[[], dict[str, bytes]] = dict  # the content of `code.files`, by digest


@dataclass
class _ChildState:
    child: Child
    scratch: "tempfile.TemporaryDirectory[str]"
    warm: set[tuple[str, str]] = field(default_factory=set)


class Sandbox:
    """`in_process` does without children, for debuggers."""

    def __init__(self, in_process: bool = False) -> None:
        self._in_process = in_process
        self.memory_rule = cache(MemoryRule.for_run)  # reading the limits takes longer than a short run
        self._children: dict[tuple[str, int], _ChildState] = {}

    def solve(
        self, task: Task, problem: bytes, parameters: dict[str, Any], timeout: float, memory: MemoryRule
    ) -> Outcome:
        warming = ("warm_up", problem, parameters)
        solving = ("solve", problem, task.run.seed, parameters)
        if self._in_process:
            with scratch_folder() as scratch, closing(SolverHost(task.code, Path(scratch), in_process=True)) as host:
                outcome = host.call("load", task.fetch_files()) or host.call(*warming) or host.call(*solving)
            outcome.pop("spent", None)
            return outcome
        key, outcome = (task.code.key, task.run.algorithm.threads), {}
        if key in self._children and not self._children[key].child.is_alive:
            self._close(key)
        if (state := self._children.pop(key, None)) is None:
            if len(self._children) == MOST_CHILDREN:
                self._close(next(iter(self._children)))
            folder = scratch_folder()
            state = _ChildState(Child(task.code, key[1], Path(folder.name), task.folder), folder)
        self._children[key] = state  # the least lately used stays first
        if not state.warm:
            outcome = state.child.call(("load", task.fetch_files()), LOADING_TIMEOUT, MemoryRule())
        if not outcome and (kind := (task.run.instance.digest, repr(parameters.get("prove")))) not in state.warm:
            outcome = state.child.call(warming, LOADING_TIMEOUT, MemoryRule())
            state.warm.add(kind)
        is_broken = bool(outcome)
        outcome = outcome or state.child.call(solving, timeout, memory)
        if printed := state.child.transcript.take():
            outcome["output"] = printed
        if outcome.pop("spent", False) or is_broken or not state.child.is_alive:
            self._close(key)
        return outcome

    def kill(self) -> None:
        """Any thread may call this."""
        for state in list(self._children.values()):
            state.child.kill()

    def close(self) -> None:
        for key in list(self._children):
            self._close(key)

    def _close(self, key: tuple[str, int]) -> None:
        state = self._children.pop(key)
        state.child.close()
        state.scratch.cleanup()
