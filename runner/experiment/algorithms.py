"""The `algorithms` block: solvers, their parameters and grids."""

import math
from itertools import product
from typing import Any

from runner.experiment.yaml_file import Document
from runner.plan import Algorithm, SolverCode, value_text
from runner.solvers.registry import check_parameters, find_solver, parameter_names
from solver import InputError
from solver.errors import suggestion


def grid_size(entries: dict[str, dict[str, Any]]) -> int:
    return sum(
        math.prod(len(values) for values in entry.values() if isinstance(values, list)) for entry in entries.values()
    )


def expand(document: Document, entries: dict[str, dict[str, Any]]) -> tuple[list[Algorithm], dict[str, SolverCode]]:
    algorithms: dict[str, Algorithm] = {}
    solvers: dict[str, SolverCode] = {}
    for entry, settings in entries.items():
        location = ("algorithms", entry)
        settings = dict(settings)
        name = settings.pop("solver", "hybrid")
        try:
            if not isinstance(name, str):
                raise InputError("solver must be one name. Give each solver an entry of its own.")
            code = solvers[name] = solvers.get(name) or find_solver(name, document.path.parent)
        except InputError as error:
            raise document.error((*location, "solver"), error) from None

        axes = _axes(document, entry, settings, code)
        for point in product(*axes.values()):
            parameters = settings | dict(zip(axes, point, strict=True))
            try:
                check_parameters(code, parameters)
            except InputError as error:
                raise document.error((*location, str(error).split()[0]), error) from None
            algorithm = Algorithm(entry, name, code.fingerprint, parameters, tuple(axes))
            if algorithms.setdefault(algorithm.label, algorithm) is not algorithm:
                raise document.error(location, f"two algorithms have the label '{algorithm.label}'. Rename one.")
    return list(algorithms.values()), solvers


def _axes(document: Document, entry: str, settings: dict[str, Any], code: SolverCode) -> dict[str, list[Any]]:
    known = parameter_names(code)
    for key, values in settings.items():
        location = ("algorithms", entry, key)
        if key in ("seed", "seeds"):
            raise document.error(location, "seeds belong at the top level, as `seeds:`.")
        if known is not None and key not in known:
            raise document.error(location, f"unknown key '{key}'. {suggestion(key, [*known, 'solver'])}")
        if isinstance(values, list) and (not values or len(set(map(value_text, values))) < len(values)):
            raise document.error(location, f"{key} needs at least one value, and each only once.")
    return {key: values for key, values in settings.items() if isinstance(values, list)}
