"""A second process that compiles into the same cache while the first compiles the largest kernel."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

_PROGRAM = """
import importlib, json, os, sys
sys.path[:], names = json.loads(sys.argv[1])
parent = os.getppid()
for module, function, kind in names:
    if os.getppid() == parent:
        getattr(importlib.import_module(module), function).load_or_compile(kind)
"""


@contextmanager
def compiling_beside(kernels: Sequence[tuple[str, str, int]]) -> Iterator[None]:
    """Each kernel is a module, a name and a kind. The caller must still compile whatever the helper has not."""
    helper = None
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if cpus > 1 and len(kernels) > 2 and not hasattr(sys, "frozen"):
        command = [sys.executable, "-P", "-c", _PROGRAM, json.dumps([list(map(str, sys.path)), kernels])]
        with suppress(OSError):
            helper = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            )
    try:
        yield
    finally:
        if helper:
            helper.kill()
            helper.wait()
