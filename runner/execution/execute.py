"""`execute`: one run to one checked record."""

import math
import pickle
from datetime import UTC, datetime

from runner.execution.answers import Outcome
from runner.execution.provenance import provenance
from runner.execution.sandbox import Sandbox, Task
from runner.storage.run_plan import Run
from runner.storage.store import Record
from solver import Problem, check

DEFAULT_TIMEOUT = 3600.0  # seconds, for a run without a time limit


def pickled(problem: Problem) -> bytes:
    return pickle.dumps(problem, protocol=5)  # this protocol keeps arrays read-only


def execute(task: Task, pickled_problem: bytes, sandbox: Sandbox, workers_here: int) -> Record:
    algorithm, problem = task.run.algorithm, pickle.loads(pickled_problem)  # a problem that the solver never touches
    time_limit = algorithm.time_limit(problem.size)
    limit = {"time_limit": time_limit} if time_limit else {}
    timeout = task.limits.timeout or (2 * time_limit + 60 if time_limit else DEFAULT_TIMEOUT)
    memory = sandbox.memory_rule(task.limits.memory_gb, max(1, workers_here // algorithm.threads))
    outcome = sandbox.solve(task, pickled_problem, algorithm.parameters | limit, timeout, memory)
    return record_of(task.run, (outcome if "error" in outcome else _checked(problem, outcome)) | limit)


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
        "digest": run.instance.digest,
        "finished": datetime.now(UTC).isoformat(timespec="microseconds"),
        "provenance": provenance(),
    }


def _checked(problem: Problem, outcome: Outcome) -> Outcome:
    verdict = check(problem, outcome["routes"])
    claimed, claimed_progress = outcome.pop("claimed_score"), outcome.pop("claimed_progress")
    if not verdict.valid:
        return outcome | {"error": f"invalid solution: {' '.join(verdict.violations[:3])}"}
    if claimed is not None and not math.isclose(claimed, verdict.score, rel_tol=1e-9):
        return outcome | {"error": f"invalid solution: it claims the score {claimed:g}, but collects {verdict.score:g}"}
    if (bound := outcome.get("upper_bound")) is not None:
        if not bound >= verdict.score * (1 - 1e-9):
            return outcome | {"error": f"invalid bound: it claims at most {bound:g}, but collects {verdict.score:g}"}
        outcome["optimal"] = bound <= verdict.score * (1 + 1e-9)
    trace = [[moment, min(score, verdict.score)] for moment, score in outcome["trace"]]
    if claimed_progress > verdict.score * (1 + 1e-9) or not all(moment >= 0 and score >= 0 for moment, score in trace):
        trace, outcome["false_progress"] = [], True  # one false step makes the others doubtful too
    if not trace or trace[-1][1] < verdict.score:
        trace.append([round(outcome["seconds"], 5), verdict.score])
    return outcome | {"score": verdict.score, "lengths": verdict.lengths, "trace": trace}
