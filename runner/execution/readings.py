"""A reading is the list of the user's files that a run read, beyond those of its fingerprint, each with its version.

A run counts for as long as those files keep their versions, as a compiler's output does while its headers stay.
Files are named from the experiment's folder, so that a study can be moved. One that the code opened by its whole path
keeps that path, and one of a build is named by the build.
"""

import glob
import hashlib
import os
from collections.abc import Callable
from pathlib import Path

from runner.solvers.fingerprints import meanings
from runner.solvers.registry import is_own
from runner.solvers.secrets import find_secret
from runner.solvers.tracking import digest_of
from runner.storage.run_plan import Reading, RunPlan, short_hash
from runner.storage.store import Record, Store, holds_results

PATTERN = "//"  # stands between a folder and a pattern whose matches a run asked for
LARGEST_KEPT = 100_000_000  # bytes; of a larger file, the store has only the version
CHANGED = (
    "the run found another {0} than this experiment has. It was edited meanwhile, so give the command again, or it is "
    "not the same on {1}, so name it under `files:`"
)


def digest_of_matches(folder: str, pattern: str, is_left_out: Callable[[str], bool] = lambda _: False) -> str:
    """Results do not count, as they grow with every run."""
    names = []
    for name in sorted(glob.glob(pattern, root_dir=folder, recursive=True)):
        ways = [Path(folder, part) for part in (Path(name), *Path(name).parents[:-1])]
        if not is_left_out(str(ways[0])) and not any(way.name == "__pycache__" or holds_results(way) for way in ways):
            names.append(Path(name).as_posix())
    return short_hash(names)


def version_of(name: str, content: bytes) -> str:
    """In Python code, comments and layout do not count."""
    return meanings({name: content})[name] if name.endswith(".py") else hashlib.sha256(content).hexdigest()


def version_at(path: str) -> str | None:
    """Of what this machine has there now. It is None if there is no such file."""
    digest = _digest_at(path)
    return version_of(path, Path(path).read_bytes()) if digest and _is_code(path) else digest


def path_of(name: str, plan: RunPlan) -> str:
    name, mark, pattern = name.partition(PATTERN)
    for anchor, folder in _anchors(plan).items():
        if name == anchor or name.startswith(f"{anchor}/"):
            name = folder + name.removeprefix(anchor)
    return os.path.normpath(os.path.join(plan.folder or "", name)) + mark + pattern


def stored_files(store: Store, reading: Reading) -> dict[str, str]:
    """Those of its files whose content the store holds."""
    kept = {name: version for name, version in reading.files.items() if version and _is_kept(name)}
    return {name: version for name, version in kept.items() if store.file_path(version).is_file()}


def _is_kept(name: str) -> bool:
    """Whether the store holds the content too. A hidden file may hold keys, and one with a whole path cannot move."""
    is_hidden = any(part.startswith(".") and part != ".." for part in Path(name).parts)
    return not (is_hidden or PATTERN in name or name.startswith("~") or os.path.isabs(name))


class Recorder:
    """Stores records with what their runs read and wrote. All runs of one command see one version of each file."""

    def __init__(self, store: Store, plan: RunPlan) -> None:
        self._store, self._plan = store, plan
        self._known: dict[str, tuple[str | None, str | None]] = {}  # the digest and the version, by name

    def append(self, record: Record, earlier: Reading | None = None) -> Record:
        """`earlier` is the reading of the run that this record is derived from."""
        read, outside, written = (record.pop(name, {}) for name in ("read", "outside", "written"))
        if written:
            record |= self._store.keep_written(record, {self._shown(path): each for path, each in written.items()})
        files = dict(earlier.files) if earlier else {}
        for path, digest in read.items() if record["status"] == "ok" else ():
            name = self._name_of(path, path in outside)
            if name not in self._known:
                self._known[name] = self._first_seen(name, path)
            known, files[name] = self._known[name]
            if digest != known:
                cause = CHANGED.format(name.replace(PATTERN, "/"), record["provenance"]["host"])
                record = {key: each for key, each in record.items() if key not in ("score", "trace")}
                record |= {"status": "failed", "error": cause}
        if files and record["status"] == "ok":
            working = self._name_of(self._plan.working_folder or ".", False) if is_own(record["solver"]) else None
            record["reading"] = self._store.keep_reading(Reading(dict(sorted(files.items())), working))
        self._store.append(record)
        return record

    def mend(self) -> None:
        """Stores again whatever the runs that still count have read, if its copy is damaged or lost."""
        current = self._store.current_readings(self._plan)
        for name in {name for each in self._store.readings() if each.key in current for name in each.files}:
            if _is_kept(name):
                self._first_seen(name, path_of(name, self._plan))

    def _first_seen(self, name: str, path: str) -> tuple[str | None, str | None]:
        digest = _digest_at(path)
        if digest is None or PATTERN in path or (not _is_code(path) and os.path.getsize(path) > LARGEST_KEPT):
            return digest, digest
        version = version_of(name, content := Path(path).read_bytes())
        if _is_kept(name) and not find_secret(content):
            self._store.keep_file(version, content, lambda kept: version_of(name, kept) == version)
        return hashlib.sha256(content).hexdigest(), version

    def _name_of(self, path: str, is_outside: bool) -> str:
        path, mark, pattern = path.partition(PATTERN)
        for anchor, folder in _anchors(self._plan).items():
            if Path(path).is_relative_to(folder) and (is_outside or anchor != "~"):
                return Path(anchor, Path(path).relative_to(folder)).as_posix() + mark + pattern
        name = Path(path if is_outside else os.path.relpath(path, self._plan.folder)).as_posix()
        return "./" * name.startswith(("~", "{")) + name + mark + pattern

    def _shown(self, path: str) -> str:
        """From the nearest of the folders that a run knows. Each step up from there is a folder named __."""
        starts = [self._plan.working_folder, self._plan.folder, *(code.build or code.root for code in self._plan.codes)]
        ways = [Path(os.path.relpath(path, start)).parts for start in starts if start]
        return "/".join("__" if part == ".." else part for part in min(ways, key=lambda way: way.count("..")))


def _anchors(plan: RunPlan) -> dict[str, str]:
    builds = {f"{{build {code.build_id}}}": code.build for code in plan.codes if code.build}
    return builds | {"~": os.path.expanduser("~")}


def _digest_at(path: str) -> str | None:
    folder, mark, pattern = path.partition(PATTERN)
    return digest_of_matches(folder, pattern) if mark else digest_of(Path(path))


def _is_code(path: str) -> bool:
    return path.endswith(".py") and PATTERN not in path
