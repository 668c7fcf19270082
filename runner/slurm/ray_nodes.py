"""The parts of slurm/ray-cluster.sbatch that a shell does badly."""

import ipaddress
import os
import secrets
import socket
import sys
import time
from contextlib import suppress

import psutil

from runner.backends.ray_start import live_nodes, ray_cluster
from runner.output.messages import tell

SECONDS_TO_JOIN = 120.0


def head_address() -> str:
    """Debian resolves a host's own name to loopback, which no other node can reach."""
    addresses = []
    for name in (os.getenv("SLURMD_NODENAME"), socket.gethostname(), socket.getfqdn()):
        with suppress(OSError):
            addresses += socket.gethostbyname_ex(name or "localhost")[2]
    states = psutil.net_if_stats()
    own = [
        each.address
        for name, found in sorted(
            psutil.net_if_addrs().items(), key=lambda item: item[0].startswith(("docker", "virbr"))
        )
        for each in found
        if each.family == socket.AF_INET and name in states and states[name].isup
    ]
    usable = [
        each for each in own if not (ipaddress.ip_address(each).is_loopback or ipaddress.ip_address(each).is_link_local)
    ]
    return next((each for each in [*addresses, *usable] if each in usable), "127.0.0.1")


def wait_for_nodes(address: str, steps: dict[str, int]) -> None:
    """`steps` holds the process that starts each node. The work goes on without those that fail."""
    with ray_cluster(address):
        deadline = time.monotonic() + SECONDS_TO_JOIN
        while missing := steps.keys() - {node["NodeName"] for node in live_nodes()}:
            if time.monotonic() > deadline or not any(psutil.pid_exists(steps[name]) for name in missing):
                tell(
                    f"Warning: {', '.join(sorted(missing))} did not join the Ray cluster. The other nodes do the work."
                )
                return
            time.sleep(0.3)


if __name__ == "__main__":
    if sys.argv[1] == "head":
        ports = [socket.create_server(("", 0)) for _ in range(2)]
        print(head_address(), *(port.getsockname()[1] for port in ports), secrets.token_hex(32))
    else:
        wait_for_nodes(sys.argv[2], {name: int(pid) for name, pid in (word.split("=") for word in sys.argv[3:])})
