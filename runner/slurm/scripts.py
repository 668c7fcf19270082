"""The text of batch scripts. What users typed stays text, except their set-up lines, which are shell."""

import re
import shlex
import sys
from pathlib import Path
from typing import NamedTuple

from runner.experiment.schema import SlurmSettings
from runner.slurm.sbatch import words_of
from solver import InputError


class Script(NamedTuple):
    text: str
    options: list[str]  # its #SBATCH lines again, for the command line, where no variable overrides them


def array_script(name: str, submission: Path, tasks: int, settings: SlurmSettings) -> Script:
    directives = {
        "array": f"0-{tasks - 1}" + (f"%{settings.throttle}" if settings.throttle else ""),
        "cpus-per-task": str(settings.cpus),
        "output": _log(submission, "task-%a.log"),
        "open-mode": "append",  # a requeued task keeps its log
    }
    return _script(name, directives, settings, f'task {shlex.quote(str(submission))} "$SLURM_ARRAY_TASK_ID"')


def report_script(name: str, submission: Path, results: Path, settings: SlurmSettings) -> Script:
    directives = {"cpus-per-task": "1", "output": _log(submission, "report.log")}
    return _script(f"{name}-report", directives, settings, f"report {shlex.quote(str(results))}")


def _script(name: str, directives: dict[str, str], settings: SlurmSettings, arguments: str) -> Script:
    asked = {
        "time": settings.time,
        "mem": settings.memory,
        "partition": settings.partition,
        "account": settings.account,
    }
    directives = directives | {"ntasks": "1"} | {option: value for option, value in asked.items() if value is not None}
    options = [f"--{option}={value}" for option, value in directives.items()]
    options += [word for option in settings.options for word in words_of(option)]
    lines = ["#!/bin/bash -l" if settings.setup else "#!/bin/bash"]  # `module` is often defined by the login files
    lines += [f"#SBATCH --{option}={_quoted(value)}" for option, value in ({"job-name": name} | directives).items()]
    lines += [f"#SBATCH {_one_line(option)}" for option in settings.options]
    lines += ["", "set -e", f"cd {shlex.quote(str(Path.cwd()))}", *settings.setup]
    package_root = Path(__file__).parents[2]
    if package_root.name not in ("site-packages", "dist-packages"):
        lines.append(f'export PYTHONPATH={shlex.quote(str(package_root))}"${{PYTHONPATH:+:$PYTHONPATH}}"')
    return Script("\n".join([*lines, f"exec {shlex.quote(sys.executable)} -P -m runner {arguments}", ""]), options)


def _log(submission: Path, pattern: str) -> str:
    if "\\" in str(submission):
        raise InputError(f"{submission}: SLURM cannot write logs to a path with a backslash. Choose another --out.")
    return f"{str(submission).replace('%', '%%')}/{pattern}"


def _quoted(value: str) -> str:
    """For sbatch's own parser, which knows quotes and backslashes but expands nothing."""
    if re.fullmatch(r"[\w%/.,:+-]+", value):
        return value
    return '"' + re.sub(r'(["\\])', r"\\\1", _one_line(value)) + '"'


def _one_line(value: str) -> str:
    if "\n" in value or "\r" in value:
        raise InputError(f"{value!r} has a line break, which a SLURM option cannot hold.")
    return value
