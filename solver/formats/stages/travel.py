"""The stage that gives a draft its travel."""

from dataclasses import replace
from pathlib import Path

from solver.errors import InputError
from solver.formats.draft import Draft
from solver.formats.travel.matching import matched
from solver.formats.travel.matrix import read_matrix


def with_travel(draft: Draft) -> Draft:
    options, summary = draft.options, draft.source.summary
    if options.matrix is not None:
        path = Path(options.matrix)
        travel = read_matrix(path, draft, options.encoding, summary, wants_distance=options.speed is not None)
        matrix, others = matched(path, travel, draft, summary, options.pass_through)
        return replace(draft, matrix=matrix, travel_unit=travel.unit, other_places=others)
    if draft.coordinates is None and draft.matrix is None:
        raise InputError(
            f"{draft.source.path}: no x and y, or lat and lon, were found. "
            "Add them, name them with --column, or give --matrix FILE."
        )
    return draft
