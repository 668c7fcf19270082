"""One second against an upper bound, with traffic, a free departure and a cost of time.

`python -m benchmarks.priced_traffic` takes the first 25 customers of each of Solomon's 56 files. There are three
classes of road and five periods, as in Ichoua, Gendreau and Potvin (2003). The bound shares no code with the solver.
"""

from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

import numpy as np

from runner.datasets.sources import Supply
from runner.experiment.instances import benchmarks_matching
from solver import Problem, Traffic, solve
from solver.model.arrays import Floats, Rows

POINTS, DEPARTURES, MOST_LABELS = 26, 1000, 60_000
EDGES = np.array([0, 0.2, 0.3, 0.7, 0.8, 1])  # of the periods, as shares of the day
SPEEDS = np.array([[1.5, 1, 1.67, 1.17, 1.33], [1.17, 0.67, 1.33, 0.83, 1], [1, 0.33, 0.67, 0.5, 0.83]])


class Case(NamedTuple):
    distances: Floats
    road_classes: Rows
    scores: Floats
    service: Floats
    opens: Floats
    closes: Floats  # the first is the end of the day
    time_cost: float


def case_from(source: Problem, seed: int) -> Case:
    """A whole day costs half of what the stops that fit in it would bring."""
    places, scores = np.array(source.coordinates)[:POINTS], np.array(source.scores)[:POINTS]
    day, service = source.budget, np.array(source.service_times)[:POINTS]
    opens, closes = np.array([(0, day), *np.array(source.time_windows)[1:POINTS]]).T
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    classes = np.random.default_rng(seed).integers(0, len(SPEEDS), distances.shape)
    fitting = min(day / (service.max() + distances.mean() / 2), POINTS - 1)
    return Case(distances, classes, scores, service, opens, closes, fitting * scores[1:].mean() / day / 2)


def problem_of(case: Case) -> Problem:
    day = case.closes[0]
    tables = [case.distances / speeds[case.road_classes] for speeds in SPEEDS.T]
    return Problem(
        matrix=tables[0],
        traffic=[Traffic(day * EDGES[at], day * EDGES[at + 1], matrix=tables[at]) for at in range(1, len(tables))],
        scores=case.scores,
        service_times=case.service,
        time_windows=list(zip(case.opens, case.closes, strict=True)),
        budget=day,
        depart=(0, day),
        time_cost=case.time_cost,
    )


def starts_after(case: Case, origin: int, leave: Floats) -> Floats:
    """By point and departure: when a visit there starts next, or inf if it would be late."""
    edges, starts = case.closes[0] * EDGES, np.empty((POINTS, len(leave)))
    for road_class, speeds in enumerate(SPEEDS):
        covered = np.concatenate([[0], np.cumsum(np.diff(edges) * speeds)])  # by a vehicle that drives all day
        targets = case.road_classes[origin] == road_class
        goals = np.interp(leave, edges, covered, right=np.inf) + case.distances[origin, targets, None]
        starts[targets] = np.interp(goals, covered, edges, right=np.inf)
    return np.where(starts <= case.closes[:, None] + 1e-9, np.maximum(starts, case.opens[:, None]), np.inf)


def upper_bound(case: Case) -> float | None:
    """By labelling, for all departures of a grid at once. It is None if that takes too many labels.

    A route that leaves between two of them can leave at the earlier one, and is back no later.
    """
    departures, step = np.linspace(0, case.closes[0], DEPARTURES, endpoint=False, retstep=True)
    # By the number of closed stops, then by the last point and the closed stops, then by score: when it can leave
    layers = [defaultdict[tuple[int, int], dict[float, Floats]](dict) for _ in range(POINTS + 1)]
    layers[0][0, 0][0.0], best, labels = departures, 0.0, 0
    for layer in layers:
        while layer:
            (last, closed), by_score = layer.popitem()
            soonest = np.full(DEPARTURES, np.inf)
            for score in sorted(by_score, reverse=True):
                leave = np.where(by_score[score] < soonest, by_score[score], np.inf)
                soonest = np.minimum(soonest, leave)
                if leave.min() == np.inf:
                    continue
                starts = starts_after(case, last, leave)
                best = max(best, score - case.time_cost * (starts[0] - departures).min())
                for stop in range(1, POINTS):
                    if not closed >> stop & 1 and starts[stop].min() < np.inf:
                        onward, total = starts[stop] + case.service[stop], score + case.scores[stop]
                        now_closed = (
                            closed | 1 << stop | sum(1 << int(at) for at in np.flatnonzero(case.closes < onward.min()))
                        )
                        known = layers[now_closed.bit_count()][stop, now_closed]
                        labels += total not in known
                        known[total] = np.minimum(known.get(total, onward), onward)
                if labels > MOST_LABELS:
                    return None
    return float(best + case.time_cost * step)


if __name__ == "__main__":
    gaps = defaultdict[str, list[float]](list)
    for seed, benchmark in enumerate(benchmarks_matching("toptw/[cr]*-m1")):
        if source := Supply().get(benchmark):
            case = case_from(source, seed)
            problem, bound = problem_of(case), upper_bound(case)
            reference = solve(problem, time_limit=10, seed=2).score if bound is None else bound
            score, kind = solve(problem, time_limit=1).score, "ten seconds" if bound is None else "the bound"
            gaps[kind].append(100 * (1 - score / reference))
            print(f"{benchmark.name:10} {score:8.2f} {reference:8.2f} {gaps[kind][-1]:6.2f}% below {kind}", flush=True)
    for kind, each in gaps.items():
        print(f"{len(each)} against {kind}: the mean gap is {fmean(each):.3f}%, and the worst {max(each):.3f}%")
