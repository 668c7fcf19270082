"""The first half of a step: cut stops out, and gather the candidates to put in."""

import math

from solver.kernels.annealer import Annealer
from solver.kernels.compiler import inlined, kernel
from solver.kernels.dice import below, chance, uniform
from solver.kernels.state import BUDGET, NOWHERE, Dice, Network, Tours
from solver.kernels.tours import end_of, is_visited, remove, reverse, start_of, swap_tails


@inlined
def nominate(annealer: Annealer, stop: int) -> None:
    annealer.candidates[annealer.candidate_count] = stop
    annealer.candidate_count += not annealer.is_candidate[stop]
    annealer.is_candidate[stop] = True


@inlined
def _note_gap(annealer: Annealer, node: int) -> None:
    annealer.gaps[annealer.gap_count] = node
    annealer.gap_count += 1


@kernel
def _cut_string(net: Network, annealer: Annealer, tours: Tours, dice: Dice, through: int) -> None:
    size = 1 + int(annealer.knob[0] * uniform(dice) * uniform(dice))
    stop = through
    for _ in range(below(dice, size)):
        if tours.before[stop] < net.stops:
            stop = tours.before[stop]
    _note_gap(annealer, tours.before[stop])
    for _ in range(size):
        if stop >= net.stops:
            break
        following = tours.after[stop]
        remove(net, tours, stop)
        nominate(annealer, stop)
        stop = following


@kernel
def _visited_stop_towards(net: Network, tours: Tours, dice: Dice, centre: int) -> int:
    """The nearest visited stop of a sample, for a centre that has none among its neighbours."""
    nearest, least = NOWHERE, math.inf
    for _ in range(32):
        stop = below(dice, net.stops)
        if is_visited(tours, stop) and net.travel[centre, stop] < least:
            nearest, least = stop, net.travel[centre, stop]
    return nearest


@kernel
def _ruin_around(net: Network, annealer: Annealer, tours: Tours, dice: Dice, centre: int) -> None:
    wanted = int(annealer.knob[2] * uniform(dice)) + 1
    for index in range(min(net.neighbours.shape[1], int(annealer.knob[3] * wanted))):
        stop = net.neighbours[centre, index]
        if not is_visited(tours, stop) and wanted > 0:
            nominate(annealer, stop)
            wanted -= 1

    for route in range(net.routes):
        annealer.was_cut[route] = False
    strings, cut = 1 + int(annealer.knob[1] * uniform(dice)), 0
    for index in range(net.neighbours.shape[1]):
        stop = net.neighbours[centre, index]
        if is_visited(tours, stop) and (not annealer.was_cut[tours.route[stop]] or chance(dice, annealer.knob[4])):
            annealer.was_cut[tours.route[stop]] = True
            _cut_string(net, annealer, tours, dice, stop)
            cut += 1
            if cut == strings:
                break
        if cut > 0 and index > annealer.knob[24]:
            break
    if cut == 0:
        stop = _visited_stop_towards(net, tours, dice, centre)
        if stop != NOWHERE:
            _cut_string(net, annealer, tours, dice, stop)


@kernel
def _swap_tails_near(net: Network, annealer: Annealer, tours: Tours, dice: Dice, centre: int) -> None:
    one = NOWHERE
    for index in range(net.neighbours.shape[1]):
        other = net.neighbours[centre, index]
        if not is_visited(tours, other):
            continue
        if one == NOWHERE:
            one = other
        elif tours.route[other] != tours.route[one]:
            start, end = start_of(net, tours.route[other]), end_of(net, tours.route[other])
            # The swap walks both routes, so long ones take it less often.
            if not chance(dice, 100.0 / tours.rank[end]):
                return
            if net.symmetric and net.travel[start, end] < 0.2 * BUDGET and chance(dice, 0.5):
                reverse(net, tours, tours.after[start], tours.before[end])
            if chance(dice, 0.5):
                swap_tails(net, tours, one, tours.before[other])
            else:
                swap_tails(net, tours, tours.before[one], other)
            return


@kernel
def ruin(net: Network, annealer: Annealer, tours: Tours, dice: Dice) -> int:
    """Ruins the tours around one or two centres, and returns the first."""
    annealer.candidate_count = annealer.gap_count = 0
    centre = annealer.focus[below(dice, annealer.focus_count)]
    if net.routes > 1 and chance(dice, annealer.knob[5]):
        _swap_tails_near(net, annealer, tours, dice, centre)
    _ruin_around(net, annealer, tours, dice, centre)
    if chance(dice, annealer.knob[6]):
        _ruin_around(net, annealer, tours, dice, below(dice, net.stops))
    for _ in range(int(annealer.knob[7] + uniform(dice))):
        stop = below(dice, net.stops)
        if not is_visited(tours, stop):
            nominate(annealer, stop)
    _note_gap(annealer, start_of(net, below(dice, net.routes)))  # so that an empty route can open
    return int(centre)
