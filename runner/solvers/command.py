"""Runs any program as a solver, in a fresh folder that holds its tracked files and nothing else."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from runner.output.messages import cause_of_exit
from runner.solvers import command_line
from runner.solvers.copies import VersionMismatchError, place_in
from runner.solvers.tracking import digest_of
from runner.storage.run_plan import SolverCode
from solver import InputError, Problem
from solver.formats import chao_rows, problem_text, read_solution

LARGEST_ANSWER = 10_000_000  # bytes
LARGEST_COPY = 1_000_000  # bytes; larger files are linked


class CommandError(Exception):
    """Its message is the run's cause of failure."""


class Command:
    def __init__(self, code: SolverCode, copy: Path) -> None:
        self._code, self._copy = code, copy

    def __call__(self, problem: Problem, seed: int, parameters: dict[str, Any]) -> tuple[dict[str, Any], float]:
        """The answer, and the seconds from the program's start to its end."""
        suffix = command_line.FORMATS[parameters.get("instance_format", "json")]
        named = command_line.placeholders(parameters["command"])
        with tempfile.TemporaryDirectory(dir=self._copy.parent, ignore_cleanup_errors=True) as scratch:
            instance, solution, files = (Path(scratch, name) for name in (f"instance{suffix}", "solution", "files"))
            instance.write_text(problem_text(problem, suffix), encoding="utf-8")
            shutil.copytree(self._copy, files, copy_function=_copy_or_link)
            values = parameters | {"instance": str(instance), "solution": str(solution), "seed": seed}
            words = [command_line.filled(word, values) for word in command_line.words_of(parameters["command"])]
            words = [self._program(words[0], files), *(self._relocated(word, files) for word in words[1:])]
            printed = Path(scratch, "printed") if "solution" in named else solution
            with open(os.devnull if "instance" in named else instance, "rb") as given, printed.open("wb") as answer:
                started = time.perf_counter()
                try:
                    status = subprocess.call(
                        words,
                        cwd=place_in(files, self._code),
                        stdin=given,
                        stdout=answer if printed == solution else None,
                    )
                except (OSError, ValueError) as error:
                    raise CommandError(f"the program could not be started: {error}") from None
                seconds = time.perf_counter() - started
            if printed == solution:
                with solution.open("rb") as text:
                    sys.stdout.write(text.read(LARGEST_ANSWER).decode(errors="replace"))
            if status:
                raise CommandError(cause_of_exit(status))
            return _answer(problem, solution, suffix, was_printed=printed == solution), seconds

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
        for name, digest in self._code.files.items():
            if os.path.isabs(name) and name in word and digest_of(Path(name)) != digest:
                return word.replace(name, str(place_in(files, self._code, name)))
        return word


def _copy_or_link(source: str, target: str) -> None:
    (os.link if os.path.getsize(source) > LARGEST_COPY else shutil.copy)(source, target)


def _answer(problem: Problem, path: Path, suffix: str, was_printed: bool) -> dict[str, Any]:
    if not path.is_file() or not path.stat().st_size:
        did = "printed nothing" if was_printed else "wrote nothing to {solution}"
        raise CommandError(f"no answer: the program {did}. For no stops at all, write an empty line")
    if path.stat().st_size > LARGEST_ANSWER:
        raise CommandError(f"garbled answer: it has over {LARGEST_ANSWER:,} bytes")
    text = path.read_bytes().decode("utf-8-sig", errors="replace")
    ids = {str(point): point for point in problem.ids}
    if suffix == ".txt":
        ids = {str(number): problem.ids[row] for number, row in enumerate(chao_rows(problem))}
    try:
        answer = read_solution(path) if text.lstrip().startswith("{") else {"routes": _lines(text, ids)}
    except InputError as error:
        raise CommandError(f"garbled answer{str(error).removeprefix(str(path))}") from None
    for stop in (stop for route in answer["routes"] for stop in route if str(stop) not in ids):
        raise CommandError(f"garbled answer: {stop!r:.60} is not the id of a point")
    routes = [[ids[str(stop)] for stop in route] for route in answer["routes"]]
    return {"routes": routes, "score": answer.get("score")}


def _lines(text: str, ids: dict[str, Any]) -> list[list[str]]:
    """Tabs or commas separate the ids of a line if those have spaces in them."""

    def route_in(line: str) -> list[str]:
        for separator in ("\t", ","):
            if set(stops := [stop.strip() for stop in line.split(separator)]) <= ids.keys():
                return stops
        return re.findall(r"[^\s,]+", line)

    return [route_in(line) for line in text.splitlines()]
