"""Asks about what is valid in a user's file, but looks like a mistake."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from solver.errors import listing
from solver.formats.draft import Draft
from solver.formats.fleet.unused import ask_about_fleet, may_get
from solver.formats.questions import Answer, assuming, blocking, ignoring
from solver.formats.stops.unused import ask_about_unused_columns
from solver.formats.tables.stated import refuse_unmatched
from solver.model.metrics import METRICS
from solver.model.problem import Problem
from solver.model.time_text import moment_text, route_text

_START_NAMES = re.compile(r"(?i)\b(depot|d[eé]p[oô]t|home|base|start|office|warehouse|hq|lager)\b")


def ask_about_tables(draft: Draft) -> None:
    """The stops and the fleet must have been read, as a column of one may name rows of the other."""
    refuse_unmatched(draft.options, draft.source.summary)
    ask_about_fleet(draft)
    ask_about_unused_columns(draft)
    if draft.table is None or not draft.is_typed:
        return
    table, summary, heading = draft.table, draft.source.summary, draft.headings.get("skills", "")
    has_skills = any(row.skills for row in (draft.fleet.rows if draft.fleet else ())) or may_get(draft, "skills")
    if any(draft.skills) and not has_skills and "skills" not in draft.source.columns:
        text = "stops need skills, but no route has any. Give a fleet with a column of skills."
        summary.ask(table.header.place, text, ignoring(heading), column=heading)
    marked = [row for row, (_, cells) in enumerate(table.rows) if re.match(r"#\D", cells[0])]
    marked = [row for row in marked if row not in draft.excluded]
    if 0 < len(marked) < len(table.rows) - 1 and draft.asks("names"):
        text = f"'{table.rows[marked[0]].cells[0]}' begins with #. Is that row a comment?"
        summary.ask(draft.places[marked[0]], text, *draft.skipping(marked), assuming("names", "it is a stop"))


def answers_for_degrees(draft: Draft) -> list[Answer]:
    """Each way in which x and y can be degrees."""
    if draft.coordinates is None or not {"x", "y"} <= draft.headings.keys():
        return []
    x, y, most = str(draft.headings["x"]), str(draft.headings["y"]), np.nanmax(abs(draft.coordinates), axis=0)
    ways = [(x, y)] * int(most[1] <= 90) + [(y, x)] * int(most[0] <= 90)
    return [
        (f"'{lon}' is the longitude", {"columns": {"lon": lon, "lat": lat}}) for lon, lat in ways if most.max() <= 180
    ]


def ask_about_degrees(draft: Draft) -> None:
    if draft.coordinates is None or not draft.is_typed or draft.travel_unit or {"x", "y"} & draft.source.columns.keys():
        return
    places = draft.coordinates[np.isfinite(draft.coordinates).all(axis=1)]
    if not len(places) or not (answers := answers_for_degrees(draft)):
        return
    has_decimals = (abs(places * 100 - np.rint(places * 100)) > 1e-6).mean() > 0.5
    spread, offset = np.ptp(places, axis=0).max(), abs(places).min(axis=0).max()
    if spread < offset and (has_decimals or 0 < spread < 1):
        plain: Answer = ("they are plain distances", {"columns": {axis: str(draft.headings[axis]) for axis in "xy"}})
        raise blocking(
            draft.source.path, "x and y look like degrees. Are they?", *answers, plain, column=draft.headings["x"]
        )


def without_lost_positions(draft: Draft) -> Draft:
    """A far point at 0, 0 was not geocoded. One that would be near with lat and lon swapped gets a question."""
    if draft.metric != "great_circle" or draft.coordinates is None or not draft.asks("positions"):
        return draft
    places, distance = draft.coordinates, METRICS["great_circle"]
    is_zero = (places == 0).all(axis=1)
    known = places[np.isfinite(places).all(axis=1) & ~is_zero]
    if not len(known):
        return draft
    centre = known[distance(known, np.median(known, axis=0)).argmin()]
    apart, if_swapped = distance(places, centre), distance(places[:, ::-1], centre)
    is_far = apart > max(100.0, 10 * float(np.quantile(distance(known, centre), 0.5, method="lower")))
    is_far[list(draft.excluded)] = False
    if rows := np.flatnonzero(is_far & (if_swapped < apart / 10) & ~is_zero).tolist():
        draft.source.summary.ask(
            draft.places[rows[0]],
            f"{listing(f'{str(draft.ids[row])!r}' for row in rows)} looks swapped: it would be near the others with "
            "lat and lon exchanged. If so, correct the table.",
            *draft.skipping(rows),
            assuming("positions", "it is right as it is"),
        )
    lost = dict.fromkeys(np.flatnonzero(is_zero & is_far).tolist(), "it lies at 0, 0, so it was not geocoded")
    return replace(draft, unplaced={**draft.unplaced, **lost})


def ask_about_the_start(draft: Draft, problem: Problem) -> None:
    rows = draft.fleet.rows if draft.fleet else ()
    is_by_default = draft.options.start is None and (not rows or any(row.vehicle.start is None for row in rows))
    if is_by_default and problem.scores[0] > 0 and np.ptp(problem.scores) > 0 and not _is_named_as_start(draft, 0):
        _ask_where_to_start(draft, problem)
    elif draft.asks("no-time-at-start") and not (problem.choices or problem.overnight):
        _ask_about_time_at_start(draft, problem)


def _is_named_as_start(draft: Draft, row: int) -> bool:
    return any(_START_NAMES.search(each[row]) for each in draft.labels)


def _ask_where_to_start(draft: Draft, problem: Problem) -> None:
    stops = [row for row in problem.stops.tolist() if row not in problem.excluded]
    likely = [row for row in stops if _is_named_as_start(draft, row)] + [
        row for row in stops if not problem.scores[row]
    ]
    answers: list[Answer] = [("routes start there", {"start": draft.ids[row]}) for row in dict.fromkeys(likely)]
    draft.source.summary.ask(
        draft.places[0],
        f"the first row, '{draft.ids[0]}', has a score of {problem.scores[0]:g}, as a stop has. "
        "Where do routes start? A place that has no row needs one.",
        *answers[:3],
        ("they start there, and its score does not count", {"start": draft.ids[0]}),
    )


def _ask_about_time_at_start(draft: Draft, problem: Problem) -> None:
    """Not if it only repeats that of the stops, or if a stop was chosen as the start."""
    usual = [time for time, _ in Counter(problem.service_times[problem.stops].tolist()).most_common(1)]
    for row in sorted({each.start for each in problem.rules} - problem.calls):
        if (time := problem.service_times[row]) not in (0, *usual) and not problem.scores[row]:
            draft.source.summary.ask(
                draft.places[row],
                f"the start '{draft.ids[row]}' has a service time of {time:g}, which a route does not spend. "
                "For loading, depart that much later and take it off the budget.",
                assuming("no-time-at-start", "routes leave at once"),
            )


def routes_with_a_closed_start(draft: Draft, problem: Problem) -> list[int]:
    """Those that the user has said stay at home. It asks about any others."""
    if problem.time_windows is None or problem.choices or problem.overnight or not draft.asks("open-start"):
        return []
    homes = {each.owner: each.start for each in sorted(problem.rules, key=lambda each: -each.day)}
    closed = [
        route
        for route, each in enumerate(problem.rules)
        if each.start == homes[each.owner]  # or else it has spent the night there
        if not any(
            opens <= each.latest_depart and each.depart <= closes for opens, closes in problem.windows(each.start)
        )
        or problem.excluded.get(each.start, "").startswith("it is closed")
    ]
    has_others = problem.fleet is not None and len(closed) < problem.routes
    if closed and not (has_others and draft.options.assumes("closed-start")):
        first = problem.rules[closed[0]]
        draft.source.summary.ask(
            draft.places[first.start],
            f"{route_text(problem, first)} would leave '{problem.ids[first.start]}' at "
            f"{moment_text(problem, first.depart)}, when that is closed. To let it wait, give a later departure.",
            *([assuming("closed-start", "such routes stay at home")] if has_others else []),
            assuming("open-start", "it leaves all the same"),
        )
        return []
    return closed


def with_zeros_settled(draft: Draft) -> Draft:
    """Programs write 0 for a trip that they do not know."""
    if draft.options.matrix is None or draft.matrix is None or len(draft.ids) < 3 or draft.options.assumes("zeros"):
        return draft
    matrix, path = np.asarray(draft.matrix), draft.options.matrix
    is_zero, lower = matrix == 0, np.tri(len(matrix), dtype=bool)
    np.fill_diagonal(is_zero, True)
    free = assuming("zeros", "those trips take no time")
    if is_zero.sum() > len(matrix) and (is_zero[lower].all() or is_zero[lower.T].all()) and not is_zero.all():
        if draft.options.assumes("both-ways"):
            return replace(draft, matrix=matrix + matrix.T)
        draft.source.summary.ask(
            path, "half of the matrix is 0.", assuming("both-ways", "the other half holds both ways"), free
        )
    elif rows := sorted({*np.flatnonzero(is_zero.all(axis=0) | is_zero.all(axis=1)).tolist()} - draft.excluded.keys()):
        names = listing(f"'{draft.ids[row]}'" for row in rows)
        text = f"{names} is 0 from or to everywhere. A trip that is not possible is inf."
        draft.source.summary.ask(path, text, *draft.skipping(rows), free)
    return draft
