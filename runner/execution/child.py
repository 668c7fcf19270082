"""The process in which one solver runs. Whatever the solver does to it, its supervisor lives on."""

import os
import pickle
import signal
from contextlib import suppress

from runner.execution import processes
from runner.solvers.registry import is_shipped


def serve(supervisor: int, requests: int, answers: int) -> None:
    signal.signal(signal.SIGTERM, lambda *_: None)  # SLURM signals every process; that is not the run's failure
    with open(requests, "rb") as incoming, open(answers, "wb") as outgoing, suppress(EOFError, ConnectionError):
        host_type, setting, scratch = pickle.load(incoming)
        processes.end_with_supervisor(supervisor, starts_others=not is_shipped(setting.code.name))
        os.chdir(scratch)
        host = host_type(setting, scratch)
        while True:
            outcome = host.call(*pickle.load(incoming))
            processes.flush_c_streams()
            pickle.dump(outcome, outgoing)
            outgoing.flush()
