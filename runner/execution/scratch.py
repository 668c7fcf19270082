"""Temporary folders that name their owner, so that those of a killed process can be cleared later."""

import os
import re
import shutil
import tempfile
import zlib
from contextlib import suppress
from pathlib import Path
from socket import gethostname

import psutil


def scratch_folder(parent: str | None = None) -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory(prefix=f"top-{_machine()}{os.getpid()}-", dir=parent, ignore_cleanup_errors=True)


def is_scratch(name: str) -> bool:
    return bool(re.fullmatch(r"top-[0-9a-f]{6}\d+-\w+", name))


def clear_abandoned(parent: str | None = None) -> None:
    """Removes this user's folders whose owner is gone, and ends the processes that still work in them."""
    for folder in Path(parent or tempfile.gettempdir()).glob(f"top-{_machine()}*-*"):
        owner = re.fullmatch(rf"top-{_machine()}(\d+)-\w+", folder.name)
        with suppress(OSError):
            is_mine = not hasattr(os, "getuid") or folder.lstat().st_uid == os.getuid()
            if owner and is_mine and not psutil.pid_exists(int(owner[1])):
                for process in psutil.process_iter(["cmdline"]):
                    with suppress(psutil.Error):
                        if _is_ray_of(folder, process):
                            process.kill()
                shutil.rmtree(folder, ignore_errors=True)


def _is_ray_of(folder: Path, process: psutil.Process) -> bool:
    """Some of Ray's helpers overwrite their command line, but they keep their logs open."""
    words, session = process.info["cmdline"] or [""], f"{folder}{os.sep}session_"
    if words[0].startswith("ray::"):
        return any(file.path.startswith(session) for file in process.open_files())
    return any(f"={session}" in word for word in words)


def _machine() -> str:
    """A process number means something only on one host and in one container."""
    namespace = os.readlink("/proc/self/ns/pid") if os.path.islink("/proc/self/ns/pid") else ""
    return f"{zlib.crc32(f'{gethostname()}{namespace}'.encode()):08x}"[:6]
