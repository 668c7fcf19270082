"""All that `runner` uses of this package beyond its public names, and the modules for text and for files."""

from pathlib import Path

from solver.compiling.helper import compiling_meanwhile
from solver.compiling.kinds import Kind
from solver.diagnosis.reach import find_reach
from solver.diagnosis.warnings import problem_warnings
from solver.fingerprints import fingerprint, sources_of
from solver.hybrid.step_budget import gains_from_threads
from solver.job.outcome import result_of
from solver.job.parameters import PROOF_SECONDS, Parameters, validate_time_limit
from solver.job.solvers import SOLVERS
from solver.model.arguments import arguments_of
from solver.model.arrays import Floats, Id, Rows
from solver.model.features import Feature
from solver.model.limits import Per
from solver.model.problem import Problem
from solver.model.rebuilding import problem_from, replan_from
from solver.model.rules import Break, RouteRules
from solver.model.sizes import BUDGET_TOLERANCE, refuse_large_for
from solver.notices import collected
from solver.roads.router import is_url
from solver.solving import needs_search, prepare, refuse_unfit

__all__ = [
    "BUDGET_TOLERANCE",
    "KINDS_OF_SEARCH",
    "PROOF_SECONDS",
    "SOLVERS",
    "Break",
    "Feature",
    "Floats",
    "Id",
    "Kind",
    "Parameters",
    "Per",
    "RouteRules",
    "Rows",
    "arguments_of",
    "collected",
    "compiling_meanwhile",
    "find_reach",
    "fingerprint",
    "gains_from_threads",
    "is_compiled",
    "is_url",
    "model_text",
    "needs_search",
    "prepare",
    "prepare_kind",
    "problem_from",
    "problem_warnings",
    "refuse_large_for",
    "refuse_unfit",
    "replan_from",
    "result_of",
    "sources_of",
    "validate_time_limit",
]

KINDS_OF_SEARCH = tuple(Kind)


def model_text(problem: Problem, suffix: str) -> str:
    from solver.mip import model  # HiGHS and SciPy are slow to import

    return model.model_text(problem, suffix)


def is_compiled(kind: Kind) -> bool:
    from solver.hybrid import run

    return run.is_compiled(kind)


def prepare_kind(kind: Kind) -> Path:
    """Compiles all kernels of this kind, and returns where they are kept."""
    from solver.compiling import cache
    from solver.hybrid.run import prepare_all

    prepare_all(kind)
    if kind == Kind.CLASSIC:
        prepare("paper", Problem(coordinates=[(0, 0)], scores=[0], budget=1), prove=True)
    return cache.writable_folder()
