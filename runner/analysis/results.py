"""Matches stored records with the plan, across one or more result folders."""

import gc
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, product
from typing import TypeVar

import pandas as pd

from runner.analysis.aggregate import with_progress_figures
from runner.analysis.references import Seeds, fewer_seeds, references_of
from runner.analysis.run_table import rows_by_key, table_of
from runner.problems.instance_reader import InstanceReader, pickled
from runner.storage.run_plan import Algorithm, Instance, Run, RunPlan
from runner.storage.store import Store
from solver import InputError, Problem

Item = TypeVar("Item")
NOT_REPORTED = ("output", "lengths")  # of a run that succeeded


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
    references: pd.DataFrame  # by instance
    fewer_seeds: Seeds  # those that count in comparisons, where more were planned

    @property
    def name(self) -> str:
        return self.plans[0].name

    @property
    def sign(self) -> int:
        return self.plans[0].sign

    @property
    def baseline(self) -> str | None:
        return next((plan.baseline for plan in self.plans if plan.baseline in self.algorithms), None)

    @cached_property
    def successes(self) -> pd.DataFrame:
        return self.runs if self.failures.empty else self.runs[self.runs["status"] == "ok"]

    @cached_property
    def failures(self) -> pd.DataFrame:
        return self.runs[self.runs["status"] != "ok"]

    @property
    def is_partial(self) -> bool:
        return bool(self.missing) or not self.failures.empty

    def problems(self, names: Iterable[str]) -> Iterator[tuple[str, Problem]]:
        """Those of these instances that are stored. A problem of a user's own has none."""
        reader, held = InstanceReader(), ""
        owners = {each.name: pair for pair in zip(self.plans, self.stores, strict=True) for each in pair[0].instances}
        for name in names:
            instance, (plan, store) = self.instances[name], owners[name]
            if instance.source != held and not plan.problem and (source := store.source(plan, instance)):
                reader.receive({(held := instance.source): pickled(source)})
            if instance.source == held:
                yield name, reader.problem(instance)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Python's collector would walk all loaded runs again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def load_results(
    stores: list[Store], plans: list[RunPlan] | None = None, without: tuple[str, ...] = NOT_REPORTED
) -> Results:
    plans = told_apart(plans or [store.plan() for store in stores], stores)
    algorithms, instances = _merged(plans)
    rows, kept, missing, planned = rows_by_key(stores, plans, without), [], [], Counter[tuple[str, str]]()
    all_seeds: dict[tuple[str, str], list[int]] = {}
    for algorithm, instance, seeds in _planned(plans):
        planned[algorithm.label, instance.name] += len(seeds)
        if len(plans) > 1:
            all_seeds.setdefault((algorithm.label, instance.name), []).extend(seeds)
        for seed in seeds:
            run = Run(algorithm, instance, seed)
            if (row := rows.pop(run.key, None)) is None:
                missing.append(run)
            else:
                kept.append((algorithm.label, *row[1:]))
    runs = table_of(kept)
    del kept
    references = references_of(runs, instances, plans[0].sign, is_ours=plans[0].problem is None)
    return Results(
        plans,
        stores,
        algorithms,
        instances,
        with_progress_figures(runs, references["reference"], plans[0].sign),
        planned,
        missing,
        len(rows),
        references,
        fewer_seeds(all_seeds),
    )


def told_apart(plans: list[RunPlan], stores: list[Store]) -> list[RunPlan]:
    """Where a label means another solver or other parameters in each folder, it gets the folder's name."""
    keys: dict[str, set[str]] = {}
    for algorithm in (algorithm for plan in plans for algorithm in plan.algorithms):
        keys.setdefault(algorithm.label, set()).add(algorithm.key)
    names = [store.name for store in stores]
    return [
        replace(
            plan,
            algorithms=[replace(each, version=name) if len(keys[each.label]) > 1 else each for each in plan.algorithms],
        )
        for plan, name in zip(plans, names, strict=True)
    ]


def refuse_unmergeable(plans: list[RunPlan]) -> None:
    _merged(plans)


def _merged(plans: list[RunPlan]) -> tuple[dict[str, Algorithm], dict[str, Instance]]:
    _agreed("the key", (("objective", str(plan.sign), None) for plan in plans))
    instances = _agreed("the instance", ((each.name, each.key, each) for plan in plans for each in plan.instances))
    return _agreed("the algorithm", ((each.label, key, each) for key, each in _by_key(plans).items())), instances


def _by_key(plans: list[RunPlan]) -> dict[str, Algorithm]:
    """An algorithm that has several labels keeps its first."""
    algorithms: dict[str, Algorithm] = {}
    for algorithm in (algorithm for plan in plans for algorithm in plan.algorithms):
        algorithms.setdefault(algorithm.key, algorithm)
    return algorithms


def _planned(plans: list[RunPlan]) -> Iterator[tuple[Algorithm, Instance, list[int]]]:
    """In the order that people read. A run that is in several plans comes once."""
    algorithms, earlier = _by_key(plans), dict[tuple[str, str], list[Sequence[int]]]()
    for plan in plans:
        for algorithm, instance in product(plan.algorithms, plan.instances):
            lists = earlier.setdefault((algorithm.key, instance.key), [])
            seen = set(chain.from_iterable(lists))
            lists.append(plan.seeds)
            yield algorithms[algorithm.key], instance, [seed for seed in dict.fromkeys(plan.seeds) if seed not in seen]


def _agreed(what: str, items: Iterable[tuple[str, str, Item]]) -> dict[str, Item]:
    """Items by name, provided that each name means one thing."""
    seen: dict[str, tuple[str, Item]] = {}
    for name, identity, item in items:
        if seen.setdefault(name, (identity, item))[0] != identity:
            raise InputError(
                f"These folders cannot be merged: {what} '{name}' differs between them. Report each alone."
            )
    return {name: item for name, (_, item) in seen.items()}
