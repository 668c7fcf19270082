"""Writes the problems with two loads, groups and reloading that the files rules-*.yaml read."""

from pathlib import Path

import numpy as np

from solver import Limit, Problem, Vehicle
from solver.formats import problem_text

FOLDER = Path("data/rules")


def problem(rule: str, stops: int, routes: int) -> Problem:
    """Days of 480 minutes, with a window for each stop. The fleet can serve under half of the stops."""
    random = np.random.default_rng([stops, routes])
    opens, share = random.integers(0, 400, stops), stops / routes / 2.5
    weights, volumes = np.pad(random.integers(1, 20, (2, stops)), ((0, 0), (1, 0)))
    limits, fleet = None, [Vehicle(route) for route in range(routes)]
    if rule == "loads":  # vans and cargo bicycles
        limits = [Limit("weight", weights, at_most=11 * share), Limit("volume", volumes, at_most=9 * share)]
        fleet[1::2] = [Vehicle(each.id, speed=25, limits={"weight": 5 * share}) for each in fleet[1::2]]
    return Problem(
        coordinates=[(20, 20), *random.uniform(0, 40, (stops, 2)).round(2)],
        scores=[0, *random.integers(1, 101, stops)],
        service_times=[0, *(200 / share * random.uniform(0.3, 1.7, stops)).round(1)],
        time_windows=[None, *zip(opens, opens + random.integers(60, 240, stops), strict=True)],
        budget=480,
        speed=50,
        fleet=fleet,
        limits=limits,
        one_of=[None, *random.integers(0, stops // 2, stops).astype(str)] if rule == "groups" else None,
        demands=weights if rule == "reloads" else None,
        capacity=round(3 * share) if rule == "reloads" else None,
        reload=0 if rule == "reloads" else None,
        reload_time=15 if rule == "reloads" else None,
    )


if __name__ == "__main__":
    FOLDER.mkdir(parents=True, exist_ok=True)
    for rule in ("loads", "groups", "reloads"):
        for size in ((60, 2), (100, 2), (150, 4), (200, 4), (300, 6), (500, 8)):
            (FOLDER / f"{rule}-{size[0]}.json").write_text(problem_text(problem(rule, *size), ".json"))
