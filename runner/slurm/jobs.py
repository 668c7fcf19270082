"""SLURM array jobs: freezing a submission, handing it to sbatch, and being one of its tasks."""

import json
import re
import subprocess
import time
import uuid
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from runner.dispatch import Backend, run_missing
from runner.execution.capacity import usable_cpus
from runner.experiment.loading import Experiment
from runner.experiment.schema import SlurmSettings
from runner.messages import RunnerError, tell
from runner.slurm import packing, scripts
from runner.store import Store, load_plan, save_plan, write_whole

DEFAULT_MAX_ARRAY_SIZE = 1001


@dataclass(frozen=True)
class Submission:
    folder: Path
    runs: int
    tasks: int

    @property
    def array_script(self) -> Path:
        return self.folder / "array.sbatch"

    @property
    def report_script(self) -> Path:
        return self.folder / "report.sbatch"


def freeze(experiment: Experiment, store: Store, settings: SlurmSettings) -> Submission | None:
    """Writes all that the jobs will read, so that later edits cannot reach them. None if no run is left."""
    plan, done = experiment.plan, store.done()
    waiting = {
        index: run
        for index, run in enumerate(plan.runs())
        if run.key not in done and run.instance.digest in experiment.problems
    }
    if not waiting:
        store.adopt(plan, experiment.problems)
        return None
    seconds = packing.estimate_seconds(list(waiting.values()), experiment.problems, store.records())
    tasks = packing.pack(seconds, packing.task_count(seconds, settings, _max_array_size()))
    longest = max(max(seconds), sum(seconds[position] for position in tasks[0]) / settings.cpus)
    if longest > packing.seconds_allowed(settings.time):
        tell(f"Warning: a task needs about {longest / 60:.0f} minutes, more than its time. Submit again for the rest.")

    results = store.folder.resolve()
    folder = results / "slurm" / f"{time.strftime('%Y%m%d-%H%M%S')}-{uuid.uuid4().hex[:6]}"
    submission = Submission(folder, len(waiting), len(tasks))
    array_script = scripts.array_script(plan.name, folder, len(tasks), settings)
    store.adopt(plan, experiment.problems)
    save_plan(folder / "plan.json", plan)
    indices = list(waiting)
    write_whole(folder / "tasks.json", json.dumps([[indices[position] for position in task] for task in tasks]))
    write_whole(submission.array_script, array_script)
    write_whole(submission.report_script, scripts.report_script(plan.name, folder, results, settings))
    return submission


def submit(submission: Submission) -> tuple[str, str]:
    """Returns the ids of the array job and of the report job."""
    array_job = _sbatch(submission.array_script)
    try:
        return array_job, _sbatch(submission.report_script, f"--dependency=afterany:{array_job}")
    except RunnerError as error:
        raise RunnerError(f"{error}\nThe array job {array_job} is queued. Run `report` when it has ended.") from None


def run_task(folder: Path, index: int) -> bool:
    plan, store = load_plan(folder / "plan.json"), Store(folder.parents[1])
    runs = [plan.run_at(number) for number in json.loads((folder / "tasks.json").read_bytes())[index]]
    digests = {run.instance.digest for run in runs}
    problems = {digest: problem for digest in digests if (problem := store.problem(digest))}
    return run_missing(plan, runs, problems, store, Backend("serial", usable_cpus()))


def _sbatch(script: Path, *options: str) -> str:
    try:
        answer = subprocess.run(["sbatch", "--parsable", *options, script], capture_output=True, text=True, check=False)
    except FileNotFoundError:
        raise RunnerError("sbatch was not found. Submit from a login node of the cluster.") from None
    job = re.search(r"^(\d+)(;.*)?$", answer.stdout, re.MULTILINE)
    if answer.returncode or not job:
        raise RunnerError(f"SLURM rejected {script}:\n{(answer.stderr or answer.stdout).strip()}")
    if answer.stderr.strip():
        tell(answer.stderr.strip())
    return job[1]


def _max_array_size() -> int:
    with suppress(OSError, subprocess.SubprocessError):
        config = subprocess.run(["scontrol", "show", "config"], capture_output=True, text=True, timeout=30, check=True)
        limits = re.findall(r"(?:MaxArraySize\s*= |max_array_tasks=)(\d+)", config.stdout)
        return max(1, min(map(int, limits), default=DEFAULT_MAX_ARRAY_SIZE))
    return DEFAULT_MAX_ARRAY_SIZE
