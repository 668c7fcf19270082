"""What a site's SLURM allows, as far as it tells."""

import getpass
import math
import os
import re
import subprocess
from contextlib import suppress
from dataclasses import dataclass

from runner.slurm.packing import seconds_allowed

DEFAULT_MAX_ARRAY_SIZE = 1001


@dataclass(frozen=True)
class Site:
    partition: str
    default_seconds: float
    most_seconds: float
    most_tasks: int  # in one array
    free_places: float  # for jobs in the queue, where each task counts as one


def site_for(partition: str | None, account: str | None, qos: str | None) -> Site:
    """Of several partitions, the strictest counts."""
    config = _ask("scontrol", "show", "config")
    every = [
        dict(re.findall(r"(\w+)=(\S+)", line)) for line in _ask("scontrol", "-o", "show", "partition").splitlines()
    ]
    chosen = [
        each
        for each in every
        if (each.get("PartitionName") in partition.split(",") if partition else each.get("Default") == "YES")
    ]
    most, default = (
        min((seconds_allowed(each[key]) for each in chosen if each.get(key, "NONE") != "NONE"), default=math.inf)
        for key in ("MaxTime", "DefaultTime")
    )
    sizes = re.findall(r"(?:MaxArraySize\s*= |max_array_tasks=)(\d+)", config)
    names = [each["PartitionName"] for each in chosen]
    places = [int(count) - _queued() for count in re.findall(r"MaxJobCount\s*= (\d+)", config)]
    if re.search(r"AccountingStorageEnforce\s*= .*(limits|safe|all)", config):
        limits = _submit_limits(names, account, {qos or "", *(each.get("QoS", "") for each in chosen)}, qos is None)
        places += [limit - _queued(f"--user={getpass.getuser()}") for limit in limits]
    return Site(
        ",".join(names),
        min(default, most),
        most,
        max(1, min(map(int, sizes), default=DEFAULT_MAX_ARRAY_SIZE)),
        min(places, default=math.inf),
    )


def _submit_limits(partitions: list[str], account: str | None, services: set[str], takes_default: bool) -> list[int]:
    """Those of the user's associations, and of the qualities of service that apply."""
    user, limits = getpass.getuser(), []
    account = account or _ask("sacctmgr", "-nP", "show", "user", user, "format=DefaultAccount").strip()
    for own_account, partition, default, *counts in _table(
        "assoc", f"user={user}", "format=Account,Partition,DefaultQOS,MaxSubmit,GrpSubmit"
    ):
        if account.lower() in ("", own_account) and partition in ("", *partitions):
            limits += counts
            services |= {default or "normal"} if takes_default else set()
    for name, *counts in _table("qos", "format=Name,MaxSubmitPU,MaxSubmitPA"):
        limits += counts * (name in services)
    return [int(limit) for limit in limits if limit.isdigit()]


def _table(*words: str) -> list[list[str]]:
    rows = (line.split("|") for line in _ask("sacctmgr", "-nP", "show", *words).splitlines())
    return [row for row in rows if len(row) > words[-1].count(",")]


def _queued(*filters: str) -> int:
    return len(_ask("squeue", "--noheader", "--array", "--format=%i", *filters).split())


def _ask(*command: str) -> str:
    """SQUEUE_* and the like would filter or reshape the answer."""
    plain = {name: value for name, value in os.environ.items() if not name.startswith(("SQUEUE_", "SCONTROL_"))}
    with suppress(OSError, subprocess.SubprocessError):
        return subprocess.run(command, capture_output=True, text=True, timeout=30, check=True, env=plain).stdout
    return ""
