"""The `instances` list: sets, patterns, files and globs."""

import glob
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from runner.datasets.catalog import SETS, Benchmark, benchmarks, with_digest
from runner.datasets.sources import Supply
from runner.experiment.schema import FileInstance, validated
from runner.experiment.yaml_file import Document, Location
from runner.storage.run_plan import Instance
from solver import InputError, Problem, ProblemWarning, read
from solver.errors import suggestion
from solver.toolkit import find_reach, is_url, problem_warnings

SET_NAMES = [*SETS, *(f"{name}/{subset}" for name in SETS for subset in SETS[name].subsets)]


@dataclass(frozen=True)
class OwnFile:
    name: str
    path: Path
    options: dict[str, Any]


Source = Benchmark | OwnFile


def list_sources(
    document: Document, entries: list[Any], place: Location = ("instances",)
) -> dict[str, tuple[int, Source]]:
    """Each instance once, by name, with the number of the entry that first lists it. No instance is read yet."""
    found: dict[str, tuple[int, Source]] = {}
    for index, entry in enumerate(entries):
        for source in _sources_of(document, (*place, index), entry):
            _, first = found.setdefault(source.name, (index, source))
            if first != source:
                raise document.error(
                    (*place, index),
                    f"two instances are named '{source.name}': {_origin(first)} and {_origin(source)}. "
                    "Rename one, as in {file: ..., name: other}.",
                )
    return found


def load_source(source: Source, supply: Supply) -> tuple[Instance, Problem | None]:
    if isinstance(source, Benchmark):
        return Instance(source.name, source.digest, source.group, source.best_known, source.name), supply.get(source)
    problem = read(source.path, **source.options)
    for warning in problem_warnings(problem, find_reach(problem)):  # what a solver says of it stays with its run
        warnings.warn(f"{source.name}: {warning}", ProblemWarning, stacklevel=2)
    if known := with_digest(problem.digest):
        return Instance(source.name, problem.digest, known.group, known.best_known, known.name), problem
    return Instance(source.name, problem.digest, "Own files"), problem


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


def _sources_of(document: Document, location: Location, entry: Any) -> Iterator[Source]:
    if isinstance(entry, str) and (matches := benchmarks_matching(entry)):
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
        yield OwnFile(spec.name or path.stem, path.resolve(), options)


def _files_matching(folder: Path, pattern: str) -> list[Path]:
    try:
        expanded = Path(pattern).expanduser()
        if (folder / expanded).is_file():
            return [folder / expanded]
    except (OSError, RuntimeError) as error:
        raise InputError(f"{pattern}: {error}") from None
    paths = (folder / name for name in sorted(glob.glob(str(expanded), root_dir=folder, recursive=True)))
    return [path for path in paths if path.is_file() and not path.name.startswith("~$")]  # Excel's lock files


def _origin(source: Source) -> str:
    return f"{source.set_name}/{source.name}" if isinstance(source, Benchmark) else str(source.path)
