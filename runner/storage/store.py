"""The result folder's stored part, and the only code that knows its format (see docs/results.md).

Cluster file systems make locks and shared appends unsafe. So every writer appends to a file of its own, and
everything else is written under a temporary name and then renamed.
"""

import dataclasses
import hashlib
import io
import json
import os
import re
import socket
import time
import uuid
import zipfile
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pydantic_core import from_json

from runner.output.messages import RunnerError, tell
from runner.storage.run_plan import Algorithm, Instance, InstanceFile, Limits, Reading, RunPlan, SolverCode, short_hash
from solver import InputError, Problem
from solver.saving import replace_file
from solver.text import deep_without_secrets, encodable
from solver.toolkit import arguments_of, problem_from

FORMAT = 6
OUTDATED = "~"  # in the key of a record, it comes before that of its outdated reading
SECONDS_BETWEEN_SYNCS = 1.0
Record = dict[str, Any]
_ESSENTIAL = {"format", "key", "status", "finished"}
_MAY_HOLD_URLS = {"algorithm", "parameters", "error", "output", "traceback"}
_HEAD = re.compile(rb'\{"format":[1-%d],"key":"([^"]*)"' % FORMAT)
_BINARY = getattr(os, "O_BINARY", 0)  # or Windows would change line ends


class FileContents(NamedTuple):
    file: InstanceFile
    contents: dict[str, bytes]  # by digest
    sample: Problem | None = None  # one of its problems, to compile for

    @property
    def main(self) -> bytes:
        return self.contents[self.file.files[self.file.path]]


Source = Problem | FileContents  # what instances are made from


class WriteError(RunnerError):
    def __init__(self, path: Path, strerror: str) -> None:
        super().__init__(f"Cannot write {path}: {strerror}.")
        self.strerror = strerror


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise WriteError(path, error.strerror or str(error)) from None


def write_whole(path: Path, content: str | bytes | Iterator[str]) -> None:
    with writing(path):
        replace_file(path, content)


def save_plan(path: Path, plan: RunPlan) -> None:
    def given(record: Any) -> dict[str, Any]:
        return {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}

    write_whole(path, json.dumps({"format": FORMAT, **given(plan.public), "seeds": list(plan.seeds)}, default=given))


def load_plan(path: Path) -> RunPlan:
    try:
        fields = json.loads(path.read_bytes())
        _refuse_newer(path, fields.pop("format"))
        fields["algorithms"] = [Algorithm(**algorithm) for algorithm in fields["algorithms"]]
        fields["instances"] = [Instance(**instance) for instance in fields["instances"]]
        fields["solvers"] = {code.key: code for code in (SolverCode(**code) for code in fields["solvers"].values())}
        fields["problem"] = SolverCode(**fields["problem"]) if fields.get("problem") else None
        fields["files"] = {key: InstanceFile(**file) for key, file in fields.get("files", {}).items()}
        return RunPlan(**fields | {"limits": Limits(**fields["limits"])}).public
    except (OSError, json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError) as error:
        raise InputError(f"{path}: cannot be read ({error}). Run the experiment again to rewrite it.") from None


def _refuse_newer(path: Path, version: int) -> None:
    if version > FORMAT:
        raise InputError(f"{path}: written in format {version} by a newer top-scatter. Upgrade to read it.")


def holds_results(folder: str | Path) -> bool:
    return any(os.path.exists(os.path.join(folder, "store", name)) for name in ("plan.json", "parts.json"))


def reading_of(record: Record) -> str | None:
    """The key of what a run read. Formats 2 to 5 kept only the names of some such files, and the commit of a build."""
    if record["format"] < 6 and record.keys() & {"untracked", "solver_commit"}:
        return short_hash(record["key"].partition("-")[0], record.get("untracked"), record.get("solver_commit"))
    return record.get("reading")


class Share(NamedTuple):
    """One of several parts of some runs, no two of which have a run in common."""

    division: str  # names the runs and how they were divided
    number: int


class Store:
    """With a `share`, it marks the records that it writes, and need not read those of the division's other shares."""

    def __init__(self, folder: Path, share: Share | None = None, name: str = "") -> None:
        self.name = name or folder.resolve().name  # it tells apart the algorithms of one label in several stores
        self.folder, self._share = folder, share
        self._root = folder / "store"
        self.written_folder = self._root / "written"
        self._file: int | None = None
        self._synced, self.damaged_lines = 0.0, 0
        self._whole: set[str] = set()  # the readings, files and problems that are known to be stored whole

    def plan(self) -> RunPlan:
        if not (self._root / "plan.json").is_file():
            raise InputError(f"{self.folder}: holds no results. Name the folder that an experiment wrote to.")
        return load_plan(self._root / "plan.json")

    def adopt(self, plan: RunPlan, sources: Mapping[str, Source]) -> None:
        """Makes this the current plan, and keeps its instances and its users' code."""
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{self.folder}: is a file. Give --out a folder.")
        self.refuse_merged()
        for key, source in sources.items():
            if isinstance(source, FileContents):
                for digest, content in source.contents.items():
                    self.keep_file(digest, content, content.__eq__)
            elif not _is_undamaged(self.problem_path(key)):
                self.keep_problem(key, source)
        for code in plan.codes:
            for name, digest in code.files.items():
                self._keep_file(Path(code.root or "", name), digest)
        if (self._root / "plan.json").exists() and not (self._root / "plans").exists():  # that of an older release
            with suppress(InputError):
                self._keep_plan(self.plan())
        self._keep_plan(plan)
        self.replace_plan(plan)

    def replace_plan(self, plan: RunPlan) -> None:
        save_plan(self._root / "plan.json", plan)

    def keep_problem(self, digest: str, problem: Problem) -> None:
        write_whole(self.problem_path(digest), _pack(problem))

    def kept_paths(self) -> list[Path]:
        """Those of the stored problems, the user's files and what runs wrote."""
        folders = (self._root / "instances", self._root / "files", self.written_folder)
        return [path for each in folders for path in each.rglob("*") if path.is_file() and path.suffix != ".part"]

    def all_plans(self) -> list[RunPlan]:
        """The current one, then those that had other algorithms or other instances."""
        return [self.plan(), *map(load_plan, sorted((self._root / "plans").glob("*.json")))]

    def earlier_plans(self) -> list[RunPlan]:
        """All that can be read, the latest first. A new folder has none."""
        paths = sorted((self._root / "plans").glob("*.json"), key=lambda path: -path.stat().st_mtime_ns)
        plans = []
        for path in (self._root / "plan.json", *paths):
            with suppress(InputError):
                plans.append(load_plan(path))
        return plans

    def keys_before_format_5(self) -> set[str]:
        """Those of algorithms and of instances. These formats did not keep every plan, so the records must tell."""
        keys: set[str] = set()
        for path in (self._root / "runs").glob("*.jsonl"):
            with path.open("rb") as lines:
                for line in takewhile(lambda line: line[10:11] < b"5", lines):  # a file has one writer
                    keys.update(head[1].decode().split("-")[:2] if (head := _HEAD.match(line)) else ())
        return keys

    def proposals(self) -> list[dict[str, Any]]:
        """The settings that `tune` has tried here, in order."""
        if (path := self._root / "race.json").exists():
            return list(json.loads(path.read_bytes()))
        if holds_results(self.folder):
            raise InputError(f"{self.folder}: holds an experiment's results. Give --out another folder.")
        return []

    def keep_proposals(self, proposals: list[dict[str, Any]]) -> None:
        write_whole(self._root / "race.json", json.dumps(proposals))

    def refuse_merged(self) -> None:
        if (self._root / "parts.json").exists():
            raise InputError(
                f"{self.folder}: holds merged results, to which no run can be added. Give --out another folder."
            )

    def refuse_race(self) -> None:
        """Its candidates ran on different instances, so an experiment's tables would mislead."""
        if (self._root / "race.json").exists():
            raise InputError(
                f"{self.folder}: holds a tuning. `tune` rebuilds its report; an experiment needs another folder."
            )

    def files_of(self, *codes: SolverCode | InstanceFile | None) -> dict[str, bytes]:
        """The programs and data that these were fingerprinted with, by digest."""
        return {digest: self.file_path(digest).read_bytes() for code in codes if code for digest in code.files.values()}

    def problem(self, digest: str) -> Problem | None:
        path = self.problem_path(digest)
        return unpack(path) if path.exists() else None

    def source(self, plan: RunPlan, instance: Instance) -> Source | None:
        if instance.file is None:
            return self.problem(instance.digest)
        return FileContents(plan.files[instance.file], self.files_of(plan.files[instance.file]))

    def records(self, keys: Container[str] | None = None) -> Iterator[Record]:
        """Every whole record, repeats and failures included. With `keys`, most other lines are not even parsed."""
        for path in sorted((self._root / "runs").glob("*.jsonl")):
            if keys is not None and self._share and self._share_of(path) not in (None, self._share.number):
                continue
            with path.open("rb", buffering=1 << 20) as lines:
                for number, line in enumerate(lines, 1):
                    if keys is not None and (head := _HEAD.match(line)) and head[1].decode() not in keys:
                        continue
                    if record := _parse(line):
                        _refuse_newer(path, record["format"])
                        yield record
                    elif line.endswith(b"\n") and line.strip():  # a torn last line is normal after a kill
                        self.damaged_lines += 1
                        tell(f"Warning: {path}, line {number} is damaged. Its run counts as missing.")

    def judged_records(self, plan: RunPlan, keys: Container[str] | None = None) -> Iterator[Record]:
        """As `records`, but one that was made from other versions of the user's files has another key."""
        outdated, current = set(plan.outdated), self.current_readings(plan)
        for record in self.records(keys):
            if (key := reading_of(record)) and (key in outdated or ("reading" in record and key not in current)):
                record["key"] += f"{OUTDATED}{key}"
            yield record

    def records_by_file(self) -> Iterator[Iterator[Record]]:
        for path in sorted((self._root / "runs").glob("*.jsonl")):
            with path.open("rb") as lines:
                yield filter(None, map(_parse, lines))

    def keep_records(self, by_file: Iterable[Iterable[Record]]) -> None:
        """In files that are named by number alone."""
        for number, records in enumerate(by_file):
            write_whole(self._root / "runs" / f"{number:06}.jsonl", map(_line_of, records))

    def records_before_format_6(self, *marks: bytes) -> Iterator[Record]:
        """Only those whose text has one of the marks."""
        for path in (self._root / "runs").glob("*.jsonl"):
            with path.open("rb") as lines:
                marked = (
                    line for line in takewhile(lambda line: line[10:11] < b"6", lines) if any(map(line.count, marks))
                )
                yield from filter(None, map(_parse, marked))

    def readings(self) -> list[Reading]:
        """All that can be read, the earliest first."""
        found = []
        for path in (self._root / "readings").glob("*.json"):
            with suppress(OSError, ValueError, KeyError, TypeError):
                fields = json.loads(path.read_bytes())
                found.append((fields.pop("time"), path.name, Reading(**fields)))
        return [reading for *_, reading in sorted(found, key=lambda each: each[:2])]

    def keep_reading(self, reading: Reading) -> str:
        if reading.key not in self._whole:
            path, fields = self._root / "readings" / f"{reading.key}.json", dataclasses.asdict(reading)
            if not _holds(path, lambda kept: json.loads(kept).items() >= fields.items()):
                write_whole(path, json.dumps({"time": time.time(), **fields}))
            self._whole.add(reading.key)
        return reading.key

    def keep_file(self, name: str, content: bytes, is_same: Callable[[bytes], bool]) -> None:
        if name not in self._whole and not _holds(self.file_path(name), is_same):
            write_whole(self.file_path(name), content)
        self._whole.add(name)

    def keep_written(self, record: Record, files: Mapping[str, bytes | None]) -> Record:
        """Returns the fields that tell a record's reader of them."""
        names = (record["algorithm"], f"{record['instance']}-seed{record['seed']}")
        algorithm, run = (re.sub(r"[^\w=,-]+", "_", name, flags=re.ASCII)[-80:] for name in names)
        folder = self.written_folder / algorithm / f"{run}-{uuid.uuid4().hex[:6]}"
        for name, content in files.items():
            if content is not None:
                with writing(path := folder / name):
                    path.parent.mkdir(parents=True, exist_ok=True)
                    path.write_bytes(content)
        fields: Record = {"files": folder.relative_to(self.folder).as_posix()} if folder.exists() else {}
        not_kept = [name for name, content in files.items() if content is None][:10]
        return fields | ({"not_kept": not_kept} if not_kept else {})

    def done(self, plan: RunPlan, keys: Container[str] | None = None, attempts: Mapping[str, int] = {}) -> set[str]:
        """A run that is in `attempts` is done only by that attempt."""
        return {
            record["key"]
            for record in self.judged_records(plan, keys)
            if record["status"] == "ok" and record.get("attempt", 0) >= attempts.get(record["key"], 0)
        }

    def may_be_complete(self, count: int, shares: int) -> bool:
        """Whether there are enough records for so many runs in so many shares. It parses none."""
        paths = list((self._root / "runs").glob("*.jsonl"))
        if None not in (begun := set(map(self._share_of, paths))) and len(begun) < min(shares, count):
            return False
        for path in paths:
            with path.open("rb") as file:
                count -= sum(chunk.count(b"\n") for chunk in iter(partial(file.read, 1 << 20), b""))
        return count <= 0

    def append(self, record: Record) -> None:
        line = _line_of({"format": FORMAT, **record}).encode()
        folder = self._root / "runs"
        with writing(folder):
            if self._file is None:
                folder.mkdir(parents=True, exist_ok=True)
                name = f"{time.strftime('%Y%m%d-%H%M%S')}-{socket.gethostname()}-{uuid.uuid4().hex[:12]}"
                name += f".{self._share.division}.{self._share.number}.jsonl" if self._share else ".jsonl"
                self._file = os.open(folder / name, os.O_WRONLY | os.O_CREAT | os.O_EXCL | _BINARY, 0o666)
            while line:
                line = line[os.write(self._file, line) :]
            if time.monotonic() - self._synced > SECONDS_BETWEEN_SYNCS:
                os.fsync(self._file)
                self._synced = time.monotonic()

    def close(self) -> None:
        if self._file is not None:
            with suppress(OSError):  # whatever did not reach the disk shows up as missing
                os.fsync(self._file)
                os.close(self._file)
            self._file = None

    def current_readings(self, plan: RunPlan) -> set[str]:
        """The tasks of an array may each find another version of a file that is being edited. The first one counts."""
        outdated, versions, current = set(plan.outdated), dict[str, str | None](), set()
        for reading in (each for each in self.readings() if each.key not in outdated):
            if all(versions.get(name, version) == version for name, version in reading.files.items()):
                versions |= reading.files
                current.add(reading.key)
        return current

    def _share_of(self, path: Path) -> int | None:
        """The share of our own division that wrote this file, if one did."""
        *_, division, number, _ = f"..{path.name}".split(".")
        return int(number) if self._share and division == self._share.division and number.isdigit() else None

    def _keep_file(self, path: Path, digest: str) -> None:
        if digest not in self._whole and not _holds(kept := self.file_path(digest), lambda text: _sha(text) == digest):
            content = path.read_bytes()
            if _sha(content) != digest:
                raise RunnerError(f"{path} changed while the experiment was being read. Give the command again.")
            write_whole(kept, content)
        self._whole.add(digest)

    def _keep_plan(self, plan: RunPlan) -> None:
        for code in plan.codes:
            for name, text in code.sources.items():
                if not _holds(path := self.source_path(code, name), text.encode().__eq__):
                    write_whole(path, text)
        is_race = (self._root / "race.json").exists()  # its last plan has all its candidates
        name = short_hash(
            [(code.key, code.sources, code.files) for code in plan.codes],
            [(each.key, each.file) for each in plan.instances],
            []
            if is_race
            else [(each.key, each.entry, each.solver, each.fingerprint, each.parameters) for each in plan.algorithms],
        )
        if not _holds(path := self._root / "plans" / f"{name}.json", lambda text: bool(json.loads(text))):
            save_plan(path, plan)

    def source_path(self, code: SolverCode, name: str) -> Path:
        return self._root / "sources" / code.fingerprint / name

    def keeps_sources(self) -> bool:
        """False for a folder that only releases before format 4 have written to."""
        return (self._root / "plans").exists() or (self._root / "sources").exists()

    def file_path(self, digest: str) -> Path:
        return self._root / "files" / digest

    def problem_path(self, digest: str) -> Path:
        return self._root / "instances" / f"{digest}.npz"


def _holds(path: Path, is_right: Callable[[bytes], bool]) -> bool:
    with suppress(OSError, ValueError, AttributeError):
        return is_right(path.read_bytes())
    return False


def _is_undamaged(path: Path) -> bool:
    with suppress(OSError, EOFError, zipfile.BadZipFile), zipfile.ZipFile(path) as packed:
        return packed.testzip() is None
    return False


def _sha(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _parse(line: bytes) -> Record | None:
    try:
        record = from_json(line)  # quicker than `json`, and equal texts share their memory
    except ValueError:
        try:
            # Only `json` takes the escapes that stand for undecodable bytes, which no table or page could hold.
            record = json.loads(encodable(json.dumps(json.loads(line), ensure_ascii=False)))
        except ValueError:
            return None
    if not (isinstance(record, dict) and record.keys() >= _ESSENTIAL):
        return None
    return _public(record) if record["format"] < 6 and b"://" in line else record


def _line_of(record: Record) -> str:
    return json.dumps(_public(record), separators=(",", ":")) + "\n"


def _public(record: Record) -> Record:
    return record | {name: deep_without_secrets(record[name]) for name in record.keys() & _MAY_HOLD_URLS}


def _pack(problem: Problem) -> bytes:
    arguments = arguments_of(problem)
    arrays: dict[str, Any] = {name: value for name, value in arguments.items() if isinstance(value, np.ndarray)}
    packed = io.BytesIO()
    facts = {name: arguments[name] for name in arguments if name not in arrays}
    np.savez(packed, facts=json.dumps(facts | {"format": FORMAT}), **arrays)
    return packed.getvalue()


def is_packed(path: Path) -> bool:
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as packed:
        return "facts.npy" in packed.namelist()
    return False


def unpack(path: Path) -> Problem:
    try:
        with np.load(path, allow_pickle=False) as saved:
            arguments = json.loads(str(saved["facts"])) | {name: saved[name] for name in saved if name != "facts"}
        return problem_from(arguments if arguments.pop("format", None) else _as_meant_by_format_4(arguments))
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: this stored problem is damaged ({error}).") from None


def _as_meant_by_format_4(arguments: dict[str, Any]) -> dict[str, Any]:
    """There, a reload took no time unless one was given, and any text was the name of one group."""
    if "reload" in arguments:
        arguments.setdefault("reload_time", 0.0)
    if "one_of" in arguments:
        arguments["one_of"] = [None if name is None else [name] for name in arguments["one_of"]]
    return arguments
