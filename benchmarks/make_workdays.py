"""Writes the problems with several windows and breaks that workdays.yaml reads."""

import json
from pathlib import Path

import numpy as np

FOLDER = Path("data/workdays")
HOURS = ("9:00-17:00", "9:00-12:00, 14:00-18:00", "8:00-10:30, 15:00-17:00", "8:00-9:30, 11:00-12:30, 15:00-16:00")


def problem(stops: int, routes: int, seed: int) -> dict[str, object]:
    """A day from 8:00 to 17:00 with a lunch break. The routes can serve about half of the stops."""
    random = np.random.default_rng([stops, routes, seed])
    service = 700 * routes / stops
    points: list[dict[str, object]] = [{"id": "depot", "x": 30, "y": 30, "score": 0}]
    for number in range(stops):
        x, y = random.uniform(0, 60, 2).round(2).tolist()
        first, second = int(random.integers(8, 12)), int(random.integers(13, 16))
        hours = (*HOURS, f"{first}:00-{first + 1}:30, {second}:00-{second + 1}:30")[random.integers(len(HOURS) + 1)]
        score, minutes = int(random.integers(1, 101)), round(service * random.uniform(0.3, 1.7), 1)
        points.append({"id": number, "x": x, "y": y, "score": score, "service_time": minutes, "hours": hours})
    day = {"depart": "8:00", "budget": 540, "break": 45, "break_window": "11:30-13:30"}
    return {"points": points, "routes": routes, "speed": 60, **day}


if __name__ == "__main__":
    FOLDER.mkdir(parents=True, exist_ok=True)
    for stops, routes in ((80, 2), (120, 3), (200, 4), (300, 6), (500, 8), (1000, 12)):
        for seed in (1, 2) if stops < 500 else (1,):
            (FOLDER / f"day-{stops}-m{routes}-{seed}.json").write_text(json.dumps(problem(stops, routes, seed)))
