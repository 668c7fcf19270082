"""One annealing run of long routes on several cores. Each round cuts the map anew into regions that anneal apart.

Within a region, each stretch of a route is a route of its own, between two stops that stay where they are.
"""

import math
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from solver.hybrid.improvement import SPRINGS_UNTIL, STEPS_PER_CALL, Annealing, Cooling, far_skipping
from solver.routes.state import BUDGET, Network, Numbers
from solver.search.context import Context
from solver.search.lanes import side_by_side
from solver.search.network import part_of
from solver.search.reach import Rows
from solver.search.route_rules import on_grid
from solver.search.solution import Routes, Solution

LARGEST_REGION = 800  # stops; its matrix is a copy
SHORTEST_STRETCH = 6  # stops; shorter ones sit a round out
STEPS_PER_STOP = 20  # in a round
ROUNDS_PER_REPORT = 4
WHOLE_MAP_UNTIL = 0.35  # of the run
SOFTENING = 0.5  # of the springs of stretches, which pull side by side


class Stretch(NamedTuple):
    route: int
    first: int  # positions in the route with its start and end; these two stay
    last: int


def anneal_by_regions(
    annealings: list[Annealing], routes: Routes, cooling: Cooling, threads: int, without: str | None
) -> Solution:
    """A region cannot reach for a far cluster. So at first each lane anneals the whole map, and the best goes on."""
    context, net, lanes = annealings[0].context, annealings[0].context.net, len(annealings)
    seconds, openers = context.seconds_left(), annealings[: lanes if context.is_timed else 2]
    for each in openers:
        each.context = context.branch()
    openings = side_by_side(
        context, [partial(each.run, routes, cooling, until=WHOLE_MAP_UNTIL) for each in openers], threads
    )
    context.offer(max(openings))
    annealing = max(openers, key=Annealing.objective)
    annealing.context, prices = context, annealing.annealer.multiplier[: net.routes].copy()
    routes = Solution.of(net, annealing.accepted).routes
    paths = [[net.stops + index, *route, net.stops + net.routes + index] for index, route in enumerate(routes)]
    count = lanes * math.ceil(net.stops / LARGEST_REGION / lanes)
    rounds, progress, pace = 0, WHOLE_MAP_UNTIL, 0.0
    while progress + pace < SPRINGS_UNTIL and not context.must_stop:
        regions = _split(context, np.arange(net.stops), count)
        stretches = _stretches(net, paths, regions)
        free = np.setdiff1d(np.arange(net.stops), np.concatenate(paths))
        lengths = net.rules.head_start[: net.routes] + [net.travel[path[:-1], path[1:]].sum() for path in paths]
        jobs = [
            partial(
                _anneal_region,
                context.branch(),
                paths,
                own,
                np.intersect1d(free, region),
                lengths,
                prices,
                cooling,
                progress,
                without,
            )
            for own, region in zip(stretches, regions, strict=True)
            if own
        ]
        jobs.sort(key=lambda job: -sum(each.last - each.first for each in job.args[2]))
        changes = sorted((change for found in side_by_side(context, jobs, threads) for change in found), reverse=True)
        shifts = np.zeros(net.routes)
        for (route, first, last), _, price in changes:
            shifts[route] += (price - prices[route]) * (last - first) / len(paths[route])
        for (route, first, last), stops, _ in changes:
            paths[route][first + 1 : last] = stops
        prices, rounds = prices + shifts, rounds + 1
        by_clock = 1 - context.seconds_left() / seconds if context.is_timed else 0.0
        progress = max(WHOLE_MAP_UNTIL + rounds * STEPS_PER_STOP * net.stops / cooling.steps, by_clock)
        pace = (progress - WHOLE_MAP_UNTIL) / rounds
        if rounds % ROUNDS_PER_REPORT == 0:
            context.offer(context.repaired([path[1:-1] for path in paths]))
    return annealing.run([path[1:-1] for path in paths], cooling, since=min(progress, SPRINGS_UNTIL), prices=prices)


def _split(context: Context, stops: Rows, count: int) -> list[Rows]:
    """By which of two far stops is nearer, which needs no coordinates."""
    if count == 1:
        return [stops]
    travel, one = context.net.travel, context.random.choice(stops.tolist())
    other = context.random.choice(stops[np.argsort(travel[one, stops], kind="stable")][len(stops) // 2 :].tolist())
    ordered = stops[np.argsort(travel[one, stops] - travel[other, stops], kind="stable")]
    cut = len(stops) * (count // 2) // count
    return _split(context, np.sort(ordered[:cut]), count // 2) + _split(
        context, np.sort(ordered[cut:]), count - count // 2
    )


def _stretches(net: Network, paths: list[list[int]], regions: list[Rows]) -> list[list[Stretch]]:
    """Neighbouring stretches share the stop between them."""
    region_of = np.zeros(net.stops, dtype=int)
    for index, region in enumerate(regions):
        region_of[region] = index
    found: list[list[Stretch]] = [[] for _ in regions]
    for route, path in enumerate(paths):
        first = 0
        for index, run in groupby(region_of[path[1:-1]].tolist()):
            last = first + len(list(run))
            if last - first >= SHORTEST_STRETCH:
                found[index].append(Stretch(route, first, last + (last == len(path) - 2)))
            first = last
    return found


def _anneal_region(
    context: Context,
    paths: list[list[int]],
    stretches: list[Stretch],
    free: Rows,
    lengths: Numbers,
    prices: Numbers,
    cooling: Cooling,
    progress: float,
    without: str | None,
) -> list[tuple[Stretch, list[int], float]]:
    """Each stretch with its new stops, and the price of length that it came to."""
    net, owners = context.net, np.array([each.route for each in stretches])
    pieces = [paths[route][first : last + 1] for route, first, last in stretches]
    stops = np.sort(np.concatenate([free, *(piece[1:-1] for piece in pieces)]))
    part = part_of(
        net, np.concatenate([stops, [piece[0] for piece in pieces], [piece[-1] for piece in pieces]]), owners
    )
    # Each stretch aims at its share of its route's budget.
    own_lengths = np.array([net.travel[piece[:-1], piece[1:]].sum() for piece in pieces])
    head_starts = net.rules.head_start[owners]
    aims = own_lengths * (BUDGET - head_starts) / np.maximum(lengths[owners] - head_starts, 1e-9)
    direct = [net.travel[piece[0], piece[-1]] for piece in pieces]
    part.rules.head_start[: part.routes] = BUDGET - on_grid(np.maximum(aims, direct))

    annealing = Annealing(context.branch(part), without, has_long_routes=True)
    annealing.begin([np.searchsorted(stops, piece[1:-1]).tolist() for piece in pieces], cooling)
    annealer, count = annealing.annealer, part.routes
    annealer.multiplier[:count], annealer.length_price[:count], annealer.penalty[:count] = (
        prices[owners],
        prices[owners],
        0.0,
    )
    annealer.stiffness = (
        cooling.stiffness(progress) * SOFTENING / max(float(np.average(aims, weights=aims + 1e-12)), 0.05)
    )
    annealer.far_skipping = far_skipping(progress)
    for _ in range(0, STEPS_PER_STOP * part.stops, STEPS_PER_CALL):
        annealing.step(STEPS_PER_CALL, cooling, progress)
        if context.must_stop:
            break
    routes = Solution.of(part, annealing.accepted).routes
    return [
        (each, stops[route].tolist(), price)
        for each, route, price in zip(stretches, routes, annealer.multiplier[:count], strict=True)
    ]
