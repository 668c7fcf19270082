"""What a site's SLURM allows, as far as it tells."""

import getpass
import math
import os
import re
import subprocess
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
    config = ask("scontrol", "show", "config")
    every = [dict(re.findall(r"(\w+)=(\S+)", line)) for line in ask("scontrol", "-o", "show", "partition").splitlines()]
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
    places = [int(count) - len(_queued()) for count in re.findall(r"MaxJobCount\s*= (\d+)", config)]
    if re.search(r"AccountingStorageEnforce\s*= .*(limits|safe|all)", config):
        services = {each["PartitionName"]: each.get("QoS", "") for each in every if "PartitionName" in each}
        limits = [_limits(name, services, account, qos) for name in names or [""]]
        places += [room for rooms, _ in limits for room in rooms]
        most = min(most, *(seconds for _, seconds in limits))
    return Site(
        ",".join(names),
        min(default, most),
        most,
        max(1, min(map(int, sizes), default=DEFAULT_MAX_ARRAY_SIZE)),
        min(places, default=math.inf),
    )


def _limits(
    partition: str, partition_qos: dict[str, str], account: str | None, qos: str | None
) -> tuple[list[int], float]:
    """What each limit on submitted jobs leaves, counting only the jobs that it covers, and the longest time for a job.

    Of each kind of limit, the first that is defined holds: that of the partition's QOS, of the job's QOS, or of the
    association (SLURM's resource_limits.html, "Hierarchy").
    """
    user = getpass.getuser()
    account, (own_partition, default, most, group_most, own_wall) = _association(user, partition, account)
    of_user, of_account = [f"--user={user}"], ([f"--account={account}"] if (account) else [])
    services = {row[0]: row[1:] for row in _table("qos", "format=Name,MaxSubmitPU,MaxSubmitPA,GrpSubmit,Flags,MaxWall")}
    own, of_partition = (qos or default or "normal").lower(), partition_qos.get(partition, "")
    comes_first = own in services and "overpartqos" in services[own][3].lower()
    rooms: dict[str, int] = {}
    order = (own, of_partition) if comes_first else (of_partition, own)
    wall = next(filter(None, [*(services[name][4] for name in order if name in services), own_wall]), None)
    for name in order:
        scopes = _scopes(name, partition_qos)
        kinds = {"user": of_user, "account": of_account, "group": []}
        for (kind, filters), limit in zip(kinds.items(), services.get(name, ()), strict=False):
            if limit.isdigit() and kind not in rooms:
                rooms[kind] = int(limit) - len(set().union(*(_queued(scope, *filters) for scope in scopes)))
    for limit, overridden_by in ((most, {"user", "account"}), (group_most, {"group"})):
        if limit.isdigit() and not overridden_by & rooms.keys():
            queued = _queued(*of_user, *of_account, *([f"--partition={own_partition}"] if (own_partition) else []))
            rooms["association"] = min(int(limit) - len(queued), rooms.get("association", int(limit)))
    return list(rooms.values()), seconds_allowed(wall) if wall else math.inf


def _table(*words: str) -> list[list[str]]:
    """Each row has a cell for each field of the format."""
    width = words[-1].count(",") + 1
    return [(line.split("|") + [""] * width)[:width] for line in ask("sacctmgr", "-nP", "show", *words).splitlines()]


def _queued(*filters: str) -> set[str]:
    return set(ask("squeue", "--noheader", "--array", "--format=%i", *filters).split())


def ask(*command: str) -> str:
    """What the command prints, or nothing if it fails."""
    answer = answer_to(*command)
    return "" if answer.returncode else answer.stdout


def answer_to(*command: str) -> subprocess.CompletedProcess[str]:
    """SQUEUE_* and the like would filter or reshape the answer."""
    own = ("SQUEUE_", "SCONTROL_", "SACCT_")
    plain = {name: value for name, value in os.environ.items() if not name.startswith(own)}
    plain["SLURM_BITSTR_LEN"] = "0"  # or a long list of tasks is cut short
    try:
        return subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=30, env=plain)
    except (OSError, subprocess.SubprocessError) as error:
        return subprocess.CompletedProcess(command, 1, "", str(error))


def _association(user: str, partition: str, account: str | None) -> tuple[str, list[str]]:
    """The account, and its partition, default QOS, two limits on submitted jobs and longest time."""
    name = (account or ask("sacctmgr", "-nP", "show", "user", user, "format=DefaultAccount").strip()).lower()
    rows = _table("assoc", f"user={user}", "format=Account,Partition,DefaultQOS,MaxSubmit,GrpSubmit,MaxWall")
    fitting = (row for row in rows if name in ("", row[0]) and row[1] in ("", partition))
    return name, max(fitting, key=lambda row: row[1], default=[""] * 6)[1:]


def _scopes(qos: str, partition_qos: dict[str, str]) -> list[str]:
    """The flags of squeue for the jobs that a QOS covers."""
    partitions = ",".join(each for each, service in partition_qos.items() if service == qos)
    return [f"--qos={qos}", f"--partition={partitions}"] if partitions else [f"--qos={qos}"]
