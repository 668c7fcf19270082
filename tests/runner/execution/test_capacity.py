import pytest

from runner.execution import capacity, cgroups
from runner.execution.capacity import GB, MemoryRule

LAYOUTS = {
    "version 2": (
        "0::/pod/box",
        "30 1 0:26 / {root} rw shared:4 - cgroup2 cgroup2 rw",
        {
            "pod/cpu.max": "150000 100000",
            "pod/box/cpu.max": "max 100000",
            "pod/memory.max": "max",
            "pod/box/memory.max": 2 * GB,
            "pod/box/memory.current": 2 * GB,
            "pod/box/memory.stat": f"inactive_file {GB // 4}",
        },
    ),
    "version 1, mounted from within": (
        "4:memory:/pod/box\n3:cpu,cpuacct:/pod/box",
        "30 1 0:26 /pod {root}/m rw - cgroup cgroup rw,memory\n31 "
        "1 0:27 /pod {root}/c rw - cgroup cgroup rw,cpu,cpuacct",
        {
            "c/box/cpu.cfs_quota_us": 150000,
            "c/box/cpu.cfs_period_us": 100000,
            "m/box/memory.limit_in_bytes": 2 * GB,
            "m/box/memory.usage_in_bytes": 2 * GB,
            "m/box/memory.stat": f"total_inactive_file {GB // 4}",
        },
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_limits_are_found_in_the_own_control_group(layout, write, tmp_path, monkeypatch):
    groups, mounts, files = LAYOUTS[layout]
    write("proc/cgroup", groups), write("proc/mountinfo", mounts.format(root=tmp_path))
    for name, content in files.items():
        write(name, str(content))
    monkeypatch.setattr(cgroups, "PROCESS", tmp_path / "proc")
    assert capacity.usable_cpus() == 1 and cgroups.memories(64 * GB) == [(2 * GB, GB // 4)]
    rule = MemoryRule.for_run(None, 2)
    assert rule.is_broken_by(GB) and not rule.is_broken_by(GB // 8)
