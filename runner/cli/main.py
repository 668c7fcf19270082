"""Runs a command, and turns what goes wrong into one message and an exit status."""

import importlib
import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from runner.cli.parser import COMMANDS, build_parser
from runner.output.messages import RunnerError, printable, tell


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    if words and words[0] not in (*COMMANDS, "-h", "--help", "--version"):
        is_misspelled_command = words[0].isalpha() and not Path(words[0]).exists()
        words = words if is_misspelled_command else ["run", *words]
    parser = build_parser()
    options = parser.parse_args(words)
    if options.handler is None:
        parser.error("name a command, or an experiment file")

    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # a job keeps to the CPUs that it was given
    from solver import InfeasibleError, InputError, ProblemWarning

    if isinstance(sys.stdout, io.TextIOWrapper):
        is_data = getattr(options, "json", False) or not sys.stdout.isatty()
        sys.stdout.reconfigure(encoding="utf-8" if is_data else None, errors="backslashreplace")
    warnings.simplefilter("default", ProblemWarning)  # they are part of the answer, whatever PYTHONWARNINGS says
    warnings.showwarning = lambda message, *_, **__: tell("\n".join(map(printable, f"Warning: {message}".split("\n"))))
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # scancel and kill end it as tidily as Ctrl-C
    module, function = options.handler
    try:
        is_success = getattr(importlib.import_module(module), function)(options)
        sys.stdout.flush()
    except InputError as error:
        tell(f"Error: {error}")
        return 2
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (RunnerError, InfeasibleError, OSError) as error:
        tell(f"Error: {error}")
        return 1
    except KeyboardInterrupt:
        advice = (
            " Finished runs are stored: the same command does the rest." if words[0] in ("run", "tune", "task") else ""
        )
        tell(f"Interrupted.{advice}")
        return 1
    return 0 if is_success else 1
