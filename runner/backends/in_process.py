"""Runs in this very process, for a debugger. They can affect each other there, so none is stored."""

import sys
from collections.abc import Iterable, Mapping
from contextlib import closing
from pathlib import Path

from runner.backends.dispatch import in_batches, task_for
from runner.execution.execute import execute
from runner.execution.sandbox import Sandbox
from runner.output.messages import tell
from runner.problems.instance_reader import pickled
from runner.storage.run_plan import Run, RunPlan
from runner.storage.store import Source, Store
from solver.text import amount, counted, printable


def run_in_process(plan: RunPlan, runs: Iterable[Run], sources: Mapping[str, Source], store: Store) -> bool:
    """Prints a line for each of the runs that the store lacks, and returns whether all succeeded."""
    done = store.done(plan)
    waiting = [run for run in runs if run.key not in done and run.instance.source in sources]
    tell(
        f"{plan.name}: {counted(len(waiting), 'run')} that {store.folder} lacks. With --in-process, nothing is stored."
    )
    if any(code.sources for code in plan.solvers.values()) and sys.flags.hash_randomization:
        tell("Note: in this process, the order of a set of text varies. To fix it, set PYTHONHASHSEED=0.")
    files = {
        digest: Path(code.root or "", name).read_bytes() for code in plan.codes for name, digest in code.files.items()
    }
    is_success = True
    with closing(Sandbox(in_process=True)) as sandbox:
        for batch in in_batches(waiting):
            task = task_for(batch, plan, store)._replace(fetch_files=files.copy)
            for record in execute(task, {key: pickled(sources[key]) for key in task.sources}, sandbox, 1):
                result = record.get("error") or f"score {amount(record['score'])} in {record['seconds']:.3f} s"
                print(printable(f"{record['algorithm']} on {record['instance']}, seed {record['seed']}: {result}"))
                if "traceback" in record:
                    tell("\n".join(map(printable, record["traceback"].splitlines())))
                is_success &= record["status"] == "ok"
    return is_success
