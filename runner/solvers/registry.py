"""Finds and fingerprints solvers by name, and checks their parameters."""

import importlib
import importlib.metadata
import inspect
import os
import sys
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from dataclasses import fields, replace
from functools import cache
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from runner.output.messages import RunnerError
from runner.problems.faults import fault_of
from runner.solvers import builds, command_line, own_code, own_import
from runner.solvers.fingerprints import fingerprinted, meanings
from runner.solvers.peers import PEERS
from runner.solvers.tracking import is_file, is_system_program, left_out_by, tracked
from runner.storage.run_plan import BUILT, SolverCode, short_hash
from runner.storage.store import write_whole
from solver import InputError
from solver.errors import ParameterError, suggestion
from solver.toolkit import SOLVERS, Parameters, fingerprint, sources_of, validate_time_limit

PROVING = "+bounds"  # ends the fingerprint of a solver that was asked for proofs
SolverFunction = Callable[..., Any]


class VersionMismatchError(Exception):
    pass


class Solver:
    """A solver that an entry names. `folder` is the experiment's."""

    def __init__(self, name: str, folder: Path, working_folder: Path, built: builds.Built | None = None) -> None:
        self.name, self._folder, self._build = name, folder.resolve(), built and built.folder
        self._working_folder = working_folder
        self._build_id = built.id if built else ""
        self._code = SolverCode(name, "")
        self._signature: inspect.Signature | None = None
        if is_own(name):
            self._code = replace(own_code.find(self._in_build(name), folder), name=name, build=self._build)
            try:
                with (
                    redirect_stdout(sys.stderr),
                    own_import.imported(self._code, Path(self._code.root or "")) as function,
                ):
                    self._signature = inspect.signature(function)
            except (Exception, SystemExit) as error:
                raise InputError(f"{name} cannot be loaded: {fault_of(error)}") from None
        elif is_shipped(name):
            try:
                self._code = SolverCode(name, shipped_fingerprint(name))
            except importlib.metadata.PackageNotFoundError:
                raise InputError(f"{name} is not installed. Add the peers extra: pip install '.[peers]'") from None
            self._signature = inspect.signature(peer_function(name)) if name in PEERS else None
        elif name != command_line.NAME:
            hint = suggestion(name, (*SOLVERS, *PEERS, command_line.NAME))
            raise InputError(f"unknown solver '{name}'. {hint} Write your own as module:function.")

    def declares(self, parameter: str) -> bool:
        return self._signature is not None and parameter in self._signature.parameters

    def parameter_names(self) -> list[str] | None:
        """None if the solver takes any."""
        if self.name in SOLVERS:
            return [field.name for field in fields(Parameters) if field.name != "solver"]
        if self._signature is None:
            return None
        parameters = list(self._signature.parameters.values())[1:]
        if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
            return None
        names = [parameter.name for parameter in parameters if parameter.name not in ("seed", "progress")]
        return [*names, "threads"] if is_own(self.name) else names

    def check(self, parameters: dict[str, Any]) -> None:
        if isinstance(limit := parameters.get("time_limit"), dict):
            if list(limit) != ["per_point"]:
                raise ParameterError("time_limit", "must be a number of seconds, or {per_point: seconds}.")
            parameters = parameters | {"time_limit": limit["per_point"]}
        validate_time_limit(parameters.get("time_limit"))
        threads = parameters.get("threads", 1)
        if (type(threads) is not int or threads < 1) and not self.declares("threads"):
            raise ParameterError("threads", f"must be a whole number of at least 1, not {threads!r}.")
        if self.name in SOLVERS:
            Parameters(self.name, **parameters)
        elif self._signature is None:
            command_line.check(parameters, bool(self._build))
        else:
            try:
                self._signature.bind(None, **arguments_for(self._signature, 1, parameters, print))
            except TypeError as error:
                call = "function(problem, seed=..., **parameters)"
                raise InputError(f"{self.name} is called as {call}: {error}.") from None

    def code_for(self, parameters: dict[str, Any], patterns: list[str]) -> SolverCode:
        """With the files that these parameters and the patterns of `files:` name."""
        code = self._code_with_files(parameters, list(map(self._in_build, patterns)))
        code = replace(code, defaults=self._defaults())
        return fingerprinted(replace(code, build_id=self._build_id)) if self._build_id else code

    def _defaults(self) -> dict[str, Any]:
        """Those that an experiment could state just as well."""
        if self.name in SOLVERS:
            found = {field.name: field.default for field in fields(Parameters) if field.name != "solver"}
        elif self._signature is None:
            found = {"instance_format": "json"}
        else:
            found = {name: each.default for name, each in self._signature.parameters.items()}
        if self.name == "paper":
            found |= {"population_size": Parameters().sizes()[0]}
        plain = {name: each for name, each in found.items() if each is None or type(each) in (bool, int, float, str)}
        return {"threads": 1} | plain

    def _code_with_files(self, parameters: dict[str, Any], patterns: list[str]) -> SolverCode:
        if self.name == command_line.NAME:
            return command_line.find(parameters, self._folder, patterns, self._build)
        if not is_own(self.name):
            if patterns:
                raise ParameterError("files", f"is for a solver of your own: {self.name} reads none.")
            return SolverCode(self.name, shipped_fingerprint(self.name, bool(parameters.get("prove"))))
        named = [
            value if is_file(self._folder, value) else os.path.normpath(self._working_folder / value)
            for value in parameters.values()
            if (is_file(self._folder, value) or is_file(self._working_folder, value)) and not is_system_program(value)
        ]
        return with_files(self._code, self._folder, named, patterns)

    def _in_build(self, path: str) -> str:
        return path.replace(builds.PLACEHOLDER, self._build) if self._build else path


def with_files(code: SolverCode, folder: Path, named: list[str], patterns: list[str]) -> SolverCode:
    """Names and patterns start from `folder`."""
    root = Path(code.root or folder)

    def from_root(name: str) -> str:
        mark, name = ("!", name[1:]) if name.startswith("!") else ("", name)
        return mark + (name if os.path.isabs(name) else os.path.relpath(folder / name, root))

    patterns = list(map(from_root, patterns))
    code = replace(code, left_out=left_out_by(patterns))
    files = tracked(root, map(from_root, named), patterns, code.sources.values())
    files = {name: digest for name, digest in files.items() if name not in code.sources}
    if not files:
        return code
    installed = {} if code.sources else {code.name: code.fingerprint}
    return fingerprinted(replace(code, root=str(root), files=files, installed=installed))


def refuse_other_version(code: SolverCode, here: str) -> None:
    if here != (wanted := code.installed.get(code.name, code.fingerprint.partition(BUILT)[0])):
        raise VersionMismatchError(
            f"this worker has another version of {code.name} ({here}) than the experiment ({wanted})"
        )


def is_own(name: str) -> bool:
    return ":" in name


def is_shipped(name: str) -> bool:
    return name in (*SOLVERS, *PEERS)


def arguments_for(
    signature: inspect.Signature, seed: int, parameters: dict[str, Any], progress: Callable[..., object]
) -> dict[str, Any]:
    """`threads` reserves cores for any solver, but reaches only one that takes it."""
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in signature.parameters.values())
    arguments = {"seed": seed, **parameters}
    if "threads" not in signature.parameters and not takes_any:
        arguments.pop("threads", None)
    return arguments | ({"progress": progress} if "progress" in signature.parameters else {})


def peer_function(name: str) -> SolverFunction:
    function: SolverFunction = importlib.import_module(f"runner.solvers.{name}_adapter").solve
    return function


@cache
def shipped_fingerprint(name: str, proves: bool = False) -> str:
    """Covers the code that decides a solver's routes, and no other."""
    if name not in PEERS:
        return _of_our_solver(name, proves) + PROVING * proves
    adapter = {file: Path(__file__).with_name(file).read_bytes() for file in ("integer_model.py", f"{name}_adapter.py")}
    return f"{importlib.metadata.version(PEERS[name].package)}-{short_hash(meanings(adapter))}"


def _of_our_solver(name: str, proves: bool) -> str:
    """Parsing all its modules takes half a second, so the cache keeps the result for their exact text."""
    kept = user_cache_path("top-scatter") / "fingerprints" / fingerprint(name, proves)
    with suppress(OSError):
        return kept.read_text()
    found = short_hash(
        meanings({str(number): path.read_bytes() for number, path in enumerate(sources_of(name, proves))})
    )
    with suppress(RunnerError):
        write_whole(kept, found)
    return found
