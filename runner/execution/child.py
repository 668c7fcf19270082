"""The process in which solvers run. Whatever they do to it, its supervisor lives on."""

import ctypes
import inspect
import os
import pickle
import signal
import sys
import time
import traceback
from collections.abc import Iterable, Mapping
from contextlib import suppress
from multiprocessing.connection import Connection
from numbers import Integral
from pathlib import Path
from typing import Any

from runner.plan import SolverCode
from runner.solvers.registry import SolverFunction, VersionMismatchError, load_solver
from solver import Progress

Outcome = dict[str, Any]
LONGEST_TRACE = 100
_PR_SET_PDEATHSIG = 1


class Workbench:
    """Each method returns an outcome, which holds `error` if it failed."""

    def __init__(self) -> None:
        self._functions: dict[str, tuple[SolverFunction, bool]] = {}

    def load(self, code: SolverCode) -> Outcome:
        try:
            function = load_solver(code)
        except VersionMismatchError as error:
            return {"error": str(error), "fatal": True}
        except (Exception, SystemExit) as error:
            return _failure(error)
        self._functions[code.name] = (function, "progress" in inspect.signature(function).parameters)
        return {}

    def solve(self, name: str, pickled_problem: bytes, seed: int, parameters: dict[str, Any]) -> Outcome:
        function, reports_progress = self._functions[name]
        problem = pickle.loads(pickled_problem)  # anew, so that no run sees what another did to it
        steps: list[Progress] = []
        extras = {"progress": steps.append} if reports_progress else {}
        wall, cpu = time.perf_counter(), time.process_time()
        try:
            answer = function(problem, seed=seed, **parameters, **extras)
            times = {"seconds": time.perf_counter() - wall, "cpu_seconds": time.process_time() - cpu}
            return times | _understood(answer, steps)
        except (Exception, SystemExit) as error:
            return _failure(error) | {"seconds": time.perf_counter() - wall}


def _understood(answer: Any, steps: list[Progress]) -> Outcome:
    def part(name: str, default: Any) -> Any:
        return answer.get(name, default) if isinstance(answer, Mapping) else getattr(answer, name, default)

    def is_list(value: object) -> bool:
        return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)

    routes = part("routes", answer)
    if not is_list(routes) or not all(map(is_list, routes := list(routes))):
        raise TypeError(f"a solver must return a list of routes, each a list of ids, not {answer!r:.80}")
    steps = steps or part("trace", [])
    if len(steps) > LONGEST_TRACE:
        steps = [steps[index * (len(steps) - 1) // (LONGEST_TRACE - 1)] for index in range(LONGEST_TRACE)]
    claimed = part("score", None)
    return {
        "routes": [[int(stop) if isinstance(stop, Integral) else str(stop) for stop in route] for route in routes],
        "claimed_score": None if claimed is None else float(claimed),
        "trace": [[round(float(step.seconds), 5), float(step.score)] for step in steps],
    }


def _failure(error: BaseException) -> Outcome:
    return {"error": f"{type(error).__name__}: {error}"[:1000], "traceback": traceback.format_exc()[-4000:]}


def serve(descriptor: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)  # a hung solver must not outlive its supervisor
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")  # when memory runs out, it goes first
    signal.signal(signal.SIGTERM, lambda *_: None)  # SLURM signals every process; that is not the run's failure
    os.set_inheritable(descriptor, False)
    workbench = Workbench()
    with Connection(descriptor) as supervisor, suppress(EOFError, ConnectionError):
        while True:
            method, arguments = supervisor.recv()
            supervisor.send(getattr(workbench, method)(*arguments))
