"""Runs any program as a solver, in a fresh folder that holds its tracked files and nothing else."""

import json
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from runner.output.messages import cause_of_exit
from runner.problems.instance_reader import InstanceReader
from runner.problems.own_problem import OwnProblem
from runner.solvers import command_line
from runner.solvers.copies import VersionMismatchError, place_in
from runner.solvers.printed import Printed, without_escapes
from runner.solvers.tracking import digest_of
from runner.storage.run_plan import Algorithm, Instance, SolverCode
from solver import InputError, Problem, Progress
from solver.formats import chao_rows, problem_text, read_solution

LARGEST_ANSWER = 10_000_000  # bytes
LARGEST_COPY = 1_000_000  # bytes; larger files are linked


class CommandError(Exception):
    """Its message is the run's cause of failure."""


class Ran(NamedTuple):
    answer: dict[str, Any]
    seconds: float  # from the program's start to its end
    steps: list[Progress]
    unmatched: list[str]  # the metrics that it did not print


class Command:
    def __init__(self, code: SolverCode, copy: Path, instances: InstanceReader) -> None:
        self._code, self._copy, self._instances = code, copy, instances

    def __call__(self, given: Instance, algorithm: Algorithm, seed: int, parameters: dict[str, Any]) -> Ran:
        suffix, own = command_line.FORMATS[parameters.get("instance_format", "json")], self._instances.own
        named, printed = command_line.placeholders(parameters["command"]), Printed(algorithm)
        with tempfile.TemporaryDirectory(dir=self._copy.parent, ignore_cleanup_errors=True) as scratch:
            instance, solution, files = (Path(scratch, name) for name in (f"instance{suffix}", "solution", "files"))
            if own:
                instance = self._instances.write_files(given, Path(scratch, "instance"))
            else:
                problem = self._instances.problem(given)
                instance.write_text(problem_text(problem, suffix), encoding="utf-8")
            shutil.copytree(self._copy, files, copy_function=_copy_or_link)
            values = {"name": given.member if own and given.member else given.name} | parameters
            values |= {"instance": str(instance), "solution": str(solution), "seed": seed}
            values |= {"build": str(place_in(files, self._code, self._code.build))} if self._code.build else {}
            words = [command_line.filled(word, values) for word in command_line.words_of(parameters["command"])]
            words = [self._program(words[0], files), *(self._relocated(word, files) for word in words[1:])]
            prints_it = "solution" not in named
            with (
                open(os.devnull if "instance" in named else instance, "rb") as piped,
                open(solution if prints_it else os.devnull, "wb") as answer,
            ):
                try:
                    folder = place_in(files, self._code)
                    status = printed.run(words, answer if prints_it else None, cwd=folder, stdin=piped)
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

    def _program(self, word: str, files: Path) -> str:
        if word not in self._code.installed:
            is_in_place = os.path.isabs(word) and self._relocated(word, files) == word
            return word if is_in_place else str(place_in(files, self._code, word))
        path = command_line.installed_program(Path(self._code.root or ""), word)
        if path is None or digest_of(path) != self._code.installed[word]:
            raise VersionMismatchError(f"this worker has {'another version of' if path else 'no'} {word}")
        return str(path)

    def _relocated(self, word: str, files: Path) -> str:
        """A whole path leads to the copy, unless this machine has the same file there."""
        for name, digest in self._code.files.items() if str(files) not in word else ():
            if os.path.isabs(name) and name in word and digest_of(Path(name)) != digest:
                return word.replace(name, str(place_in(files, self._code, name)))
        return word


def _copy_or_link(source: str, target: str) -> None:
    (os.link if os.path.getsize(source) > LARGEST_COPY else shutil.copy)(source, target)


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
