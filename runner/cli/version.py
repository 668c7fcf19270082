"""`--version`: what a bug report needs."""

import importlib.metadata
import platform
from argparse import Namespace

from runner.execution.capacity import usable_cpus
from runner.execution.provenance import provenance
from solver import __version__

_PACKAGES = ("numpy", "numba", "scipy", "highspy", "pandas", "ray", "pyvrp", "ortools", "pyvroom")


def version_command(options: Namespace) -> bool:
    facts = provenance()
    print(f"top-scatter {__version__}" + (f" (commit {facts['commit']})" if facts["commit"] else ""))
    print(f"Python {facts['python']} on {platform.platform()}")
    print(f"{facts['cpu']}, {usable_cpus()} usable CPUs")
    print(", ".join(map(_with_version, _PACKAGES)))
    return True


def _with_version(package: str) -> str:
    try:
        return f"{package} {importlib.metadata.version(package)}"
    except importlib.metadata.PackageNotFoundError:
        return f"no {package}"
