"""The CPUs and memory that this process may really use."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

GB = 1 << 30
_CGROUP = Path("/sys/fs/cgroup")


def usable_cpus() -> int:
    """The least of the affinity mask, the SLURM allocation and the container's quota."""
    counts = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    allocated = os.getenv("SLURM_CPUS_PER_TASK") or os.getenv("SLURM_CPUS_ON_NODE") or ""
    if allocated.isdigit():
        counts.append(int(allocated))
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((_CGROUP / file).read_text() for file in files).split())
            if quota > 0:
                counts.append(quota // period)
    return max(1, min(counts))


@dataclass(frozen=True)
class MemoryRule:
    """A run is stopped above `limit` bytes, or above its `share` while the machine runs short."""

    limit: float = float("inf")
    share: float = float("inf")

    @classmethod
    def for_run(cls, limit_gb: float | None, workers: int) -> "MemoryRule":
        if limit_gb is not None:
            return cls(limit=limit_gb * GB)
        # SLURM ends the whole task when it passes its allocation, so a run must be stopped before that.
        megabytes = int(os.getenv("SLURM_MEM_PER_NODE", 0)) or int(os.getenv("SLURM_MEM_PER_CPU", 0)) * usable_cpus()
        return cls(0.8 * (megabytes << 20) / workers or cls.limit, 0.5 * _TOTAL_MEMORY / workers)

    def is_broken_by(self, used: int) -> bool:
        return used > self.limit or (used > self.share and psutil.virtual_memory().available < 0.15 * _TOTAL_MEMORY)


_TOTAL_MEMORY = psutil.virtual_memory().total
