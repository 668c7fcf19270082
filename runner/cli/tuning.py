"""`tune`."""

from argparse import Namespace

from runner.backends.dispatch import Backend
from runner.tuning.tuner import Tuner


def tune_command(options: Namespace) -> bool:
    backend = Backend.chosen(options.backend, options.workers, options.address)
    tuner = Tuner(options.experiment, options.out, options.timeout)
    tuner.run(backend)
    from runner.tuning.report import report  # pandas and Matplotlib are slow to import

    report(tuner)
    return True
