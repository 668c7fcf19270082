"""A worker's copy of a solver's files, exactly as they were fingerprinted."""

import os
from importlib.util import decode_source
from pathlib import Path

from runner.solvers.tracking import digest_of
from runner.storage.run_plan import SolverCode


class VersionMismatchError(Exception):
    pass


def is_intact(code: SolverCode) -> bool:
    """Whether the user's own folder still holds these very files."""
    root = Path(code.root or "")
    return all(digest_of(root / name) == digest for name, digest in code.files.items())


def has_sources(code: SolverCode) -> bool:
    try:
        return all(
            decode_source(Path(code.root or "", name).read_bytes()) == text for name, text in code.sources.items()
        )
    except (OSError, SyntaxError, UnicodeError):
        return False


def place_in(folder: Path, code: SolverCode, name: str = ".") -> Path:
    """Whole paths are mirrored, so that a file above the root keeps its place."""
    return folder.joinpath(*Path(os.path.normpath(Path(code.root or "", name))).parts[1:])


def write_copy(folder: Path, code: SolverCode, contents: dict[str, bytes]) -> None:
    files = {name: text.encode() for name, text in code.sources.items()}
    files |= {name: contents[digest] for name, digest in code.files.items()}
    place_in(folder, code).mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        path = place_in(folder, code, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        path.chmod(0o700)


def refuse_other_version(code: SolverCode, here: str) -> None:
    if here != (wanted := code.installed.get(code.name, code.fingerprint)):
        raise VersionMismatchError(
            f"this worker has another version of {code.name} ({here}) than the experiment ({wanted})"
        )
