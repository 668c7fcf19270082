"""Keeps users' files from standing in for our modules. It imports only what Python has loaded at its start."""

import os
import sys

PACKAGES_FOLDER = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))

if sys.argv[:1] == ["-m"] and os.getcwd() in sys.path:  # `python -m` puts the current folder first
    sys.path[:] = [*(folder for folder in sys.path if folder != os.getcwd()), os.getcwd()]


class _OurSolver:
    """`solver` is the package beside `runner`, whatever else has that name."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> "ModuleSpec | None":
        return PathFinder.find_spec(name, [PACKAGES_FOLDER]) if name == "solver" else None


from importlib.machinery import ModuleSpec, PathFinder  # noqa: E402

sys.meta_path.insert(0, _OurSolver)
