"""Finds, fingerprints and loads solvers by name."""

import hashlib
import importlib
import importlib.metadata
import inspect
from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import cache, partial
from pathlib import Path
from typing import Any

import solver
from runner.plan import SolverCode
from runner.solvers import own_code
from solver import InputError
from solver.errors import suggestion
from solver.toolkit import SOLVERS, Parameters, fingerprint, prepare, validate_time_limit

PEERS = ("pyvrp", "ortools")
SolverFunction = Callable[..., Any]


class VersionMismatchError(Exception):
    pass


def find_solver(name: str, folder: Path) -> SolverCode:
    """`folder` is the first place to look for a user's module."""
    if ":" in name:
        return own_code.find(name, folder)
    if name not in (*SOLVERS, *PEERS):
        hint = suggestion(name, (*SOLVERS, *PEERS))
        raise InputError(f"unknown solver '{name}'. {hint} Write your own as module:function.")
    try:
        return SolverCode(name, _fingerprint(name))
    except importlib.metadata.PackageNotFoundError:
        raise InputError(f"{name} is not installed. Add the peers extra: pip install '.[peers]'") from None


def parameter_names(code: SolverCode) -> list[str] | None:
    """None if the solver takes any."""
    if code.name in SOLVERS:
        return [field.name for field in fields(Parameters) if field.name != "solver"]
    parameters = list(inspect.signature(_function(code)).parameters.values())[1:]
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        return None
    return [parameter.name for parameter in parameters if parameter.name not in ("seed", "progress")]


def check_parameters(code: SolverCode, parameters: dict[str, Any]) -> None:
    if code.name in SOLVERS:
        Parameters(code.name, **parameters)
        return
    validate_time_limit(parameters.get("time_limit"))
    try:
        inspect.signature(_function(code)).bind(None, seed=1, **parameters)
    except TypeError as error:
        raise InputError(f"{code.name} is called as function(problem, seed=..., **parameters): {error}.") from None


def load_solver(code: SolverCode) -> SolverFunction:
    """The function to time, compiled and ready, provided that this machine has the driver's version."""
    here = own_code.fingerprint_here(code) if ":" in code.name else _fingerprint(code.name)
    if here != code.fingerprint:
        raise VersionMismatchError(
            f"this worker has another version of {code.name} ({here}) than the experiment ({code.fingerprint})"
        )
    if code.name in SOLVERS:
        prepare()
        return partial(solver.solve, solver=code.name)
    if any("solver" in own_code.imported_names(source, "") for source in code.sources.values()):
        prepare()  # it may well call `solve`, and compilation is no part of a run's time
    return _function(code)


def _function(code: SolverCode) -> SolverFunction:
    if ":" in code.name:
        return own_code.load(code)
    function: SolverFunction = importlib.import_module(f"runner.solvers.{code.name}_adapter").solve
    return function


@cache
def _fingerprint(name: str) -> str:
    """Covers the code that decides a solver's routes, and no other."""
    if name in PEERS:
        adapter = [Path(__file__).with_name(file) for file in (f"{name}_adapter.py", "integer_model.py")]
        return f"{importlib.metadata.version(name)}-{_hash_of(adapter)}"
    return fingerprint(name)


def _hash_of(paths: Iterable[Path]) -> str:
    return hashlib.sha256("".join(path.read_text("utf-8") for path in sorted(paths)).encode()).hexdigest()[:16]
