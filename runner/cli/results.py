"""The commands that read stored runs. Each returns whether the experiment is complete."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from runner.analysis.analysis import Analysis
from runner.analysis.groups import with_attributes
from runner.analysis.results import NOT_REPORTED, load_results, refuse_unmergeable, told_apart
from runner.analysis.time_left import time_left
from runner.experiment.loading import check_attributes
from runner.experiment.score_tables import with_score_tables
from runner.output.inputs import refuse_to_report_over
from runner.output.messages import tell
from runner.report.csv_files import write_csv_files
from runner.report.plot_choices import PlotChoices
from runner.report.result_tables import outside_plan_note, state_of, trouble_table
from runner.report.text_formats import as_plain_text
from runner.slurm import states
from runner.storage.merging import merged_into, stores_in
from runner.storage.run_plan import RunPlan
from runner.storage.store import Store
from solver import InputError
from solver.errors import suggestion
from solver.saving import is_among


def status_command(options: Namespace) -> bool:
    Store(options.folder).refuse_race()
    results = load_results(stores_in([options.folder]), without=(*NOT_REPORTED, "routes", "trace"))
    print(f"{results.name}. {state_of(results)} {outside_plan_note(results)}".rstrip())
    jobs = states.array_jobs(options.folder)
    is_stopped = states.have_ended(jobs)
    for line in states.job_lines(jobs):
        print(line)
    if results.missing:
        print("No job is left in the queue. To make the missing runs, submit again.\n" * is_stopped, end="")
        print(time_left(results, is_stopped))
    if trouble := trouble_table(results):
        print(f"\n{as_plain_text(trouble)}", end="")
    return not results.is_partial


def report_command(options: Namespace) -> bool:
    stores = stores_in(options.folders)
    for store in stores:
        store.refuse_race()
    folder = options.out or options.folders[0]
    refuse_to_report_over(folder, filter(None, (options.best_known, options.compare)))
    plans = [store.plan() for store in stores]
    if options.map:
        _refuse_bad_map(options.map, plans)
    plans = [replace(plan, paper_tables=plan.paper_tables or options.paper_tables) for plan in plans]
    plans = with_score_tables(plans, options.best_known, options.compare)
    plans = [with_attributes(plan, store) for plan, store in zip(plans, stores, strict=True)]
    if options.group_by:
        check_attributes(options.group_by, [each for plan in plans for each in plan.instances])
    plans = [
        replace(plan, group_by=options.group_by or plan.group_by, targets=options.targets or plan.targets)
        for plan in plans
    ]
    _refuse_unknown_labels(options.scatter or (), told_apart(plans, stores))
    if options.baseline:
        baseline = _baseline_among(told_apart(plans, stores), options.baseline)
        plans = [replace(plan, baseline=baseline) for plan in plans]
    if not is_among(folder, options.folders):
        refuse_unmergeable(told_apart(plans, stores))
        stores = merged_into(folder, stores, plans)
    return report(stores, plans, folder, PlotChoices(options.map, options.scatter), options.full)


def _baseline_among(plans: list[RunPlan], name: str) -> str:
    """A folder's name will do where it brought one version."""
    algorithms = [algorithm for plan in plans for algorithm in plan.algorithms]
    matches = {each.label for each in algorithms if each.label == name} or {
        each.label for each in algorithms if each.version == name
    }
    if len(matches) != 1:
        labels = dict.fromkeys(algorithm.label for algorithm in algorithms)
        raise InputError(f"--baseline: '{name}' is not one algorithm. {suggestion(name, labels)}")
    return min(matches)


def report(
    stores: list[Store], plans: list[RunPlan], folder: Path, choices: PlotChoices | None = None, full: bool = False
) -> bool:
    from runner.report.terminal import full_report, short_report

    analysis = write_report(stores, folder, plans, choices)
    for block in (full_report if full else short_report)(analysis):
        print(block, flush=True)
    logs = f" What failed runs printed: {folder / 'logs'}." * (not analysis.results.failures.empty)
    more = "" if full else " --full prints all tables."
    tell(f"Report: {folder / 'report.html'}, with CSV files and export/ beside it.{logs}{more}")
    return not analysis.results.is_partial


def write_report(
    stores: list[Store], folder: Path, plans: list[RunPlan] | None = None, choices: PlotChoices | None = None
) -> Analysis:
    from runner.report.page import write_page  # `status` does without SciPy and Matplotlib

    analysis = Analysis(load_results(stores, plans))
    write_csv_files(analysis, folder)
    write_page(analysis, folder, choices or PlotChoices())
    return analysis


def report_after_shard(store: Store, plan: RunPlan) -> None:
    """The shard that completes the experiment writes the report. The others write only the tables."""
    results = load_results([store], [plan])
    if results.missing:
        write_csv_files(Analysis(results), store.folder)
        results = load_results([store], [plan])  # the last shard may have reported meanwhile, and been overwritten
    if results.missing:
        status_command(Namespace(folder=store.folder))
    else:
        report([store], [plan], store.folder)


def _refuse_bad_map(name: str, plans: list[RunPlan]) -> None:
    names = {instance.name for plan in plans for instance in plan.instances}
    if name not in names:
        raise InputError(f"--map: '{name}' is not in the experiment. {suggestion(name, sorted(names))}")
    if plans[0].problem:
        raise InputError("--map: a problem of your own has no map.")


def _refuse_unknown_labels(named: Sequence[str], plans: Sequence[RunPlan]) -> None:
    labels = [each.label for plan in plans for each in plan.algorithms]
    for label in named:
        if label not in labels:
            raise InputError(f"--scatter: '{label}' is no algorithm. {suggestion(label, labels)}")
