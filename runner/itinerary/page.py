"""plan.html: a map, a timeline and an itinerary for each route, and what was left out, in one offline page."""

import math
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from runner.itinerary.itinerary import Itinerary, Route
from runner.itinerary.route_map import MOST_TO_SKETCH, layout
from runner.output.drawing import COLOURS
from runner.output.messages import amount, shortened

MAP_SIZE, MAP_MARGIN = 600.0, 26.0
MOST_LABELS, LETTER_WIDTH = 60, 7.4
CLOCK_STEPS = (5, 10, 15, 30, 60, 120, 180, 240, 360, 720)  # minutes


def plan_page(plan: Itinerary) -> str:
    problem = plan.problem
    first = min((route.visits[0].start for route in plan.routes), default=0.0)
    last = max((route.visits[-1].departure for route in plan.routes), default=0.0)
    span = (last - first) * 1.02 or 1.0

    def bar(begin: float, end: float) -> str:
        left, right = (100 * min(max((moment - first) / span, 0.0), 1.0) for moment in (begin, end))
        return f"left:{left:.2f}%;width:{right - left:.2f}%"

    def overall(route: Route) -> list[tuple[str, str, str]]:
        parts = [("travel", bar(route.visits[0].start, route.visits[-1].departure), "Travel")]
        for visit in route.stops:
            parts += [("wait", bar(visit.arrival, visit.start), f"Waiting for {plan.name(visit.row)}")] * (
                visit.wait > 0
            )
            parts.append(
                ("visit", bar(visit.start, visit.departure), f"{plan.time(visit.start)} {plan.name(visit.row)}")
            )
        return parts

    has_map = problem.coordinates is not None or problem.size <= MOST_TO_SKETCH
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    templates = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    return templates.get_template("plan.html").render(
        plan=plan,
        problem=problem,
        map=_map(plan) if has_map else None,
        ticks=[(bar(moment, moment), plan.time(moment)) for moment in _ticks(first, span, problem.clock)],
        colour=lambda route: COLOURS[route.index % len(COLOURS)],
        bar=bar,
        overall=overall,
        amount=amount,
        shortened=shortened,
    )


def _ticks(first: float, span: float, is_clock: bool) -> list[float]:
    power = 10.0 ** math.floor(math.log10(span / 5))
    steps = [*(CLOCK_STEPS if is_clock else ()), power, 2 * power, 5 * power, 10 * power]
    step = next(step for step in steps if span / step <= 5)
    return [number * step for number in range(math.ceil(first / step), math.floor((first + 0.94 * span) / step) + 1)]


def _map(plan: Itinerary) -> dict[str, Any]:
    """Framed so that a far stop that was left out does not shrink the routes."""
    places, _, stretch = layout(plan.problem)
    places = places * [1.0, -stretch]
    driven = places[[row for route in plan.routes for row in route.path] or slice(None)]
    reach = 0.7 * np.ptp(driven, axis=0).max()
    is_shown = ((places >= driven.min(axis=0) - reach) & (places <= driven.max(axis=0) + reach)).all(axis=1)
    is_shown[list(plan.problem.depots)] = True
    scale = (MAP_SIZE - 2 * MAP_MARGIN) / (np.ptp(places[is_shown], axis=0).max() or 1.0)
    places = (places - places[is_shown].min(axis=0)) * scale + MAP_MARGIN
    places[:, 0] += (MAP_SIZE - MAP_MARGIN - places[is_shown, 0].max()) / 2
    return {
        "places": places.round(1).tolist(),
        "width": MAP_SIZE,
        "height": round(float(places[is_shown, 1].max()) + MAP_MARGIN),
        "radius": round(float(np.clip(60 / math.sqrt(plan.problem.size), 1.0, 9.0)), 1),
        "labels": _labels(plan, places.tolist()) if plan.problem.size <= MOST_LABELS else [],
        "beyond": int((~is_shown).sum()),
    }


def _labels(plan: Itinerary, places: list[list[float]]) -> list[tuple[float, float, str]]:
    """Each beside its point where it covers nothing. One with no such room is left to the itinerary."""
    taken, labels = [(x - 8, y - 8, x + 8, y + 8) for x, y in places], list[tuple[float, float, str]]()
    for row in sorted(range(len(places)), key=lambda row: (row not in plan.problem.depots, row in plan.left_out)):
        (x, y), text = places[row], shortened(plan.name(row), 22)
        width = LETTER_WIDTH * len(text)
        corners = [(left, top) for top in (y - 22, y + 6, y - 8) for left in (x + 10, x - 10 - width)]
        for left, top in [*corners, (x - width / 2, y + 10), (x - width / 2, y - 26)]:
            is_free = all(left + width < x0 or left > x1 or top + 15 < y0 or top > y1 for x0, y0, x1, y1 in taken)
            if is_free and 0 <= left <= MAP_SIZE - width:
                taken.append((left, top, left + width, top + 15))
                labels.append((round(left), round(top + 12), text))
                break
    return labels
