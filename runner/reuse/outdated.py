"""Finds the stored runs that read a file which has changed since."""

import os
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from pathlib import Path

from runner.execution.readings import PATTERN, path_of, version_at
from runner.solvers.registry import is_shipped
from runner.solvers.system import is_of_the_system
from runner.storage.run_plan import Reading, RunPlan
from runner.storage.store import Store, reading_of


def outdated_readings(store: Store, plan: RunPlan) -> dict[str, list[str]]:
    """By key, each with the names of its files that have changed."""
    version_now = cache(version_at)

    def has_changed(reading: Reading, name: str) -> bool:
        path = path_of(name, plan)
        if version_now(path) != reading.files[name]:
            return True
        if reading.working_folder is None or plan.working_folder is None or PATTERN in name or _is_whole(name):
            return False
        # From another current folder, the same relative path may lead to another file.
        way = os.path.relpath(path, path_of(reading.working_folder, plan))
        return version_now(os.path.normpath(os.path.join(plan.working_folder, way))) not in (None, reading.files[name])

    found = {each.key: [name for name in each.files if has_changed(each, name)] for each in store.readings()}
    return {key: names for key, names in found.items() if names} | dict(_of_earlier_formats(store, plan))


def _is_whole(name: str) -> bool:
    return os.path.isabs(name) or name.startswith(("~", "{"))


def _of_earlier_formats(store: Store, plan: RunPlan) -> Iterator[tuple[str, list[str]]]:
    """These kept no versions, so a file's time must tell. They also gave all commits of a branch one key."""
    algorithms = {each.key: each for each in plan.algorithms if plan.problem or not is_shipped(each.solver)}
    for record in store.records_before_format_6(b'"untracked"', b'"solver_commit"') if algorithms else ():
        if (algorithm := algorithms.get(record["key"].partition("-")[0])) and (key := reading_of(record)):
            root, finished = plan.code_of(algorithm).root or plan.folder, datetime.fromisoformat(record["finished"])
            changed = ["its commit"] if record.get("solver_commit", "") != algorithm.commit else []
            for name in record.get("untracked", ()) if not algorithm.commit else ():
                if (path := Path(root or "", name)).is_file() and not is_of_the_system(str(path)):
                    changed += [name] if path.stat().st_mtime > finished.timestamp() else []
            if changed:
                yield key, changed
