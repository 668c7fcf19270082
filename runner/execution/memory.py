"""The most memory that a run used."""

import os
import sys
from contextlib import suppress

import psutil

MB = 1 << 20


def reset_peak() -> None:
    """Only Linux can. Elsewhere, the peak is sampled from outside."""
    with suppress(OSError):
        file = os.open("/proc/self/clear_refs", os.O_WRONLY)
        try:
            os.write(file, b"5")
        finally:
            os.close(file)


def peak_mb() -> float:
    """Of this process since `reset_peak`, with the interpreter and its libraries."""
    with suppress(OSError, ValueError), open("/proc/self/status", "rb", buffering=0) as status:
        return round(int(status.read().partition(b"VmHWM:")[2].partition(b"kB")[0]) / 1024, 1)
    return round(psutil.Process().memory_info().rss / MB, 1)


def children_peak_mb() -> float:
    """Of the largest program that this process has ever waited for, or 0 where that is not known."""
    if sys.platform == "win32":
        return 0.0
    else:
        import resource

        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (MB if sys.platform == "darwin" else 1024)
