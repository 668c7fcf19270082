"""Where prepared maps and servers' answers are kept."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def cache_folder(kind: str) -> Path:
    return Path(os.getenv("TOP_ROADS_CACHE") or user_cache_path("top-scatter") / "roads") / kind
