"""Figures by set, and by the attributes of instances."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from runner.problems.own_problem import attributes_of
from runner.storage.run_plan import Instance, RunPlan
from runner.storage.store import Store
from solver.text import natural_order

ATTRIBUTE = "instance_"  # begins the column of each
UNKNOWN = "unknown"  # the group of instances that lack the attribute
COLUMNS = ["algorithm", "by", "group", "instances", "best_count", "gap_best", "gap_avg", "mean_score", "seconds"]


def with_attributes(plan: RunPlan, store: Store) -> RunPlan:
    """Formats 1 to 4 did not keep those of our problems."""

    def described(instance: Instance) -> Instance:
        if instance.file:
            return replace(instance, attributes={"size": instance.size, "routes": 1})
        problem = store.problem(instance.digest)
        return replace(instance, attributes=attributes_of(problem)) if problem else instance

    if plan.problem or any(each.attributes for each in plan.instances):
        return plan
    return replace(plan, instances=list(map(described, plan.instances)))


def group_of(instance: Instance, by: str) -> float | str:
    return instance.group if by == "set" else instance.attributes.get(by, UNKNOWN)


def by_group(instance_table: pd.DataFrame, instances: Mapping[str, Instance], by: str) -> pd.DataFrame:
    """One row for each group and algorithm. Sets keep the experiment's order, and other groups are sorted."""
    groups = list(dict.fromkeys(group_of(each, by) for each in instances.values()))
    if by != "set":
        groups.sort(key=lambda group: (1, 0, natural_order(group)) if isinstance(group, str) else (0, group, []))
    places = {group: place for place, group in enumerate(groups)}
    table = instance_table.assign(
        place=[places[group_of(instances[name], by)] for name in instance_table["instance"]],
        reached=instance_table["gap_best"] <= 0,
    )
    found = table.groupby(["place", "algorithm"], sort=False).agg(
        instances=("instance", "count"),
        best_count=("reached", "sum"),
        gap_best=("gap_best", "mean"),
        gap_avg=("gap_avg", "mean"),
        mean_score=("avg", "mean"),
        seconds=("seconds", "mean"),
        mean_score_se=("avg", "sem"),
        partial=("partial", "any"),
        gap_instances=("gap_avg", "count"),
    )
    found = found.reset_index().sort_values("place", kind="stable", ignore_index=True)
    sizes = pd.Series([places[group_of(each, by)] for each in instances.values()]).value_counts()
    found["partial"] |= found["instances"] < found["place"].map(sizes)
    found = found.assign(by=by, group=pd.Series([groups[place] for place in found["place"]], dtype=object))
    return found[[*COLUMNS, "mean_score_se", "partial", "gap_instances"]]
