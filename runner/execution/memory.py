"""The most memory that a run used."""

import re
import sys
from contextlib import suppress
from pathlib import Path

import psutil

MB = 1 << 20


def reset_peak() -> None:
    """Only Linux can. Elsewhere, the peak is sampled from outside."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def peak_mb() -> float:
    """Of this process since `reset_peak`, with the interpreter and its libraries."""
    with suppress(OSError):
        if peak := re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text()):
            return round(int(peak[1]) / 1024, 1)
    return round(psutil.Process().memory_info().rss / MB, 1)


def children_peak_mb() -> float:
    """Of the largest program that this process has ever waited for, or 0 where that is not known."""
    if sys.platform == "win32":
        return 0.0
    else:
        import resource

        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (MB if sys.platform == "darwin" else 1024)
