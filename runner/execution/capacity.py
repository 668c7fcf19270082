"""The CPUs and memory that this process may really use."""

import math
import os
from dataclasses import dataclass

import psutil

from runner.execution import cgroups

GB = 1 << 30
SHORT_OF_MEMORY = 0.2  # of all there is


def usable_cpus() -> int:
    """The least of the affinity mask, the SLURM allocation and the quotas of the container."""
    counts = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    allocated = os.getenv("SLURM_CPUS_PER_TASK") or os.getenv("SLURM_CPUS_ON_NODE") or ""
    if allocated.isdigit():
        counts.append(int(allocated))
    return max(1, min(counts + cgroups.cpu_quotas()))


@dataclass(frozen=True)
class MemoryRule:
    """A run is stopped above `limit` bytes, or above its `share` while the machine or the container runs short."""

    limit: float = math.inf
    share: float = math.inf

    @classmethod
    def for_run(cls, limit_gb: float | None, workers: int) -> "MemoryRule":
        total = min(size for size, _ in _memories())
        if limit_gb is not None:  # a limit beyond the container's own would protect nothing
            return cls(limit_gb * GB, 0.5 * total / workers if limit_gb * GB * workers > total else cls.share)
        # SLURM ends the whole task when it passes its allocation, so a run must be stopped before that.
        megabytes = int(os.getenv("SLURM_MEM_PER_NODE", 0)) or int(os.getenv("SLURM_MEM_PER_CPU", 0)) * usable_cpus()
        return cls(0.8 * (megabytes << 20) / workers or cls.limit, 0.4 * total / workers)

    def is_broken_by(self, used: int) -> bool:
        return used > self.limit or (
            used > self.share and any(free < SHORT_OF_MEMORY * size for size, free in _memories())
        )


def _memories() -> list[tuple[int, int]]:
    """The size and the free part of the machine's memory, and of each container's that this process is in."""
    machine = psutil.virtual_memory()
    return [(machine.total, machine.available), *cgroups.memories(machine.total)]
