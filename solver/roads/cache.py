"""Where prepared maps and servers' answers are kept."""

import os
import shutil
import time
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

DAY_IN_SECONDS = 86_400


def cache_folder(kind: str) -> Path:
    return Path(os.getenv("TOP_ROADS_CACHE") or user_cache_path("top-scatter") / "roads") / kind


def remove_older(folder: Path, pattern: str, days: float) -> None:
    for path in folder.glob(pattern):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > days * DAY_IN_SECONDS:
                shutil.rmtree(path) if path.is_dir() else path.unlink()
