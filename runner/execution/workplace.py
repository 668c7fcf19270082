"""Where a user's code runs, and the account of what each run read and wrote there."""

import os
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, chdir, contextmanager
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from runner.execution.answers import Outcome
from runner.execution.file_use import FileUse, watching
from runner.execution.readings import PATTERN, digest_of_matches
from runner.execution.run_folder import RunFolder, Traces
from runner.solvers.system import is_in_a_package, is_of_the_system
from runner.solvers.tracking import digest_of
from runner.storage.run_plan import SolverCode

SHARED = (
    "it used {}, which lies outside the run's own folder and has changed since the experiment began. Runs cannot share "
    "a file: write to a relative path, or to tempfile's folder"
)
ACCOUNT = ("read", "outside", "written")


def with_account(outcome: Outcome, account: Outcome) -> Outcome:
    """Adds what a further part of a run read and wrote. The first error stays."""
    both = {name: outcome[name] | account[name] for name in ACCOUNT if name in outcome and name in account}
    return account | outcome | both


class Workplace:
    """`folders` are the current one and the experiment's. `began` is when the experiment did."""

    def __init__(
        self, scratch: Path, codes: Sequence[SolverCode], folders: Sequence[str], began: float, is_for_python: bool
    ) -> None:
        roots = [folder for code in codes for folder in (code.build, code.root, code.working_folder) if folder]
        self.folder = RunFolder(scratch, [*roots, *folders], links_the_rest=is_for_python)
        self._codes, self._began = codes, began
        self._sources = {os.path.join(code.root or "", name) for code in codes for name in code.sources}
        self._loaded = Traces()  # what loading read counts for every run
        self._read_outside: set[str] = set()  # likewise
        self._matches = cache(self._digest_of_matches)

    def place(self, path: str | Path) -> Path:
        return Path(self.folder.place(path))

    def give(self, contents: dict[str, bytes]) -> None:
        """The codes' files as they were fingerprinted. `contents` are by digest."""
        for code in self._codes:
            files = {name: text.encode() for name, text in code.sources.items()}
            files |= {name: contents[digest] for name, digest in code.files.items()}
            self.folder.give({os.path.join(code.root or "", name): each for name, each in files.items()})

    @contextmanager
    def entered(self) -> Iterator[None]:
        """Imports and temporary files go to the run's folder."""

        def moved(entry: str) -> str:
            path = os.path.abspath(entry)
            is_theirs = any(map(Path(path).is_relative_to, self.folder.roots)) and not is_of_the_system(path)
            return self.folder.place(path) if is_theirs else entry

        before = list(sys.path), tempfile.tempdir, dict(os.environ)
        sys.path[:], tempfile.tempdir = map(moved, sys.path), self.folder.temporary
        os.environ |= dict.fromkeys(("TMPDIR", "TEMP", "TMP"), self.folder.temporary)
        os.environ.pop("PWD", None)
        try:
            yield
        finally:
            sys.path[:], tempfile.tempdir = before[:2]
            os.environ.clear()
            os.environ.update(before[2])

    @contextmanager
    def watched(self, working_folder: str | None = None) -> Iterator[FileUse]:
        with ExitStack() as stack:
            stack.enter_context(chdir(self.folder.place(working_folder or self.folder.roots[0])))
            yield stack.enter_context(watching(self._before_change, self.folder.top))

    @contextmanager
    def loading(self, working_folder: str | None = None) -> Iterator[None]:
        """What the user's code does here, it has done for every run that follows."""
        with self.watched(working_folder) as use:
            yield
        traces = self.folder.settle()
        self._read_outside |= self._add_use(use, traces)
        self._loaded.read |= traces.read

    def account(self, use: FileUse) -> Outcome:
        """Ends a run. `read` has digests by whole path, and `outside` those paths that lead to no run's folder."""
        traces = self.folder.put_back()
        outside = self._add_use(use, traces) | self._read_outside
        read = {path: each for path, each in (self._loaded.read | traces.read).items() if not self._is_left_out(path)}
        spoiled = [*traces.spoiled, *(path for path in outside if self._is_new(path))]
        outcome: Outcome = {"read": read, "outside": outside & read.keys()} if read else {}
        if traces.written:
            top = os.fsencode(self.folder.top)  # text that names the run's folder must outlive it
            outcome["written"] = {
                path: content if content is None or b"\0" in content else content.replace(top, b"")
                for path, content in traces.written.items()
            }
        if path := next((path for path in sorted(spoiled) if path in read), None):
            outcome["error"] = SHARED.format(path)
        return outcome

    def _add_use(self, use: FileUse, traces: Traces) -> set[str]:
        """Adds what Python saw. Returns the paths among those that lie outside the run's folder."""
        folder, outside = self.folder, set[str]()
        for place in (each for each in use.read | use.named if folder.holds(each) and not folder.is_given(each)):
            path, digest = folder.original(place), folder.digest_at(place)
            is_own_file = digest is None and (place in use.written or path in traces.written or os.path.isdir(place))
            if not (is_own_file or is_in_a_package(path) or self._is_of_a_tool(path)):
                traces.read.setdefault(path, digest)
                if not folder.is_watched(place) and self._is_new(path):
                    traces.spoiled.append(path)
        for place, pattern in (each for each in use.listed if folder.holds(each[0]) and os.path.isdir(each[0])):
            traces.read[folder.original(place) + PATTERN + pattern] = self._matches(place, pattern)
        inside = {os.path.realpath(path) for path in traces.read} if use.read | use.named else set()
        named = {path for path in use.named if not self._is_new(path)}  # the others are a program's output
        for path in (use.read | named) - self._sources - inside:
            is_ours = Path(path).is_relative_to(Path(folder.top).parent)
            if not is_ours and (path in named or not self._is_of_a_tool(path)) and os.path.isfile(path):
                traces.read[path] = digest_of(Path(path))
                outside.add(path)
        return outside

    def _before_change(self, place: str, keeps_content: bool) -> None:
        if self.folder.holds(place):
            self.folder.make_private(place, keeps_content)

    def _digest_of_matches(self, place: str, pattern: str) -> str:
        return digest_of_matches(place, pattern, self.folder.is_made)

    def _is_new(self, path: str) -> bool:
        """A time in the future comes from another machine's clock, and says nothing."""
        return os.path.isfile(path) and self._began < os.path.getmtime(path) < time.time() + 1

    def _is_of_a_tool(self, path: str) -> bool:
        """Tools keep their state in hidden folders. Within the user's own folders, only git's is passed over."""
        if any(map(Path(path).is_relative_to, self.folder.roots)):
            return ".git" in Path(path).parts
        return is_of_the_system(path) or any(part.startswith(".") for part in Path(path).parts)

    def _is_left_out(self, path: str) -> bool:
        """By a pattern of `files` that begins with an exclamation mark."""
        return any(
            fnmatchcase(name, pattern)
            for code in self._codes
            for pattern in code.left_out
            for name in (path, Path(os.path.relpath(path, code.root or ".")).as_posix())
        )
