"""`execute`: one run, or one batch of them, to checked records."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime

from runner.execution.answers import Outcome
from runner.execution.judging import by_checker, with_claims_checked
from runner.execution.provenance import provenance
from runner.execution.sandbox import Sandbox, Task
from runner.execution.workplace import with_account
from runner.storage.run_plan import Run
from runner.storage.store import Record
from solver.text import LEFT_OUT

DEFAULT_TIMEOUT = 3600.0  # seconds, for a run without a time limit
_SHARED_OUT = ("seconds", "cpu_seconds")


def execute(task: Task, sources: Mapping[str, bytes], sandbox: Sandbox, workers_here: int) -> list[Record]:
    algorithm, count = task.algorithm, len(task.runs)
    time_limit = algorithm.time_limit(task.runs[0].instance.size)
    limit = {"time_limit": time_limit} if time_limit else {}
    timeout = count * (task.limits.timeout or 0) or (2 * count * time_limit + 60 if time_limit else DEFAULT_TIMEOUT)
    memory = sandbox.memory_rule(task.limits.memory_gb, max(1, workers_here // algorithm.threads))
    if re.search(r"://\S*" + re.escape(LEFT_OUT), str(algorithm.parameters)):
        cause = f"a URL among its parameters has {LEFT_OUT} where a password or token was left out. Put that back"
        return [record_of(run, {"error": cause}) for run in task.runs]
    common = sandbox.solve(task, sources, algorithm.parameters | limit, timeout, memory)
    concerns_all = common.pop("concerns_all", False) or "fatal" in common
    if "error" in common and count > 1 and not concerns_all:  # one instance may be to blame
        return [record for half in task.halves for record in execute(half, _for(half, sources), sandbox, workers_here)]
    common |= {name: common[name] / count for name in _SHARED_OUT if name in common} | limit
    answers = common.pop("answers", [{}] * count)
    once: Outcome = {name: common.pop(name) for name in ("output", "written") if name in common}
    outcomes = judged(task, sources, [answer | common for answer in answers], sandbox)
    outcomes = [with_claims_checked(outcome, task.sign) for outcome in outcomes]
    first = next((outcome for outcome in outcomes if "error" in outcome), outcomes[0])
    first |= with_account(once, first)  # a batch has these only once
    return [record_of(*pair) for pair in zip(task.runs, outcomes, strict=True)]


def _for(task: Task, sources: Mapping[str, bytes]) -> dict[str, bytes]:
    return {key: sources[key] for key in task.sources}


def judged(task: Task, sources: Mapping[str, bytes], outcomes: list[Outcome], sandbox: Sandbox) -> list[Outcome]:
    """Each with a score or an error, from instances that no solver has touched."""
    if task.problem:
        return sandbox.evaluate(task, sources, outcomes, len(task.runs) * (task.limits.timeout or 0) or DEFAULT_TIMEOUT)
    sandbox.instances.receive(sources)
    return [
        outcome if "error" in outcome else by_checker(sandbox.instances.problem(run.instance), outcome)
        for run, outcome in zip(task.runs, outcomes, strict=True)
    ]


def record_of(run: Run, outcome: Outcome) -> Record:
    return {
        "key": run.key,
        "algorithm": run.algorithm.label,
        "instance": run.instance.name,
        "seed": run.seed,
        "status": "failed" if "error" in outcome else "ok",
        **outcome,
        "solver": run.algorithm.solver,
        "fingerprint": run.algorithm.fingerprint,
        "parameters": run.algorithm.parameters,
        **({"solver_commit": run.algorithm.commit} if run.algorithm.commit else {}),
        "digest": run.instance.digest,
        "finished": datetime.now(UTC).isoformat(timespec="microseconds"),
        "provenance": provenance(),
    }
