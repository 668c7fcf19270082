"""Improves a large plan part by part (POPMUSIC, after Taillard and Voss).

A part is a few routes, or segments of routes, with the unvisited stops near them. `decomposition` takes its parts from
the network, and `large` builds them from coordinates. The parts of a round share no stop, so threads take them at once.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from solver.hybrid.improvement import Annealing
from solver.hybrid.knapsack import Prices
from solver.search.context import Context
from solver.search.control import Control
from solver.search.solution import Routes, Solution
from solver.search.threads import in_parallel

Part = TypeVar("Part")
Improved = TypeVar("Improved")


@dataclass(frozen=True)
class Effort:
    off: frozenset[str]
    steps_per_stop: float
    temperature: float
    leniency: float = 0.0  # in mean scores: the temperature at which a loss is accepted
    prices: Prices | None = None


def improve_parts(
    control: Control, parts: Sequence[Part], improve: Callable[[Part, Control], Improved], threads: int
) -> list[Improved]:
    """Each has its own random stream, so the result does not depend on the threads."""
    return in_parallel(control, [partial(improve, part, control.for_thread()) for part in parts], threads)


def annealed(part: Context, initial: Routes, effort: Effort, has_long_routes: bool = False) -> Solution:
    """The best routes that were seen, or by chance the last ones, if they lose little."""
    part.offer(part.repaired(initial))
    annealing, value = Annealing(part, effort.off, None, has_long_routes, effort.prices), part.best.value
    part.offer(annealing.improve(initial, max(int(effort.steps_per_stop * part.net.stops), 1), effort.temperature))
    if effort.leniency and part.best.value <= value + part.net.value_tolerance:
        last = annealing.repaired()
        if value - last.value <= effort.leniency * annealing.mean_score * part.random.expovariate(1.0):
            return last
    return part.best
