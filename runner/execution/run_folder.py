"""A private image of the user's folders, in which runs work one after another. It is put back after each.

Whole paths are mirrored, so every relative path leads where it did. Small files are copies, and large ones are links.
Their access times, which start at zero, show what a run read, whichever program or library did the reading.
"""

import hashlib
import os
import re
import shutil
import stat
import time
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from runner.execution.scratch import is_scratch
from runner.solvers.system import is_environment
from runner.solvers.tracking import digest_of
from runner.storage.store import holds_results

MOST_WATCHED = 1000  # files and folders, the nearest first; each costs every run a few microseconds
LARGEST_COPY, MOST_COPIED = 1 << 20, 32 << 20  # bytes
MOST_KEPT_BYTES, MOST_KEPT_FILES = 10_000_000, 1000  # of what one run writes
_CACHE = "__pycache__"


class _File(NamedTuple):
    """What a watched file is put back from."""

    origin: str | bytes  # a path, or the content itself
    is_link: bool = False
    is_given: bool = False  # it is fingerprinted already, or the run's own code made it
    digest: str | None = None  # of a copy
    stamp: tuple[int, ...] = ()
    target_stamp: tuple[int, ...] = ()  # of what a link leads to


@dataclass
class Traces:
    """What was done in the folder, by the paths that the user knows."""

    read: dict[str, str | None] = field(default_factory=dict)  # with their digests
    written: dict[str, bytes | None] = field(default_factory=dict)  # None if it is too large to keep
    spoiled: list[str] = field(default_factory=list)  # the user's own files that changed while they were in use


class RunFolder:
    """With `links_the_rest`, all that is not watched is there too, as links. Only Python's use of those is seen."""

    def __init__(self, scratch: Path, roots: Iterable[str], links_the_rest: bool) -> None:
        scratch = scratch.resolve()
        self.top, self.temporary, self._made = (str(scratch / name) for name in ("files", "temporary", "made"))
        self.roots, self._links_the_rest = list(dict.fromkeys(roots)), links_the_rest
        self._files: dict[str, _File] = {}
        self._folders: dict[str, set[str]] = {}  # with the names that each must hold, parents first
        self._lent: dict[str, _File | None] = {}  # with what each hides
        self._caches: set[str] = set()
        for folder in (self.top, self.temporary, self._made):
            os.makedirs(folder)
        self._folders[self.temporary] = set()
        for root in self.roots:
            self._unfold(self.place(root))
        if links_the_rest or self._keeps_access_times():
            self._watch()
        self._mark(self._folders)

    def place(self, path: str | Path) -> str:
        """Where a whole path of the user's is in here."""
        return os.path.join(self.top, *Path(os.path.normpath(path)).parts[1:])

    def original(self, place: str) -> str:
        return Path(self.roots[0]).anchor + place[len(self.top) + 1 :]

    def holds(self, place: str) -> bool:
        return place.startswith(self.top + os.sep) or place == self.top

    def is_watched(self, place: str) -> bool:
        return place in self._files

    def is_made(self, place: str) -> bool:
        """Whether the user's code made it while it was loaded."""
        return place in self._files and str(self._files[place].origin)[: len(self._made)] == self._made

    def give(self, contents: Mapping[str, bytes]) -> None:
        """Puts files in place as they were fingerprinted, whatever this machine has under those paths."""
        for path, content in contents.items():
            Path(origin := os.path.join(self._made, os.pardir, hashlib.sha256(content).hexdigest())).write_bytes(
                content
            )
            os.chmod(origin, 0o700)
            self._add(self.place(path), _File(os.path.normpath(origin), is_given=True))

    def lend(self, contents: Mapping[str, bytes]) -> None:
        """As `give`, but only until the next call, so that a thousand instances do not slow every run."""
        while self._lent:
            place, hidden = self._lent.popitem()
            del self._files[place]
            _remove(place)
            if hidden:
                self._add(place, hidden)
            else:
                self._link_or_forget(place)
                self._mark([os.path.dirname(place)])
        for path, content in contents.items():
            self._lent[place] = self._files.get(place := self.place(path))
            self._add(place, _File(content, is_given=True))

    def make_private(self, place: str, keeps_content: bool) -> None:
        """Replaces the links on the way to a file that is about to be changed. `put_back` undoes it."""
        for folder in reversed([each for each in map(str, Path(place).parents) if self.holds(each)]):
            if os.path.islink(folder) and os.path.isdir(target := os.path.realpath(folder)):
                os.unlink(folder)
                os.mkdir(folder)
                for name in os.listdir(target):
                    os.symlink(os.path.join(target, name), os.path.join(folder, name))
        if os.path.islink(place) and os.path.isfile(target := os.path.realpath(place)) and not self.holds(target):
            os.unlink(place)
            shutil.copy(target, place) if keeps_content else Path(place).touch()

    def put_back(self) -> Traces:
        """Undoes what a run did, and tells what that was."""
        traces = Traces()
        changed, new = self._changes(traces)
        room = MOST_KEPT_BYTES
        for place in (each for path in (*changed, *new) for each in _files_under(path) if self.holds(each)):
            fits = (size := os.path.getsize(place)) <= room and len(traces.written) < MOST_KEPT_FILES
            traces.written[self.original(place)] = Path(place).read_bytes() if fits else None
            room -= size * fits
        for place in new:
            _remove(place)
        touched = [folder for folder in self._folders if not _is_untouched(folder)]
        for folder in touched:
            os.makedirs(folder, exist_ok=True)
            for name in self._folders[folder] - set(os.listdir(folder)):
                if (place := os.path.join(folder, name)) not in self._files and place not in self._folders:
                    self._link_or_forget(place)
        for place in changed:
            self._put(place, self._files[place])
        self._mark({*touched, *map(os.path.dirname, changed)})
        return traces

    def settle(self) -> Traces:
        """Makes the present state the one that each run starts from, and tells what was read to reach it."""
        traces = Traces()
        changed, new = self._changes(traces)
        for path in (*changed, *new):
            self._adopt(path)
        for folder in [folder for folder in self._folders if not _is_untouched(folder)]:
            if os.path.isdir(folder):
                self._folders[folder] = set(os.listdir(folder)) - {_CACHE}
                self._mark([folder])
            else:
                del self._folders[folder]
        return traces

    def _adopt(self, place: str) -> None:
        self._files.pop(place, None)
        if os.path.islink(place):
            return
        if os.path.isdir(place):
            self._folders[place] = set()
            for name in set(os.listdir(place)) - {_CACHE}:
                self._adopt(os.path.join(place, name))
        elif os.path.isfile(place):
            origin = shutil.copy(place, os.path.join(self._made, hashlib.sha256(os.fsencode(place)).hexdigest()))
            self._put(place, _File(origin, is_given=True))

    def _changes(self, traces: Traces) -> tuple[list[str], list[str]]:
        """The watched files that changed, and whatever does not belong here. What was read goes into `traces`."""
        changed, new = [], []
        for folder, names in self._folders.items():
            if _is_untouched(folder):
                continue
            if os.path.islink(folder) or not os.path.isdir(folder):
                new.append(folder)
                continue
            for entry in os.scandir(folder):
                is_known = entry.is_symlink() or entry.path in self._files or entry.path in self._folders
                if entry.name == _CACHE:
                    self._caches.add(entry.path)
                elif entry.name not in names or not is_known:
                    new.append(entry.path)
        # Numba's compiled functions stay for the next run. Bytecode would hide that a module's source is needed.
        for bytecode in (path for cache in self._caches for path in Path(cache).glob("*.pyc")):
            bytecode.unlink()
        for place, file in self._files.items():
            try:
                facts = os.lstat(place)
                stamp, was_read = _stamp(facts), facts.st_atime_ns > 0 or facts.st_ino != file.stamp[0]
            except OSError:
                stamp, was_read = (), True
            if was_read and not file.is_given:
                self._note_reading(place, file, traces)
            if stamp != file.stamp:
                changed.append(place)
            elif was_read and not file.is_given:
                _forget_access(place, stamp)
        return changed, new

    def _note_reading(self, place: str, file: _File, traces: Traces) -> None:
        path = self.original(place)
        traces.read[path] = digest_of(Path(path)) if file.is_link else file.digest
        if file.is_link and _stamp_of(path) != file.target_stamp:
            traces.spoiled.append(path)

    def digest_at(self, place: str) -> str | None:
        """Of a file as each run finds it. It is None if there is none."""
        file = self._files.get(place)
        return file.digest if file and not file.is_link else digest_of(Path(self.original(place) if file else place))

    def is_given(self, place: str) -> bool:
        return place in self._files and self._files[place].is_given

    def _watch(self) -> None:
        waiting, seen = deque(self.roots), set(map(os.path.realpath, self.roots))
        places, room = MOST_WATCHED, MOST_COPIED
        while waiting:
            entries = _entries_of(folder := waiting.popleft())
            if len(entries) > places and folder not in self.roots:
                continue
            self._unfold(self.place(folder))
            for entry in sorted(entries, key=lambda each: each.name)[:places]:
                places -= 1
                with suppress(OSError):  # what cannot be read stays a link
                    if entry.is_file():
                        size = entry.stat().st_size
                        is_link = size > min(LARGEST_COPY, room)
                        self._add(self.place(entry.path), _File(entry.path, is_link))
                        room -= size * (not is_link)
                    elif entry.is_dir() and _is_study(entry) and (real := os.path.realpath(entry)) not in seen:
                        seen.add(real)
                        waiting.append(entry.path)

    def _unfold(self, folder: str) -> None:
        """Makes it a folder of our own, and so all those above it."""
        if folder in self._folders:
            return
        if folder != self.top:
            self._unfold(parent := os.path.dirname(folder))
            self._folders[parent].add(os.path.basename(folder))
            _remove(folder)
            os.mkdir(folder)
            self._mark([parent])
        self._folders[folder] = set()
        for entry in _entries_of(self.original(folder)) if self._links_the_rest else ():
            self._link_or_forget(os.path.join(folder, entry.name))
        self._mark([folder])

    def _link_or_forget(self, place: str) -> None:
        folder, name = os.path.split(place)
        self._folders[folder].discard(name)
        if self._links_the_rest and self.holds(place) and os.path.lexists(path := self.original(place)):
            with suppress(OSError):  # Windows lets few users make links
                os.symlink(path, place, os.path.isdir(path))
                self._folders[folder].add(name)

    def _add(self, place: str, file: _File) -> None:
        self._unfold(folder := os.path.dirname(place))
        self._put(place, file)
        self._folders[folder].add(os.path.basename(place))
        self._mark([folder])

    def _put(self, place: str, file: _File) -> None:
        """A copy is rewritten where it is, since a module may hold it open."""
        if isinstance(file.origin, bytes):
            content, mode, modified = file.origin, 0o700, 0
        else:
            facts = os.stat(file.origin)
            content = b"" if file.is_link else Path(file.origin).read_bytes()
            mode, modified = stat.S_IMODE(facts.st_mode) | 0o600, facts.st_mtime_ns
        if file.is_link or os.path.islink(place) or os.path.isdir(place) or not os.access(place, os.W_OK):
            _remove(place)
        if file.is_link:
            os.symlink(file.origin, place)
            file = file._replace(target_stamp=_stamp(facts))
        else:
            Path(place).write_bytes(content)
            os.chmod(place, mode)
            file = file._replace(digest=None if file.is_given else hashlib.sha256(content).hexdigest())
        past = time.time_ns() - 10**9  # so that any later write changes the time, however coarse the clock
        _forget_access(place, (0, 0, 0, min(modified or past, past)))
        self._files[place] = file._replace(stamp=_stamp(os.lstat(place)))

    def _mark(self, folders: Iterable[str]) -> None:
        """A folder whose time is still zero has neither gained nor lost an entry."""
        for folder in folders:
            os.utime(folder, ns=(0, 0))

    def _keeps_access_times(self) -> bool:
        (probe := Path(self._made, "probe")).write_bytes(b"1")
        os.utime(probe, ns=(0, time.time_ns()))
        return bool(probe.read_bytes() and probe.stat().st_atime_ns)


def with_original_paths(text: str, scratch: Path) -> str:
    """Names the user's files where the text names their images, in this folder or in one within it."""
    return re.sub(rf"{re.escape(str(scratch.resolve()))}(.\w+)?.files\b", "", text) if scratch.name in text else text


def _is_study(folder: os.DirEntry[str]) -> bool:
    return not (
        folder.name.startswith(".")
        or is_scratch(folder.name)
        or is_environment(folder.path)
        or holds_results(folder.path)
    )


def _entries_of(folder: str) -> list[os.DirEntry[str]]:
    with suppress(OSError):  # another machine may lack the user's folder
        return [entry for entry in os.scandir(folder) if entry.name != _CACHE]
    return []


def _files_under(place: str) -> Iterator[str]:
    if os.path.islink(place):
        return
    if os.path.isfile(place):
        yield place
    for entry in sorted(_entries_of(place), key=lambda each: each.name):
        yield from _files_under(entry.path)


def _is_untouched(folder: str) -> bool:
    try:
        return os.lstat(folder).st_mtime_ns == 0
    except OSError:
        return False


def _stamp(facts: os.stat_result) -> tuple[int, ...]:
    return facts.st_ino, facts.st_mode, facts.st_size, facts.st_mtime_ns


def _stamp_of(path: str) -> tuple[int, ...]:
    with suppress(OSError):
        return _stamp(os.stat(path))
    return ()


def _forget_access(place: str, stamp: tuple[int, ...]) -> None:
    if os.utime in os.supports_follow_symlinks or not os.path.islink(place):
        os.utime(place, ns=(0, stamp[3]), follow_symlinks=not os.path.islink(place))


def _remove(place: str) -> None:
    if os.path.isdir(place) and not os.path.islink(place):
        shutil.rmtree(place)
    else:
        Path(place).unlink(missing_ok=True)
