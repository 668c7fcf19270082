"""Random numbers (SplitMix64) with explicit state, so that a seed gives the same stream everywhere."""

import numpy as np

from solver.compiling.compiler import inlined
from solver.routes.state import Rng


@inlined
def uniform(rng: Rng) -> float:
    """The next number of the stream, from 0 to just under 1."""
    rng.state += np.uint64(0x9E3779B97F4A7C15)
    bits = rng.state
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inlined
def below(rng: Rng, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(uniform(rng) * count)


@inlined
def chance(rng: Rng, probability: float) -> bool:
    """True with this probability."""
    return uniform(rng) < probability
