"""The three kinds of problem that kernels are compiled for.

The classic problem and the one with one window for each stop are the benchmarks' problems, so each has code of its
own. Every other constraint belongs to the general kind, which looks at run time at what its network has.
"""

from enum import IntEnum


class Kind(IntEnum):
    CLASSIC = 0
    ONE_WINDOW = 1
    GENERAL = 2


# In a kernel these are constants, of which one is true. Numba drops the branches that they rule out.
CLASSIC: bool = False
ONE_WINDOW: bool = False
GENERAL: bool = False
TIMED: bool = False  # whether the kind may have windows: either of the last two


def flags_of(kind: int) -> dict[str, bool]:
    return {each.name: each == kind for each in Kind} | {"TIMED": kind != Kind.CLASSIC}
