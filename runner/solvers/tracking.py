"""Which files a solver runs or reads, so that they count in its fingerprint."""

import glob
import hashlib
import os
import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from runner.solvers.secrets import LARGEST_SEARCHED, refuse_secret
from runner.solvers.system import is_environment, is_of_the_system
from solver import InputError
from solver.errors import ParameterError

MOST_BYTES, MOST_FILES = 2_000_000_000, 10_000
_PROGRAM_FOLDERS = (".", "bin", "build", "lib")
_PROGRAM_MARKS = (b"\x7fELF", b"#!", b"MZ\x90", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")


def digest_of(path: Path) -> str | None:
    """None for a file that is not there. It is read again only if it may have changed."""
    try:
        facts = path.stat()
        return _digest(path, (facts.st_ino, facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns))
    except OSError:
        return None


@cache
def _digest(path: Path, signature: tuple[int, ...]) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_file(root: Path, name: object) -> bool:
    return isinstance(name, str) and os.path.isfile(os.path.join(root, name))  # false for any impossible name


def files_under(root: Path, name: str) -> list[str]:
    if is_file(root, name):
        return [name]
    inside = glob.glob(os.path.join(glob.escape(name), "**"), root_dir=root, recursive=True)
    return [file for file in sorted(inside) if is_file(root, file) and "__pycache__" not in file]


def left_out_by(patterns: list[str]) -> list[str]:
    return [pattern[1:] for pattern in patterns if pattern.startswith("!")]


def is_system_program(name: str) -> bool:
    is_installed = is_of_the_system(os.path.realpath(name)) or is_environment(Path(name).parent.parent)
    return os.path.isabs(name) and is_installed and is_program(Path(name))


def tracked(root: Path, named: Iterable[str], patterns: list[str], sources: Iterable[str] = ()) -> dict[str, str]:
    """Digests of the named files, of those that `files:` adds, and of the programs that any of them mention."""
    waiting = [*named, *_mentioned_in_sources(root, tuple(sources))]
    for pattern in (pattern for pattern in patterns if not pattern.startswith("!")):
        matches = [pattern] if os.path.exists(root / pattern) else glob.glob(pattern, root_dir=root, recursive=True)
        if not (found := [file for match in matches for file in files_under(root, match)]):
            raise ParameterError("files", f"has '{pattern}', which matches no file in {root}.")
        waiting += found
    files: dict[str, str] = {}
    size = 0
    while waiting:
        name = Path(os.path.normpath(waiting.pop())).as_posix()
        if name in files or any(fnmatchcase(name, pattern) for pattern in left_out_by(patterns)):
            continue
        size += (root / name).stat().st_size
        if size > MOST_BYTES or len(files) == MOST_FILES:
            raise ParameterError(
                "files", f"to track pass 2 GB or {MOST_FILES:,} at {name}. Leave some out: files: ['!NAME']."
            )
        if (digest := digest_of(root / name)) is None:
            raise InputError(f"{root / name} cannot be read.")
        files[name] = digest
        _refuse_secret_in(root / name, digest)
        waiting += _mentioned_in_program(root, name, digest)
    return dict(sorted(files.items()))


@cache
def _refuse_secret_in(path: Path, digest: str) -> None:
    refuse_secret(path.name, path.read_bytes() if path.stat().st_size <= LARGEST_SEARCHED else "")


@cache
def _mentioned_in_sources(root: Path, sources: tuple[str, ...]) -> list[str]:
    return _programs_mentioned(root, ".", "\n".join(sources).encode()) if sources else []


@cache
def _mentioned_in_program(root: Path, name: str, digest: str) -> list[str]:
    if not is_program(root / name) and not name.endswith((".py", ".sh")):
        return []
    return _programs_mentioned(root, os.path.dirname(name), (root / name).read_bytes())


def _programs_mentioned(root: Path, folder: str, content: bytes) -> list[str]:
    """A wrapper names what it starts, and a compiled program the libraries that it loads."""
    found = []
    for inner in _PROGRAM_FOLDERS if not (os.path.isabs(folder) and is_of_the_system(os.path.realpath(folder))) else ():
        for path in (root / folder / inner).glob("*"):
            word = os.fsencode(path.name.partition(".cpython")[0].partition(".abi3")[0])
            is_mentioned = word in content and re.search(rb"(?<![\w-])" + re.escape(word) + rb"(?![\w-])", content)
            if is_mentioned and is_program(path):
                found.append(os.path.join(folder, inner, path.name))
    return found


def is_program(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return path.suffix == ".jar" or file.read(4).startswith(_PROGRAM_MARKS)
    except OSError:
        return False
