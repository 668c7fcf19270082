"""Loads one solver and makes its runs, each from the same state."""

import inspect
import os
import reprlib
import time
from collections.abc import Sequence
from contextlib import nullcontext
from functools import cache, partial
from pathlib import Path
from typing import Any

import solver
from runner.execution import memory, processes
from runner.execution.answers import AnswerError, Outcome, Room, failure, understood
from runner.execution.file_use import FileUse, files_named_in
from runner.execution.host import Host, Setting, outcome_of, seed_globals
from runner.execution.workplace import Workplace, with_account
from runner.problems.instance_reader import Sent
from runner.solvers import command_line, own_code, own_import, registry
from runner.solvers.command import Command
from runner.storage.run_plan import Algorithm, Instance
from solver import Progress
from solver.toolkit import SOLVERS, prepare


class SolverHost(Host):
    def __init__(self, setting: Setting, scratch: Path, in_process: bool = False) -> None:
        super().__init__(setting, scratch, in_process)
        self._function: registry.SolverFunction
        self._program_place: Workplace  # of a command, which must find only what can be watched
        self._named_in_scripts: set[str] = set()
        self._sign = 1

    def load(self, contents: dict[str, bytes]) -> None:
        super().load(contents)
        code = self._code
        if code.name == command_line.NAME:
            self._program_place = Workplace(self._scratch / "command", [code], (), self._setting.began, False)
            self._program_place.give(contents)
            scripts = (contents[digest] for name, digest in code.files.items() if _is_script(name, contents[digest]))
            self._named_in_scripts = files_named_in(map(os.fsdecode, scripts))
        elif registry.is_own(code.name):
            self._function = self._imported(own_import.imported, code, self._setting.folders[0])
            understood([[0]], [], Room(1, 1))  # fills the caches of `isinstance`, which each fork would fill anew
        else:
            proves = code.fingerprint.endswith(registry.PROVING)
            registry.refuse_other_version(code, registry.shipped_fingerprint(code.name, proves))
            is_ours = code.name in SOLVERS
            self._function = partial(solver.solve, solver=code.name) if is_ours else registry.peer_function(code.name)

    def warm_up(self, sent: Sent, instances: Sequence[Instance], parameters: dict[str, Any]) -> None:
        """Compilation is no part of a run's time. A module that imports `solver` may well call `solve`."""
        self._receive(sent, instances)
        own, sources = self._instances.own, self._code.sources.values()
        if self._code.name in SOLVERS:
            for problem in self._problems(instances):
                prepare(self._code.name, problem, bool(parameters.get("prove")))
        elif (own is None or own.has("as_problem")) and _imports_solver(tuple(sources)):
            proves = any("prove" in text for text in (*sources, *parameters))
            for problem in {each.features: each for each in self._problems(instances)}.values():
                for name in ["hybrid"] if problem.features else ["hybrid", "paper"]:
                    prepare(name, problem, proves)

    def solve(
        self,
        sent: Sent,
        instances: Sequence[Instance],
        algorithm: Algorithm,
        seed: int,
        parameters: dict[str, Any],
        sign: int,
    ) -> Outcome:
        """An outcome with one of `answers` for each instance."""
        self._receive(sent, instances)
        self._sign = sign
        if registry.is_own(self._code.name):
            return self._solve_with_own(instances, bool(algorithm.batch), seed, parameters)
        with self._workplace.watched() if self._problem else nullcontext(FileUse()) as use:
            if self._code.name == command_line.NAME:
                outcome = self._solve_with_command(instances[0], algorithm, seed, parameters)
            else:
                outcome = self._solve_with_shipped(instances[0], seed, parameters)
        if self._code.name == command_line.NAME:
            use.named.clear()  # the command has an account of its own
            outcome = with_account(outcome, self._program_place.account(FileUse(named=self._named_in_scripts)))
        return with_account(outcome, self._workplace.account(use)) if self._problem else outcome

    def _receive(self, sent: Sent, instances: Sequence[Instance]) -> None:
        super()._receive(sent, () if self._code.name == command_line.NAME else instances)

    def _problems(self, instances: Sequence[Instance]) -> list[solver.Problem]:
        with self._workplace.loading() if self._problem else nullcontext():
            return list(map(self._instances.problem, instances))

    def _solve_with_command(
        self, instance: Instance, algorithm: Algorithm, seed: int, parameters: dict[str, Any]
    ) -> Outcome:
        def run() -> Outcome:
            folder = self._program_place.folder
            command = Command(self._code, self._instances, self._program_place.place, folder.roots, folder.temporary)
            ran = command(instance, algorithm, seed, parameters)
            room = None if self._problem else Room.of(self._instances.problem(instance))
            found = {"answers": [understood(ran.answer, ran.steps, room, self._sign)], "seconds": ran.seconds}
            return found | ({"unmatched": ran.unmatched} if ran.unmatched else {})

        floor = max(memory.children_peak_mb(), memory.peak_mb())  # a program's figure begins at its parent's
        cpu = processes.children_cpu_seconds()
        outcome = outcome_of(run)
        if not self._in_process:
            processes.end_leftovers()
        if (peak := memory.children_peak_mb()) > floor + 1:
            outcome["peak_memory_mb"] = round(peak, 1)
        return outcome | {"cpu_seconds": processes.children_cpu_seconds() - cpu}

    def _solve_with_shipped(self, instance: Instance, seed: int, parameters: dict[str, Any]) -> Outcome:
        problem, cpu = self._instances.problem(instance), processes.cpu_seconds()
        outcome = self._timed([problem], False, *self._arguments(seed, parameters))
        for answer in outcome.get("answers", ()) if self._problem else ():
            answer["solution"] = answer.get("routes")
            for name in ("claimed_score", "upper_bound", "trace"):  # they are those of the Problem, not of `evaluate`
                answer.pop(name, None)
        return outcome | {"cpu_seconds": processes.cpu_seconds() - cpu}

    def _solve_with_own(
        self, instances: Sequence[Instance], is_batch: bool, seed: int, parameters: dict[str, Any]
    ) -> Outcome:
        def run() -> Outcome:
            seed_globals(seed)
            return self._timed(given, is_batch, arguments, steps)

        # All that can be is done before the fork, after which each page that is touched must be copied.
        given = list(map(self._instances.get, instances))
        arguments, steps = self._arguments(seed, {name: self._located(value) for name, value in parameters.items()})
        return self._apart(run)

    def _located(self, value: Any) -> Any:
        """A parameter that names a tracked file leads to it from any folder and machine."""
        if not isinstance(value, str):
            return value
        working, experiment = self._setting.folders[0], self._setting.folders[-1]
        tracked = {os.path.normpath(os.path.join(self._code.root or "", name)) for name in self._code.files}
        for start in (experiment, working):
            if (path := os.path.normpath(os.path.join(start, value))) in tracked:
                return value if start == working and not os.path.isabs(value) else str(self._workplace.place(path))
        return value

    def _arguments(self, seed: int, parameters: dict[str, Any]) -> tuple[dict[str, Any], list[Progress]]:
        """Also the list in which the solver's progress will gather."""
        steps: list[Progress] = []
        return registry.arguments_for(_signature(self._function), seed, parameters, steps.append), steps

    def _timed(self, given: list[Any], is_batch: bool, arguments: dict[str, Any], steps: list[Progress]) -> Outcome:
        has_routes, count = not self._problem or registry.is_shipped(self._code.name), len(given)
        rooms = [Room.of(each) if has_routes else None for each in given]
        memory.reset_peak()
        started = time.perf_counter()
        try:
            with processes.only_this_process():
                answer = self._function(given if is_batch else given[0], **arguments)
            outcome: Outcome = {"seconds": time.perf_counter() - started, "peak_memory_mb": memory.peak_mb()}
            if is_batch and (not hasattr(answer, "__len__") or isinstance(answer, dict) or len(answer) != count):
                error = AnswerError(f"a batch of {count} needs a list of {count} answers, not {reprlib.repr(answer)}")
                return failure(error) | {"seconds": outcome["seconds"], "concerns_all": True}
            if is_batch and steps:
                outcome["ignored"], steps = ["progress"], []
            pairs = zip(answer if is_batch else [answer], rooms, strict=True)
            return outcome | {
                "answers": [outcome_of(understood, each, steps, room, self._sign) for each, room in pairs]
            }
        except (Exception, SystemExit) as error:
            return failure(error) | {"seconds": time.perf_counter() - started}


_signature = cache(inspect.signature)


@cache
def _imports_solver(sources: tuple[str, ...]) -> bool:
    return any("solver" in own_code.imported_names(source, "") for source in sources)


def _is_script(name: str, content: bytes) -> bool:
    return len(content) < 1 << 20 and (name.endswith((".py", ".sh")) or content.startswith(b"#!"))
