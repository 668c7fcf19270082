"""Runs a command, and turns what goes wrong into one message and an exit status."""

import io
import os
import sys
from collections.abc import Sequence

_STORE_RUNS = ("run", "tune", "task")
_RAY_JOB_ADVICE = (
    "\nThis is a copy of your folder that `ray job submit` made. Ray leaves out whatever .gitignore or .rayignore "
    "names, such as bin/ or data/, and takes 100 MiB at most. To send what .gitignore names, set "
    "RAY_RUNTIME_ENV_IGNORE_GITIGNORE=1 where you submit."
)


def main(arguments: Sequence[str] | None = None) -> int:
    """All other imports wait until here, so that an early Ctrl-C gets a message too."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        from runner.cli.parser import COMMANDS

        if words and words[0] not in (*COMMANDS, "-h", "--help", "--version"):
            is_misspelled_command = words[0].isalpha() and not os.path.exists(words[0])
            words = words if is_misspelled_command else ["run", *words]
        return _run(words)
    except KeyboardInterrupt:
        advice = (
            " Finished runs are stored: the same command does the rest."
            if words[:1] and words[0] in _STORE_RUNS
            else ""
        )
        print(f"Interrupted.{advice}", file=sys.stderr, flush=True)
        return 1


def _run(words: list[str]) -> int:
    import importlib
    import signal
    import warnings

    from runner.cli.parser import build_parser
    from runner.cli.signals import interruption
    from runner.output.messages import RunnerError, tell
    from solver.text import printable

    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # a job keeps to the CPUs that it was given
    with interruption() as interrupted:  # a library that is interrupted while it loads may raise anything
        parser = build_parser()
    if interrupted.is_set():
        raise KeyboardInterrupt
    options = parser.parse_args(words)
    if options.handler is None:
        parser.error("name a command, or an experiment file")
    module, function = options.handler
    with interruption() as interrupted:
        from solver import InfeasibleError, InputError, ProblemWarning
        from solver.wording import Wording, worded_as

        command = getattr(importlib.import_module(module), function)
    if interrupted.is_set():
        raise KeyboardInterrupt
    if isinstance(sys.stdout, io.TextIOWrapper):
        is_data = getattr(options, "json", False) or not sys.stdout.isatty()
        sys.stdout.reconfigure(encoding="utf-8" if is_data else None, errors="backslashreplace")
    warnings.simplefilter("default", ProblemWarning)  # they are part of the answer, whatever PYTHONWARNINGS says
    warnings.showwarning = lambda message, *_, **__: tell("\n".join(map(printable, f"Warning: {message}".split("\n"))))
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # scancel and kill end it as tidily as Ctrl-C
    try:
        with worded_as(Wording.FLAGS):
            is_success = command(options)
        sys.stdout.flush()
    except InputError as error:
        tell(f"Error: {error}{_RAY_JOB_ADVICE if _is_ray_job() else ''}")
        return 2
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (RunnerError, InfeasibleError, OSError) as error:
        is_store = hasattr(error, "strerror") and words[0] in _STORE_RUNS
        advice = " Stored runs are safe: put that right and give the same command again." if is_store else ""
        tell(f"Error: {error}{advice}")
        return 1
    return 0 if is_success else 1


def _is_ray_job() -> bool:
    return "working_dir_files" in os.getcwd()
