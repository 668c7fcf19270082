"""Finds OSRM's programs, and runs them so that none outlives this process."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from solver.errors import InputError
from solver.wording import named

_NAMES = ("osrm-extract", "osrm-contract", "osrm-partition", "osrm-customize", "osrm-routed")
_PROFILE_FOLDERS = ("share/profiles", "share/osrm/profiles", "profiles", "../profiles", "../../opt")  # from the prefix
# The pipe to its standard input closes when we end, however that happens. Then it ends the program.
_GUARD = """
import os, subprocess, sys, threading
program = subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL)
threading.Thread(target=lambda: (os.read(0, 1), program.kill()), daemon=True).start()
status = program.wait()
os._exit(status if status >= 0 else 128 - status)
"""


class Programs(NamedTuple):
    extract: Path
    contract: Path
    partition: Path
    customize: Path
    routed: Path
    profiles: Path


def find_programs() -> Programs:
    """From OSRM's own Python package, or else from beside this Python or from the PATH."""
    spec = find_spec("osrm")
    folders = [str(Path(spec.origin).with_name("bin"))] if spec and spec.origin else []
    for folder in (*folders, str(Path(sys.executable).parent), *os.get_exec_path()):
        found = [Path(path).resolve() for name in _NAMES if (path := shutil.which(name, path=folder))]
        for profiles in (found[0].parents[1] / each for each in _PROFILE_FOLDERS if len(found) == len(_NAMES)):
            if (profiles / "car.lua").is_file() and find_spec("osmium"):
                return Programs._make([*found, profiles.resolve()])
    advice = "In the project's folder, run: pip install '.[roads]'"
    if sys.version_info < (3, 12):
        advice = (
            "Its package needs Python 3.12, but its programs do not. In the project's folder, run: pip install "
            "'.[roads]' "
            "&& pip install --target osrm --python-version 3.12 --only-binary :all: osrm-bindings ; then put "
            "the folder "
            "osrm/osrm/bin on your PATH"
        )
    raise InputError(
        f"{named('roads')} with a map needs OSRM and pyosmium. {advice}. Or give the URL of an OSRM server."
    )


@contextmanager
def running(*command: object) -> Iterator["subprocess.Popen[bytes]"]:
    """Its output, errors included, is in `stdout`."""
    words = [sys.executable, "-I", "-S", "-c", _GUARD, *map(str, command)]
    pipe = subprocess.PIPE
    with subprocess.Popen(words, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT, start_new_session=True) as guard:
        try:
            yield guard
        finally:
            assert guard.stdin is not None
            guard.stdin.close()
            guard.wait()
