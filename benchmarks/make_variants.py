"""Writes the problems that benchmarks/variants.yaml reads: `python benchmarks/make_variants.py`."""

import json
import math
from pathlib import Path

import numpy as np

FOLDER = Path("data/variants")


def problem(kind: str, size: int, routes: int) -> dict[str, object]:
    """Random stops in a square of 100, with a budget for about half of them."""
    random = np.random.default_rng([size, routes])
    places = np.vstack([(50, 50), random.uniform(0, 100, (size - 1, 2))]).round(2)
    points = [{"x": x, "y": y, "score": int(random.integers(1, 101))} for x, y in places.tolist()]
    travel = 40 * math.sqrt(size)
    if kind == "service":
        for point in points[1:]:
            point["service_time"] = int(random.integers(0, 21))
        return {"points": points, "routes": routes, "budget": round((travel + 5 * size) / routes)}
    # Each direction of each trip has its own delay, which also breaks the triangle inequality.
    matrix = np.linalg.norm(places[:, None] - places, axis=2) * random.uniform(1, 2, (size, size))
    return {
        "points": points,
        "routes": routes,
        "budget": round(1.3 * travel / routes),
        "matrix": matrix.round(2).tolist(),
    }


if __name__ == "__main__":
    FOLDER.mkdir(parents=True, exist_ok=True)
    for name in ("asymmetric", "service"):
        for count in (100, 200, 400):
            for teams in (1, 2, 3, 4):
                (FOLDER / f"{name}-{count}-m{teams}.json").write_text(json.dumps(problem(name, count, teams)))
