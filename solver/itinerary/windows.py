"""The window or the opening hours that a visit uses."""

import math

from solver.itinerary.itinerary import Itinerary
from solver.itinerary.visits import Route, Visit
from solver.model.problem import Problem
from solver.model.sizes import DAY


def window_of(problem: Problem, visit: Visit) -> tuple[float, float] | None:
    """Of the stop's windows, the time in which this whole visit must lie."""
    opened = [pair for pair in problem.windows(visit.row) if pair[0] <= visit.start + 1e-6]
    if visit.kind not in ("stop", "call") or not opened:
        return None
    earliest, latest = max(opened)
    if visit.row in problem.lateness and (starts := problem.points.start_windows):
        latest = min(latest, max(closes for opens, closes in starts.of(visit.row) if opens <= earliest))
    if problem.date and earliest % DAY == 0 and math.isclose(latest % DAY, DAY - 1 / 60):
        return None  # the stop has only its days
    return None if (earliest, latest) == (-math.inf, math.inf) else (earliest, latest + visit.departure - visit.start)


def window_text(plan: Itinerary, visit: Visit, route: Route) -> str:
    """As the user gave it."""
    if (window := window_of(plan.problem, visit)) is None:
        return ""
    hours = plan.problem.points.opening_hours
    is_whole = hours is not None and any(all(map(math.isclose, pair, window)) for pair in hours.of(visit.row))
    first, last = window[0], window[1] - (0 if is_whole else visit.departure - visit.start)
    closing = (
        ""
        if last == math.inf
        else "24:00"
        if plan.problem.clock and last == route.midnight + DAY
        else plan.time(last, route)
    )
    if first < route.midnight:
        return f"{'open until' if is_whole else 'start by'} {closing}" if closing else ""
    span = f"from {plan.time(first, route)}" if last == math.inf else f"{plan.time(first, route)}-{closing}"
    return f"{'open' if is_whole else 'start'} {span}"
