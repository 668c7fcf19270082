"""The sea as areas, from OpenStreetMap's coastlines, which have the water on their right."""

from itertools import pairwise

import numpy as np

from solver.model.arrays import Floats
from solver.roads.router import Box


def sea_areas(coast: list[Floats], box: Box) -> list[Floats]:
    """Rings within the box, to be filled by the even-odd rule. None at all if the coast is broken within the box."""
    low, high = np.array(box[:2]), np.array(box[2:])
    corners = np.array([low, [box.north, box.west], high, [box.south, box.east]])  # clockwise

    def position(point: Floats) -> float:
        """On the nearest edge, clockwise from the south-west corner, from 0 to 4."""
        north, east = np.clip((point - low) / (high - low), 0, 1)
        return float((north, 1 + east, 3 - north, 4 - east)[np.argmin([east, 1 - north, 1 - east, north])]) % 4

    def on_edge(place: float) -> Floats:
        side, share = divmod(place, 1)
        return np.asarray(corners[int(side)] * (1 - share) + corners[(int(side) + 1) % 4] * share)

    islands, pieces = [], []
    for line in _joined(coast):
        is_inside = np.asarray(((line > low) & (line < high)).all(axis=1))
        if (line[0] == line[-1]).all():
            if is_inside.all():
                islands.append(line)
                continue
            order = (np.arange(len(line)) + is_inside.argmin()) % (len(line) - 1)  # begin and end outside the box
            line, is_inside = line[order], is_inside[order]
        for first, last in np.flatnonzero(np.diff(is_inside, prepend=False, append=False)).reshape(-1, 2):
            piece = np.clip(line[max(first - 1, 0) : last + 1], low, high)
            pieces.append(np.vstack([on_edge(position(piece[0])), piece, on_edge(position(piece[-1]))]))
    ends = sorted((position(piece[side]), side) for piece in pieces for side in (0, -1))
    if any(one[1] == other[1] for one, other in pairwise(ends)):
        return []
    rings = [corners] if islands and not pieces else []
    while pieces:
        ring = [pieces.pop()]
        while True:  # from where the coast leaves the box, the water's edge follows the box clockwise
            left = position(ring[-1][-1])
            distances = [(position(piece[0]) - left) % 4 for piece in (ring[0], *pieces)]
            nearest = int(np.argmin(distances))
            ring += [corners[corner % 4][None] for corner in range(int(left) + 1, int(left + distances[nearest]) + 1)]
            if not nearest:
                break
            ring.append(pieces.pop(nearest - 1))
        rings.append(np.vstack(ring))
    return rings + islands


def _joined(lines: list[Floats]) -> list[Floats]:
    by_start = {tuple(line[0]): line for line in lines}
    ends, joined = {tuple(line[-1]) for line in lines}, []
    for start in sorted(by_start, key=ends.__contains__):  # open chains first, from their beginnings
        chain = []
        while start in by_start:
            chain.append(by_start.pop(start))
            start = tuple(chain[-1][-1])
        joined += [np.vstack(chain)] if chain else []
    return joined
