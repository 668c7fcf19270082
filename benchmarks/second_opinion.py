"""The optimum of one route on Cordeau's files, by a method that shares no code with the product.

`python benchmarks/second_opinion.py data/toptw/pr12.txt`

It finds the best walk, in whole hundredths of time. A walk may repeat a stop once it has forgotten it, so its score is
an upper bound. The stops on each loop then learn to remember, until the best walk has no loop.
"""

import heapq
import sys
from fractions import Fraction
from math import isqrt
from pathlib import Path

import numpy as np
from numba import njit
from numpy.typing import NDArray

Integers = NDArray[np.int64]
MOST_REMEMBERED, MOST_MEMORIES = 62, 200_000  # at one stop


@njit()
def best_walk(trips: Integers, points: Integers, bits: Integers) -> tuple[int, list[int]]:
    """`bits[here, stop]` stands for that stop in a memory held here, and is 0 if it is forgotten here."""
    size = len(points)
    memories, scores = np.zeros((size, MOST_MEMORIES), np.int64), np.zeros((size, MOST_MEMORIES), np.int64)
    counts = np.zeros(size, np.int64)

    def is_dominated(stop: int, memory: int, score: int) -> bool:
        for index in range(counts[stop]):
            if scores[stop, index] >= score and not memories[stop, index] & ~memory:
                return True
        return False

    queue, settled, best_score, best = [(0, 0, 0, 0, -1)], [(0, -1)], 0, 0
    while queue:
        clock, loss, here, memory, parent = heapq.heappop(queue)
        if is_dominated(here, memory, -loss):
            continue
        kept = 0
        for index in range(counts[here]):  # all later walks are later, so only memory and score matter
            if scores[here, index] > -loss or memory & ~memories[here, index]:
                memories[here, kept], scores[here, kept] = memories[here, index], scores[here, index]
                kept += 1
        if kept == MOST_MEMORIES:
            raise MemoryError
        memories[here, kept], scores[here, kept], counts[here] = memory, -loss, kept + 1
        settled.append((here, parent))
        leaving = clock + points[here, 0]
        if -loss > best_score and leaving + trips[here, 0] <= points[0, 3]:
            best_score, best = -loss, len(settled) - 1
        remembered = [stop for stop in range(size) if memory & bits[here, stop]]
        for stop in range(1, size):
            start = max(leaving + trips[here, stop], points[stop, 2])
            if start <= points[stop, 3] and not memory & bits[here, stop]:
                carried = bits[stop, stop]
                for earlier in remembered:
                    carried |= bits[stop, earlier]
                if not is_dominated(stop, carried, points[stop, 1] - loss):
                    heapq.heappush(queue, (start, loss - points[stop, 1], stop, carried, len(settled) - 1))
    walk = []
    while settled[best][0]:
        walk.append(settled[best][0])
        best = settled[best][1]
    return best_score, walk[::-1]


def optimum(path: Path) -> tuple[int, list[int]]:
    rows = [list(map(Fraction, line.split())) for line in path.read_text().splitlines()[2:] if line.strip()]
    places = [(100 * row[1], 100 * row[2]) for row in rows]
    if all(x % 100 == y % 100 == 0 for x, y in places):
        sys.exit(f"{path} has whole coordinates, as Solomon's files do. Their rounding is not supported here.")
    trips = np.array([[isqrt(int((x - to_x) ** 2 + (y - to_y) ** 2)) for to_x, to_y in places] for x, y in places])
    points = np.array([[int(100 * row[3]), int(row[4]), int(100 * row[-2]), int(100 * row[-1])] for row in rows])
    bits = np.zeros_like(trips)

    def remember(here: int, stop: int) -> None:
        if not bits[here, stop]:
            if (count := int(np.count_nonzero(bits[here]))) == MOST_REMEMBERED:
                raise MemoryError
            bits[here, stop] = 1 << count

    for here in range(len(rows)):
        for stop in [here, *np.argsort(trips[here])[:6]]:
            remember(here, stop)
    while True:
        score, walk = best_walk(trips, points, bits)
        print(f"{path.stem}: at most {score}", flush=True)
        if len(set(walk)) == len(walk):
            return score, walk
        for first, stop in enumerate(walk):
            if stop in walk[first + 1 :]:
                for here in walk[first + 1 : walk.index(stop, first + 1)]:
                    remember(here, stop)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        print("Optimal:", *optimum(Path(name)))
