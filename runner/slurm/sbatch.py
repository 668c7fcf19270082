"""Calls sbatch. It takes its command line over SBATCH_* variables, and those over #SBATCH lines."""

import os
import re
import shlex
import subprocess
from pathlib import Path

from runner.experiment.schema import SlurmSettings
from runner.output.messages import RunnerError, tell
from solver import InputError

_SHORT_FLAGS = {"partition": "-p", "account": "-A", "time": "-t", "qos": "-q"}
_VARIABLES = {"time": "SBATCH_TIMELIMIT"}
_FOR_SBATCH_ITSELF = ("SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_CLUSTERS", "SLURM_JWT", "SLURM_HINT")
_OURS_TO_SET = ("SBATCH_ARRAY_INX", "SBATCH_OUTPUT", "SBATCH_ERROR", "SBATCH_WAIT", "SBATCH_DEPENDENCY")
_LIMIT = re.compile(r"MaxSubmit|GrpSubmit|job submit limit|temporarily un", re.IGNORECASE)


def in_effect(name: str, settings: SlurmSettings) -> str | None:
    """The value that sbatch will take for one of the options with a short flag, if anyone gives it."""
    words = [word for option in settings.options for word in words_of(option)]
    given = getattr(settings, name, None)
    for word, following in zip(words, [*words[1:], ""], strict=False):
        if match := re.fullmatch(rf"(?:--{name}(?:=|$)|{_SHORT_FLAGS[name]})(.*)", word):
            given = match[1] or following
    return given or os.getenv(_VARIABLES.get(name, f"SBATCH_{name.upper()}")) or None


def words_of(option: str) -> list[str]:
    try:
        return shlex.split(option, comments=True)
    except ValueError as error:
        raise InputError(f"The SLURM option {option!r} cannot be split into words: {error}.") from None


def sbatch(script: Path, options: list[str]) -> str:
    """Returns the job's id. A job that this process runs in hands nothing on."""
    environment = {
        name: value
        for name, value in os.environ.items()
        if name in _FOR_SBATCH_ITSELF or not (name.startswith(("SLURM_", "SLURMD_", "SRUN_")) or name in _OURS_TO_SET)
    }
    try:
        command = ["sbatch", "--parsable", *options, str(script)]
        answer = subprocess.run(command, capture_output=True, text=True, check=False, env=environment)
    except FileNotFoundError:
        raise RunnerError("sbatch was not found. Submit from a login node of the cluster.") from None
    job = re.search(r"^(\d+)(;.*)?$", answer.stdout, re.MULTILINE)
    if answer.returncode or not job:
        cause = (answer.stderr or answer.stdout).strip()
        mend = (
            "\nThe site limits the jobs in the queue, and each array task is "
            "one. Give a smaller --tasks, or wait for your other jobs to end."
        )
        raise RunnerError(f"SLURM rejected {script}:\n{cause}{mend if _LIMIT.search(cause) else ''}")
    if answer.stderr.strip():
        tell(answer.stderr.strip())
    return job[1]
