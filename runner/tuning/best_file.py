"""best.yaml: the winner beside the starting values or the defaults, on the test instances."""

import json
import os
from contextlib import suppress
from dataclasses import replace
from typing import Any

from runner.experiment.algorithms import block_of
from runner.storage.run_plan import Algorithm
from runner.tuning.tuner import Tuner
from solver.text import deep_without_secrets

TEST_SEEDS = 3  # where the tuning names none
_CARRIED_OVER = (
    "problem",
    "objective",
    "files",
    "paper_tables",
    "memory_limit",
    "best_known",
    "compare",
    "slurm",
    "group_by",
    "targets",
)


def best_file(tuner: Tuner, winner: Algorithm, defaults: Algorithm | None, verdict: list[str]) -> str:
    content, folder = tuner.document.content, str(tuner.document.folder.resolve())
    with suppress(ValueError):  # another drive has no relative path
        folder = os.path.relpath(folder, tuner.store.folder.resolve())
    baseline = "start" if tuner.space.start else "defaults"
    entries = {"tuned": winner} | ({baseline: defaults} if defaults else {})
    fields = {
        "name": f"{tuner.plan.name}-best",
        "folder": folder,
        "instances": tuner.settings.test_instances,
        "seeds": content.get("seeds", TEST_SEEDS),
        "baseline": defaults and baseline,
        "timeout": tuner.plan.limits.timeout,
    } | {key: content.get(key) for key in _CARRIED_OVER}
    lines = [f"# {' '.join(sentence.split())}" for sentence in verdict]
    lines += [f"{key}: {_text(value)}" for key, value in fields.items() if value is not None]
    lines.append("algorithms:")
    block = content["algorithms"][tuner.entry.name]
    for name, algorithm in entries.items():
        values = {"solver": tuner.entry.solver.name} | ({"files": block["files"]} if "files" in block else {})
        if algorithm.commit:
            values["build"] = block["build"] | {"revision": algorithm.commit}
        values |= block_of(replace(algorithm, title=algorithm.title and f"{algorithm.title} ({name})"))
        lines += [
            f"  {name}:",
            *(f"    {key if key.isidentifier() else _text(key)}: {_text(value)}" for key, value in values.items()),
        ]
    return "\n".join([*lines, ""])


def _text(value: Any) -> str:
    """JSON is YAML, and leaves no doubt about what is text."""
    return json.dumps(deep_without_secrets(value), ensure_ascii=False)
