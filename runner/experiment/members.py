"""Instances that workers read for themselves: those of a user's own problem, and those of an .npz file."""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from runner.execution.host import seed_globals, watcher
from runner.execution.untracked import MOST_NAMED
from runner.experiment.schema import ExperimentFile
from runner.experiment.yaml_file import Document
from runner.output.messages import tell
from runner.problems.faults import fault_of
from runner.problems.own_problem import OwnProblem, OwnProblemError
from runner.solvers import own_code, own_import
from runner.solvers.registry import with_files
from runner.solvers.tracking import MOST_FILES
from runner.storage.run_plan import Instance, InstanceFile, SolverCode, short_hash
from runner.storage.store import FileContents
from solver import InputError, Problem
from solver.errors import listing
from solver.formats import ProblemArrays

OWN_FILES = "Own files"


@dataclass(frozen=True)
class Member:
    instance: Instance
    source: FileContents = field(compare=False)
    problem: Callable[[], Problem] = field(compare=False)

    @property
    def name(self) -> str:
        return self.instance.name


def members_of_arrays(path: Path, name: str | None) -> Iterator[Member]:
    source, stem = _contents(path, [], name), name or path.stem
    arrays = ProblemArrays(path, source.main)
    if arrays.unused:
        tell(f"Warning: {path}: these arrays are not used: {listing(arrays.unused)}.")
    for number in arrays:
        facts = (f"{stem}-{number}", arrays.digest(number), stem)
        instance = Instance(*facts, size=arrays.points, file=source.file.key, member=number)
        yield Member(instance, source, partial(arrays.__getitem__, number))


@dataclass(frozen=True)
class LoadedProblem:
    code: SolverCode
    functions: OwnProblem
    folder: Path  # the experiment's

    def members(self, path: Path, name: str | None) -> Iterator[Member]:
        """An instance's digest covers the problem's code, since that decides what a score means."""
        seed_globals(0)
        with _files_opened(self.code, self.folder, path.resolve().parent) as opened:
            found = self.functions.read(path.resolve())
        source = _contents(path, opened, name)
        for member, content in found.items():
            digest = short_hash(self.code.fingerprint, sorted(source.contents), member)
            shown = name or path.stem if member is None else f"{name}-{member}" if name else member
            group = OWN_FILES if len(found) == 1 else name or path.stem
            instance = Instance(shown, digest, group, file=source.file.key, member=member)
            yield Member(instance, source, partial(self._as_problem, content))

    def _as_problem(self, content: object) -> Problem:
        with redirect_stdout(sys.stderr):
            return self.functions.as_problem(content)


@contextmanager
def loaded_problem(document: Document, file: ExperimentFile) -> Iterator[LoadedProblem | None]:
    """None if the experiment is on our own problem."""
    if file.problem is None:
        for key in ["objective"] * (file.objective == "minimize") + ["files"] * bool(file.files):
            raise document.error((key,), f"this {key} needs a problem of your own. Name its module under `problem:`.")
        yield None
        return
    folder = document.folder.resolve()
    with ExitStack() as imports:
        try:
            code = own_code.find(f"{file.problem}:evaluate", folder)
            root = Path(code.root or folder)
            try:
                with _files_opened(code, root) as opened:
                    module = imports.enter_context(own_import.imported_module(code, root))
            except (Exception, SystemExit) as error:
                raise OwnProblemError(f"{file.problem} cannot be loaded: {fault_of(error)}") from None
            functions = OwnProblem(module, file.problem)
            code = with_files(code, folder, [os.path.relpath(path, folder) for path in opened], file.files)
        except InputError as error:
            raise document.error(("problem",), error) from None
        yield LoadedProblem(code, functions, folder)


@contextmanager
def _files_opened(code: SolverCode, *folders: Path) -> Iterator[list[Path]]:
    """Afterwards, the list has the data files within these folders that the user's code has read."""
    opened, watching = list[Path](), watcher()
    watching.seen.clear()
    watching.most_named = MOST_FILES
    watching.watch(code, *folders)
    try:
        with redirect_stdout(sys.stderr):
            yield opened
    finally:
        watching.rest()
        watching.most_named = MOST_NAMED
    paths = (folders[0] / name for name in sorted(watching.seen) if not name.endswith(".py"))
    opened += [path for path in paths if path.is_file() and any(map(path.is_relative_to, folders))]


def _contents(path: Path, others: list[Path], name: str | None) -> FileContents:
    by_path = {str(each): each.read_bytes() for each in dict.fromkeys([path.resolve(), *others])}
    digests = {each: hashlib.sha256(content).hexdigest() for each, content in by_path.items()}
    file = InstanceFile(str(path.resolve()), digests, name)
    return FileContents(file, {digests[each]: content for each, content in by_path.items()})
