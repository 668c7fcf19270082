"""plan.html: a map, a timeline and an itinerary for each route, and what was left out, in one offline page."""

import base64
import hashlib
import math
from datetime import timedelta
from functools import partial
from pathlib import Path

import jinja2

from solver.itinerary.addresses import link_to, position_of
from solver.itinerary.drawing import COLOURS
from solver.itinerary.headline import headline_of
from solver.itinerary.itinerary import Itinerary
from solver.itinerary.page_map import page_map
from solver.itinerary.route_map import MOST_TO_SKETCH
from solver.itinerary.streets import CREDIT, LAND
from solver.itinerary.windows import window_of, window_text
from solver.itinerary.words import phone_number
from solver.model.sizes import DAY
from solver.model.time_text import WEEKDAYS, time_text
from solver.text import amount

MOST_REASONS, MOST_IN_DETAIL = 5000, 3000  # stops; more would make the page too slow to open
CLOCK_STEPS = (5, 10, 15, 30, 60, 120, 180, 240, 360, 720)  # minutes


def plan_page(plan: Itinerary) -> str:
    problem, folder = plan.problem, Path(__file__).with_name("templates")
    first = min((route.visits[0].start - route.midnight for route in plan.routes), default=0.0)
    last = max((route.visits[-1].departure - route.midnight for route in plan.routes), default=0.0)
    span = (last - first) * 1.02 or 1.0

    def bar(midnight: float, begin: float, end: float) -> str:
        left, right = (100 * min(max((moment - midnight - first) / span, 0.0), 1.0) for moment in (begin, end))
        return f"left:{left:.2f}%;width:{right - left:.2f}%"

    owners = {
        owner: number
        for number, owner in enumerate(dict.fromkeys(problem.rules[index].owner for index in plan.indices))
    }
    days_of: dict[int, set[int]] = {}
    for row, day in ((visit.row, route.day) for route in plan.routes for visit in route.visits):
        days_of.setdefault(row, set()).add(day)
    script = (folder / "plan.js").read_text("utf-8")
    loader = jinja2.FileSystemLoader(folder)
    templates = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    moments = _ticks(first, span, problem.clock) if plan.routes else []
    return templates.get_template("plan.html").render(
        plan=plan,
        problem=problem,
        headline=headline_of(plan),
        window_of=partial(window_of, problem),
        window_text=partial(window_text, plan),
        link_to=partial(link_to, problem),
        position_of=partial(position_of, problem),
        map=page_map(plan) if problem.coordinates is not None or problem.size <= MOST_TO_SKETCH else None,
        ticks=[(bar(0.0, moment, moment), time_text(moment, problem.clock)) for moment in moments],
        colour=lambda route: COLOURS[(owners[route.owner] if len(owners) > 1 else route.day) % len(COLOURS)],
        days=_days(plan),
        owners=owners,
        phone_number=phone_number,
        now=problem.replan.now if problem.replan else 0.0,
        first_day=int(problem.replan.now // DAY) if problem.replan and problem.clock else 0,
        days_of={row: " ".join(map(str, sorted(each))) for row, each in days_of.items()},
        bar=bar,
        amount=amount,
        left_out=list(plan.left_out.items())[:MOST_REASONS],
        is_detailed=sum(len(route.visits) for route in plan.routes) <= MOST_IN_DETAIL,
        credit=CREDIT,
        land=LAND,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _days(plan: Itinerary) -> dict[int, tuple[str, str]]:
    """Each day's name and date. A day on which only others work is there too, so that it can say so."""
    problem, days = plan.problem, {}
    own = [problem.rules[index].day for index in plan.indices]
    for day in sorted({each.day for each in problem.rules} if len(set(own)) > 1 else set(own)):
        date = problem.date and problem.date + timedelta(day)
        days[day] = (f"{WEEKDAYS[date.weekday()][:3]} {date.day}", str(date)) if date else (f"Day {day + 1}", "")
    return days


def _ticks(first: float, span: float, is_clock: bool) -> list[float]:
    power = 10.0 ** math.floor(math.log10(span / 5))
    steps = [*(CLOCK_STEPS if is_clock else ()), power, 2 * power, 5 * power, 10 * power]
    step = next(step for step in steps if span / step <= 5)
    return [number * step for number in range(math.ceil(first / step), math.floor((first + 0.94 * span) / step) + 1)]
