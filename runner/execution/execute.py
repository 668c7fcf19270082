"""`execute`: one run to one checked record."""

import math
import pickle
from datetime import UTC, datetime
from typing import NamedTuple

from runner.execution.capacity import MemoryRule
from runner.execution.child import Outcome
from runner.execution.provenance import provenance
from runner.execution.sandbox import Sandbox
from runner.plan import Limits, Run, SolverCode
from runner.store import Record
from solver import Problem, check

DEFAULT_TIMEOUT = 3600.0  # seconds, for a run without a time limit


class Task(NamedTuple):
    run: Run
    code: SolverCode
    limits: Limits


def pickled(problem: Problem) -> bytes:
    return pickle.dumps(problem, protocol=5)  # this protocol keeps arrays read-only


def execute(task: Task, pickled_problem: bytes, sandbox: Sandbox, workers_here: int) -> Record:
    algorithm, _, seed = task.run
    time_limit = algorithm.parameters.get("time_limit")
    timeout = task.limits.timeout or (2 * time_limit + 60 if time_limit else DEFAULT_TIMEOUT)
    memory = MemoryRule.for_run(task.limits.memory_gb, workers_here)
    outcome = sandbox.solve(task.code, (pickled_problem, seed, algorithm.parameters), timeout, memory)
    if "error" not in outcome:
        # Checked out here, against a problem that the solver never touched.
        outcome = _checked(pickle.loads(pickled_problem), outcome)
    return record_of(task.run, outcome)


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
    claimed = outcome.pop("claimed_score")
    if not verdict.valid:
        return outcome | {"error": f"invalid solution: {' '.join(verdict.violations[:3])}"}
    if claimed is not None and not math.isclose(claimed, verdict.score, rel_tol=1e-9):
        return outcome | {"error": f"invalid solution: it claims the score {claimed:g}, but collects {verdict.score:g}"}
    trace = [step for step in outcome["trace"] if step[1] <= verdict.score]
    if not trace or trace[-1][1] < verdict.score:
        trace.append([round(outcome["seconds"], 5), verdict.score])
    return outcome | {"score": verdict.score, "lengths": verdict.lengths, "trace": trace}
