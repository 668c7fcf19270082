"""The kept routes that pass a best-known score, verified without floating point and without the checker."""

import json
from collections import Counter
from fractions import Fraction
from itertools import pairwise
from math import isqrt

import pytest

from runner.datasets.catalog import benchmarks
from solver import check, read
from tests.support import ROOT

RECORDS = sorted((ROOT / "records").glob("*/*.json"))


def exact(number):
    """The decimal that the file has, which is the shortest one that gives this float."""
    return Fraction(repr(float(number)))


def root_rounded_up(square):
    root = isqrt(int(square))
    return root + (root * root < square)


def trip_at_most(problem, origin, target):
    if problem.matrix is not None or problem.metric == "GEO":  # whole numbers, which TSPLIB defines by floats
        return exact(problem.travel(origin, target))
    square = sum((exact(a) - exact(b)) ** 2 for a, b in zip(*problem.coordinates[[origin, target]], strict=True))
    return {
        "euclidean": Fraction(root_rounded_up(square * 10**60), 10**30),
        "EUC_2D": (isqrt(int(4 * square)) + 1) // 2,
        "FLOOR_1": Fraction(isqrt(int(square * 10**2)), 10),
        "FLOOR_2": Fraction(isqrt(int(square * 10**4)), 100),
        "CEIL_2D": root_rounded_up(square),
        "ATT": root_rounded_up(square / 10),
    }[problem.metric]


@pytest.mark.parametrize(
    "path", [path for path in RECORDS if path.parent.name in ("dang", "oplib", "toptw")], ids=lambda path: path.stem
)
@pytest.mark.slow
def test_a_record_holds_in_exact_arithmetic(path, data):
    known = next(known for known in benchmarks(path.parent.name) if known.name == path.stem)
    problem, record = read(data / known.set_name / known.file_name, **known.options), json.loads(path.read_text())
    routes = [[problem.row(stop) for stop in route] for route in record["routes"]]
    stops = [stop for route in routes for stop in route]
    assert len(routes) <= problem.routes and len(stops) == len(set(stops) - {problem.start, problem.end})
    for route in routes:
        clock, windows = 0, problem.time_windows
        for origin, target in pairwise([problem.start, *route, problem.end]):
            clock += trip_at_most(problem, origin, target)
            if windows is not None and target != problem.end:
                clock = max(clock, exact(windows[target, 0]))
                assert clock <= exact(windows[target, 1])
                clock += exact(problem.service_times[target])
        assert clock <= exact(problem.vehicles[0].span)
    assert sum(map(exact, [problem.base_score, *problem.scores[stops]])) == record["score"] > known.best_known
    verdict = check(problem, record["routes"])
    assert verdict.valid and verdict.score == record["score"]


def test_the_manual_counts_the_records():
    page = (ROOT / "docs/benchmarks.md").read_text()
    assert RECORDS
    for name, count in Counter(path.parent.name for path in RECORDS).items():
        assert f"| [{name}](../records/{name}) | {count} |" in page
