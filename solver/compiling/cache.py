"""Where compiled kernels are kept between runs."""

import getpass
import hashlib
import os
import sys
import tempfile
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path

import llvmlite
import numba
import numpy as np
from llvmlite import binding
from platformdirs import user_cache_path

from solver.pruning import own_entries, remove_own

_KERNEL_SOURCES = (
    "model/sizes.py",
    "model/limits.py",
    "compiling/compiler.py",
    "compiling/kinds.py",
    "compiling/linking.py",
    "routes/*.py",
    "**/kernels/*.py",
)
_OWN_FILES = r"solver\.[\w.-]+-\d(\.claim\d+)?|beat|[0-9a-f]{32}\.part"
MOST_VERSIONS = 12  # of the source, the libraries or the CPU; those unused for the longest time go first


@cache
def cache_key() -> str:
    """Covers the source of every kernel, the versions and the CPU, and neither paths nor file times."""
    package, key = Path(__file__).parents[1], hashlib.sha256()
    for source in sorted((path for pattern in _KERNEL_SOURCES for path in package.glob(pattern)), key=Path.as_posix):
        key.update(source.read_bytes())
    config = vars(numba.config)
    # Numba takes the host's name and the host's features, each unless it is set.
    features = binding.get_host_cpu_features().flatten() if config["CPU_FEATURES"] is None else config["CPU_FEATURES"]
    cpu = (config["CPU_NAME"] or binding.get_host_cpu_name(), features)
    versions = (
        numba.__version__,
        llvmlite.__version__,
        np.__version__,
        sys.version_info[:2],
        binding.get_process_triple(),
    )
    settings = [config[name] for name in ("BOUNDSCHECK", "OPT", "ENABLE_AVX", "LOOP_VECTORIZE", "SLP_VECTORIZE")]
    key.update(repr((versions, cpu, settings)).encode())
    return key.hexdigest()[:20]


def load(name: str) -> bytes | None:
    """The usual folder comes first, even if it is read-only, as in a container image."""
    for folder in (_usual_folder, writable_folder):
        with suppress(OSError):
            content = (folder() / name).read_bytes()
            with suppress(OSError):
                os.utime(folder())  # marks it as in use
            if hashlib.sha256(content[32:]).digest() == content[:32]:
                return content[32:]
    return None


def save(name: str, content: bytes) -> None:
    """A full disk only means compiling again next time."""
    draft = writable_folder() / f"{uuid.uuid4().hex}.part"
    with suppress(OSError):
        try:
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(draft.with_name(name))
        finally:
            draft.unlink(missing_ok=True)


def prune() -> None:
    versions = [path for path in own_entries(_usual_folder().parent, "[0-9a-f]{20}") if any(path.glob("solver.*"))]
    for folder in versions[:-MOST_VERSIONS]:
        remove_own(folder, _OWN_FILES)


@cache
def writable_folder() -> Path:
    if _is_writable(_usual_folder()):
        return _usual_folder()
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()  # a container's user may have no name
    fallback = Path(tempfile.gettempdir()) / f"top-scatter-{user}-{cache_key()}"
    # Cached kernels are code, so a folder that someone else made in a shared place will not do.
    if _is_writable(fallback, 0o700) and (not hasattr(os, "getuid") or fallback.lstat().st_uid == os.getuid()):
        return fallback
    return Path(tempfile.mkdtemp(prefix="top-scatter-"))


def _usual_folder() -> Path:
    return Path(os.getenv("NUMBA_CACHE_DIR") or user_cache_path("top-scatter")) / "kernels" / cache_key()


def _is_writable(folder: Path, mode: int = 0o755) -> bool:
    try:
        folder.mkdir(mode=mode, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
