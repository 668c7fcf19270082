"""What a command would make, and why."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from runner.reuse.derived import Derivable
from runner.reuse.identity import History
from runner.storage.run_plan import Algorithm, Run, RunPlan, value_text
from runner.storage.store import OUTDATED


@dataclass
class Forecast:
    """Of one algorithm."""

    stored: int = 0
    why: Counter[str] = field(default_factory=Counter)  # the runs to make, by reason


class _Earlier(NamedTuple):
    key: str
    code: tuple[str, str]
    parameters: str


def forecast(
    history: History, plan: RunPlan, runs: Iterable[Run], derived: Sequence[Derivable], attempts: Mapping[str, int]
) -> dict[str, Forecast]:
    """By label. Runs in `derived` count as stored."""
    done, failed = {each.run.key for each in derived}, set[str]()
    fingerprints = {code.key: history.fingerprint(code) for each in history.plans for code in each.codes}
    labels = {each.key: each.label for each in plan.algorithms}
    earlier: dict[tuple[str, str, int], set[_Earlier]] = {}  # by label or entry, instance and seed
    outdated = set[str]()
    for record in history.store.judged_records(plan):
        if OUTDATED in record["key"]:
            outdated.add(record["key"].partition(OUTDATED)[0])
        elif record["status"] != "ok":
            failed.add(record["key"])
        elif record.get("attempt", 0) >= attempts.get(record["key"], 0):
            done.add(record["key"])
            key, code = record["key"].partition("-")[0], f"{record['solver']}@{record['fingerprint']}"
            owner = labels.get(key) or record["algorithm"].partition("[")[0]
            identity = (record["solver"], str(fingerprints.get(code, record["fingerprint"])))
            earlier.setdefault((owner, record["instance"], record["seed"]), set()).add(
                _Earlier(key, identity, _text(Algorithm("", "", "", record["parameters"])))
            )
    found = {each.label: Forecast() for each in plan.algorithms}
    for run in runs:
        algorithm = run.algorithm
        if run.key in done:
            found[algorithm.label].stored += 1
            continue
        twins = [
            each
            for owner in {algorithm.label, algorithm.entry}
            for each in earlier.get((owner, run.instance.name, run.seed), ())
        ]
        done_there = {each.key for each in twins if f"{each.key}-{run.instance.key}-{run.seed}" in done}
        changes = sorted(sorted(_changes(run, each, each.key in done_there, plan) for each in twins), key=len)
        reason = f"{' and '.join(changes[0])} changed" if changes else "new"
        reason = "code changed" if run.key in outdated else reason
        found[algorithm.label].why[
            "low CPU time" if run.key in attempts else "failed" if run.key in failed else reason
        ] += 1
    return found


def _changes(run: Run, earlier: _Earlier, has_same_instance: bool, plan: RunPlan) -> list[str]:
    algorithm, changes = run.algorithm, []
    if earlier.key != algorithm.key:
        if earlier.code != (algorithm.solver, algorithm.fingerprint):
            changes.append("code")
        if earlier.parameters != _text(algorithm):
            changes.append("parameters")
        changes = changes or ["batch" if algorithm.solver != "command" else "patterns"]
    return changes + (
        ["instance or its problem's code" if plan.problem else "instance"] if (not has_same_instance) else []
    )


def _text(algorithm: Algorithm) -> str:
    return value_text(sorted(algorithm.values.items()))
