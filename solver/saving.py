"""Writes files so that nothing is lost, and a private file stays private."""

import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path


def replace_file(path: Path, content: str | bytes | Iterator[str], like: Path | None = None) -> None:
    """Readers see the old file or the new one, never a part. It gets the group and mode of the old, or of `like`."""
    path = path.resolve() if path.is_symlink() else path
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("wb") as file:
            with suppress(OSError, AttributeError):  # there is no old file, or the system has no groups
                shutil.chown(draft, group=(like or path).stat().st_gid)
            with suppress(FileNotFoundError, PermissionError):  # some file systems have no modes
                shutil.copymode(like or path, draft)
            for part in [content] if isinstance(content, str | bytes) else content:
                file.write(part.encode(errors="replace") if isinstance(part, str) else part)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def is_among(path: Path, files: Iterable[Path]) -> bool:
    """Under any name: through a link, or in another letter case where the file system ignores it."""
    for file in files:
        with suppress(OSError):
            if path.samefile(file):
                return True
    return False


def keep_copy(path: Path) -> Path:
    """Returns the copy, which is beside it under the first free name such as plan.earlier-1.json."""
    names = (path.with_name(f"{path.stem}.earlier-{number}{path.suffix}") for number in count(1))
    replace_file(copy := next(name for name in names if not name.exists()), path.read_bytes(), path)
    return copy
