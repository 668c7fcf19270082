"""Scatter search for the Team Orienteering Problem. The names here are the whole public interface."""

from solver.checker import Verdict, check
from solver.errors import InfeasibleError, InputError, ProblemWarning
from solver.fleet import Vehicle
from solver.formats.reading import read
from solver.problem import Problem
from solver.result import Progress, Result
from solver.solving import solve

__all__ = [
    "InfeasibleError",
    "InputError",
    "Problem",
    "ProblemWarning",
    "Progress",
    "Result",
    "Vehicle",
    "Verdict",
    "check",
    "read",
    "solve",
]
