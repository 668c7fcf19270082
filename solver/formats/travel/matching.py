"""Travel between named places, from any kind of file, and how those places match the stops."""

from dataclasses import dataclass

import numpy as np

from solver.errors import InputError, Where, listing
from solver.formats.draft import Draft
from solver.formats.files.summary import Summary
from solver.model.arrays import Floats
from solver.model.sizes import refuse_large_for

FORBIDDEN = frozenset(
    {"", "inf", "+inf", "infinity", "∞", "-", "–", "x", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "nil"}
)


@dataclass(frozen=True)
class Travel:
    """Without names, rows and columns are in the order of the stops."""

    matrix: Floats
    unit: str | None = None
    origins: list[str] | None = None
    targets: list[str] | None = None
    holds_times: bool = False  # where a heading says so, but names no unit
    distances: "Travel | None" = None  # beside times, if the file has both and they are wanted


def matched(
    path: Where, travel: Travel, draft: Draft, summary: Summary, keeps_other_places: bool
) -> tuple[Floats, list[str]]:
    """The matrix in the order of the stops, and the names of any other places that follow them in it."""
    size, (height, width) = len(draft.ids), travel.matrix.shape
    origins, targets = travel.origins or travel.targets, travel.targets or travel.origins
    if origins is None or targets is None or _are_positions(origins, targets, draft):
        if (height, width) != (size, size):
            raise InputError(
                f"{path}: the matrix has {height} rows of {width} cells, but {size} stops call for {size} by {size}. "
                "With the stops' ids as headings, it may have more."
            )
        summary.state(
            f"{path}: its rows and columns are taken in the order of the stops.",
            is_plain=origins in (None, list(map(str, draft.ids))),
        )
        return travel.matrix, []
    for names in (origins, targets):
        if len(set(names)) < len(names):
            repeated = next(name for name in names if names.count(name) > 1)
            raise InputError(f"{path}: the matrix heading '{repeated}' is repeated. Give each place its own.")
    rows, columns = _positions(path, origins, draft, "row"), _positions(path, targets, draft, "column")
    taken = set(rows)
    others = [name for index, name in enumerate(origins) if index not in taken]
    if keeps_other_places and (others := [name for name in others if name in targets]):
        refuse_large_for("a matrix", size + len(others))
        rows, columns = rows + list(map(origins.index, others)), columns + list(map(targets.index, others))
        summary.state(f"{path}: trips may also pass through {listing(others, 4)}.")
        return travel.matrix[np.ix_(rows, columns)], others
    summary.leave_out("matrix place", others)
    return travel.matrix[np.ix_(rows, columns)], []


def _are_positions(origins: list[str], targets: list[str], draft: Draft) -> bool:
    """Headings that only count, as pandas and R write them, or that repeat a column of the stops as it stands."""
    ids = set(map(str, draft.ids))

    def only_count(names: list[str]) -> bool:
        counts = ([str(number) for number in range(first, first + len(names))] for first in (0, 1))
        is_named = any(set(column) <= set(names) for column in (ids, *draft.labels)) and (
            bool(draft.labels) or not draft.places
        )
        return names in draft.labels or (
            [name.lstrip("VX") for name in names] in counts
            and not is_named
            and (len(names) == len(ids) or not ids <= set(names) or not draft.labels)
        )

    return only_count(origins) and only_count(targets)


def _positions(path: Where, names: list[str], draft: Draft, side: str) -> list[int]:
    missing: list[str] = []
    for spelled in (str, lambda name: " ".join(name.casefold().split())):
        position = {spelled(name): index for index, name in enumerate(names)}
        for column in (list(map(str, draft.ids)), *draft.labels):
            lacking = [name for name in column if spelled(name) not in position]
            if not lacking and len(position) == len(names) and len(set(map(spelled, column))) == len(column):
                return [position[spelled(name)] for name in column]
            missing = missing or lacking
    unknown = [f"'{name}'" for name in names if name not in set(map(str, draft.ids))]
    cause = f"Its heading {listing(unknown, 3)} is not an id of the stops" if unknown else f"So a {side} is missing"
    raise InputError(f"{path}: the matrix has no {side} for {listing(missing, 4)}. {cause}.")
