"""Matches stored records with the plan, across one or more result folders."""

import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from runner.analysis.aggregate import with_primal_integral
from runner.storage.run_plan import Algorithm, Instance, Run, RunPlan
from runner.storage.store import Record, Store
from solver import InputError, Problem

_FIELDS = ("algorithm", "instance", "seed", "status", "score", "seconds", "routes", "lengths", "cpu_seconds", "error")
_ORIGIN = ("solver", "parameters", "fingerprint", "digest", "finished", "trace")
_PROVENANCE = ("host", "cpu", "commit", "top-scatter", "python", "numpy", "numba", "ray", "pyvrp", "ortools", "pyvroom")
_LIMITS = ("time_limit", "false_progress", "untracked", "output", "traceback", "peak_memory_mb")
_PROOF = ("upper_bound", "optimal")
COLUMNS = (*_FIELDS, *_ORIGIN, *_LIMITS, *_PROOF, *_PROVENANCE)
Item = TypeVar("Item")


@dataclass(frozen=True)
class Results:
    plans: list[RunPlan]
    stores: list[Store]
    algorithms: dict[str, Algorithm]  # by label
    instances: dict[str, Instance]  # by name
    runs: pd.DataFrame  # one row for each planned run that has a record
    planned: Counter[tuple[str, str]]  # runs, by algorithm and instance
    missing: list[Run]
    outside_plan: int  # stored runs of other parameters, instances, seeds or solver versions

    @property
    def name(self) -> str:
        return self.plans[0].name

    @property
    def baseline(self) -> str | None:
        return next((plan.baseline for plan in self.plans if plan.baseline in self.algorithms), None)

    @property
    def failures(self) -> pd.DataFrame:
        return self.runs[self.runs["status"] != "ok"]

    @property
    def is_partial(self) -> bool:
        return bool(self.missing) or not self.failures.empty

    def problem(self, name: str) -> Problem | None:
        return next(filter(None, (store.problem(self.instances[name].digest) for store in self.stores)), None)


def load_results(stores: list[Store], plans: list[RunPlan] | None = None, all_output: bool = False) -> Results:
    plans = told_apart(plans or [store.plan() for store in stores], stores)
    algorithms, instances, planned = _merged(plans)
    rows = _one_row_per_run(stores, all_output)
    kept = [(run.algorithm.label, *rows[key][1:]) for key, run in planned.items() if key in rows]
    return Results(
        plans,
        stores,
        algorithms,
        instances,
        with_primal_integral(_frame(kept), instances),
        Counter((run.algorithm.label, run.instance.name) for run in planned.values()),
        [run for key, run in planned.items() if key not in rows],
        len(rows) - len(kept),
    )


def read_runs(folders: list[Path], everything: bool) -> pd.DataFrame:
    if not folders:
        raise InputError("Name at least one result folder.")
    stores = [Store(folder) for folder in folders]
    if not everything:
        return load_results(stores, all_output=True).runs
    _, instances, planned = _merged(told_apart([store.plan() for store in stores], stores))
    rows = _one_row_per_run(stores, all_output=True)
    return with_primal_integral(_frame(list(rows.values())), instances).assign(in_plan=[key in planned for key in rows])


def told_apart(plans: list[RunPlan], stores: list[Store]) -> list[RunPlan]:
    """Where a label means another solver or other parameters in each folder, it gets the folder's name."""
    keys: dict[str, set[str]] = {}
    for algorithm in (algorithm for plan in plans for algorithm in plan.algorithms):
        keys.setdefault(algorithm.label, set()).add(algorithm.key)
    names = [store.folder.resolve().name for store in stores]
    names = names if len(set(names)) == len(names) else [str(store.folder) for store in stores]
    return [
        replace(
            plan,
            algorithms=[replace(each, version=name) if len(keys[each.label]) > 1 else each for each in plan.algorithms],
        )
        for plan, name in zip(plans, names, strict=True)
    ]


def _merged(plans: list[RunPlan]) -> tuple[dict[str, Algorithm], dict[str, Instance], dict[str, Run]]:
    instances = _agreed("the instance", ((each.name, each.key, each) for plan in plans for each in plan.instances))
    by_key: dict[str, Algorithm] = {}
    for plan in plans:
        for algorithm in plan.algorithms:
            by_key.setdefault(algorithm.key, algorithm)
    algorithms = _agreed("the algorithm", ((each.label, key, each) for key, each in by_key.items()))
    runs = (
        Run(by_key[algorithm.key], instance, seed)
        for plan in plans
        for algorithm, instance, seed in plan.shard(0, 1)  # in the order that people read
    )
    return algorithms, instances, {run.key: run for run in runs}


def _agreed(what: str, items: Iterable[tuple[str, str, Item]]) -> dict[str, Item]:
    """Items by name, provided that each name means one thing."""
    seen: dict[str, tuple[str, Item]] = {}
    for name, identity, item in items:
        if seen.setdefault(name, (identity, item))[0] != identity:
            raise InputError(
                f"These folders cannot be merged: {what} '{name}' differs between them. Report each alone."
            )
    return {name: item for name, (_, item) in seen.items()}


def _one_row_per_run(stores: list[Store], all_output: bool) -> dict[str, tuple[Any, ...]]:
    """The first success counts, whatever its score. Failing that, the latest failure does."""
    rows: dict[str, tuple[Any, ...]] = {}
    status, finished = COLUMNS.index("status"), COLUMNS.index("finished")
    for store in stores:
        for record in store.records():
            if old := rows.get(record["key"]):
                is_earlier = record["finished"] < old[finished]
                if record["status"] == "ok":
                    replaces = old[status] != "ok" or is_earlier
                else:
                    replaces = old[status] != "ok" and not is_earlier
                if not replaces:
                    continue
            if record["status"] == "ok" and not all_output:
                record.pop("output", None)  # that of a large experiment would fill the memory
            rows[record["key"]] = _row(record)
    return rows


def _row(record: Record) -> tuple[Any, ...]:
    record["trace"] = np.array(record.get("trace", ()), dtype=float).reshape(-1, 2)
    record.setdefault("time_limit", record["parameters"].get("time_limit") if record["format"] == 1 else None)
    provenance = record["provenance"]
    facts = (sys.intern(provenance.get(name) or "") for name in _PROVENANCE)
    return (*map(record.get, COLUMNS[: -len(_PROVENANCE)]), *facts)


def _frame(rows: list[tuple[Any, ...]]) -> pd.DataFrame:
    frame = pd.DataFrame(rows, columns=list(COLUMNS))
    frame["false_progress"] = frame["false_progress"].notna()
    frame["optimal"] = frame["optimal"].eq(True)
    return frame.astype(
        {"seed": "int64"}
        | dict.fromkeys(("score", "seconds", "cpu_seconds", "time_limit", "upper_bound", "peak_memory_mb"), float)
    )
