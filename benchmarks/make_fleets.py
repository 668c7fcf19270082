"""Writes the problems with windows, mixed fleets and loads that fleets.yaml reads."""

import json
import math
from pathlib import Path

import numpy as np

FOLDER = Path("data/fleets")


def problem(stops: int, routes: int, seed: int) -> dict[str, object]:
    """A day of 600 minutes from two depots. The fleet can serve about half of the stops."""
    random = np.random.default_rng([stops, routes, seed])
    per_route = stops / routes / 2
    side, service = 300 / per_route * math.sqrt(stops) / 1.6, 250 / per_route
    side = min(side, 250)
    points: list[dict[str, object]] = [
        {"id": name, "x": side * x, "y": side / 2, "score": 0} for name, x in (("west", 0.35), ("east", 0.65))
    ]
    for number in range(stops):
        x, y = random.uniform(0, side, 2).round(2).tolist()
        opens = int(random.integers(0, 500))
        point = {
            "id": number,
            "x": x,
            "y": y,
            "score": int(random.integers(1, 101)),
            "demand": int(random.integers(1, 20)),
        }
        point |= {
            "service_time": round(service * random.uniform(0.3, 1.7), 1),
            "earliest": opens,
            "latest": opens + int(random.integers(30, 240)),
        }
        allowed = [f"v{route}" for route in range(0, routes, 2)] if random.random() < 0.15 else None
        points.append({**point, "allowed_routes": allowed})
    fleet = [
        {
            "id": f"v{route}",
            "start": ("west", "east")[route % 2],
            "depart": 60 * (route % 3),
            "budget": (600, 480, 420)[route % 3],
            "capacity": round(per_route * (7, 12)[route // 2 % 2]),
        }
        for route in range(routes)
    ]
    return {"points": points, "fleet": fleet}


if __name__ == "__main__":
    FOLDER.mkdir(parents=True, exist_ok=True)
    cases = [
        ("fleet", stops, routes, seed) for stops in (100, 200, 500, 1000) for routes in (3, 6, 12) for seed in (1, 2)
    ]
    for name, stops, routes, seed in [*cases, ("large", 5000, 20, 1)]:
        (FOLDER / f"{name}-{stops}-m{routes}-{seed}.json").write_text(json.dumps(problem(stops, routes, seed)))
