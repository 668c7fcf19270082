"""SLURM array jobs: freezing a submission, handing it to sbatch, and being one of its tasks."""

import json
import math
import os
import time
import uuid
from dataclasses import dataclass, replace
from pathlib import Path

from runner.backends.dispatch import Backend, run_missing
from runner.execution.capacity import usable_cpus
from runner.experiment.loading import Experiment
from runner.experiment.schema import SlurmSettings
from runner.output.messages import RunnerError, tell
from runner.slurm import packing, scripts
from runner.slurm.sbatch import in_effect, sbatch
from runner.slurm.site import site_for
from runner.slurm.states import note_job
from runner.solvers.secrets import FROM_THE_ENVIRONMENT, find_secret
from runner.storage.run_plan import Run
from runner.storage.store import Share, Store, load_plan, save_plan, write_whole
from solver import InputError, Problem
from solver.text import counted


@dataclass(frozen=True)
class Submission:
    folder: Path
    runs: int
    tasks: int
    array_options: list[str]
    report_options: list[str]

    @property
    def array_script(self) -> Path:
        return self.folder / "array.sbatch"

    @property
    def report_script(self) -> Path:
        return self.folder / "report.sbatch"


def freeze(
    experiment: Experiment, store: Store, settings: SlurmSettings, attempts: dict[str, int]
) -> Submission | None:
    """Writes all that the jobs will read, so that later edits cannot reach them. None if no run is left."""
    secret = [each.entry for each in experiment.plan.algorithms if each.public is not each]
    if secret := secret + ["setup" for line in (*settings.setup, *settings.options) if find_secret(line)]:
        raise InputError(f"{secret[0]}: its jobs would need a file with this URL in it. {FROM_THE_ENVIRONMENT}")
    plan, done = experiment.plan, store.done(experiment.plan, None, attempts)
    waiting = {
        index: run
        for index, run in enumerate(plan.runs())
        if run.key not in done and run.instance.source in experiment.sources
    }
    if not waiting:
        store.adopt(plan, experiment.sources)
        return None
    settings, tasks = _packed(list(waiting.values()), experiment, store, settings)
    results = store.folder.resolve()
    folder = results / "slurm" / f"{time.strftime('%Y%m%d-%H%M%S')}-{uuid.uuid4().hex[:6]}"
    array = scripts.array_script(plan.name, folder, len(tasks), settings)
    report = scripts.report_script(plan.name, folder, results, settings)
    submission = Submission(folder, len(waiting), len(tasks), array.options, report.options)
    store.adopt(plan, experiment.sources)
    save_plan(folder / "plan.json", plan)
    indices = list(waiting)
    write_whole(folder / "tasks.json", json.dumps([[indices[position] for position in task] for task in tasks]))
    if attempts:
        write_whole(folder / "attempts.json", json.dumps(attempts))
    write_whole(submission.array_script, array.text)
    write_whole(submission.report_script, report.text)
    return submission


def submit(submission: Submission) -> tuple[str, str]:
    """Returns the ids of the array job and of the report job."""
    array_job = sbatch(submission.array_script, submission.array_options)
    note_job(submission.folder, array_job)
    try:
        return array_job, sbatch(
            submission.report_script, [*submission.report_options, f"--dependency=afterany:{array_job}"]
        )
    except RunnerError as error:
        raise RunnerError(f"{error}\nThe array job {array_job} is queued. Run `report` when it has ended.") from None


def run_task(folder: Path, index: int) -> bool:
    plan = load_plan(folder / "plan.json")
    note_job(folder, os.getenv("SLURM_ARRAY_JOB_ID", ""))  # it may have been submitted by hand
    store = Store(folder.parents[1], Share(plan.division(folder.name), index))
    runs = [plan.run_at(number) for number in json.loads((folder / "tasks.json").read_bytes())[index]]
    instances = {run.instance.source: run.instance for run in runs}
    sources = {key: source for key, instance in instances.items() if (source := store.source(plan, instance))}
    for place, run in enumerate(runs):  # the plans of older releases have no sizes
        if not run.instance.size and isinstance(problem := sources.get(run.instance.source), Problem):
            runs[place] = run._replace(instance=replace(run.instance, size=problem.size))
    attempts = json.loads(path.read_bytes()) if (path := folder / "attempts.json").exists() else {}
    return run_missing(plan, runs, sources, store, Backend("serial", usable_cpus()), attempts)


def _packed(
    runs: list[Run], experiment: Experiment, store: Store, settings: SlurmSettings
) -> tuple[SlurmSettings, list[list[int]]]:
    """The tasks, as positions in `runs`, and the settings with the cores and the time that they need."""
    if (threads := max(run.algorithm.threads for run in runs)) > settings.cpus:
        if "cpus" in settings.model_fields_set:
            raise InputError(
                f"A run asks for {threads} threads, but a task has {counted(settings.cpus, 'CPU')}. Raise --cpus."
            )
        settings = settings.model_copy(update={"cpus": threads})
    site = site_for(*(in_effect(name, settings) for name in ("partition", "account", "qos")))
    asked = in_effect("time", settings)
    allowed = packing.seconds_allowed(asked) if asked else site.default_seconds
    if site.most_seconds < allowed < math.inf:
        tell(
            f"Warning: {site.partition} allows {site.most_seconds / 60:g} "
            f"minutes, so a time of {asked} may never start."
        )
    if site.free_places < 2:
        tell("Warning: the site's limit on queued jobs seems to be reached. If sbatch refuses, wait for jobs to end.")
    most = int(min(site.most_tasks, site.free_places - 1)) if site.free_places >= 2 else site.most_tasks
    if (settings.tasks or 0) > most:
        tell(f"Warning: the site takes only {counted(most, 'array task')} at present.")

    seconds = packing.estimate_seconds(runs, store.records())
    work = [each * run.algorithm.threads for each, run in zip(seconds, runs, strict=True)]
    cases = [(run.instance.key, run.seed) for run in runs]
    tasks = packing.pack_cases(work, cases, packing.task_count(work, settings, allowed, most))
    longest = max(max(seconds), max(sum(work[position] for position in task) for task in tasks) / settings.cpus)
    if not asked and allowed < min(wanted := longest / packing.USABLE_SHARE_OF_TIME, site.most_seconds):
        minutes = math.ceil(min(wanted, site.most_seconds) / 60)
        settings, allowed = settings.model_copy(update={"time": str(minutes)}), 60 * minutes
        tell(f"Each task asks for {counted(minutes, 'minute')}, as the default time of {site.partition} is too short.")
    if longest > allowed:
        tell(f"Warning: a task needs about {longest / 60:.0f} minutes, more than its time. Submit again for the rest.")
    return settings, tasks
