"""A second process that compiles into the same cache while the first is busy."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress

_PROGRAM = """
import importlib, json, os, sys
sys.path[:], names = json.loads(sys.argv[1])
parent = os.getppid()
for module, function, kind in names:
    if os.getppid() == parent:
        getattr(importlib.import_module(module), function).load_or_compile(kind)
"""


_WHOLE_SEARCH = """
import json, sys
sys.path[:], kind = json.loads(sys.argv[1])
from solver.hybrid.run import prepare_annealing
prepare_annealing(kind)
"""


def compiling_beside(kernels: Sequence[tuple[str, str, int]]) -> AbstractContextManager[None]:
    """Each kernel is a module, a name and a kind. The caller must still compile whatever the helper has not."""
    return _helping(_PROGRAM, kernels) if len(kernels) > 2 else nullcontext()


def compiling_meanwhile(kind: int) -> AbstractContextManager[None]:
    """Begins on the search of this kind, while the caller has other work."""
    return _helping(_WHOLE_SEARCH, int(kind))


@contextmanager
def _helping(program: str, argument: object) -> Iterator[None]:
    helper = None
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if cpus > 1 and not hasattr(sys, "frozen"):
        command = [sys.executable, "-P", "-c", program, json.dumps([list(map(str, sys.path)), argument])]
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
