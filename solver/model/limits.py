"""Limits and tolerances that are part of the problem's definition."""

from solver.errors import InputError

MAX_POINTS = 10_000  # the travel matrix then takes 800 MB
MAX_ROUTES = 1_000
BUDGET_TOLERANCE = 1e-9


def refuse_oversize(points: int) -> None:
    if points > MAX_POINTS:
        raise InputError(f"{points:,} points are more than the limit of {MAX_POINTS:,}. Split the problem by area.")
