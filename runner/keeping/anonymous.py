"""A copy of a store that can be published. It names no host and no folder of the user's, and has no `show` columns."""

import os
import re
import shutil
from collections.abc import Iterator
from dataclasses import replace

from runner.execution.readings import PATTERN, path_of
from runner.keeping.places import Places
from runner.solvers.fingerprints import fingerprint_of
from runner.storage.run_plan import InstanceFile, Reading, RunPlan, SolverCode
from runner.storage.store import Record, Store
from solver.text import without_secrets
from solver.toolkit import arguments_of, problem_from

_SHOWN = ("details", "totals_by")
_WITH_TEXT = ("algorithm", "solver", "parameters", "untracked")
_PRINTED = ("error", "output", "traceback")


class AnonymousCopy:
    def __init__(self, store: Store, places: Places) -> None:
        self._store, self._places, self._plans = store, places, store.all_plans()
        hosts = {re.escape(host) for record in store.records() if (host := record["provenance"].get("host"))}
        self._hosts = re.compile(rf"\b(?:{'|'.join(sorted(hosts, reverse=True)) or '(?!)'})\b")
        self._readings = {each.key: self._reading(each) for each in store.readings()}
        self._codes = {code.key: self._code(code) for plan in self._plans for code in plan.codes}

    def write(self, target: Store) -> None:
        for path in self._store.kept_paths():
            (copy := target.folder / path.relative_to(self._store.folder)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
            if copy == target.problem_path(path.stem) and (problem := target.problem(path.stem)) and problem.details:
                arguments = {name: value for name, value in arguments_of(problem).items() if name not in _SHOWN}
                target.keep_problem(path.stem, problem_from(arguments))
            elif copy.is_relative_to(target.written_folder):
                copy.write_bytes(os.fsencode(self._text(os.fsdecode(copy.read_bytes()))))
        for reading in self._readings.values():
            target.keep_reading(reading)
        for plan in reversed(self._plans):
            target.adopt(self._plan(plan), {})
        target.keep_records(map(self._records, self._store.records_by_file()))

    def _text(self, text: str) -> str:
        """What a run printed or wrote."""
        return text if "\0" in text else self._hosts.sub("HOST", without_secrets(self._places.without_folders(text)))

    def _records(self, records: Iterator[Record]) -> Iterator[Record]:
        for record in records:
            if code := self._codes.get(f"{record['solver']}@{record['fingerprint']}"):
                record["fingerprint"] = code.fingerprint
            if record.get("reading") in self._readings:
                record["reading"] = self._readings[record["reading"]].key
            record |= {name: self._places.without_folders(record[name]) for name in _WITH_TEXT if name in record}
            record |= {name: self._text(record[name].replace("\0", "")) for name in _PRINTED if name in record}
            record["provenance"].pop("host", None)
            yield record

    def _reading(self, reading: Reading) -> Reading:
        def renamed(name: str) -> str:
            if name.startswith(("~", "{")) or os.path.isabs(name):
                return str(self._places.without_folders(name))
            path, mark, pattern = path_of(name, self._plans[0]).partition(PATTERN)
            is_packed = self._places.holds(path)
            return (
                (self._places.from_folder(path) if is_packed else f"/elsewhere/{os.path.basename(path)}")
                + mark
                + pattern
            )

        files = {renamed(name): version for name, version in reading.files.items()}
        working = reading.working_folder and renamed(reading.working_folder)
        return Reading(files, working if working and not os.path.isabs(working) else None)

    def _code(self, code: SolverCode) -> SolverCode:
        """The names of its files are part of its fingerprint."""
        fields = ("name", "root", "files", "installed", "working_folder", "build", "left_out", "defaults")
        renamed = replace(code, **{name: self._places.without_folders(getattr(code, name)) for name in fields})
        after = self._fingerprint(renamed)
        return renamed if after == self._fingerprint(code) else replace(renamed, fingerprint=after)

    def _fingerprint(self, code: SolverCode) -> str:
        return fingerprint_of(code, lambda name: self._store.file_path(code.files[name]).read_bytes())

    def _plan(self, plan: RunPlan) -> RunPlan:
        without, algorithms = self._places.without_folders, []
        for each in plan.algorithms:
            code = self._codes[plan.code_of(each).key]
            fields = {"solver": code.name, "fingerprint": code.fingerprint, "parameters": without(each.parameters)}
            algorithms.append(replace(each, **fields, stored_key=each.key))
        return replace(
            plan,
            algorithms=algorithms,
            solvers={code.key: code for code in map(self._codes.__getitem__, plan.solvers)},
            problem=plan.problem and self._codes[plan.problem.key],
            files={key: InstanceFile(**without(vars(replace(file)))) for key, file in plan.files.items()},
            outdated=[self._readings[key].key if key in self._readings else key for key in plan.outdated],
            **{name: without(getattr(plan, name)) for name in ("folder", "working_folder", "file_text", "baseline")},
        )
