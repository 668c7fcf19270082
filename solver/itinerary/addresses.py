"""Where a point is, for a calendar or for navigating to it."""

import math
import re

from solver.model.problem import Problem

_ADDRESS = re.compile(
    r"\b(\w*ad+ress?e?s?|anschrift|street|stra(ss|ß)e|direcci[oó]n|indirizzo|"
    r"city|town|post(al)? ?code|zip( ?code)?|plz)\d?\b"
)
_NOT_POSTAL = re.compile(
    r"mail|\b(ip|web|mac|url|internet|billing|invoice|notes?|remarks?|comments?|type|id|checked|verified)\b"
)
_TRAVEL_MODES = {"car": "driving", "bicycle": "bicycling", "foot": "walking"}  # as Google's links name them


def _is_postal(heading: str) -> bool:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", heading).lower()
    return bool(_ADDRESS.search(words) and not _NOT_POSTAL.search(words))


def position_of(problem: Problem, row: int) -> tuple[float, float] | None:
    """Its latitude and longitude."""
    places = problem.coordinates
    if problem.metric != "great_circle" or places is None or not math.isfinite(places[row, 0]):
        return None
    return float(places[row, 0]), (float(places[row, 1]) + 180) % 360 - 180


def location_of(problem: Problem, row: int, name: str) -> str:
    """Its address if one is shown, and else its position or its name."""
    details, place = problem.details.items(), position_of(problem, row)
    addresses = [
        texts[row] for heading, texts in details if _is_postal(heading) and texts[row] and "@" not in texts[row]
    ]
    return ", ".join(addresses) or (f"{place[0]:.6f}, {place[1]:.6f}" if place else name)


def link_to(problem: Problem, row: int, route: int) -> str:
    """For navigating to it, or nothing."""
    if (place := position_of(problem, row)) is None:
        return ""
    profiles = problem.origin.profiles
    mode = f"&travelmode={_TRAVEL_MODES[profiles[route]]}" if profiles else ""
    return f"https://www.google.com/maps/dir/?api=1&destination={place[0]:.6f}%2C{place[1]:.6f}{mode}"
