"""The commands that run experiments. Each returns whether all went well."""

import json
import shlex
from argparse import Namespace
from dataclasses import replace
from itertools import islice

from runner.backends.dispatch import Backend, compile_once, run_missing
from runner.backends.in_process import run_in_process
from runner.execution.readings import Recorder
from runner.experiment.loading import Experiment, load_experiment
from runner.output.inputs import refuse_to_report_over
from runner.output.messages import tell
from runner.reuse.derived import Derivable, derivable, derive
from runner.reuse.forecast import Forecast, forecast
from runner.reuse.identity import History
from runner.slurm import jobs
from runner.storage.run_plan import Run, RunPlan
from runner.storage.store import Share, Store
from solver import InputError
from solver.text import counted, printable

MOST_ALGORITHMS_SHOWN = 50
MOST_RUNS_FOR_TABLES = 20_000  # beyond, a shard's cost would be mostly that of tabulating the others' runs


def run_command(options: Namespace) -> bool:
    name = options.backend or ("serial" if options.shard and not options.address else None)
    backend = Backend.chosen(name, options.workers, options.address, options.in_process)

    if options.in_process and (options.rescore or options.redo_low_cpu or options.full):
        raise InputError("--in-process stores nothing, so it excludes --rescore, --redo-low-cpu and --full.")
    if options.json and not options.dry_run:
        raise InputError("--json goes with --dry-run. For the results, read runs.csv.")
    experiment, history = _loaded(options, download=not options.dry_run)
    plan = experiment.plan
    share = options.shard and Share(plan.division(options.shard[1]), options.shard[0])
    store, shard = Store(history.store.folder, share), list(plan.shard(*options.shard)) if options.shard else None
    runs = plan.runs() if shard is None else shard
    if experiment.missing:
        tell(f"Warning: {experiment.missing}")
    derived = _derivable(options, history, plan, shard)
    if options.dry_run:
        _print_forecast(plan, forecast(history, plan, runs, derived, _attempts(options, store, plan)), options)
        return True
    if options.in_process:
        return run_in_process(plan, runs, experiment.sources, store) and not experiment.missing
    store.refuse_race()
    refuse_to_report_over(store.folder, experiment.inputs)
    store.adopt(plan, experiment.sources)
    Recorder(store, plan).mend()
    derive(derived, plan, experiment.sources, store)
    is_done = run_missing(plan, runs, experiment.sources, store, backend, _attempts(options, store, plan))
    if options.shard and len(plan) > MOST_RUNS_FOR_TABLES and not store.may_be_complete(len(plan), options.shard[1]):
        print(
            f"This shard has ended, and others have runs left. For the tables so far: top-scatter report "
            f"{shlex.quote(str(store.folder))}"
        )
        return is_done
    from runner.cli.results import report, report_after_shard  # pandas and Matplotlib are slow to import

    if options.shard:
        report_after_shard(store, plan)
    else:
        report([store], [plan], store.folder, full=options.full)
    if experiment.missing:
        tell(f"Not complete: {experiment.missing}")
    return is_done


def slurm_command(options: Namespace) -> bool:
    experiment, history = _loaded(options)
    flags = {name: getattr(options, name, None) for name in type(experiment.slurm).model_fields}
    settings = experiment.slurm.model_copy(update={name: value for name, value in flags.items() if value is not None})
    store = history.store
    store.refuse_race()
    refuse_to_report_over(store.folder, experiment.inputs)
    if derived := _derivable(options, history, experiment.plan):
        store.adopt(experiment.plan, experiment.sources)
        derive(derived, experiment.plan, experiment.sources, store)
    submission = jobs.freeze(experiment, store, settings, _attempts(options, store, experiment.plan))
    folder = shlex.quote(str(store.folder))
    if submission is None:
        print(f"No run is left to submit. For the results: top-scatter report {folder}")
    else:
        print(f"{counted(submission.runs, 'run')} in {counted(submission.tasks, 'array task')}:")
        print(f"  {submission.array_script}\n  {submission.report_script}")
        if options.submit:
            compile_once(experiment.plan, experiment.sources)
            array_job, report_job = jobs.submit(submission)
            print(f"Submitted array job {array_job} and report job {report_job}. Follow: top-scatter status {folder}")
        else:
            print("Nothing was submitted. Add --submit to do so.")
    if experiment.missing:
        tell(f"Not complete: {experiment.missing}")
    return not experiment.missing


def task_command(options: Namespace) -> bool:
    return jobs.run_task(options.submission, options.index)


def _loaded(options: Namespace, download: bool = True) -> tuple[Experiment, History]:
    experiment = load_experiment(options.experiment, download).with_timeout(options.timeout)
    if options.rescore and not experiment.plan.problem:
        raise InputError("--rescore is for a problem of your own, whose `evaluate` has changed.")
    history = History(Store(options.out or experiment.default_folder))
    return replace(experiment, plan=history.applied_to(experiment.plan)), history


def _derivable(options: Namespace, history: History, plan: RunPlan, runs: list[Run] | None = None) -> list[Derivable]:
    """The runs that will be made from stored ones."""
    found = derivable(history, plan, runs)
    to_read = [each for each in found if not each.needs_scoring]
    if to_read:
        tell(f"The new patterns are read from the stored output of {counted(len(to_read), 'run')}.")
    if count := len(found) - len(to_read):
        tell(
            f"The stored solutions of {counted(count, 'run')} are scored again, and marked as rescored."
            if options.rescore
            else f"Note: the problem's code has changed since {counted(count, 'run')} stored a solution. "
            "To score those again in place of solving again, add --rescore."
        )
    return found if options.rescore else to_read


def _print_forecast(plan: RunPlan, found: dict[str, Forecast], options: Namespace) -> None:
    stored, to_make = sum(each.stored for each in found.values()), sum(each.why.total() for each in found.values())
    if options.json:
        by_label = {
            label: {"stored": each.stored, "to_make": each.why.total(), "why": each.why}
            for label, each in found.items()
        }
        print(json.dumps({"runs": stored + to_make, "stored": stored, "to_make": to_make, "algorithms": by_label}))
        return
    sizes = {"algorithm": len(plan.algorithms), "instance": len(plan.instances), "seed": len(plan.seeds)}
    print(f"{plan.name}: {len(plan)} runs ({' x '.join(counted(size, noun) for noun, size in sizes.items())})")
    if options.shard:
        print(f"This shard has {stored + to_make} of them.")
    print(f"{stored:,} stored, {to_make:,} to make.")
    for label, each in islice(found.items(), MOST_ALGORITHMS_SHOWN):
        reasons = "; ".join(f"{count:,} to make: {reason}" for reason, count in each.why.most_common())
        print(printable(f"  {label}: {each.stored:,} stored{'; ' * bool(reasons)}{reasons}"))
    if len(found) > MOST_ALGORITHMS_SHOWN:
        print(f"  --json has the other {len(found) - MOST_ALGORITHMS_SHOWN:,} algorithms.")


def _attempts(options: Namespace, store: Store, plan: RunPlan) -> dict[str, int]:
    if not options.redo_low_cpu:
        return {}
    from runner.analysis.limit_violations import next_attempts

    attempts = next_attempts(store, plan)
    tell(f"To be made again, as they got little CPU time: {counted(len(attempts), 'run')}.")
    return attempts
