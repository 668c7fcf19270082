"""The `instances` list: sets, patterns, files, folders and globs."""

import glob
import os
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from itertools import islice
from pathlib import Path
from typing import Any

from runner.datasets import kool
from runner.datasets.catalog import SETS, Benchmark, benchmarks, with_digest
from runner.datasets.sources import Supply
from runner.experiment.members import OWN_FILES, LoadedProblem, Member, members_of_arrays
from runner.experiment.schema import FileInstance, InstanceKeys, validated
from runner.output.messages import tell
from runner.problems.own_problem import attributes_of
from runner.storage.run_plan import Instance
from runner.storage.store import Source, is_packed, unpack
from solver import InputError, ProblemWarning, read
from solver.errors import listing, suggestion
from solver.formats import FIELDS, Document, Form, Location, located
from solver.text import encodable, natural_order
from solver.toolkit import find_reach, problem_warnings
from solver.wording import Wording, worded_as

SET_NAMES = [*SETS, *(f"{name}/{subset}" for name in SETS for subset in SETS[name].subsets)]
SET_NAMES += [f"kool/{name}" for name in kool.NAMES]


@dataclass(frozen=True)
class OwnFile:
    name: str
    path: Path
    options: dict[str, Any]

    def named(self, name: str) -> "OwnFile":
        return replace(self, name=name)


Origin = Benchmark | OwnFile | Member
NO_INSTANCES = re.compile(r"(?i)^(readme|licen[cs]e|thumbs\.db|desktop\.ini)|\.(md|sol|py|pyc|ya?ml|pdf)$")


def list_origins(
    document: Document, entries: list[Any], own: LoadedProblem | None, place: Location = ("instances",)
) -> dict[str, tuple[int, Origin]]:
    """Each instance once, by name, with the number of the entry that first lists it. Only members are read yet."""
    listed: list[tuple[int, Origin]] = []
    for index, entry in enumerate(entries):
        spec = _spec_of(document, (*place, index), entry)
        origins = _origins_of(document, (*place, index), spec, own, isinstance(entry, str))
        listed += [(index, origin) for origin in islice(origins, spec.first)]
    found: dict[str, tuple[int, Origin]] = {}
    relisted: dict[int, list[str]] = {}
    for index, origin in _told_apart(listed, entries):
        earlier, first = found.setdefault(origin.name, (index, origin))
        if set_of(entries[index]) not in (None, set_of(entries[earlier])):
            relisted.setdefault(index, []).append(origin.name)
        if first is not origin and first != origin:
            raise document.error(
                (*place, index),
                f"two instances are named '{origin.name}': {_place(first)} and {_place(origin)}. "
                "Rename one, as in {file: ..., name: other}.",
            )
    for index, names in relisted.items():
        message = (
            f"an earlier entry has {listing(names, 3)} too, so its set counts, and not '{set_of(entries[index])}'."
        )
        tell(f"Warning: {document.error((*place, index), message)}")
    return found


def _told_apart(listed: list[tuple[int, Origin]], entries: list[Any]) -> Iterator[tuple[int, Origin]]:
    """Files of one name in several sets or folders are named with those, as in easy/01 and hard/01."""
    sets: dict[str, dict[str, str | None]] = {}  # by name, and then by file
    for index, origin in listed:
        sets.setdefault(origin.name, {}).setdefault(_place(origin), set_of(entries[index]))
    for index, origin in listed:
        if len(namesakes := sets[origin.name]) > 1 and not isinstance(origin, Benchmark):
            if len(set(namesakes.values()) - {None}) == len(namesakes):
                prefix = str(namesakes[_place(origin)])
            else:
                folder = Path(_place(origin)).parent
                shared = os.path.commonpath([Path(each).parent for each in namesakes if os.path.isabs(each)])
                prefix = "/".join(folder.relative_to(shared).parts) or folder.name
            origin = origin.named(f"{prefix}/{origin.name}") if prefix else origin
        yield index, origin if isinstance(origin, Benchmark) else origin.named(encodable(origin.name))


def set_of(entry: Any) -> str | None:
    """The set that a valid entry gives its instances."""
    return entry.get("set") if isinstance(entry, dict) else None


def load_instance(origin: Origin, supply: Supply) -> tuple[Instance, Source | None]:
    if isinstance(origin, Member):
        return origin.instance, origin.source
    if isinstance(origin, Benchmark):
        found = supply.get(origin)
        facts = (origin.group, origin.best_known, origin.name, found.size if found else 0)
        return Instance(origin.name, origin.digest, *facts, attributes=attributes_of(found) if found else {}), found
    with worded_as(Wording.KEYS):
        problem = unpack(origin.path) if origin.path.suffix.lower() == ".npz" else read(origin.path, **origin.options)
    for warning in problem_warnings(problem, find_reach(problem)):  # what a solver says of it stays with its run
        warnings.warn(f"{origin.name}: {warning}", ProblemWarning, stacklevel=2)
    instance = Instance(origin.name, problem.digest, OWN_FILES, size=problem.size, attributes=attributes_of(problem))
    if known := with_digest(problem.digest):
        instance = replace(instance, group=known.group, best_known=known.best_known, benchmark=known.name)
    return instance, problem


def benchmarks_matching(pattern: str) -> list[Benchmark]:
    set_name, _, within = pattern.partition("/")
    if set_name not in SETS:
        return []
    usual = [each for each in benchmarks(set_name) if "usual" in each.subsets or not SETS[set_name].has_extras]
    pools = [usual, list(benchmarks(set_name))]
    if (part := within.partition("/")[0]) in SETS[set_name].subsets:
        pools, within = [[each for each in benchmarks(set_name) if part in each.subsets]], within.partition("/")[2]
    for candidates in pools:
        # A pattern reaches beyond the usual instances only if it matches none of them, so released ones hold.
        if matches := [
            each
            for each in candidates
            if any(fnmatchcase(name, within or "*") for name in (each.name, Path(each.file_name).stem))
        ]:
            return matches
    return []


def _spec_of(document: Document, location: Location, entry: Any) -> InstanceKeys:
    """Keys may be spelled as the flags of `solve` are."""
    keys = entry if isinstance(entry, dict) else {"file": str(entry)}
    keys = {"break_" if key == "break" else key.replace("-", "_"): value for key, value in keys.items()}
    return validated(FileInstance, keys, document, location)


def _origins_of(
    document: Document, location: Location, spec: InstanceKeys, own: LoadedProblem | None, prefers_sets: bool
) -> Iterator[Origin]:
    folder, matches = document.folder, benchmarks_matching(spec.file)
    options = spec.model_dump(exclude={"file", "name", "set", "first"}, exclude_defaults=True)
    paths = [] if matches and prefers_sets and not own else _files_matching(folder, spec.file)
    paths = paths or list(map(kool.file_of, kool.sets_matching(spec.file)))
    if matches and own and not paths:
        name = spec.file.partition("/")[0]
        raise document.error(
            location,
            f"a problem of your own reads files, not the set {name}. "
            f"Run `top-scatter data fetch {name} --to data`, and name the folder data/{name}.",
        )
    if matches and not paths:
        if given := [*options, *(["name"] if (spec.name) else [])]:
            raise document.error(location, f"{listing(given)} cannot be applied to a set of ours. Name its files.")
        yield from matches
        return
    if not paths:
        raise document.error(location, _nothing_matches(folder, spec.file))
    options = {name: located(FIELDS[name], value, folder) for name, value in options.items()}
    for name in (name for name in options if FIELDS[name].form is Form.MOMENTS):  # 0900 and 9.30 are clock times
        if re.fullmatch(r"0\d{3}|\d\d?\.\d\d", typed := document.typed.get((*location, FIELDS[name].key), "")):
            options[name] = typed
    for path in paths:
        try:
            yield from _origins_in(path, spec.name, options, own)
        except InputError as error:
            raise document.error(location, error) from None


def _origins_in(path: Path, name: str | None, options: dict[str, Any], own: LoadedProblem | None) -> Iterator[Origin]:
    is_arrays = path.suffix.lower() == ".npz"
    if (own or is_arrays) and options:
        raise InputError(f"{listing(options)} cannot be applied to {path.name}. Leave that out.")
    if own:
        yield from own.members(path, name)
    elif is_arrays and not is_packed(path):
        yield from members_of_arrays(path, name)
    else:
        yield OwnFile(name or path.stem, path.resolve(), options)


def _nothing_matches(folder: Path, pattern: str) -> str:
    if inner := [name for name in _names_matching(folder, pattern) if (folder / name).is_dir()]:
        wider = f"{pattern.rstrip('/')}/{'*/*' if inner == [pattern] else '*'}"
        return f"'{pattern}' has no instance files. For those in its folders, write '{wider}'."
    hint = suggestion(pattern, [*SET_NAMES, *(f"{name}/{known.name}" for name in SETS for known in benchmarks(name))])
    hint = hint if hint.startswith("Did") else f"The sets are: {', '.join(SET_NAMES)}."
    return f"'{pattern}' matches no instance, and no file in {folder.resolve()}. {hint}"


def _files_matching(folder: Path, pattern: str) -> list[Path]:
    try:
        expanded = Path(pattern).expanduser()
        if (folder / expanded).is_file():
            return [folder / expanded]
    except (OSError, RuntimeError) as error:
        raise InputError(f"{pattern}: {error}") from None
    if pattern and (folder / expanded).is_dir():
        return _files_in(folder / expanded)
    paths = (folder / name for name in _names_matching(folder, str(expanded)))
    return [path for path in paths if path.is_file() and not path.name.startswith("~$")]  # Excel's lock files


def _names_matching(folder: Path, pattern: str) -> list[str]:
    return sorted(sorted(glob.glob(pattern, root_dir=folder, recursive=True)), key=natural_order)


def _files_in(folder: Path) -> list[Path]:
    paths = [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~$", "__"))]
    paths.sort(key=natural_order)
    if others := [path.name for path in paths if not path.is_file() or NO_INSTANCES.search(path.name)]:
        tell(f"Note: in {folder}, these are not taken as instances: {listing(others, 4)}.")
    return [path for path in paths if path.name not in others]


def _place(origin: Origin) -> str:
    if isinstance(origin, Member):
        return origin.source.file.path
    return f"{origin.set_name}/{origin.name}" if isinstance(origin, Benchmark) else str(origin.path)
