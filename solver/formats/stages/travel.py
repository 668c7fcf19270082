"""The stage that gives a draft its travel: from a matrix, by road, or in straight lines."""

from dataclasses import replace

import numpy as np

from solver.errors import InputError, Where, listing
from solver.formats.cells.quantities import Quantity, converted
from solver.formats.cells.units import SECONDS_IN
from solver.formats.draft import Draft
from solver.formats.files.summary import Summary
from solver.formats.stages.plausibility import ask_about_degrees, with_zeros_settled, without_lost_positions
from solver.formats.stages.roads import with_roads
from solver.formats.tables.rows import Input, input_of
from solver.formats.travel.matching import matched
from solver.formats.travel.matrix import read_matrix
from solver.model.arrays import Floats
from solver.notices import warn
from solver.roads.router import ShowProgress
from solver.wording import named


def with_travel(draft: Draft, progress: ShowProgress) -> Draft:
    options, path = draft.options, draft.source.path
    if options.roads is not None and draft.source.summary.questions and draft.metric == "great_circle":
        return _without_unplaced(_without_roads(draft))
    if options.roads is not None:
        return with_roads(_without_unplaced(draft), progress)
    rows = draft.fleet.rows if draft.fleet else ()
    for row in rows:
        if row.profile:
            raise InputError.at(
                row.place, f"a profile applies only with {named('roads')}. Give a map, or a speed for each vehicle."
            )
    if any(row.matrix for row in rows):
        return _with_own_matrices(draft, progress)
    if options.profile is not None:
        raise InputError(
            f"{path}: {named('profile')} applies only with {named('roads')}. Give a map, or a {named('speed')}."
        )
    if options.matrix is not None or draft.matrix is not None:
        if lost := [row for row in draft.unplaced if row not in draft.excluded]:
            warn(f"{draft.places[lost[0]]}: {draft.unplaced[lost[0]]}, so maps are only sketched from the matrix.")
            draft = replace(draft, coordinates=None)
        return with_zeros_settled(_with_matrix(draft, file)) if (file := input_of(options.matrix)) else draft
    if draft.coordinates is None:
        raise InputError(
            f"{path}: no x and y, or lat and lon, were found. "
            f"Add them, name them with {named('columns')}, or give {named('matrix', 'FILE')}."
        )
    ask_about_degrees(draft)
    if draft.metric == "great_circle":
        note = (
            f"Travel is in straight lines. "
            f"Roads are longer, so a plan may not hold on them: {named('roads', 'MAP')} plans by road."
        )
        draft.source.summary.state(note, is_plain=True)
    return _without_unplaced(draft)


def _without_roads(draft: Draft) -> Draft:
    """There will be no plan, and straight lines are enough to find the other questions."""
    fleet = draft.fleet and replace(draft.fleet, rows=[replace(row, profile=None) for row in draft.fleet.rows])
    return replace(draft, fleet=fleet, options=replace(draft.options, roads=None, profile=None, speed=30.0))


def _with_own_matrices(draft: Draft, progress: ShowProgress) -> Draft:
    """If every vehicle has one, the first is also the problem's."""
    assert draft.fleet is not None
    rows, options = draft.fleet.rows, draft.options
    if options.matrix is None and draft.matrix is None and all(row.matrix for row in rows):
        options = replace(options, matrix=rows[0].matrix)
    plain = replace(draft.fleet, rows=[replace(row, matrix=None) for row in rows])
    draft = with_travel(replace(draft, options=options, fleet=plain), progress)
    own = {path: _with_matrix(draft, path) for path in dict.fromkeys(row.matrix for row in rows) if path}
    if wider := [path for path, each in own.items() if len(each.ids) != len(draft.ids)]:
        raise InputError(f"{wider[0]}: to pass through its other places, every matrix must have them.")
    rows = [
        replace(
            row,
            vehicle=replace(row.vehicle, matrix=own[row.matrix].matrix, distances=_distances(own[row.matrix], draft)),
            matrix_unit=own[row.matrix].travel_unit or draft.travel_unit,
        )
        if row.matrix
        else row
        for row in rows
    ]
    return replace(draft, fleet=replace(plain, rows=rows))


def _distances(own: Draft, usual: Draft) -> Floats | None:
    """A vehicle's, in the unit that all share."""
    if own.distances is None:
        return None
    factor = converted(Quantity(1.0, own.distances_unit), usual.distance_unit, str(own.source.path), "a matrix")
    return np.multiply(own.distances, factor, dtype=np.float64)


def _with_matrix(draft: Draft, path: Input) -> Draft:
    options, summary = draft.options, draft.source.summary
    travel = read_matrix(path, draft, options.encoding, summary, wants_distance=options.speed is not None)
    matrix, others = matched(path, travel, draft, summary, bool(options.pass_through))
    if others and draft.coordinates is not None:
        warn(
            f"{draft.source.path}: some places of the matrix have no row here, so maps are only sketched. Add "
            f"them with a score of 0."
        )
    distances, unit = None, None
    if travel.distances:
        distances, unit = matched(path, travel.distances, draft, Summary(), False)[0], travel.distances.unit
        distances, unit = (distances / 1000, "km") if unit == "metres" else (distances, unit)
        summary.state(f"{path}: limits and costs count its distances{f', in {unit}' if unit else ''}.")
    elif draft.counts_distance and (travel.holds_times or travel.unit in SECONDS_IN):
        raise no_distances(path)
    draft = draft.with_points(others, None) if others else draft
    return replace(draft, matrix=matrix, travel_unit=travel.unit, distances=distances, distances_unit=unit)


def no_distances(path: Where) -> InputError:
    return InputError(
        f"{path}: this holds times, but a limit or a cost is on distance. "
        f"Give {named('matrix')} a router's reply or a list of "
        f"trips that has both times and distances, or a matrix of distances with {named('speed')}, or plan by "
        f"{named('roads')}."
    )


def _without_unplaced(draft: Draft) -> Draft:
    """A stop without a usable position is left out, unless no plan can do without it."""
    draft = without_lost_positions(draft)
    unplaced = {row: fault for row, fault in draft.unplaced.items() if row not in draft.excluded}
    needed = draft.depots | {draft.find(stop, "The required stop") for stop in draft.required}
    for row in unplaced:
        if row in needed or 2 * len(unplaced) > len(draft.ids):
            role = (
                "a start or an end"
                if row in draft.depots
                else "required"
                if row in needed
                else "like most of the stops"
            )
            raise InputError.at(
                draft.places[row],
                f"'{draft.ids[row]}' cannot be left out, as it is {role}, but "
                f"{unplaced[row].rstrip('.')}{'.' * (not unplaced[row].endswith('?'))}",
            )
    if unplaced:
        stops = (f"'{draft.ids[row]}' ({draft.places[row].line}: {fault})" for row, fault in unplaced.items())
        warn(f"{draft.source.path}: left out for want of a position: {listing(stops)}.")
    return replace(draft, excluded={**draft.excluded, **unplaced})
