"""Runs that need no solving, as their records follow from stored ones: by new patterns, or by a new `evaluate`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from runner.backends.dispatch import task_for
from runner.execution.answers import Outcome
from runner.execution.execute import judged, record_of
from runner.execution.judging import with_claims_checked
from runner.execution.readings import Recorder
from runner.execution.sandbox import Sandbox
from runner.execution.transcript import is_whole
from runner.problems.instance_reader import pickled
from runner.reuse.identity import History, behaviour
from runner.solvers.fingerprints import meanings
from runner.solvers.printed import metrics_in
from runner.storage.run_plan import Algorithm, Instance, Run, RunPlan, short_hash
from runner.storage.store import Record, Source, Store

RECORDS_AT_ONCE = 500
_OF_THE_SOLVING = (
    *("solution", "routes", "route_starts", "route_ends", "seconds", "cpu_seconds", "peak_memory_mb", "time_limit"),
    *("output", "untracked", "unmatched", "files"),
)


class Derivable(NamedTuple):
    run: Run
    record: Record  # the stored one
    patterns: Mapping[str, str]  # those that it was made with

    @property
    def needs_scoring(self) -> bool:
        return bool(self.record["digest"] != self.run.instance.digest)


def derivable(history: History, plan: RunPlan, runs: Sequence[Run] | None = None) -> list[Derivable]:
    """Of `runs` or of all, those that are not done. Records are read only if the plans differ in such a way."""
    algorithms, instances = _earlier_algorithms(history, plan), _earlier_instances(history, plan)
    if not any(algorithms.values()) and not instances:
        return []
    wanted = _sources(plan.runs() if runs is None else runs, algorithms, instances)
    found: dict[str, tuple[tuple[int, int], Derivable]] = {}
    done = history.store.done(plan, {run.key for _, run, _ in wanted.values()})
    for record in history.store.judged_records(plan, wanted):
        if record["key"] not in wanted or wanted[record["key"]][1].key in done:
            continue
        rank, run, algorithm = wanted[record["key"]]
        has_answer = (
            "solution" in record if rank else record["status"] == "ok" and algorithm.metrics != run.algorithm.metrics
        )
        is_readable = record["format"] > 1 and is_whole(record.get("output", ""))
        if has_answer and (is_readable or run.algorithm.metrics.items() <= algorithm.metrics.items()):
            order = (rank, -record.get("attempt", 0))
            if run.key not in found or order < found[run.key][0]:
                found[run.key] = order, Derivable(run, record, algorithm.metrics)
    return [each for _, each in found.values()]


def derive(found: Sequence[Derivable], plan: RunPlan, sources: Mapping[str, Source], store: Store) -> None:
    recorder, readings = Recorder(store, plan), {each.key: each for each in store.readings()}
    with closing(store), closing(Sandbox()) as sandbox:
        for each in (each for each in found if not each.needs_scoring):
            own = {
                name: value for name, value in record_of(each.run, {}).items() if name not in ("finished", "provenance")
            }
            store.append(_with_new_patterns(each) | own)
        for batch in _batches([each for each in found if each.needs_scoring]):
            task = task_for([each.run for each in batch], plan, store)
            sent = {key: pickled(sources[key]) for key in task.sources}
            for each, outcome in zip(batch, judged(task, sent, list(map(_unscored, batch)), sandbox), strict=True):
                record = record_of(each.run, with_claims_checked(outcome, plan.sign))
                made = {name: each.record[name] for name in ("provenance", "solver_commit") if name in each.record}
                recorder.append(record | made | {"rescored": True}, readings.get(each.record.get("reading", "")))


def _with_new_patterns(each: Derivable) -> Record:
    record, patterns = dict(each.record), each.run.algorithm.metrics
    kept = {
        name: value
        for name, value in record.pop("metrics", {}).items()
        if each.patterns.get(name) in (None, patterns.get(name))
    }
    fresh = {name: pattern for name, pattern in patterns.items() if each.patterns.get(name) != pattern}
    metrics = kept | metrics_in(record.get("output", ""), fresh)
    unmatched = [name for name in patterns if name not in metrics]
    if "progress" in record.pop("unmatched", ()):
        unmatched.append("progress")
    del record["format"]
    return record | {name: value for name, value in (("metrics", metrics), ("unmatched", unmatched)) if value}


def _unscored(each: Derivable) -> Outcome:
    """Progress and bounds were in the old score. Format 4 does not tell which metrics were the solver's own."""
    record = _with_new_patterns(each)
    metrics = record.get("metrics", {})
    stale = record.get("of_evaluate", ()) if each.record["format"] > 4 else metrics.keys() - each.run.algorithm.metrics
    outcome = {name: record[name] for name in _OF_THE_SOLVING if name in record}
    return outcome | {"metrics": {name: value for name, value in metrics.items() if name not in stale}}


def _batches(found: list[Derivable]) -> Iterator[list[Derivable]]:
    def source(each: Derivable) -> str:
        return each.run.instance.source

    for _, group in groupby(sorted(found, key=source), source):
        members = list(group)
        yield from (members[first : first + RECORDS_AT_ONCE] for first in range(0, len(members), RECORDS_AT_ONCE))


def _earlier_algorithms(history: History, plan: RunPlan) -> dict[str, list[Algorithm]]:
    """By key, those that differ only in their patterns, or in the problem's modules that they import."""

    def solving(algorithm: Algorithm, of: RunPlan) -> str:
        code = of.code_of(algorithm)
        shared = of.problem.sources if of.problem and of.problem.name != code.name else {}
        own = {name: text for name, text in code.sources.items() if name not in shared}
        fingerprint = (
            short_hash(meanings(own), code.files) if own and own != code.sources else history.fingerprint(code)
        )
        return fingerprint + behaviour(replace(algorithm, metrics={}), replace(code, defaults={}))

    found: dict[str, list[Algorithm]] = {each.key: [] for each in plan.algorithms}
    left: dict[str, dict[str, Algorithm]] = {}
    for earlier in history.plans:
        for each in (each for each in earlier.algorithms if each.key not in found):
            left.setdefault(solving(each, earlier), {}).setdefault(each.key, each)
    entries = {each.entry for each in plan.algorithms}
    for algorithm in plan.algorithms if left else ():
        alike = left.get(solving(algorithm, plan), {})
        for key in [key for key, each in alike.items() if each.entry == algorithm.entry or each.entry not in entries]:
            found[algorithm.key].append(alike.pop(key))
    return found


def _earlier_instances(history: History, plan: RunPlan) -> dict[str, list[Instance]]:
    """By key, those with the same name and files under another version of the problem's module."""

    def content(instance: Instance, of: RunPlan) -> tuple[str, str]:
        return instance.name, of.files[str(instance.file)].digest_for("", instance.member)

    current = {content(each, plan): each for each in plan.instances} if plan.problem else {}
    found: dict[str, dict[str, Instance]] = {}
    for earlier in (each for each in history.plans if each.problem and current):
        for each in earlier.instances:
            if (twin := current.get(content(each, earlier))) and twin.digest != each.digest:
                found.setdefault(twin.key, {}).setdefault(each.key, each)
    return {key: list(twins.values()) for key, twins in found.items()}


def _sources(
    runs: Iterable[Run], algorithms: Mapping[str, list[Algorithm]], instances: Mapping[str, list[Instance]]
) -> dict[str, tuple[int, Run, Algorithm]]:
    """By an earlier run's key: its rank, of which the lowest is the nearest, the run, and the earlier algorithm."""
    wanted: dict[str, tuple[int, Run, Algorithm]] = {}
    for run in runs:
        for rank, instance in enumerate([run.instance, *instances.get(run.instance.key, ())]):
            for algorithm in [run.algorithm, *algorithms[run.algorithm.key]] if rank else algorithms[run.algorithm.key]:
                wanted.setdefault(Run(algorithm, instance, run.seed).key, (rank, run, algorithm))
    return wanted
