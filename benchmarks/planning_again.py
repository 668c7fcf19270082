"""The visits that stay when someone falls ill in the tutorial's week: `python -m benchmarks.planning_again`."""

import warnings
from typing import Any

from solver import read, solve

WEEK: dict[str, Any] = {"fleet": "examples/team.csv", "roads": "examples/harbour.osm", "date": "2027-03-01", "days": 5}
NOW, MINUTES = "2027-03-03 11:00", (2 * 24 + 11) * 60

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    problem = read("examples/customers.csv", parking=5, **WEEK)
    for absent in ("South", "Bike"):  # only North can make some required visits
        shares = []
        for seed in range(1, 6):
            old = solve(problem, time_limit=3, seed=seed)
            rest = read("examples/customers.csv", parking=5, **WEEK, replan=old, now=NOW, absent=absent)
            new = solve(rest, time_limit=2, seed=seed)
            stays = [
                stop in new.routes[route]
                for route, rules in enumerate(problem.rules)
                for stop, leaves in zip(old.routes[route], old.leaves[route], strict=False)
                if rules.owner != absent and leaves > MINUTES
            ]
            shares.append(f"{sum(stays)} of {len(stays)}")
        print(f"Without {absent}: {', '.join(shares)}", flush=True)
