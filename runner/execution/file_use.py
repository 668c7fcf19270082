"""Notices the files that Python code in this process opens, looks for, changes or starts."""

import glob
import importlib.util
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache, wraps
from pathlib import Path
from types import FrameType
from typing import Any

from runner.solvers.system import is_in_a_package, is_of_the_system

# By event, the place of each path that it changes, and that of the descriptor of the folder in which the path starts
_CHANGES = {
    "os.rename": ((0, 2), (1, 3)),
    "os.link": ((1, 3),),
    "os.symlink": ((1, 2),),
    "os.remove": ((0, 1),),
    "os.rmdir": ((0, 1),),
    "os.mkdir": ((0, 2),),
    "os.chmod": ((0, 2),),
    "os.utime": ((0, 3),),
    "os.truncate": ((0, None),),
}
_STARTS = {"subprocess.Popen", "os.exec", "os.posix_spawn", "os.system"}
_LISTERS = {"iterdir", "walk", "_walk", "_iter_file_finder_modules"}  # of pathlib, os and pkgutil
_WITH_CACHES = ("solver.compiling", "solver.roads", "numba")
BeforeChange = Callable[[str, bool], None]  # it gets the path, and whether the content is still needed


@dataclass
class FileUse:
    """All paths are whole."""

    read: set[str] = field(default_factory=set)  # or looked for in vain, before this code wrote them
    written: set[str] = field(default_factory=set)
    named: set[str] = field(default_factory=set)  # to a program, which may have read or written them
    listed: set[tuple[str, str]] = field(default_factory=set)  # folders, each with a pattern


@contextmanager
def watching(before_change: BeforeChange | None = None, folder: str | None = None) -> Iterator[FileUse]:
    """Within `folder`, a file that is only looked for counts too."""
    watcher = _watcher()
    outer = watcher.use, watcher.before_change, watcher.folder
    watcher.use, watcher.before_change, watcher.folder = (use := FileUse()), before_change, folder
    if folder:
        _watch_lookups()
    try:
        yield use
    finally:
        watcher.use, watcher.before_change, watcher.folder = outer


def files_named_in(texts: Iterable[str], folder: str | None = None) -> set[str]:
    """The user's files among the words of a command or a script, with the programs that the PATH leads to."""
    words = {word for text in texts for word in (text, *re.findall(r"[\w~$/\\.+-]+", text)) if len(word) < 1000}
    starts = [each for each in (folder, *os.get_exec_path()) if each and (each == folder or not is_of_the_system(each))]
    paths = set()
    for word in (os.path.expanduser(os.path.expandvars(word)) for word in words if "\0" not in word):
        paths |= {word} if os.path.isabs(word) else {os.path.join(start, word) for start in starts}
    found = {os.path.abspath(path) for path in paths if os.path.isfile(path)}
    return {path for path in found if not is_of_the_system(os.path.realpath(path))}


class _Watcher:
    """An audit hook cannot be removed, so each process has one, which rests while `use` is None."""

    def __init__(self) -> None:
        self.use: FileUse | None = None
        self.before_change: BeforeChange | None = None
        self.folder: str | None = None
        sys.addaudithook(self._on_event)

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if (use := self.use) is None or not event.startswith(
            ("o", "import", "glob", "pathlib", "sub", "ctypes.dl", "sq")
        ):
            return
        self.use = None  # what we do here raises events too
        try:
            self._note(use, event, arguments, sys._getframe().f_back)
        finally:
            self.use = use

    def _note(self, use: FileUse, event: str, arguments: tuple[Any, ...], caller: FrameType | None) -> None:
        if event == "open" and (path := _whole(arguments[0])):
            self._on_open(use, path, arguments[2], caller)
        elif event in _CHANGES:
            for place, start in _CHANGES[event]:
                if (start is None or arguments[start] in (None, -1)) and (path := _whole(arguments[place])):
                    if event == "os.rename" and place == 0:
                        self._on_open(use, path, os.O_RDONLY, caller)
                    self._on_change(use, path, keeps_content=place == 0 and event != "os.remove")
        elif event in ("import", "ctypes.dlopen", "sqlite3.connect") and (path := _whole(arguments[event == "import"])):
            use.read |= {path} - use.written if os.path.isfile(path) else set()
        elif event in _STARTS:
            words = [arguments[0], *(arguments[1] if isinstance(arguments[1:] and arguments[1], list | tuple) else ())]
            folder = _whole((event == "subprocess.Popen" and arguments[2]) or ".")
            use.named |= files_named_in((os.fsdecode(word) for word in words if word), folder)
        elif event in ("os.listdir", "os.scandir") and caller and (path := _whole(arguments[0] or ".")):
            is_theirs = not caller.f_code.co_filename.startswith("<") and not is_of_the_system(
                caller.f_code.co_filename
            )
            use.listed |= {(path, "*")} if is_theirs or caller.f_code.co_name in _LISTERS else set()
        elif event == "glob.glob/2" and (folder := _whole(arguments[2] or ".")):
            use.listed.add(_split(folder, os.fsdecode(arguments[0])))
        elif event in ("pathlib.Path.glob", "pathlib.Path.rglob") and (folder := _whole(arguments[0])):
            use.listed.add(_split(folder, f"**/{arguments[1]}" if event.endswith("rglob") else str(arguments[1])))

    def _on_open(self, use: FileUse, path: str, flags: int, caller: FrameType | None) -> None:
        is_inside = bool(self.folder and path.startswith(self.folder)) and not is_in_a_package(path)
        if (not is_inside and is_of_the_system(path)) or _is_for_a_cache(caller):
            return
        if f"{os.sep}__pycache__{os.sep}" in path:
            with suppress(ValueError):
                if not flags & os.O_WRONLY and os.path.exists(importlib.util.source_from_cache(path)):
                    # Bytecode is trusted by size and whole seconds. Without it, Python reads the source.
                    raise FileNotFoundError(path)
            return
        if not flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL) and path not in use.written:
            use.read.add(path)
        if flags & (os.O_WRONLY | os.O_RDWR):
            self._on_change(use, path, keeps_content=not flags & os.O_TRUNC)

    def _on_change(self, use: FileUse, path: str, keeps_content: bool) -> None:
        use.written.add(path)
        if self.before_change:
            self.before_change(path, keeps_content)


_watcher = cache(_Watcher)


@cache
def _watch_lookups() -> None:
    """Asking whether a file exists raises no event, yet a run may depend on the answer."""
    plain, watcher = os.stat, _watcher()

    @wraps(plain)
    def stat(path: Any, *, dir_fd: int | None = None, follow_symlinks: bool = True) -> os.stat_result:
        try:
            return plain(path, dir_fd=dir_fd, follow_symlinks=follow_symlinks)
        except FileNotFoundError:
            if watcher.use and watcher.folder and (whole := _whole(path)) and whole.startswith(watcher.folder):
                watcher.use.read.add(whole)
            raise

    os.stat = stat
    for functions in (os.supports_fd, os.supports_dir_fd, os.supports_follow_symlinks):
        functions |= {stat} if plain in functions else set()


def _whole(path: object) -> str | None:
    """None for a file's descriptor."""
    with suppress(OSError):  # the current folder may be gone
        return os.path.abspath(os.fsdecode(path)) if isinstance(path, str | bytes | os.PathLike) else None
    return None


def _split(folder: str, pattern: str) -> tuple[str, str]:
    """The last folder that the pattern names in full, and the rest of the pattern."""
    parts = Path(pattern).parts
    plain = next((place for place, part in enumerate(parts) if glob.has_magic(part)), max(len(parts) - 1, 0))
    return os.path.normpath(os.path.join(folder, *parts[:plain])), "/".join(parts[plain:])


def _is_for_a_cache(frame: FrameType | None) -> bool:
    """Whether we or Numba opened the file, at most a few calls above."""
    for _ in range(4):
        if frame is None or frame.f_globals.get("__name__", "").startswith(_WITH_CACHES):
            return frame is not None
        frame = frame.f_back
    return False
