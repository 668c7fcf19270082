"""plan.html: a map, a timeline and an itinerary for each route, and what was left out, in one offline page."""

import base64
import hashlib
import math
import re
from dataclasses import replace
from datetime import timedelta
from functools import cache, partial
from pathlib import Path

import jinja2

from solver.itinerary.addresses import link_to, position_of
from solver.itinerary.drawing import COLOURS
from solver.itinerary.goods import goods_text, stranded
from solver.itinerary.headline import headline_of
from solver.itinerary.itinerary import Itinerary
from solver.itinerary.page_map import page_map
from solver.itinerary.route_map import MOST_TO_SKETCH
from solver.itinerary.streets import CREDIT, LAND
from solver.itinerary.windows import window_of, window_text
from solver.itinerary.words import phone_number
from solver.model.sizes import DAY
from solver.model.time_text import WEEKDAYS, time_text
from solver.text import amount, counted

MOST_REASONS, MOST_IN_DETAIL = 5000, 3000  # stops; more would make the page too slow to open
CLOCK_STEPS = (5, 10, 15, 30, 60, 120, 180, 240, 360, 720)  # minutes


@cache
def _template() -> jinja2.Template:
    folder = Path(__file__).with_name("templates")
    script = (folder / "plan.js").read_text("utf-8")
    loader = jinja2.FileSystemLoader(folder)
    templates = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    templates.filters["grouped"] = _grouped
    script_hash = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return templates.get_template("plan.html", globals={"script": script, "script_hash": script_hash})


def _grouped(text: str) -> str:
    """With separators in its numbers of five digits or more. It is for text that names no stop."""
    return re.sub(r"(?<![\w.,])[1-9]\d{4,}\b", lambda match: f"{int(match[0]):,}", text)


def plan_page(plan: Itinerary) -> str:
    problem = plan.problem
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
    seen: dict[int, set[tuple[int, int]]] = {}  # by row: on which days, and by whom
    for route in plan.routes:
        for visit in route.visits:
            seen.setdefault(visit.row, set()).add((route.day, owners[route.owner]))
    moments = _ticks(first, span, problem.clock) if plan.routes else []
    return _template().render(
        plan=plan,
        problem=problem,
        views=_views(plan, owners),
        headline_of=headline_of,
        goods_text=partial(goods_text, plan),
        stranded=stranded(plan),
        counted=counted,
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
        seen_on={
            row: [" ".join(map(str, side)) for side in zip(*sorted(each), strict=True)] for row, each in seen.items()
        },
        bar=bar,
        amount=amount,
        left_out=list(plan.left_out.items())[:MOST_REASONS],
        is_detailed=sum(len(route.visits) for route in plan.routes) <= MOST_IN_DETAIL,
        credit=CREDIT,
        land=LAND,
    )


def _views(plan: Itinerary, owners: dict[str, int]) -> dict[str, Itinerary]:
    """What the counts and totals are taken from: for everyone, and by each person's number."""
    parts: dict[str, list[int]] = {}
    for index in plan.indices if len(owners) > 1 else ():
        parts.setdefault(str(owners[plan.problem.rules[index].owner]), []).append(index)
    return {"": plan} | {key: replace(plan, whole=plan.whole or plan, part=tuple(part)) for key, part in parts.items()}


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
