"""A picture of routes."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline

from solver.checking.checker import check
from solver.errors import InputError
from solver.itinerary.drawing import COLOURS
from solver.itinerary.streets import CREDIT, LAND, LAYER_STYLES, Streets
from solver.model.arrays import Floats, Id
from solver.model.problem import Problem
from solver.model.rules import RouteRules
from solver.model.shortest_paths import ways_between
from solver.roads.background import AREAS
from solver.text import amount, counted, printable, shortened

WIDTH = 8.0  # inches
MOST_LABELS = 60
MOST_IN_LEGEND = 10
MOST_TO_SKETCH = 2000
_BACKING = {"fc": "white", "ec": "none", "alpha": 0.75, "pad": 0.5}  # keeps a name legible where a route crosses it


def refuse_undrawable(problem: Problem) -> None:
    if problem.coordinates is None and problem.size > MOST_TO_SKETCH:
        raise InputError(f"A picture of over {MOST_TO_SKETCH:,} points needs coordinates. Add x and y, or lat and lon.")


def route_map(
    problem: Problem, routes: Sequence[Sequence[Id]], name: str, streets: Streets | None = None, width: float = WIDTH
) -> Figure:
    """Call it within `house_style`. A picture narrower than usual has its legend below, and fewer names."""
    places, axis_names, aspect = layout(problem)
    is_shown = ~np.isin(np.arange(problem.size), list(problem.excluded) if streets else [])  # those may be off the map
    across, up = np.maximum(np.ptp(places[is_shown], axis=0), 1e-12)
    scale = width / WIDTH
    figure = Figure(figsize=(width, 1.2 + scale * float(np.clip(5.6 * aspect * up / across, 2.5, 5.6))))
    axes = figure.subplots()
    xs, ys = places.T
    crowding = float(np.clip(120 * scale**2 / problem.size, 0.04, 1.0))
    sizes = crowding * (10 + 70 * problem.scores / (problem.scores[problem.stops].max(initial=0) or 1))
    verdict = check(problem, routes)
    unvisited = set(problem.stops[is_shown[problem.stops]].tolist()) - unplaced(problem)
    for index, route in enumerate(routes):
        rows = [row for stop in route if (row := problem.row(stop)) is not None]
        vehicle = problem.rules[min(index, problem.routes - 1)]
        if not rows and not (vehicle.must_travel and vehicle.end not in (None, vehicle.start)):
            continue
        unvisited -= set(rows)
        colour, path = COLOURS[index % len(COLOURS)], places[way_of(problem, vehicle, rows)]
        label = (
            f"Route {shortened(printable(str(vehicle.id)), 20)}: "
            f"{counted(len(rows), 'stop')}\nlength {verdict.lengths[index]:.6g}"
        )
        path = streets.line(index)[:, ::-1] if streets else path
        axes.plot(
            *path.T, color=colour, lw=0.6 + crowding + bool(streets), label=label if index < MOST_IN_LEGEND else None
        )
        axes.scatter(xs[rows], ys[rows], s=sizes[rows], color=colour, zorder=3, linewidths=0)
        arrow = {"arrowstyle": "-|>", "color": colour, "lw": 0, "mutation_scale": 16}
        axes.annotate("", 0.4 * path[0] + 0.6 * path[1], path[0], arrowprops=arrow)
    if left_out := sorted(unvisited):
        label = f"Left out: {len(left_out):,}"
        axes.scatter(xs[left_out], ys[left_out], s=sizes[left_out], color="#c4c4c4", linewidths=0, label=label)
    if required := list(problem.required):
        axes.scatter(
            xs[required], ys[required], s=sizes[required] + 90, fc="none", ec="black", zorder=4, label="Required"
        )
    _draw_ends(axes, problem, places)
    if problem.size <= MOST_LABELS * scale**2:
        _draw_names(axes, problem, places, sorted(set(np.flatnonzero(is_shown).tolist()) - unplaced(problem)))
    if streets:
        _draw_streets(axes, streets)
    axes.set_aspect(aspect, adjustable="datalim")
    axes.margins(0.07)
    axes.set(xlabel=axis_names[0], ylabel=axis_names[1])
    axes.set_title(
        f"{shortened(name)}: score {amount(verdict.score)}, budget {amount(problem.budget)}", loc="left", wrap=True
    )
    if problem.metric == "great_circle":
        axes.xaxis.set_major_formatter(lambda longitude, _: f"{(longitude + 180) % 360 - 180:g}")
    if width < WIDTH:
        legend = figure.legend(loc="outside lower center", title="Dot size shows score", ncols=2)
        figure.set_figheight(figure.get_figheight() + 0.3 * ((len(legend.texts) + 1) // 2))
    else:
        figure.legend(loc="outside right upper", title="Dot size shows score", labelspacing=0.8)
    return figure


def way_of(problem: Problem, vehicle: RouteRules, rows: list[int]) -> list[int]:
    """From its start to its end, with the points that it passes through."""
    way = [row for row in (vehicle.start, *rows, vehicle.end) if row is not None]
    if not problem.pass_through or (matrix := problem.tables[vehicle.table].matrix) is None:
        return way
    passed = ways_between(matrix, list(pairwise(way)))
    return [way[0], *(row for via, there in zip(passed, way[1:], strict=True) for row in (*via, there))]


def _draw_ends(axes: Axes, problem: Problem, places: Floats) -> None:
    starts = places[sorted({vehicle.start for vehicle in problem.rules})]
    ends = places[sorted({vehicle.end for vehicle in problem.rules if vehicle.end is not None})]
    is_round_trip = np.array_equal(starts, ends)
    label = "Start and end" if is_round_trip else "Start"
    axes.scatter(starts[:, 0], starts[:, 1], s=70, marker="s", color="black", zorder=5, label=label)
    if len(ends) and not is_round_trip:
        axes.scatter(ends[:, 0], ends[:, 1], s=70, marker="s", fc="white", ec="black", zorder=5, label="End")


def _draw_names(axes: Axes, problem: Problem, places: Floats, rows: list[int]) -> None:
    for row in rows:
        text, (x, y) = shortened(printable(str(problem.ids[row])), 20), places[row]
        axes.annotate(text, (x, y), xytext=(6, 6), textcoords="offset points", fontsize=7.5, zorder=6, bbox=_BACKING)


def _draw_streets(axes: Axes, streets: Streets) -> None:
    """Behind the routes, and without widening the picture."""
    for layer, lines in streets.layers.items():
        colour, width = LAYER_STYLES[layer]
        if layer in AREAS and lines:
            outline = Outline.make_compound_path(*(Outline(line[:, ::-1]) for line in lines))
            axes.add_artist(PathPatch(outline, fc=colour, lw=0, zorder=0))
        else:
            axes.add_collection(
                LineCollection([line[:, ::-1] for line in lines], colors=colour, lw=width / 2, zorder=0), False
            )
    axes.set_facecolor(LAND)
    axes.text(0.995, 0.005, CREDIT, transform=axes.transAxes, ha="right", va="bottom", fontsize=7, bbox=_BACKING)


def unplaced(problem: Problem) -> set[int]:
    places = problem.coordinates
    return set() if places is None else set(np.flatnonzero(np.isnan(places).any(axis=1)).tolist())


def layout(problem: Problem) -> tuple[Floats, tuple[str, str], float]:
    """Places on the page, the names of the axes, and the ratio of their units. `unplaced` lie at the start."""
    if problem.coordinates is None:
        return _sketch(problem), ("No coordinates: positions are sketched from the travel matrix", ""), 1.0
    places = np.where(np.isnan(problem.coordinates), problem.coordinates[problem.start], problem.coordinates)
    if problem.metric not in ("great_circle", "GEO"):
        return places, ("x", "y"), 1.0
    latitude, longitude = places.T
    home = longitude[problem.start]
    longitude = (longitude - home + 180) % 360 - 180 + home  # so that the date line does not split the map
    stretch = 1 / max(float(np.cos(np.radians(np.median(latitude)))), 0.1)
    return np.column_stack([longitude, latitude]), ("Longitude", "Latitude"), stretch


def _sketch(problem: Problem) -> Floats:
    """Classical multidimensional scaling."""
    rows = np.arange(problem.size)
    travel = problem.travel(rows[:, None], rows)
    travel = np.minimum(np.minimum(travel, travel.T), travel[np.isfinite(travel)].max())
    squares = travel**2 - (travel**2).mean(axis=0)
    strengths, directions = np.linalg.eigh(-0.5 * (squares - squares.mean(axis=1, keepdims=True)))
    places = (directions * np.sqrt(np.maximum(strengths, 0)))[:, ::-1]
    return np.pad(places, ((0, 0), (0, 1)))[:, :2]
