"""The score that each instance's gaps are taken to, and the seeds on which algorithms are compared."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from runner.storage.run_plan import Instance

PUBLISHED, FOUND = "published", "experiment"
Seeds = Mapping[tuple[str, str], Sequence[int]]  # by algorithm and instance


def references_of(runs: pd.DataFrame, instances: Mapping[str, Instance], sign: int, is_ours: bool) -> pd.DataFrame:
    """By instance: `best_known`, its `source`, and the `reference` of gaps, which is empty where there are none.

    An algorithm's own best says nothing of it, so the best found stands in only where several have tried. In our own
    problem, a best known of 0 means that no stop is within reach, which any solver finds out.
    """
    published = pd.Series({name: each.best_known for name, each in instances.items()}, dtype=float)
    scores = runs["score"].where(runs["status"] == "ok").groupby(runs["instance"])
    found = (scores.max() if sign > 0 else scores.min()).where(runs.groupby("instance")["algorithm"].nunique() > 1)
    best_known = published.fillna(found)
    source = np.select([published.notna(), best_known.notna()], [PUBLISHED, FOUND], "")
    return pd.DataFrame(
        {"best_known": best_known, "source": source, "reference": best_known.mask((best_known == 0) & is_ours)}
    )


def fewer_seeds(planned: Seeds) -> Seeds:
    """The seeds that count, for those that have more. More seeds would give an algorithm better best runs.

    They are the seeds that all algorithms on an instance share, or if there are none, equally many of each.
    """
    by_instance: dict[str, dict[str, Sequence[int]]] = {}
    for (algorithm, instance), seeds in planned.items():
        by_instance.setdefault(instance, {})[algorithm] = seeds
    fewer = {}
    for instance, by_algorithm in by_instance.items():
        shared = set.intersection(*map(set, by_algorithm.values()))
        fewest = min(map(len, by_algorithm.values()))
        for algorithm, seeds in by_algorithm.items():
            if len(counting := sorted(shared) or sorted(seeds)[:fewest]) < len(seeds):
                fewer[algorithm, instance] = counting
    return fewer
