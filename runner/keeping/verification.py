"""Holds every stored solution against its record, by the instance and the code that it was made with."""

import hashlib
import math
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from runner.execution.answers import Outcome
from runner.execution.execute import judged
from runner.execution.judging import TOLERANCE
from runner.execution.readings import path_of, stored_files, version_of
from runner.execution.sandbox import Sandbox, Task
from runner.problems.instance_reader import pickled
from runner.reuse.identity import History
from runner.solvers.fingerprints import text_fingerprint
from runner.storage.run_plan import Algorithm, Instance, Reading, Run, RunPlan, SolverCode, short_hash
from runner.storage.store import FileContents, Record, Store
from solver import InputError, Problem

RECORDS_AT_ONCE = 500
_ANSWER = ("routes", "route_starts", "route_ends", "solution")


@dataclass
class Findings:
    checked: int = 0
    differences: list[str] = field(default_factory=list)


def verify(store: Store) -> Findings:
    plans, findings = store.all_plans(), Findings()
    known = {each.key: (number, each) for number, plan in enumerate(plans) for each in plan.instances}
    readings = {each.key: each for each in store.readings()}
    findings.differences += dict.fromkeys([*_changed_code(store, plans), *_changed_readings(store, readings.values())])
    waiting: dict[tuple[int, str, str], list[tuple[Instance, Record]]] = {}  # by plan, source and reading

    def settle(group: tuple[int, str, str]) -> None:
        pairs, plan = waiting.pop(group), _as_read(store, plans[group[0]], readings.get(group[2]))
        for (_, record), outcome in zip(pairs, _outcomes(store, plan, pairs, sandbox), strict=True):
            findings.checked += 1
            if difference := _difference(record, outcome):
                findings.differences.append(f"{_name(record)}: {difference}")

    with closing(Sandbox()) as sandbox:
        held, identities = 0, _Identities(plans)
        for record in store.records():
            if mismatch := identities.mismatch(record):
                findings.differences.append(f"{_name(record)}: {mismatch}")
            if "reading" in record and record["reading"] not in readings:
                findings.differences.append(
                    f"{_name(record)}: the list of the files that it read is missing or changed."
                )
            if record["status"] != "ok":
                continue
            instance = Instance(record["instance"], record["digest"], "")
            number, instance = known.get(instance.key, (0, instance))
            record.pop("output", None)
            waiting.setdefault(group := (number, instance.source, record.get("reading", "")), []).append(
                (instance, record)
            )
            if (held := held + 1) % (100 * RECORDS_AT_ONCE) == 0:
                for group in list(waiting):
                    settle(group)
            elif len(waiting[group]) == RECORDS_AT_ONCE:
                settle(group)
        for group in list(waiting):
            settle(group)
    if store.damaged_lines:
        findings.differences.append(f"{store.damaged_lines:,} stored lines cannot be read.")
    return findings


def _name(record: Record) -> str:
    return f"{record['algorithm']} on {record['instance']}, seed {record['seed']}"


class _Identities:
    """Holds what a record says of itself against its key, by which reports find it."""

    def __init__(self, plans: list[RunPlan]) -> None:
        self._algorithms: dict[str, list[Algorithm]] = {}
        for plan in plans:
            for each in plan.algorithms:
                self._algorithms.setdefault(each.key, []).append(each)
                if each.stored_key:  # its runs may be of an older format
                    self._algorithms[each.key].append(replace(each, fingerprint=text_fingerprint(plan.code_of(each))))
        self._unplanned: dict[str, object] = {}  # older releases did not keep every plan

    def mismatch(self, record: Record) -> str:
        algorithm_key, *rest = record["key"].split("-")
        if rest != [short_hash(record["instance"], record["digest"]), str(record["seed"])]:
            return "its instance or its seed is not that of its key."
        identity = (record["solver"], record["fingerprint"], record["parameters"])
        if algorithm_key in self._algorithms:
            is_same = any(
                identity == (each.solver, each.fingerprint, each.parameters)
                and (record["algorithm"] == each.entry or record["algorithm"].startswith(f"{each.entry}["))
                for each in self._algorithms[algorithm_key]
            )
        else:
            is_same = self._unplanned.setdefault(algorithm_key, identity) == identity
        return "" if is_same else "its algorithm, its code or its parameters are not those of its key."


def _changed_code(store: Store, plans: list[RunPlan]) -> Iterator[str]:
    history, texts = History(store), dict[Path, set[bytes]]()  # versions that differ in comments share one copy
    for code in (code for plan in plans for code in plan.codes):
        if code.sources and code.fingerprint not in (text_fingerprint(code), history.fingerprint(code)):
            yield f"The stored source of {code.name} is not the one that was run."
        for name, text in code.sources.items() if store.keeps_sources() else ():
            texts.setdefault(store.source_path(code, name), set()).add(text.encode())
    for path, versions in texts.items():
        if not path.is_file() or path.read_bytes() not in versions:
            yield f"The stored copy of {path.name}, {path}, is missing or changed."
    tracked = [each.files for plan in plans for each in plan.codes]
    tracked += [file.files for plan in plans for file in plan.files.values()]
    for name, digest in (pair for files in tracked for pair in files.items()):
        path = store.file_path(digest)
        if not path.is_file() or hashlib.sha256(path.read_bytes()).hexdigest() != digest:
            yield f"The stored copy of {name} is missing or changed."


def _changed_readings(store: Store, readings: Iterable[Reading]) -> Iterator[str]:
    for name, version in {pair for reading in readings for pair in stored_files(store, reading).items()}:
        if version_of(name, store.file_path(version).read_bytes()) != version:
            yield f"The stored copy of {name} is changed."


def _as_read(store: Store, plan: RunPlan, reading: Reading | None) -> RunPlan:
    """With the files that `evaluate` may have opened, as they were then."""
    if plan.problem is None or reading is None:
        return plan
    files = {path_of(name, plan): version for name, version in stored_files(store, reading).items()}
    return replace(plan, problem=replace(plan.problem, files=plan.problem.files | files))


def _outcomes(store: Store, plan: RunPlan, pairs: list[tuple[Instance, Record]], sandbox: Sandbox) -> list[Outcome]:
    """Of records whose instances have one source."""
    first = pairs[0][0]
    try:
        source = store.source(plan, first)
        if source is None:
            raise InputError("its instance is not in the store")
        is_exempt = isinstance(source, FileContents) or _had_another_digest(source, pairs[0][1]["format"])
        if not is_exempt and getattr(source, "digest", None) != first.digest:
            raise InputError("the stored instance is not the one that was run")
        problem = plan.problem if first.file else None
        runs = tuple(Run(Algorithm("", "", "", {}), instance, 0) for instance, _ in pairs)
        task = Task(runs, SolverCode("", ""), plan.limits, (), lambda: store.files_of(problem), problem, plan.sign)
        answers = [{name: record[name] for name in _ANSWER if name in record} for _, record in pairs]
        return judged(task, {first.source: pickled(source)}, answers, sandbox)
    except (InputError, OSError, KeyError, TypeError) as error:
        return [{"error": f"it cannot be checked: {error}"}] * len(pairs)


def _had_another_digest(problem: Problem, version: int) -> bool:
    """Digests left out `back_by` up to format 3, and the owners of absent vehicles up to format 4."""
    return (version < 4 and problem.back_by is not None) or bool(
        version < 5 and problem.replan and problem.replan.absent
    )


def _difference(record: Record, outcome: Outcome) -> str:
    def differ(one: Any, other: float) -> bool:
        return type(one) not in (int, float) or not math.isclose(one, other, rel_tol=TOLERANCE)

    if "error" in outcome:
        return str(outcome["error"])
    if differ(record.get("score"), outcome["score"]):
        return f"its record has the score {record.get('score')}, but its solution has {outcome['score']}."
    stored, lengths = record.get("lengths", []), outcome.get("lengths", [])
    if len(stored) != len(lengths) or any(map(differ, stored, lengths)):
        return f"its record has the lengths {stored}, but its routes have {lengths}."
    for name, value in outcome.get("metrics", {}).items():
        if differ(found := record.get("metrics", {}).get(name), value):
            return f"its record has {found} for {name}, but its solution has {value}."
    if record.get("trace") and differ(record["trace"][-1][1], outcome["score"]):
        return "its progress does not end at its score."
    if record.get("optimal") and differ(record.get("upper_bound"), outcome["score"]):
        return "it is marked as optimal, but its bound is not its score."
    return ""
