"""The best routes of an instance: one as a figure, and all as numbers that the page draws."""

import json
from collections.abc import Iterator
from itertools import accumulate
from typing import Any, NamedTuple, cast

import numpy as np

from runner.analysis.analysis import Analysis
from runner.report.figure import WIDTH, Plot
from solver import Problem
from solver.itinerary.route_map import layout, route_map, way_of
from solver.text import amount
from solver.toolkit import Id

MOST_MAPS, MOST_POINTS = 1000, 200_000  # on the page, in all
MOST_SKETCHED = 500  # points without coordinates
GRID = 1000  # the page's places are whole numbers up to this


class _Best(NamedTuple):
    name: str
    problem: Problem  # with the ends that the run chose
    routes: list[list[Id]]
    note: str


def best_routes_plot(analysis: Analysis, chosen: str | None) -> Iterator[Plot]:
    for best in _best_runs(analysis, _hardest_first(analysis, chosen)[:20]):
        figure = route_map(best.problem, best.routes, best.name, width=WIDTH)
        yield Plot("map", f"The best routes on {best.name}", best.note, figure)
        return


def route_drawings(analysis: Analysis, chosen: str | None) -> list[dict[str, Any]]:
    """As many as the page can hold, beginning with the one to show."""
    names = _hardest_first(analysis, chosen)[:MOST_MAPS]
    sizes = accumulate(analysis.results.instances[name].size for name in names)
    names = names[:1] + [name for name, points in zip(names, sizes, strict=True) if points <= MOST_POINTS][1:]
    return list(map(_drawing, _best_runs(analysis, names)))


def _hardest_first(analysis: Analysis, chosen: str | None) -> list[str]:
    means = analysis.instances.groupby("instance")[["gap_avg", "max"]].mean().round(6)
    return sorted(means.sort_values(["gap_avg", "max"], ascending=False).index, key=lambda name: name != chosen)


def _best_runs(analysis: Analysis, names: list[str]) -> Iterator[_Best]:
    runs = analysis.results.successes
    places = runs["score"].groupby(runs["instance"]).idxmax()
    for name, problem in analysis.results.problems(names):
        if problem.coordinates is None and problem.size > MOST_SKETCHED:
            continue
        best: Any = runs.loc[places[name]]
        if problem.choices:
            ends = zip(*(json.loads(best[side]) for side in ("route_starts", "route_ends")), strict=True)
            rows = [(cast(int, problem.row(start)), None if end is None else problem.row(end)) for start, end in ends]
            problem = problem.with_rules([problem.rules_between(route, *each) for route, each in enumerate(rows)])
        note = f"Score {amount(best['score'])}, found by {analysis.labels(best['algorithm'])} with seed {best['seed']}."
        yield _Best(name, problem, json.loads(best["routes"]), note)


def _drawing(best: _Best) -> dict[str, Any]:
    problem, (places, _, aspect) = best.problem, layout(best.problem)
    places = places * [1, -aspect]  # on a page, y grows downwards
    places = (places - places.min(axis=0)) / (np.ptp(places, axis=0).max() or 1.0)
    visits = ([row for stop in route if (row := problem.row(stop)) is not None] for route in best.routes)
    ways = [way_of(problem, vehicle, rows) for vehicle, rows in zip(problem.rules, visits, strict=False) if rows]
    sizes = np.sqrt(np.maximum(problem.scores, 0) / (problem.scores.max() or 1.0))
    points = np.rint(np.column_stack([GRID * places, 9 * np.nan_to_num(sizes)])).astype(int).tolist()
    return {"name": best.name, "note": best.note, "points": points, "ways": [list(map(int, way)) for way in ways]}
