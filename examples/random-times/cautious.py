"""Plans for the mean times, with a share of the time to spare."""

from typing import Any

from variant import Instance, as_problem

from solver import solve


def with_margin(instance: Instance, seed: int, time_limit: float, margin: float = 0.1) -> dict[str, Any]:
    result = solve(as_problem(instance, margin), seed=seed, time_limit=time_limit)
    return {"solution": result.routes, "metrics": {"stops": len(result.routes[0])}}
