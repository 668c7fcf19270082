"""Where, and with what, a run was made."""

import importlib.metadata
import json
import platform
import re
import socket
import subprocess
from contextlib import suppress
from functools import cache
from pathlib import Path

from solver import __version__

_PACKAGES = ("numpy", "numba", "ray", "pyvrp", "ortools", "pyvroom", "highspy")


@cache
def provenance() -> dict[str, str | None]:
    facts = {"host": socket.gethostname(), "cpu": _cpu(), "commit": _commit(), "python": platform.python_version()}
    facts["top-scatter"] = __version__
    for package in _PACKAGES:
        with suppress(importlib.metadata.PackageNotFoundError):
            facts[package] = importlib.metadata.version(package)
    return facts


def _cpu() -> str:
    with suppress(OSError):
        if model := re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            return model[1]
    return platform.processor() or platform.machine()


def _commit() -> str | None:
    """Of top-scatter itself: from its checkout, or else from the git URL that pip installed."""
    root = Path(__file__).parents[2]
    if (root / ".git").exists():
        with suppress(OSError, subprocess.SubprocessError):
            describe = ["git", "-C", str(root), "describe", "--always", "--dirty", "--abbrev=12", "--exclude=*"]
            return subprocess.run(describe, capture_output=True, text=True, check=True, timeout=20).stdout.strip()
    with suppress(importlib.metadata.PackageNotFoundError, KeyError):
        origin = importlib.metadata.distribution("top-scatter").read_text("direct_url.json")
        return str(json.loads(origin or "{}")["vcs_info"]["commit_id"][:12])
    return None
