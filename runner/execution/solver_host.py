"""Loads one solver and makes its runs, each from the same state."""

import inspect
import os
import reprlib
import time
from collections.abc import Sequence
from contextlib import ExitStack
from functools import cache, partial
from pathlib import Path
from typing import Any

import solver
from runner.execution import memory, processes
from runner.execution.answers import AnswerError, Outcome, Room, failure, understood
from runner.execution.host import Host, outcome_of, seed_globals, watcher
from runner.problems.instance_reader import Sent
from runner.solvers import command_line, copies, own_code, own_import, registry
from runner.solvers.command import Command
from runner.solvers.tracking import is_file
from runner.storage.run_plan import Algorithm, Instance, SolverCode
from solver import Progress
from solver.toolkit import SOLVERS, prepare


class SolverHost(Host):
    def __init__(self, code: SolverCode, problem: SolverCode | None, scratch: Path, in_process: bool = False) -> None:
        super().__init__(code, problem, scratch, in_process)
        self._folder = Path(code.root or "")
        self._function: registry.SolverFunction
        self._imports, self._sign = ExitStack(), 1

    def load(self, contents: dict[str, bytes]) -> None:
        super().load(contents)
        code = self._code
        if code.root is not None:
            copies.write_copy(self._copy, code, contents)
        if code.name == command_line.NAME:
            return
        if registry.is_own(code.name):
            if not code.sources:
                copies.refuse_other_version(code, own_code.installed_fingerprint(code.name))
            self._import(use_copy=not (copies.has_sources(code) and copies.is_intact(code)))
            return
        proves = code.fingerprint.endswith(registry.PROVING)
        copies.refuse_other_version(code, registry.shipped_fingerprint(code.name, proves))
        is_ours = code.name in SOLVERS
        self._function = partial(solver.solve, solver=code.name) if is_ours else registry.peer_function(code.name)

    def warm_up(self, sent: Sent, instances: Sequence[Instance], parameters: dict[str, Any]) -> None:
        """Compilation is no part of a run's time. A module that imports `solver` may well call `solve`."""
        self._instances.receive(sent)
        own, sources = self._instances.own, self._code.sources.values()
        if self._code.name in SOLVERS:
            for instance in instances:
                prepare(self._code.name, self._instances.problem(instance), bool(parameters.get("prove")))
        elif (own is None or own.has("as_problem")) and _imports_solver(tuple(sources)):
            proves = any("prove" in text for text in (*sources, *parameters))
            for problem in {each.features: each for each in map(self._instances.problem, instances)}.values():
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
        reader, is_shipped = self._instances, registry.is_shipped(self._code.name)
        reader.receive(sent)
        self._sign = sign
        seed_globals(0)
        is_command = self._code.name == command_line.NAME
        given = [] if is_command else list(map(reader.problem if is_shipped else reader.get, instances))
        cpu = processes.cpu_seconds()
        try:
            if is_command:
                outcome = self._solve_with_command(instances[0], algorithm, seed, parameters)
            elif is_shipped:
                outcome = self._solve_with_shipped(given[0], seed, parameters)
            else:
                outcome = self._solve_with_own(given, bool(algorithm.batch), seed, parameters)
        finally:
            if not self._in_process:
                processes.end_leftovers()
        return outcome | {"cpu_seconds": processes.cpu_seconds() - cpu}

    def close(self) -> None:
        self._imports.close()
        super().close()
        if registry.is_own(self._code.name):
            watcher().rest()

    def _import(self, use_copy: bool) -> None:
        """From the user's own folder if it holds these very files, since data may lie beside them."""
        self._imports.close()
        if use_copy:
            self._folder = copies.place_in(self._copy, self._code)
        seed_globals(0)
        watcher().seen.clear()
        watcher().watch(self._code, self._folder)
        self._function = self._imports.enter_context(own_import.imported(self._code, self._folder))
        watcher().rest()
        understood([[0]], [], Room(1, 1))  # fills the caches of `isinstance`, which each fork would otherwise fill anew

    def _solve_with_command(
        self, instance: Instance, algorithm: Algorithm, seed: int, parameters: dict[str, Any]
    ) -> Outcome:
        floor = max(memory.children_peak_mb(), memory.peak_mb())  # a program's figure begins at its parent's
        ran = Command(self._code, self._copy, self._instances)(instance, algorithm, seed, parameters)
        room = None if self._problem else Room.of(self._instances.problem(instance))
        outcome: Outcome = {"answers": [understood(ran.answer, ran.steps, room, self._sign)], "seconds": ran.seconds}
        if ran.unmatched:
            outcome["unmatched"] = ran.unmatched
        if (peak := memory.children_peak_mb()) > floor + 1:
            outcome["peak_memory_mb"] = round(peak, 1)
        return outcome

    def _solve_with_shipped(self, problem: solver.Problem, seed: int, parameters: dict[str, Any]) -> Outcome:
        outcome = self._timed([problem], False, *self._arguments(seed, parameters))
        for answer in outcome.get("answers", ()) if self._problem else ():
            answer["solution"] = answer.get("routes")
            for name in ("claimed_score", "upper_bound", "trace"):  # they are those of the Problem, not of `evaluate`
                answer.pop(name, None)
        return outcome

    def _solve_with_own(self, given: list[Any], is_batch: bool, seed: int, parameters: dict[str, Any]) -> Outcome:
        def is_stale() -> bool:
            return self._folder == Path(self._code.root or "") and not copies.is_intact(self._code)

        def run() -> Outcome:
            seed_globals(seed)
            watcher().resume()
            outcome = self._timed(given, is_batch, arguments, steps)
            return outcome | ({"untracked": sorted(watcher().seen)} if watcher().seen else {})

        if is_stale():
            self._import(use_copy=True)
        # All that can be is done before the fork, after which each page that is touched must be copied.
        arguments, steps = self._arguments(seed, {name: self._located(value) for name, value in parameters.items()})
        return self._apart(run) | ({"error": "the solver's files changed during the run"} if is_stale() else {})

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
