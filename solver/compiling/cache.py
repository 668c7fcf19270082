"""Where compiled kernels are kept between runs."""

import getpass
import hashlib
import os
import sys
import tempfile
from functools import cache
from pathlib import Path

import numba
from llvmlite import binding
from platformdirs import user_cache_path

_KERNEL_SOURCES = ("limits.py", "compiling/*.py", "routes/*.py", "**/kernels/*.py", "hybrid/trails/worm.py")


@cache
def cache_folder() -> Path:
    """A writable folder for exactly this kernel source, Numba, Python and CPU.

    Numba's own cache misses an edit to a callee in another file, so the key covers every kernel.
    """
    package = Path(__file__).parents[1]
    key = hashlib.sha256()
    for source in sorted(path for pattern in _KERNEL_SOURCES for path in package.glob(pattern)):
        key.update(source.read_bytes() + str(source.stat().st_mtime).encode())  # Numba recompiles a touched file
    cpu = (binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten())
    key.update(repr((str(package), numba.__version__, sys.version, cpu, os.getenv("NUMBA_BOUNDSCHECK"))).encode())
    name = key.hexdigest()[:20]

    preferred = Path(os.getenv("NUMBA_CACHE_DIR") or user_cache_path("top-scatter")) / "kernels" / name
    if _is_writable(preferred):
        return preferred
    fallback = Path(tempfile.gettempdir()) / f"top-scatter-{getpass.getuser()}-{name}"
    # Cached kernels are code, so a folder that someone else made in a shared place will not do.
    if _is_writable(fallback) and (not hasattr(os, "getuid") or fallback.lstat().st_uid == os.getuid()):
        return fallback
    return Path(tempfile.mkdtemp(prefix="top-scatter-"))


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
