"""An experiment's files as an archive holds them, with the YAML file that runs them there."""

import csv
import io
import json
import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from runner.execution.readings import path_of, stored_files
from runner.experiment.algorithms import block_of
from runner.keeping.places import Places
from runner.solvers import own_code
from runner.storage.run_plan import Algorithm, RunPlan, SolverCode, value_text
from runner.storage.store import Store
from solver import InputError, __version__
from solver.formats import parse_yaml


class Layout:
    def __init__(self, store: Store, plan: RunPlan) -> None:
        self._store, self._plan, self.results = store, plan, f"results/{plan.name}"
        roots = [code.root for code in plan.codes if code.root]
        self._folder = plan.folder or next(iter(roots), os.getcwd())
        self._files: dict[str, bytes] = {}  # by whole path
        for code in plan.codes:
            stored = store.files_of(code)
            found = {name: text.encode() for name, text in code.sources.items()}
            found |= {name: stored[digest] for name, digest in code.files.items()}
            self._files |= {os.path.normpath(Path(code.root or "", name)): each for name, each in found.items()}
        for file in plan.files.values():
            stored = store.files_of(file)
            self._files |= {path: stored[digest] for path, digest in file.files.items()}
        current = store.current_readings(plan)
        readings = [each for each in store.readings() if each.key in current]
        for name, version in {pair for each in readings for pair in stored_files(store, each).items()}:
            if "{build " not in (path := path_of(name, plan)):  # else it is of a build that has left the experiment
                self._files.setdefault(path, store.file_path(version).read_bytes())
        starts = [plan.working_folder] if any(each.working_folder for each in readings) else []
        starts += [plan.problem.working_folder] if plan.problem and (readings or plan.problem.files) else []
        self._working_folder = next(filter(None, starts), self._folder)
        self.places = Places(
            self._folder, [self._working_folder, *map(os.path.dirname, self._files)], store.all_plans()
        )
        self._given = parse_yaml(Path(plan.file_name), plan.file_text).content

    def contents(self) -> dict[str, bytes]:
        plan, folder = self._plan, self._packed(self._folder)
        up = os.path.relpath(".", folder).replace(os.sep, "/")
        known = {each.name: each.best_known for each in plan.instances if each.best_known is not None}
        tables = {"best_known": {"best_known": known} if known else {}, "compare": plan.published}
        entries: dict[str, list[Algorithm]] = {}
        for algorithm in plan.algorithms:
            entries.setdefault(algorithm.entry, []).append(algorithm)
        fields = {
            "name": plan.name,
            "folder": folder,
            "working_folder": self._packed(self._working_folder),
            "problem": plan.problem and self._name_of(plan.problem).rpartition(":")[0],
            "objective": "minimize" if plan.sign < 0 else None,
            "files": self._relative(self._given.get("files")),
            "instances": None,
            "seeds": list(plan.seeds),
            "baseline": plan.baseline if any(each.label == plan.baseline for each in plan.algorithms) else None,
            "paper_tables": plan.paper_tables or None,
            "group_by": plan.group_by or None,
            "targets": plan.targets or None,
            **dict(zip(("timeout", "memory_limit"), asdict(plan.limits).values(), strict=True)),
            **{key: f"{up}/{key}.csv" for key, table in tables.items() if table},
            "slurm": self.places.without_folders(self._given.get("slurm")),
        }
        lines = [
            f"# Packed by top-scatter {__version__}. Run: top-scatter experiment.yaml, with --out DIR to start afresh."
        ]
        for key, value in fields.items():
            if key == "instances":
                lines += ["instances:", *(f"  - {_text(each)}" for each in self._instances(up))]
            elif value is not None:
                lines.append(f"{key}: {_text(value)}")
        lines += [
            "algorithms:",
            *(f"  {_text(name)}: {_text(self._block(points))}" for name, points in entries.items()),
        ]
        found = {"experiment.yaml": "\n".join([*lines, ""]).encode(), f"{folder}/.keep": b""}
        found[f"{self._packed(self._working_folder)}/.keep"] = b""
        found["original.yaml"] = self.places.without_folders(plan.file_text).encode()
        found |= {f"{key}.csv": _as_csv(table) for key, table in tables.items() if table}
        return found | {self._packed(path): content for path, content in self._files.items()}

    def _packed(self, path: str) -> str:
        return self.places.packed(path)

    def _from_folder(self, path: str) -> str:
        return self.places.from_folder(path)

    def _instances(self, up: str) -> list[dict[str, object]]:
        entries: dict[str, dict[str, object]] = {}
        members = Counter(each.file for each in self._plan.instances if each.member is not None)
        for instance in self._plan.instances:
            if instance.file:
                file = self._plan.files[instance.file]
                keys = {"file": self._from_folder(file.path), "name": file.name, "first": members[instance.file]}
                entries[file.key] = {key: value for key, value in keys.items() if value} | {"set": instance.group}
            elif (path := self._store.problem_path(instance.digest)).exists():
                place = f"{up}/{self.results}/{path.relative_to(self._store.folder).as_posix()}"
                entries[instance.key] = {"file": place, "name": instance.name, "set": instance.group}
            else:
                raise InputError(
                    f"The instance {instance.name} is not in the store. Supply it, and run the experiment."
                )
        return list(entries.values())

    def _block(self, points: list[Algorithm]) -> dict[str, Any]:
        """An entry's grid becomes its `settings`."""
        blocks, first = [self._relative(block_of(point)) for point in points], points[0]
        varied = {name for point in points for name in point.varied}
        if len({value_text(each.get("command")) for each in blocks}) > 1:  # by `when`
            varied.add("command")
        code = self._plan.code_of(first)
        block: dict[str, Any] = {"solver": self._name_of(code)}
        if code.build:
            block["build"] = {"folder": self._from_folder(code.build), "revision": first.commit}
            block["build"]["command"] = self._given["algorithms"][first.entry]["build"].get("command", "")
        if "files" in (given := self._given["algorithms"][first.entry]):
            block["files"] = self._relative(given["files"])
        block |= {name: value for name, value in blocks[0].items() if name not in varied}
        if "settings" in first.parameters:  # the solver's own, so the grid has only axes
            return block | {name: _distinct(each.parameters[name] for each in points) for name in first.varied}
        settings = [
            {name: each[name] for name in (*point.varied, *varied & {"command"})}
            for point, each in zip(points, blocks, strict=True)
        ]
        return block | ({"settings": settings} if varied else {})

    def _name_of(self, code: SolverCode) -> str:
        """As it was given, unless that would not lead to the packed file."""
        place, _, function = code.name.rpartition(":")
        is_found_by_path = ("/" in place or place.endswith(".py")) and not place.startswith(("/", "~"))
        is_found_by_path &= bool(code.build or self.places.is_beside_the_experiment(code.root or ""))
        if not code.sources or is_found_by_path or (code.root == self._folder and not place.startswith(("/", "~"))):
            return code.name
        stem = os.path.join(code.root or "", *own_code.module_of(code.name).split("."))
        return f"{self._from_folder(stem)}.py:{function}"

    def _relative(self, value: Any) -> Any:
        """With the whole paths of packed files made relative."""
        if isinstance(value, dict):
            return {key: self._relative(each) for key, each in value.items()}
        if isinstance(value, list):
            return list(map(self._relative, value))
        for path in sorted(self._files, key=len, reverse=True) if isinstance(value, str) else ():
            value = value.replace(path, f"./{self._from_folder(path)}")
        return self.places.without_folders(value)


def _distinct(values: Iterable[Any]) -> list[Any]:
    return list({value_text(value): value for value in values}.values())


def _text(value: Any) -> str:
    """JSON is YAML, and leaves no doubt about what is text."""
    return json.dumps(value, ensure_ascii=False)


def _as_csv(columns: dict[str, dict[str, float]]) -> bytes:
    text, names = io.StringIO(), dict.fromkeys(name for scores in columns.values() for name in scores)
    rows = ([name, *(f"{each[name]:.17e}" if name in each else "" for each in columns.values())] for name in names)
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows([["instance", *columns], *rows])
    return text.getvalue().encode()
