"""Random numbers (SplitMix64) with explicit state, so that a seed gives the same stream everywhere."""

import numpy as np

from solver.compiling.compiler import inlined
from solver.routes.state import Dice


@inlined
def uniform(dice: Dice) -> float:
    dice.state += np.uint64(0x9E3779B97F4A7C15)
    bits = dice.state
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inlined
def below(dice: Dice, count: int) -> int:
    return int(uniform(dice) * count)


@inlined
def chance(dice: Dice, probability: float) -> bool:
    return uniform(dice) < probability
