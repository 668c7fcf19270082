"""Tells the machine's own files and programs from the user's."""

import os
import shutil
import sys
from pathlib import Path

from runner.import_guard import PACKAGES_FOLDER

_OF_THE_SYSTEM = "bin sbin lib lib64 etc dev proc sys run snap nix var/lib var/cache System Library private/etc"
_OF_USR = "bin sbin lib lib64 libexec share include local/lib local/share"
_FOLDERS = tuple(
    os.path.join(folder, "")
    for folder in (
        *(f"/{name}" for name in _OF_THE_SYSTEM.split()),
        *(f"/usr/{name}" for name in _OF_USR.split()),
        *{sys.prefix, sys.base_prefix} - {"/usr", "/usr/local"},
        *(os.path.join(PACKAGES_FOLDER, name) for name in ("solver", "runner")),
        os.getenv("SYSTEMROOT", "/bin"),
    )
)


def is_of_the_system(path: str) -> bool:
    """Whether this whole path belongs to the operating system, to Python, to an installed package or to us."""
    return os.path.join(path, "").startswith(_FOLDERS) or is_in_a_package(path)


def is_in_a_package(path: str) -> bool:
    return f"{os.sep}site-packages" in path or f"{os.sep}dist-packages" in path


def is_installed_program(program: Path) -> bool:
    """Such a program finds its libraries by where it lies, so a copy would not work."""
    on_path = shutil.which(program.name)
    is_on_path = on_path is not None and os.path.isabs(on_path) and Path(on_path) == program
    return is_on_path or is_environment(program.parent.parent) or is_of_the_system(os.path.realpath(program))


def is_environment(folder: str | Path) -> bool:
    return any(os.path.exists(os.path.join(folder, mark)) for mark in ("pyvenv.cfg", "conda-meta"))
