"""Divides a search's steps between its population and its children, by the size of the problem and the time."""

import math
from dataclasses import dataclass

from solver.parameters import MAX_NO_IMPROVEMENT, POPULATION_SIZE, REFSET_SIZE, Parameters

STEPS_PER_SECOND = 200_000  # only for planning: the clock has the last word
STEPS_WITHOUT_TIME_LIMIT = 6_000_000  # a count, not a time, so that such runs repeat exactly
STEPS_PER_STOP = 20  # for one annealing run in a search of one second
LARGE = 400  # stops; above this, fewer and longer runs do better
POPULATION_SHARE = 0.33
FEWEST_RUNS = 5


@dataclass(frozen=True)
class Effort:
    total_steps: float
    run_steps: int  # for annealing fresh routes
    population_size: int
    refset_size: int


def plan_effort(stops: int, seconds: float, parameters: Parameters) -> Effort:
    if seconds < math.inf:
        total = max(seconds, 1e-3) * STEPS_PER_SECOND
    else:
        total = STEPS_WITHOUT_TIME_LIMIT * max(1.0, parameters.patience / MAX_NO_IMPROVEMENT)
    if seconds == math.inf and stops <= LARGE:
        steps = 1.5 * STEPS_PER_STOP * stops
        population_size, refset_size = parameters.sizes()
    else:
        steps = STEPS_PER_STOP * stops * (total / STEPS_PER_SECOND) ** 0.3 * max(1.0, stops / LARGE)
        runs = total / steps
        if runs < FEWEST_RUNS:  # a quick first solution, then one run that takes nearly all the time
            steps = 0.9 * total
        usual_size = min(max(round(POPULATION_SHARE * runs), 2), POPULATION_SIZE)
        population_size = parameters.population_size or max(usual_size, parameters.refset_size or 0)
        usual_size = min(max(round(0.6 * math.sqrt(runs)), 2), REFSET_SIZE, population_size)
        refset_size = parameters.refset_size or usual_size
    if population_size > 2:
        steps = min(steps, 1.3 * POPULATION_SHARE * total / population_size)
    return Effort(total, max(int(steps), 50), population_size, refset_size)
