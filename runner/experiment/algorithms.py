"""The `algorithms` block: solvers, their parameters and grids."""

import math
import re
from collections.abc import Iterator
from itertools import product
from typing import Any

from runner.experiment.conditions import Condition, active, depends_on_itself, has_condition, is_same
from runner.experiment.schema import Build, validated, working_folder
from runner.output.messages import tell
from runner.solvers import builds, command_line
from runner.solvers.builds import Built
from runner.solvers.registry import Solver, is_own
from runner.storage.run_plan import Algorithm, SolverCode, value_text
from solver import InputError
from solver.errors import ParameterError, listing, suggestion
from solver.formats import Document, Location

MOST_GRID_POINTS = 100_000
ENTRY_OPTIONS = ("title", "batch", "metrics", "progress")


def grid_size(entries: dict[str, dict[str, Any]]) -> int:
    """Counted without expanding anything."""

    def size(block: dict[str, Any]) -> int:
        return math.prod(
            sum(size(setting) if isinstance(setting, dict) else 1 for setting in values)
            if key == "settings"
            else len(values)
            for key, given in block.items()
            if isinstance(values := given.get("values") if has_condition(given) else given, list) and key != "files"
        )

    return sum(map(size, entries.values()))


class Entry:
    """One entry of the block, with its solver found and its values as that solver will get them."""

    def __init__(self, document: Document, name: str, block: dict[str, Any]) -> None:
        self.name, self._document, self.location = name, document, ("algorithms", name)
        self.values = dict(block)
        solver = self.values.pop("solver", "hybrid")
        self._built = self._build(solver)
        try:
            if not isinstance(solver, str):
                raise InputError("solver must be one name. Give each solver an entry of its own.")
            if solver == "hybrid" and "command" in block:
                raise InputError("a command needs `solver: command` beside it.")
            self.solver = Solver(solver, document.folder, working_folder(document), self._built)
        except InputError as error:
            raise document.error((*self.location, "solver"), error) from None
        if not self._built and _is_build(self.values.get("build")):
            self._refuse_idle_build()
        patterns = self._take("files", [])
        self._patterns = patterns if isinstance(patterns, list) else [patterns]
        if not all(isinstance(pattern, str) for pattern in self._patterns):
            raise self.error("files", "files must be a list of names or patterns.")
        self.settings = self._take("settings", [{}])
        if not isinstance(self.settings, list) or not self.settings or not all(type(s) is dict for s in self.settings):
            raise self.error("settings", "settings must be a list of mappings, such as [{alpha: 1, beta: 2}].")
        self._options = self._entry_options()
        self.conditions = self._take_conditions()
        self.values = self._checked(self.values, self.location)
        self.settings = [
            self._checked(setting, (*self.location, "settings", index)) for index, setting in enumerate(self.settings)
        ]
        if key := next((key for setting in self.settings for key in setting if key in self.values), None):
            raise self.error(key, f"{key} is given both here and in settings. Keep one.")
        for key in self.conditions:
            self._check_condition(key)

    def error(self, key: str, message: object) -> InputError:
        return self._document.error((*self.location, key), message)

    def grid(self) -> Iterator[tuple[dict[str, Any], tuple[str, ...]]]:
        """The parameters of each point, and the names of those that vary."""
        for setting in self.settings:
            values = setting | self.values
            axes = {key: choices for key, choices in values.items() if isinstance(choices, list)}
            seen = set()
            for point in product(*axes.values()):
                parameters = active(values | dict(zip(axes, point, strict=True)), self.conditions)
                if (text := value_text(parameters)) not in seen:
                    seen.add(text)
                    yield parameters, tuple(setting | axes)

    def at(self, parameters: dict[str, Any], varied: tuple[str, ...]) -> tuple[Algorithm, SolverCode]:
        parameters = active(parameters, self.conditions)
        varied, absent = tuple(name for name in varied if name in parameters), self.conditions.keys() - parameters
        if absent and self.solver.name == command_line.NAME and isinstance(parameters.get("command"), str):
            parameters["command"] = command_line.without(parameters["command"], absent)
        try:
            self.solver.check(parameters)
            code = self.solver.code_for(parameters, self._patterns)
        except InputError as error:
            raise self.error(error.name if isinstance(error, ParameterError) else "", error) from None
        options: dict[str, Any] = self._options | {"commit": self._built.commit if self._built else ""}
        return Algorithm(self.name, code.name, code.fingerprint, parameters, varied, **options), code

    def _build(self, solver: object) -> Built | None:
        """`build` is ours only where it is a mapping that names a repository, and {build} can stand for it."""
        is_used = solver == command_line.NAME or builds.PLACEHOLDER in str(solver)
        if not is_used or not _is_build(self.values.get("build")):
            return None
        location, folder = (*self.location, "build"), self._document.folder
        block = {
            key: self._document.typed.get((*location, key), each) for key, each in self.values.pop("build").items()
        }
        spec = validated(Build, block, self._document, location)
        try:
            if spec.git is None and spec.folder is None:
                raise InputError("give the repository as `git`.")
            if spec.git is None:
                return Built(str((folder / str(spec.folder)).resolve()), spec.revision or "", spec.command)
            return builds.build(spec.git, spec.revision, spec.command, folder)
        except InputError as error:
            raise self.error("build", f"{self.name}: {error}") from None

    def _refuse_idle_build(self) -> None:
        if self.solver.parameter_names() is None:
            tell(f"Note: {self.name} takes any keyword, so it gets build as a parameter, and nothing is built.")
        elif not self.solver.declares("build"):
            raise self.error("build", 'a build is for a command, or for a solver such as "{build}/mine.py:solve".')

    def _take_conditions(self) -> dict[str, Condition]:
        """Leaves each such parameter as a list or a range."""
        conditions = {}
        if key := next((key for setting in self.settings for key in setting if has_condition(setting[key])), None):
            raise self.error("settings", f"{key} has `when`, which goes beside settings, not within them.")
        for key, value in self.values.items():
            if has_condition(value):
                when, rest = value["when"], {name: each for name, each in value.items() if name != "when"}
                if not isinstance(when, dict) or not when:
                    raise self.error(key, f"{key}: when must name other parameters, as in {{accept: metropolis}}.")
                if "values" in rest and (len(rest) > 1 or not isinstance(rest["values"], list)):
                    raise self.error(key, f"{key} must be {{values: [...], when: ...}}, with a list and no more.")
                conditions[key] = {name: each if isinstance(each, list) else [each] for name, each in when.items()}
                self.values[key] = rest.get("values", rest)
        return conditions

    def _check_condition(self, key: str) -> None:
        if depends_on_itself(key, self.conditions):
            raise self.error(key, f"{key} depends on itself, through `when`.")
        blocks = [self.values, *self.settings]
        for other, allowed in self.conditions[key].items():
            if not (given := [block[other] for block in blocks if other in block]):
                hint = suggestion(other, [name for block in blocks for name in block])
                raise self.error(key, f"{key} depends on '{other}', which this entry does not set. {hint}")
            choices = [each for value in given for each in (value if isinstance(value, list) else [value])]
            is_range = any(isinstance(each, dict) for each in choices)
            if not is_range and not any(is_same(each, wanted) for each in choices for wanted in allowed):
                message = f"{key} never exists, as {other} is never {listing(map(value_text, allowed))}."
                tell(f"Warning: {self.error(key, message)}")

    def _take(self, key: str, default: Any) -> Any:
        """A function that has a parameter of this name gets it as any other."""
        return default if self.solver.declares(key) else self.values.pop(key, default)

    def _entry_options(self) -> dict[str, Any]:
        """Takes those of `ENTRY_OPTIONS` that are no parameters of the solver."""
        is_command, options = self.solver.name == command_line.NAME, {}
        named = command_line.placeholders(repr([self.values.get("command"), self.settings])) if is_command else set()
        takes_any = is_own(self.solver.name) and self.solver.parameter_names() is None
        for key in (key for key in ENTRY_OPTIONS if key in self.values and key not in named):
            if self.solver.declares(key):
                continue
            if takes_any and (self._document.content.get("problem") is None or key in ("metrics", "progress")):
                tell(f"Note: {self.name} takes any keyword, so it gets {key} as a parameter, and the runner does not.")
                continue
            options[key] = self.values.pop(key)
        if "title" in options:
            options["title"] = self._document.typed.get((*self.location, "title"), options["title"])
            if not isinstance(options["title"], str) or not options["title"].strip():
                raise self.error("title", "title must be one text.")
        if "batch" in options and not is_own(self.solver.name):
            raise self.error("batch", "batch is for a Python solver of your own, which then gets a list of instances.")
        if type(size := options.get("batch", 1)) is not int or size < 1:
            raise self.error("batch", f"batch must be one whole number of at least 1, not {size!r}.")
        for key in (key for key in ("metrics", "progress") if key in options):
            if not is_command:
                raise self.error(
                    key, f"{key} is for a command. A Python solver returns `metrics`, and calls `progress`."
                )
            if key == "metrics" and not isinstance(options[key], dict):
                raise self.error(key, "metrics must give a pattern for each name, as in {steps: 'steps: (\\d+)'}.")
            for pattern in options[key].values() if key == "metrics" else [options[key]]:
                self._check_pattern(key, pattern)
        return options

    def _check_pattern(self, key: str, pattern: Any) -> None:
        try:
            groups = re.compile(pattern).groups
        except (re.error, TypeError) as error:
            raise self.error(key, f"{key}: {pattern!r} is no regular expression: {error}.") from None
        if not pattern or (groups > 1 and not re.search(r"\([^()]*\(", pattern)):
            raise self.error(key, f"{key}: '{pattern}' must have one group, around the number.")

    def _checked(self, values: dict[str, Any], location: Location) -> dict[str, Any]:
        known = self.solver.parameter_names()
        values = {key: self._as_typed(key, value, (*location, key)) for key, value in values.items()}
        for key, choices in values.items():
            message = ""
            if key in ("seed", "seeds"):
                message = "seeds belong at the top level, as `seeds:`."
            elif known is not None and key not in known:
                message = (
                    f"unknown key '{key}'. {suggestion(key, [*known, 'solver', 'settings', 'files', *ENTRY_OPTIONS])}"
                )
            elif isinstance(choices, list) and (not choices or len(set(map(value_text, choices))) < len(choices)):
                message = f"{key} needs at least one value, and each only once."
            if message:
                raise self._document.error((*location, key), message)
        return values

    def _as_typed(self, key: str, value: Any, location: Location) -> Any:
        if isinstance(value, list):
            return [self._as_typed(key, item, (*location, index)) for index, item in enumerate(value)]
        typed = self._document.typed.get(location) or self._document.typed.get((*location[:-1], "values", location[-1]))
        if typed is None or typed == value_text(value) or key in ("time_limit", "threads"):
            return value
        if self.solver.name == command_line.NAME:
            return typed
        if is_own(self.solver.name) and re.match(r"[-+]?0[0-9]|[0-9]+_", typed):
            message = f"{key}: {typed} reaches the solver as the number {value}. To keep it as text, put it in quotes."
            tell(f"Warning: {self._document.error(location, message)}")
        return value


def expand(document: Document, entries: dict[str, dict[str, Any]]) -> tuple[list[Algorithm], dict[str, SolverCode]]:
    algorithms: dict[str, Algorithm] = {}
    solvers: dict[str, SolverCode] = {}
    for name, block in entries.items():
        entry, files = Entry(document, name, block), set()
        for key in entry.conditions:
            if isinstance(entry.values[key], dict):
                raise entry.error(key, f"{key} is a range, which only `tune` takes. For a grid, write values: [...].")
        for parameters, varied in entry.grid():
            algorithm, code = entry.at(parameters, varied)
            solvers[code.key] = code
            files |= {file.replace(code.build, builds.PLACEHOLDER) if code.build else file for file in code.files}
            if algorithms.setdefault(algorithm.label, algorithm) is not algorithm:
                raise document.error(entry.location, f"two algorithms have the label '{algorithm.label}'. Rename one.")
        if files:
            tell(f"{name}: these files count as part of the solver: {listing(sorted(files), 6)}.")
    shown: dict[str, str] = {}
    for name, title in {each.entry: each.title or each.entry for each in algorithms.values()}.items():
        if shown.setdefault(title, name) != name:
            raise document.error(("algorithms", name), f"'{title}' would stand for {shown[title]} too. Change a title.")
    return list(algorithms.values()), solvers


def block_of(algorithm: Algorithm) -> dict[str, Any]:
    """Its parameters and options as a file states them. A list would be read as a grid."""
    values = {key: [value] if isinstance(value, list) else value for key, value in algorithm.parameters.items()}
    return values | {key: getattr(algorithm, key) for key in ENTRY_OPTIONS if getattr(algorithm, key)}


def _is_build(value: object) -> bool:
    return isinstance(value, dict) and bool(value.keys() & {"git", "revision"})
