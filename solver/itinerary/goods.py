"""In words: what to take and leave at each stop, and what a vehicle holds that cannot go on."""

import math
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from solver.errors import listing
from solver.itinerary.itinerary import Itinerary
from solver.itinerary.visits import Route, Visit, where_it_is
from solver.model.remaining import remaining

MOST_NAMED = 50


class Held(NamedTuple):
    text: str
    contact: int | None = None  # the row of the place that waits for it


class Stranded(NamedTuple):
    route: Route
    place: int
    heading: str
    goods: list[Held]


def _weighed(plan: Itinerary, rows: Sequence[int]) -> str:
    total = float(plan.problem.demands[list(rows)].sum())
    return plan.load.number(total) if total else "the goods"


def goods_text(plan: Itinerary, visit: Visit, route: Route) -> str:
    problem, parts = plan.problem, []
    if not (problem.deliveries.to or problem.reloads):
        return ""
    if visit.unloaded:
        parts.append(
            f"Unload {_weighed(plan, visit.unloaded)} from {listing(map(plan.name, visit.unloaded), MOST_NAMED)}"
        )
    if (place := problem.deliveries.to.get(visit.row)) is not None:
        most = problem.deliveries.within.get(visit.row)
        within = "" if most is None else f", within {plan.time_span(most)}"
        parts.append(f"Load {_weighed(plan, [visit.row])} for {plan.name(place)}{within}")
    elif visit.kind == "stop" and problem.demands[visit.row]:
        parts.append(f"Take or leave {_weighed(plan, [visit.row])}")
    if visit.summed:
        since = (
            "last reload"
            if any(each.summed for each in takewhile(lambda each: each is not visit, route.visits))
            else "start"
        )
        others = "other " * any(each.row in problem.deliveries.to for each in route.visits)
        parts.append(f"The {others}stops since the {since} come to {_weighed(plan, visit.summed)}")
    if visit.kind == "reload" and visit.aboard:
        kept = (f"{_weighed(plan, [row])} from {plan.name(row)}" for row in visit.aboard)
        parts.append(f"Keep on board {listing(kept, MOST_NAMED)}")
    elif visit.on_board and (visit.unloaded or place is not None):
        parts.append(f"{plan.load.number(visit.on_board)} on board for delivery")
    return "; ".join(parts)


def remarks(plan: Itinerary, visit: Visit, route: Route) -> list[str]:
    return list(filter(None, (plan.late_text(visit), goods_text(plan, visit, route))))


def stranded(plan: Itinerary) -> list[Stranded]:
    """For each vehicle that has stopped on its way, or that goes home with goods that it has not delivered."""
    problem, found = plan.problem, []
    if problem.replan is None or not (problem.deliveries.to or problem.demands.any()):
        return []
    rest = remaining(problem)
    for route in (each for each in plan.routes if rest.rules[each.index].is_closed):
        rules, last = rest.rules[route.index], route.visits[-1]
        goods = [_for_delivery(plan, route, row, due) for row, due in rules.aboard]
        goods += _of_other_stops(plan, route) if rules.end is None and route.owner in problem.replan.stopped else []
        where = where_it_is(problem.replan, route)
        found += [
            Stranded(route, last.row, f"Goods are stranded on {route.owner}, {where} {plan.name(last.row)}", goods)
        ]
    return [each for each in found if each.goods]


def _for_delivery(plan: Itinerary, route: Route, row: int, due: float) -> Held:
    problem, place = plan.problem, plan.problem.deliveries.to[row]
    if row in problem.deliveries.within:  # the plan forgets the deadline of a missed call, but the goods do not
        due = max(each.departure for each in route.visits if each.row == row) + problem.deliveries.within[row]
    closes = max(
        (closes for opens, closes in problem.windows(place) if opens <= route.visits[0].start + route.budget),
        default=math.inf,
    )
    deadline = f", by {plan.time(min(due, closes), route)}" if min(due, closes) < math.inf else ""
    return Held(f"{_weighed(plan, [row])} from {plan.name(row)} for {plan.name(place)}{deadline}", place)


def _of_other_stops(plan: Itinerary, route: Route) -> Iterator[Held]:
    """Those of its present load: what it has fetched so far, or else what it was still to bring."""
    problem = plan.problem
    assert problem.replan is not None
    earlier, barred = problem.replan.routes[route.index], problem.rules[route.index].barred_reloads
    pairs = zip(earlier.stops, earlier.leaves, strict=False) if earlier else ()
    ahead = (problem.row(stop) for stop, left in pairs if left >= problem.replan.now)
    to_come = [
        row
        for row in takewhile(lambda row: row not in problem.reloads or row in barred, ahead)
        if row is not None and problem.demands[row] and row not in problem.deliveries.to and row not in problem.calls
    ]
    made = route.visits[-1].summed if route.visits[-1].kind != "reload" else ()
    for rows, word, case in ((made, "from", "fetched there"), (to_come, "for", "to be brought there")):
        if rows:
            each = listing((f"{plan.name(row)} ({_weighed(plan, [row])})" for row in rows), MOST_NAMED)
            yield Held(f"{_weighed(plan, rows)} {word} {each}, if that was {case}")
