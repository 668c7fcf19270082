"""The hybrid's improvement method: simulated annealing over ruin and recreate, with a soft budget.

It works on three copies of the tours: the `trial` that a step edits, the last `accepted` one, and the `best`.
"""

import math

from solver.kernels.annealer import Annealer, objective
from solver.kernels.compiler import entry_point, kernel
from solver.kernels.dice import uniform
from solver.kernels.pool import Pool, remember
from solver.kernels.recreate import recreate, trim
from solver.kernels.ruin import ruin
from solver.kernels.state import BUDGET, Dice, Network, Tours
from solver.kernels.tours import copy_changes, note_change, total_length
from solver.kernels.untangle import untangle


@kernel
def _review_penalties(net: Network, annealer: Annealer, accepted: Tours) -> None:
    """Steers each route's penalty so that the route is within budget for part of the time."""
    for route in range(net.routes):
        annealer.feasible_steps[route] += accepted.length[route] <= BUDGET
    annealer.steps_since_review += 1
    if annealer.steps_since_review < annealer.knob[19]:
        return
    for route in range(net.routes):
        share = annealer.feasible_steps[route] / annealer.steps_since_review
        factor = 1 + annealer.knob[20] if share == 0 else 1 + annealer.knob[26] if share < annealer.feasible_share else 1 / (1 + annealer.knob[22])
        annealer.penalty[route] = min(max(annealer.penalty[route] * factor, annealer.knob[27] * annealer.density), 1e30)
        annealer.feasible_steps[route] = 0
    annealer.steps_since_review = 0


@kernel
def _is_record(net: Network, tours: Tours, best: Tours) -> bool:
    if tours.value < best.value - net.value_tolerance:
        return False
    for route in range(net.routes):
        if tours.length[route] > BUDGET:
            return False
    return tours.value > best.value + net.value_tolerance or total_length(net, tours) < total_length(net, best)


@kernel
def _accept(net: Network, trial: Tours, accepted: Tours) -> None:
    # The accepted copy's journal lists where it differs from the best.
    for index in range(trial.changed_count):
        note_change(accepted, trial.changed[index])
    copy_changes(net, trial, trial, accepted)


@entry_point
def anneal(
    net: Network,
    annealer: Annealer,
    trial: Tours,
    accepted: Tours,
    best: Tours,
    pool: Pool,
    dice: Dice,
    steps: int,
    temperature: float,
    cooling: float,
) -> None:
    """Takes the trial as it stands, then makes steps, multiplying the temperature by `cooling` after each."""
    _accept(net, trial, accepted)
    if _is_record(net, accepted, best):
        copy_changes(net, accepted, accepted, best)
    for _ in range(steps):
        annealer.threshold = objective(net, annealer, accepted) + temperature * math.log(1.0 - uniform(dice))
        recreate(net, annealer, trial, dice, ruin(net, annealer, trial, dice))
        untangle(net, annealer, trial, accepted)
        for route in range(net.routes):
            if trial.length[route] > BUDGET and trial.length[route] != accepted.length[route]:
                trim(net, annealer, trial, dice, route)
        reached = objective(net, annealer, trial)
        if trial.value >= pool.admission and reached + annealer.knob[23] * temperature >= annealer.threshold:
            for route in range(net.routes):
                if trial.length[route] <= BUDGET and trial.length[route] != accepted.length[route]:
                    remember(net, pool, trial, route)
        is_record = _is_record(net, trial, best)
        if is_record or reached >= annealer.threshold:
            _accept(net, trial, accepted)
            if is_record:
                copy_changes(net, accepted, accepted, best)
        else:
            copy_changes(net, trial, accepted, trial)
        _review_penalties(net, annealer, accepted)
        temperature *= cooling
