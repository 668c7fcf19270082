"""Words for the user on standard error, which leaves standard output to results."""

import signal
import sys

from solver.text import without_secrets


class RunnerError(Exception):
    """Work could not go on, although the input was fine."""


def tell(message: str) -> None:
    """A batch job keeps these words in a file, so they hold no secret."""
    print(without_secrets(message), file=sys.stderr, flush=True)


def cause_of_exit(status: int) -> str:
    if status >= 0:
        return f"crashed: the solver ended its process with status {status}"
    hint = ", perhaps for want of memory" if status == -9 else ""
    return f"crashed: signal {-status} ({signal.strsignal(-status)}){hint}"
