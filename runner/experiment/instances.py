"""The `instances` list: sets, patterns, files, folders and globs."""

import glob
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from runner.datasets.catalog import SETS, Benchmark, benchmarks, with_digest
from runner.datasets.sources import Supply
from runner.experiment.members import OWN_FILES, LoadedProblem, Member, members_of_arrays
from runner.experiment.schema import FileInstance, validated
from runner.experiment.yaml_file import Document, Location
from runner.output.messages import tell
from runner.storage.run_plan import Instance
from runner.storage.store import Source, is_packed, unpack
from solver import InputError, ProblemWarning, read
from solver.errors import listing, suggestion
from solver.toolkit import find_reach, is_url, problem_warnings

SET_NAMES = [*SETS, *(f"{name}/{subset}" for name in SETS for subset in SETS[name].subsets)]


@dataclass(frozen=True)
class OwnFile:
    name: str
    path: Path
    options: dict[str, Any]


Origin = Benchmark | OwnFile | Member
NO_INSTANCES = re.compile(r"(?i)^(readme|licen[cs]e|thumbs\.db|desktop\.ini)|\.(md|sol|py|pyc|ya?ml|pdf)$")


def list_origins(
    document: Document, entries: list[Any], own: LoadedProblem | None, place: Location = ("instances",)
) -> dict[str, tuple[int, Origin]]:
    """Each instance once, by name, with the number of the entry that first lists it. Only members are read yet."""
    found: dict[str, tuple[int, Origin]] = {}
    for index, entry in enumerate(entries):
        for origin in _origins_of(document, (*place, index), entry, own):
            _, first = found.setdefault(origin.name, (index, origin))
            if first is not origin and first != origin:
                raise document.error(
                    (*place, index),
                    f"two instances are named '{origin.name}': {_place(first)} and {_place(origin)}. "
                    "Rename one, as in {file: ..., name: other}.",
                )
    return found


def load_instance(origin: Origin, supply: Supply) -> tuple[Instance, Source | None]:
    if isinstance(origin, Member):
        return origin.instance, origin.source
    if isinstance(origin, Benchmark):
        found = supply.get(origin)
        facts = (origin.group, origin.best_known, origin.name, found.size if found else 0)
        return Instance(origin.name, origin.digest, *facts), found
    problem = unpack(origin.path) if origin.path.suffix.lower() == ".npz" else read(origin.path, **origin.options)
    for warning in problem_warnings(problem, find_reach(problem)):  # what a solver says of it stays with its run
        warnings.warn(f"{origin.name}: {warning}", ProblemWarning, stacklevel=2)
    if known := with_digest(problem.digest):
        return Instance(origin.name, problem.digest, known.group, known.best_known, known.name, problem.size), problem
    return Instance(origin.name, problem.digest, OWN_FILES, size=problem.size), problem


def benchmarks_matching(pattern: str) -> list[Benchmark]:
    set_name, _, within = pattern.partition("/")
    if set_name not in SETS:
        return []
    usual = [each for each in benchmarks(set_name) if "usual" in each.subsets or not SETS[set_name].has_extras]
    if within in SETS[set_name].subsets:
        return [each for each in benchmarks(set_name) if within in each.subsets]
    for candidates in (usual, benchmarks(set_name)):
        # A pattern reaches beyond the usual instances only if it matches none of them, so released ones hold.
        if matches := [
            each
            for each in candidates
            if any(fnmatchcase(name, within or "*") for name in (each.name, Path(each.file_name).stem))
        ]:
            return matches
    return []


def _origins_of(document: Document, location: Location, entry: Any, own: LoadedProblem | None) -> Iterator[Origin]:
    matches = benchmarks_matching(entry) if isinstance(entry, str) else []
    if matches and own and not _files_matching(document.folder, entry):
        name = entry.partition("/")[0]
        raise document.error(
            location,
            f"a problem of your own reads files, not the set {name}. "
            f"Run `top-scatter data fetch {name} --to data`, and name the folder data/{name}.",
        )
    if matches and not own:
        yield from matches
        return
    if isinstance(entry, dict):
        entry = {
            "break_" if key == "break" else key.replace("-", "_"): value for key, value in entry.items()
        }  # as the flags of `solve` are spelled
    spec = validated(FileInstance, entry if isinstance(entry, dict) else {"file": str(entry)}, document, location)
    folder = document.folder
    options = spec.model_dump(exclude={"file", "name"}, exclude_defaults=True)
    options |= {
        name: folder / Path(options[name]).expanduser()
        for name in ("matrix", "fleet", "roads", "initial", "keep", "replan")
        if name in options and not is_url(options[name])
    }
    paths = _files_matching(folder, spec.file)
    if not paths:
        names = [*SET_NAMES, *(f"{name}/{known.name}" for name in SETS for known in benchmarks(name))]
        hint = suggestion(spec.file, names)
        hint = hint if hint.startswith("Did") else f"The sets are: {', '.join(SET_NAMES)}."
        raise document.error(location, f"'{spec.file}' matches no instance, and no file in {folder.resolve()}. {hint}")
    for path in paths:
        is_arrays = path.suffix.lower() == ".npz"
        if (own or is_arrays) and options:
            raise document.error(location, f"{listing(options)} cannot be applied to {path.name}. Leave that out.")
        try:
            if own or (is_arrays and not is_packed(path)):
                yield from own.members(path, spec.name) if own else members_of_arrays(path, spec.name)
            else:
                yield OwnFile(spec.name or path.stem, path.resolve(), options)
        except InputError as error:
            raise document.error(location, error) from None


def _files_matching(folder: Path, pattern: str) -> list[Path]:
    try:
        expanded = Path(pattern).expanduser()
        if (folder / expanded).is_file():
            return [folder / expanded]
    except (OSError, RuntimeError) as error:
        raise InputError(f"{pattern}: {error}") from None
    if pattern and (folder / expanded).is_dir():
        return _files_in(folder / expanded)
    paths = (folder / name for name in sorted(glob.glob(str(expanded), root_dir=folder, recursive=True)))
    return [path for path in paths if path.is_file() and not path.name.startswith("~$")]  # Excel's lock files


def _files_in(folder: Path) -> list[Path]:
    paths = [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~$", "__"))]
    if others := [path.name for path in paths if not path.is_file() or NO_INSTANCES.search(path.name)]:
        tell(f"Note: in {folder}, these are not taken as instances: {listing(others, 4)}.")
    return [path for path in paths if path.name not in others]


def _place(origin: Origin) -> str:
    if isinstance(origin, Member):
        return origin.source.file.path
    return f"{origin.set_name}/{origin.name}" if isinstance(origin, Benchmark) else str(origin.path)
