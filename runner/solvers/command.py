"""Runs any program as a solver, and reads its answer."""

import json
import os
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from runner.output.messages import cause_of_exit
from runner.problems.instance_reader import InstanceReader
from runner.problems.own_problem import OwnProblem
from runner.solvers import command_line
from runner.solvers.printed import Printed, without_escapes
from runner.solvers.registry import VersionMismatchError
from runner.solvers.tracking import digest_of
from runner.storage.run_plan import Algorithm, Instance, SolverCode
from solver import InputError, Problem, Progress
from solver.formats import chao_rows, problem_text, read_solution

LARGEST_ANSWER = 10_000_000  # bytes


class CommandError(Exception):
    """Its message is the run's cause of failure."""


class Ran(NamedTuple):
    answer: dict[str, Any]
    seconds: float  # from the program's start to its end
    steps: list[Progress]
    unmatched: list[str]  # the metrics that it did not print


@dataclass(frozen=True)
class Command:
    code: SolverCode
    instances: InstanceReader
    place: Callable[[str | Path], Path]  # where a whole path of the user's is in the run's folder
    mirrored: Sequence[str]  # the user's folders that are in there
    temporary: str

    def __call__(self, given: Instance, algorithm: Algorithm, seed: int, parameters: dict[str, Any]) -> Ran:
        suffix, own = command_line.FORMATS[parameters.get("instance_format", "json")], self.instances.own
        named, printed = command_line.placeholders(parameters["command"]), Printed(algorithm)
        instance, solution = (Path(self.temporary, name) for name in (f"instance{suffix}", "solution"))
        if own:
            instance = self.instances.write_files(given, Path(self.temporary, "instance"))
        else:
            problem = self.instances.problem(given)
            instance.write_text(problem_text(problem, suffix), encoding="utf-8")
        values = {"name": given.member if own and given.member else given.name} | parameters
        values |= {"instance": str(instance), "solution": str(solution), "seed": seed}
        values |= {"build": str(self.place(self.code.build))} if self.code.build else {}
        words = [command_line.filled(word, values) for word in command_line.words_of(parameters["command"])]
        words = [self._program(words[0]), *map(self._relocated, words[1:])]
        prints_it, folder = "solution" not in named, self.place(self.code.root or "")
        settings = os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), self.temporary) | {"PWD": str(folder)}
        with (
            open(os.devnull if "instance" in named else instance, "rb") as piped,
            open(solution if prints_it else os.devnull, "wb") as answer,
        ):
            try:
                status = printed.run(words, answer if prints_it else None, cwd=folder, stdin=piped, env=settings)
            except (OSError, ValueError) as error:
                raise CommandError(f"the program could not be started: {error}") from None
        if prints_it:
            with solution.open("rb") as text:
                sys.stdout.write(text.read(LARGEST_ANSWER).decode(errors="replace"))
        if status:
            raise CommandError(cause_of_exit(status))
        written = _text_of(solution, prints_it)
        found = _own_answer(own, written) if own else _answer(problem, solution, written, suffix)
        earlier = found.get("metrics", {})
        found["metrics"] = earlier | printed.metrics if isinstance(earlier, dict) else printed.metrics or earlier
        return Ran(found, printed.seconds, printed.steps, printed.unmatched)

    def _program(self, word: str) -> str:
        root = self.code.root or ""
        for name, digest in self.code.installed.items():
            if (path := command_line.installed_program(Path(root), name)) is None or digest_of(path) != digest:
                raise VersionMismatchError(f"this worker has {'another version of' if path else 'no'} {name}")
        if word in self.code.installed:
            return str(command_line.installed_program(Path(root), word))
        return self._relocated(word) if os.path.isabs(word) else str(self.place(os.path.join(root, word)))

    def _relocated(self, word: str) -> str:
        """A whole path leads to the run's folder. A file from elsewhere stays there if this machine has it too."""
        for name, digest in self.code.files.items() if str(self.place(os.sep)) not in word else ():
            is_mirrored = any(map(Path(name).is_relative_to, self.mirrored))
            if os.path.isabs(name) and name in word and (is_mirrored or digest_of(Path(name)) != digest):
                return word.replace(name, str(self.place(name)))
        return word


def _text_of(path: Path, was_printed: bool) -> str:
    if not path.is_file() or not path.stat().st_size:
        did = "printed nothing" if was_printed else "wrote nothing to {solution}"
        raise CommandError(f"no answer: the program {did}. For no stops at all, write an empty line")
    if path.stat().st_size > LARGEST_ANSWER:
        raise CommandError(f"garbled answer: it has over {LARGEST_ANSWER:,} bytes")
    return without_escapes(path.read_bytes()).decode("utf-8-sig", errors="replace")


def _own_answer(own: OwnProblem, text: str) -> dict[str, Any]:
    """The solution alone, or a mapping as a Python solver returns it."""
    try:
        found = own.read_solution(text) if own.has("read_solution") else json.loads(text)
    except json.JSONDecodeError as error:
        raise CommandError(f"garbled answer: it is no JSON ({error}), and {own.name} has no read_solution") from None
    return dict(found) if isinstance(found, dict) and "solution" in found else {"solution": found}


def _answer(problem: Problem, path: Path, text: str, suffix: str) -> dict[str, Any]:
    ids = {str(point): point for point in problem.ids}
    if suffix == ".txt":
        ids = {str(number): problem.ids[row] for number, row in enumerate(chao_rows(problem))}
    try:
        path.write_text(text, encoding="utf-8")
        answer = read_solution(path) if text.lstrip().startswith("{") else {"routes": _lines(text, ids)}
    except InputError as error:
        raise CommandError(f"garbled answer{str(error).removeprefix(str(path))}") from None
    if unknown := [stop for route in answer["routes"] for stop in route if str(stop) not in ids]:
        raise CommandError(f"garbled answer: {unknown[0]!r:.60} is not the id of a point")
    routes = [[ids[str(stop)] for stop in route] for route in answer["routes"]]
    return {name: value for name, value in answer.items() if name != "trace"} | {"routes": routes}


def _lines(text: str, ids: dict[str, Any]) -> list[list[str]]:
    """Tabs or commas separate the ids of a line if those have spaces in them."""

    def route_in(line: str) -> list[str]:
        for separator in ("\t", ","):
            if set(stops := [stop.strip() for stop in line.split(separator)]) <= ids.keys():
                return stops
        return re.findall(r"[^\s,]+", line)

    return [route_in(line) for line in text.splitlines()]
