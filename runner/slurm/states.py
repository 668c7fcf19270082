"""The jobs that were submitted for a result folder, and what has become of them."""

import json
import re
import shutil
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from runner.slurm.site import answer_to, ask
from runner.storage.store import write_whole

MOST_SHOWN = 5
FORGOTTEN = "ended, but SLURM no longer knows how"
UNKNOWN = "unknown, as SLURM cannot be asked from here"
# From every other state, such as REQUEUE_HOLD or STOPPED, a task may yet run.
_FINAL = {"completed", "cancelled", "failed", "timeout", "out of memory", "node fail", "boot fail", "preempted"}
_FINAL |= {"deadline", FORGOTTEN}


def note_job(submission: Path, job: str) -> None:
    if job.isdigit() and not (path := submission / f"array-{job}.job").exists():
        write_whole(path, "")


def array_jobs(results: Path) -> dict[str, Counter[str]]:
    """The number of each job's tasks in every state, the latest job last."""
    paths = sorted(results.glob("slurm/*/array-*.job"))
    can_ask = bool(paths and shutil.which("squeue") and ask("scontrol", "ping"))
    jobs = {}
    for path in paths:
        job, tasks = path.stem.removeprefix("array-"), len(json.loads(path.with_name("tasks.json").read_bytes()))
        jobs[job] = _states(job, tasks) if can_ask else Counter({UNKNOWN: tasks})
    return jobs


def have_ended(jobs: dict[str, Counter[str]]) -> bool:
    return bool(jobs) and all(states.keys() <= _FINAL for states in jobs.values())


def job_lines(jobs: dict[str, Counter[str]]) -> list[str]:
    """The latest jobs, and any earlier one that is still in the queue."""
    return [
        f"SLURM array job {job}: {', '.join(f'{count} {state}' for state, count in states.most_common())}."
        for place, (job, states) in enumerate(jobs.items())
        if place >= len(jobs) - MOST_SHOWN or states.keys() - _FINAL - {UNKNOWN}
    ]


def _states(job: str, tasks: int) -> Counter[str]:
    """The queue forgets each task some minutes after its end. The accounts, where a site keeps them, do not."""
    queue = answer_to("squeue", "--noheader", "--array", "--states=all", "--format=%i|%T|%r", f"--jobs={job}")
    if queue.returncode and "Invalid job id" not in queue.stderr:
        return Counter({UNKNOWN: tasks})
    accounts = ask("sacct", "--noheader", "--allocations", "--parsable2", "--format=JobID,State", f"--jobs={job}")
    ended = {task: state for task, state in _by_task(accounts) if state in _FINAL}
    return Counter((dict.fromkeys(range(tasks), FORGOTTEN) | ended | dict(_by_task(queue.stdout))).values())


def _by_task(answer: str) -> Iterator[tuple[int, str]]:
    """Tasks that never started may share a line, as in 12_[0,4-9%2]|CANCELLED by 1000."""
    for indices, state, reason in re.findall(r"^ *\d+_\[?([\d,-]+)[^|\n]*\|(\w+)(.*)", answer, re.MULTILINE):
        name = "held" if state == "PENDING" and "held" in reason.lower() else state.lower().replace("_", " ")
        for first, last in re.findall(r"(\d+)(?:-(\d+))?", indices):
            yield from ((task, name) for task in range(int(first), int(last or first) + 1))
