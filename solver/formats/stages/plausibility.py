"""What is valid in a user's file, but looks like a mistake."""

import numpy as np

from solver.errors import listing
from solver.formats.draft import Draft
from solver.model.metrics import METRICS
from solver.model.problem import Problem
from solver.notices import warn
from solver.wording import named


def options_for_degrees(draft: Draft) -> str:
    """With the headings that x and y have in the user's table."""
    pairs = (("lon", draft.headings.get("x", "x")), ("lat", draft.headings.get("y", "y")))
    return named("columns", dict(pairs))


def warn_of_odd_stops(draft: Draft, problem: Problem) -> None:
    path, scores = draft.source.path, problem.scores
    was_start_named = draft.options.start is not None or draft.fleet is not None
    if scores[problem.start] > 0 and not was_start_named and np.ptp(scores) > 0:
        unscored = [problem.ids[row] for row in problem.stops if scores[row] == 0]
        advice = named("start", unscored[0] if unscored else "ID")
        warn(
            f"{path}: routes start at the first row, '{problem.ids[problem.start]}', whose score of "
            f"{scores[problem.start]:g} does not count. If it is a stop, name the start, as with {advice}."
        )
    if problem.matrix is None and problem.coordinates is not None and problem.metric == "euclidean":
        places = problem.coordinates[np.isfinite(problem.coordinates).all(axis=1)]
        has_decimals = (abs(places * 100 - np.rint(places * 100)) > 1e-6).mean() > 0.5
        spread, offset = np.ptp(places, axis=0).max(), abs(places).min(axis=0).max()
        if (
            abs(places).max() <= 180
            and abs(places).max(axis=0).min() <= 90
            and spread < offset
            and (has_decimals or 0 < spread < 1)
        ):
            warn(
                f"{path}: x and y look like degrees, but were taken as plain distances. "
                f"If they are longitude and latitude, add {options_for_degrees(draft)}."
            )


def warn_of_odd_matrix(draft: Draft, problem: Problem) -> None:
    path = draft.options.matrix or draft.source.path
    is_unit_known = draft.travel_unit and draft.service_times and draft.service_times.unit
    if problem.matrix is None or problem.size < 3 or draft.routers:
        return
    is_zero = problem.matrix == 0
    np.fill_diagonal(is_zero, True)
    lower = np.tri(problem.size, dtype=bool)
    if is_zero.sum() > problem.size and (is_zero[lower].all() or is_zero[lower.T].all()):
        warn(
            f"{path}: half of the matrix is 0, so those trips are free. If it holds both ways, fill in the other half."
        )
    elif len(rows := np.flatnonzero(is_zero.all(axis=0) | is_zero.all(axis=1))):
        names = listing(f"'{problem.ids[row]}'" for row in rows)
        warn(
            f"{path}: {names} is 0 from or to everywhere, so those trips are free. "
            "For a trip that is not possible, write inf."
        )
    trips = problem.travel(np.arange(min(problem.size, 50))[:, None], np.arange(problem.size))
    trips, service = trips[(trips > 0) & np.isfinite(trips)], problem.service_times[problem.service_times > 0]
    if len(trips) and len(service) and not is_unit_known:
        trip, visit = float(np.median(trips)), float(np.median(service))
        if not 1 / 50 < trip / visit < 8:
            warn(
                f"{path}: a usual trip takes {trip:g} and a usual visit {visit:g}. Are their units the same? "
                "If not, name them: the matrix's in its corner cell, and the visits' in their heading."
            )


def warn_of_odd_positions(draft: Draft) -> None:
    """Of points far from the others that were not geocoded, or that would be near if lat and lon were swapped."""
    if draft.metric != "great_circle" or draft.coordinates is None:
        return
    places, distance = draft.coordinates, METRICS["great_circle"]
    is_zero = (places == 0).all(axis=1)
    known = places[np.isfinite(places).all(axis=1) & ~is_zero]
    if not len(known):
        return
    centre = known[distance(known, np.median(known, axis=0)).argmin()]
    apart, if_swapped = distance(places, centre), distance(places[:, ::-1], centre)
    is_far = apart > max(100.0, 10 * float(np.quantile(distance(known, centre), 0.5, method="lower")))
    for is_odd, remark in (
        (is_zero & is_far, "lies at 0, 0, so it was probably not geocoded"),
        (
            is_far & (if_swapped < apart / 10) & ~is_zero,
            "looks swapped: it would be near the others with lat and lon exchanged",
        ),
    ):
        if rows := np.flatnonzero(is_odd).tolist():
            warn(f"{draft.source.path}: {listing(f'{str(draft.ids[row])!r}' for row in rows)} {remark}.")
