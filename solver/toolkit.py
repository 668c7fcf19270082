"""All that `runner` uses of this package beyond its public names, `errors` and `formats`."""

import hashlib
from pathlib import Path

from solver.hybrid.effort import gains_from_threads
from solver.left_out import Reason, reasons_left_out
from solver.limits import BUDGET_TOLERANCE
from solver.metrics import Floats
from solver.parameters import PROOF_SECONDS, SOLVERS, Parameters, validate_time_limit
from solver.passing import ways_between
from solver.problem import Id, Problem, arguments_of, problem_from
from solver.search.reach import find_reach
from solver.solving import prepare, refuse_unfit
from solver.surprises import surprises
from solver.times import time_text

__all__ = [
    "BUDGET_TOLERANCE",
    "PROOF_SECONDS",
    "SOLVERS",
    "Floats",
    "Id",
    "Parameters",
    "Reason",
    "arguments_of",
    "find_reach",
    "fingerprint",
    "gains_from_threads",
    "model_text",
    "prepare",
    "problem_from",
    "reasons_left_out",
    "refuse_unfit",
    "surprises",
    "time_text",
    "validate_time_limit",
    "ways_between",
]

_SHARED_SOURCES = (
    "driver.py",
    "limits.py",
    "metrics.py",
    "parameters.py",
    "solving.py",
    "passing.py",
    "routes/*.py",
    "search/*.py",
)


def fingerprint(solver: str, proves: bool = False) -> str:
    """Covers the code that decides a solver's routes, and no other solver's."""
    package, bounds = Path(__file__).parent, ("proving.py", "bounds/**/*.py") if proves or solver == "mip" else ()
    paths = (path for pattern in (*_SHARED_SOURCES, *bounds, f"{solver}/**/*.py") for path in package.glob(pattern))
    source = "".join(path.read_text("utf-8") for path in sorted(paths, key=Path.as_posix))
    return hashlib.sha256(source.encode()).hexdigest()[:16]


def model_text(problem: Problem, suffix: str) -> str:
    from solver.mip import model  # HiGHS and SciPy are slow to import

    return model.model_text(problem, suffix)
