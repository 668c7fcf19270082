"""Instances that workers read for themselves: those of a user's own problem, and those of an .npz file."""

import glob
import hashlib
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, chdir, contextmanager, redirect_stdout
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from runner.execution.file_use import watching
from runner.execution.host import seed_globals
from runner.experiment.schema import ExperimentFile, working_folder
from runner.output.messages import tell
from runner.problems.faults import fault_of
from runner.problems.own_problem import OwnProblem, OwnProblemError
from runner.solvers import own_code, own_import
from runner.solvers.registry import with_files
from runner.storage.run_plan import Instance, InstanceFile, SolverCode
from runner.storage.store import FileContents
from solver import InputError, Problem, ProblemWarning
from solver.errors import listing
from solver.formats import Document, ProblemArrays

OWN_FILES = "Own files"
Result = TypeVar("Result")


@dataclass(frozen=True)
class Member:
    instance: Instance
    source: FileContents = field(compare=False)
    problem: Callable[[], Problem] = field(compare=False)

    @property
    def name(self) -> str:
        return self.instance.name

    def named(self, name: str) -> "Member":
        return replace(self, instance=replace(self.instance, name=name))


def members_of_arrays(path: Path, name: str | None) -> Iterator[Member]:
    source, stem = _contents(path, [], name), name or path.stem
    arrays = ProblemArrays(path, source.main)
    if arrays.unused:
        tell(f"Warning: {path}: these arrays are not used: {listing(arrays.unused)}.")
    attributes: dict[str, float | str] = {"size": arrays.points, "routes": 1}
    for number in arrays:
        facts = (f"{stem}-{number}", arrays.digest(number), stem)
        instance = Instance(*facts, size=arrays.points, file=source.file.key, member=number, attributes=attributes)
        yield Member(instance, source, partial(arrays.__getitem__, number))


class _WorkingFolder:
    """Where a problem's relative paths start: as a solver's, or beside the experiment if its files are only there."""

    def __init__(self, usual: Path, experiment_folder: Path, files: list[str]) -> None:
        self._other = experiment_folder
        are_here = not files or any(glob.glob(pattern, root_dir=usual, recursive=True) for pattern in files)
        self.path = usual if are_here else experiment_folder

    def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        try:
            with chdir(self.path):
                return function(*arguments)
        except (FileNotFoundError, OwnProblemError) as error:
            if self.path == self._other or not isinstance(error.__cause__ or error, FileNotFoundError):
                raise
        self.path = self._other
        return self.call(function, *arguments)


@dataclass(frozen=True)
class LoadedProblem:
    code: SolverCode
    functions: OwnProblem
    folder: Path  # the experiment's
    working_folder: _WorkingFolder

    @property
    def code_for_workers(self) -> SolverCode:
        """Ask for it once the instances are read."""
        return replace(self.code, working_folder=str(self.working_folder.path))

    def members(self, path: Path, name: str | None) -> Iterator[Member]:
        """An instance's digest covers the problem's code, since that decides what a score means."""
        seed_globals(0)
        path = path.resolve()
        with _files_opened(
            self.folder, path.parent, Path(self.code.root or self.folder), self.working_folder.path
        ) as opened:
            found = self.working_folder.call(self.functions.read, path)
        source = _contents(path, opened, name)
        for member, content in found.items():
            digest = source.file.digest_for(self.code.fingerprint, member)
            shown = name or path.stem if member is None else f"{name}-{member}" if name else member
            group = OWN_FILES if len(found) == 1 else name or path.stem
            instance = Instance(
                shown, digest, group, file=source.file.key, member=member, attributes=self._described(content)
            )
            yield Member(instance, source, partial(self._as_problem, content))

    def _described(self, content: object) -> dict[str, float | str]:
        """A fault is only a warning, since an older module may have a `describe` for another purpose."""
        try:
            with redirect_stdout(sys.stderr):
                return self.working_folder.call(self.functions.describe, content)
        except OwnProblemError as error:
            warnings.warn(f"an instance has no attributes, as {error}", ProblemWarning, stacklevel=1)
            return {}

    def _as_problem(self, content: object) -> Problem:
        with redirect_stdout(sys.stderr):
            return self.working_folder.call(self.functions.as_problem, content)


@contextmanager
def loaded_problem(document: Document, file: ExperimentFile) -> Iterator[LoadedProblem | None]:
    """None if the experiment is on our own problem."""
    if file.problem is None:
        if file.objective == "minimize" or file.files:
            key = "objective" if file.objective == "minimize" else "files"
            raise document.error((key,), f"this {key} needs a problem of your own. Name its module under `problem:`.")
        yield None
        return
    folder = document.folder.resolve()
    working = _WorkingFolder(working_folder(document), folder, file.files)
    with ExitStack() as imports:
        try:
            code = own_code.find(f"{file.problem}:evaluate", folder)
            root = Path(code.root or folder)
            try:
                with _files_opened(root, folder, working.path) as opened:
                    module = working.call(lambda: imports.enter_context(own_import.imported_module(code, root)))
            except (Exception, SystemExit) as error:
                raise OwnProblemError(f"{file.problem} cannot be loaded: {fault_of(error)}") from None
            functions = OwnProblem(module, file.problem)
            code = with_files(code, folder, [os.path.relpath(path, folder) for path in opened], file.files)
        except InputError as error:
            raise document.error(("problem",), error) from None
        yield LoadedProblem(code, functions, folder, working)


@contextmanager
def _files_opened(*folders: Path) -> Iterator[list[Path]]:
    """Afterwards, the list has the data files within these folders that the user's code has read."""
    opened = list[Path]()
    with redirect_stdout(sys.stderr), watching() as use:
        yield opened
    for path in sorted({Path(name).resolve() for name in use.read | use.named if not name.endswith(".py")}):
        ways = [path.relative_to(folder) for folder in folders if path.is_relative_to(folder)]
        if ways and path.is_file() and not any(part.startswith(".") for part in ways[0].parts):
            opened.append(path)


def _contents(path: Path, others: list[Path], name: str | None) -> FileContents:
    by_path = {str(each): each.read_bytes() for each in dict.fromkeys([path.resolve(), *others])}
    digests = {each: hashlib.sha256(content).hexdigest() for each, content in by_path.items()}
    file = InstanceFile(str(path.resolve()), digests, name)
    return FileContents(file, {digests[each]: content for each, content in by_path.items()})
