"""Time windows, of which a point may have several."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.errors import InputError
from solver.model import validation
from solver.model.arrays import Floats, Window
from solver.model.sizes import MAX_WINDOWS

ALWAYS = (-math.inf, math.inf)


@dataclass(frozen=True, eq=False)
class Windows:
    """`outline` has each point's first opening and last closing. `several` lists those without exactly one window."""

    outline: Floats
    several: dict[int, tuple[Window, ...]]

    def of(self, row: int) -> tuple[Window, ...]:
        """In rising order, and without overlaps."""
        return self.several[row] if row in self.several else (tuple(self.outline[row].tolist()),)

    def as_given(self) -> Floats | list[Any]:
        """What `windows_from` reads back: an array if that will do, and else values that JSON can hold."""
        if not self.several:
            return self.outline
        return [
            [[end if math.isfinite(end) else None for end in pair] for pair in self.of(row)]
            for row in range(len(self.outline))
        ]


def windows_from(name: str, entries: Iterable[Any] | None, size: int) -> Windows | None:
    """An entry is a pair or a list of pairs. None, for an entry or either side, is no limit. No limits give None."""
    if entries is None:
        return None
    pairs, several = [], dict[int, tuple[Window, ...]]()
    for row, entry in enumerate(entries):
        if (
            isinstance(entry, Sequence | np.ndarray)
            and not isinstance(entry, str)
            and (not len(entry) or np.ndim(entry[0]))
        ):
            given = [(first, last) for first, last in _limits(name, entry, len(entry)).tolist()] if len(entry) else []
            swapped = [pair for pair in given if pair[0] > pair[1]]  # kept, for the complaint that names the point
            ranges = tuple(swapped[:1]) or merged(given)
            several |= {row: ranges} if len(ranges) != 1 else {}
            entry = (ranges[0][0], ranges[-1][1]) if ranges else None
        pairs.append((None, None) if entry is None else entry)
    if sum(map(len, several.values())) + size > MAX_WINDOWS:
        raise InputError(f"{name} has more than the limit of {MAX_WINDOWS:,} windows. Plan fewer days at once.")
    outline = _limits(name, pairs, size)
    return None if (outline == ALWAYS).all() and not several else Windows(outline, several)


def merged(ranges: Iterable[Window]) -> tuple[Window, ...]:
    result: list[Window] = []
    for first, last in sorted(ranges):
        if result and first <= result[-1][1]:
            result[-1] = (result[-1][0], max(last, result[-1][1]))
        else:
            result.append((first, last))
    return tuple(result)


def windows_for_starts(starts: Windows | None, hours: Windows | None, service_times: Floats) -> Windows | None:
    """When a visit may start, if it must start within `starts` and lie wholly within `hours`.

    A point at which no visit fits has no window, and its outline is reversed.
    """
    if hours is None:
        return starts
    outline, several = hours.outline.copy(), dict[int, tuple[Window, ...]]()
    outline[:, 1] -= service_times
    if starts is not None:
        outline[:, 0] = np.maximum(outline[:, 0], starts.outline[:, 0])
        outline[:, 1] = np.minimum(outline[:, 1], starts.outline[:, 1])
    for row in sorted({*hours.several, *(starts.several if starts else ())}):
        overlaps = [
            (max(opens, earliest), min(closes - float(service_times[row]), latest))
            for opens, closes in hours.of(row)
            for earliest, latest in (starts.of(row) if starts else [ALWAYS])
        ]
        fitting = merged(pair for pair in overlaps if pair[0] <= pair[1])
        outline[row] = (fitting[0][0], fitting[-1][1]) if fitting else overlaps[0] if overlaps else ALWAYS
        several |= {row: fitting} if len(fitting) != 1 else {}
    outline.flags.writeable = False
    return Windows(outline, several)


def _limits(name: str, pairs: Any, size: int) -> Floats:
    given = validation.array(name, pairs, (size, 2))
    return validation.array(name, np.where(np.isnan(given), ALWAYS, given))
