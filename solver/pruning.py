"""Removes entries of a cache. The user may keep files in the same folder, so only names that we give are touched."""

import re
import time
from contextlib import suppress
from pathlib import Path

DAY_IN_SECONDS = 86_400


def own_entries(folder: Path, name: str, days_unused: float = 0) -> list[Path]:
    """Those whose whole name fits the pattern, the longest unused first. A link is never ours."""
    times = {}
    for path in folder.glob("*"):
        with suppress(OSError):
            if re.fullmatch(name, path.name) and not path.is_symlink():
                times[path] = path.stat().st_mtime
    is_old = (path for path in times if not days_unused or time.time() - times[path] > days_unused * DAY_IN_SECONDS)
    return sorted(is_old, key=times.__getitem__)


def remove_own(path: Path, members: str = "") -> None:
    """Of a folder, only the members that fit the pattern go. The folder stays if it has others."""
    with suppress(OSError):
        if path.is_symlink() or not path.is_dir():
            return path.unlink()
        for member in path.iterdir():
            if re.fullmatch(members, member.name):
                remove_own(member, members)
        path.rmdir()
