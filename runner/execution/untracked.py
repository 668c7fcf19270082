"""Notices programs and data that a Python solver uses, but that its fingerprint does not cover."""

import os
import shutil
import sys
from pathlib import Path
from typing import Any

from runner.import_guard import PACKAGES_FOLDER
from runner.storage.run_plan import SolverCode

MOST_NAMED = 8
_STARTS = {"subprocess.Popen", "os.exec", "os.posix_spawn", "os.system"}
_NOT_THE_USERS = (sys.prefix, sys.base_prefix, *(os.path.join(PACKAGES_FOLDER, name) for name in ("solver", "runner")))


class FileUseWatcher:
    """An audit hook cannot be removed, so each process has one, and tells it what to look for."""

    def __init__(self) -> None:
        self.seen: set[str] = set()
        self._tracked: set[str] = set()
        self._folders: list[str] = []
        self._is_resting, self.most_named = True, MOST_NAMED
        sys.addaudithook(self._on_event)

    def watch(self, code: SolverCode, *folders: Path) -> None:
        names = (*code.files, *code.sources)
        self._tracked = {os.path.realpath(folder / name) for name in names for folder in folders}
        self._folders = [os.path.join(os.path.realpath(folder), "") for folder in folders]
        self.resume()

    def rest(self) -> None:
        self._is_resting = True

    def resume(self) -> None:
        self._is_resting = False

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if self._is_resting or not arguments or not isinstance(arguments[0], str | bytes | os.PathLike):
            return
        name = os.fsdecode(arguments[0])
        if event in _STARTS:
            if event == "subprocess.Popen" and arguments[1][1:2] == ["-c"] and name.endswith("sh"):
                event, name = "os.system", os.fsdecode(arguments[1][2])
            name = next(iter(name.split()), "") if event == "os.system" else name
            folder = arguments[2] if event == "subprocess.Popen" and os.sep in name else None
            self._note(os.path.join(os.fsdecode(folder), name) if folder else shutil.which(name) or name)
        elif event == "ctypes.dlopen" and os.sep in name:
            self._note(name)
        elif event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR) == 0:
            path = os.path.realpath(name)
            folder = next((folder for folder in self._folders if path.startswith(folder)), None)
            is_theirs = folder is not None and not path.startswith(_NOT_THE_USERS)
            is_hidden = any(part.startswith((".", "__pycache__")) for part in Path(path[len(folder or "") :]).parts)
            if is_theirs and not is_hidden and os.path.isfile(path):
                self._note(path)

    def _note(self, name: str) -> None:
        path = os.path.realpath(name)
        if path not in self._tracked and len(self.seen) < self.most_named:
            self.seen.add(path.removeprefix(self._folders[0]) if os.path.exists(path) else name)
