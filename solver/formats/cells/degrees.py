"""Latitudes and longitudes with minutes, seconds or a hemisphere."""

import re

from solver.formats.cells.numbers import narrow

_NUMBER = r"\d+(?:[.,]\d+)?"
_SECONDS = rf"({_NUMBER})\s*(?:[\"″”]|['′’]{{2}})?"
_MINUTES = rf"({_NUMBER})\s*(?:['′’: ]\s*(?:{_SECONDS})?)?"
_ANGLE = rf"([+-]?)({_NUMBER})\s*(?:(?:[°º˚:d ]|deg)\s*(?:{_MINUTES})?)?"
_DEGREES = re.compile(rf"([nsew]?)\s*{_ANGLE}\s*([nsew]?)")
_HEMISPHERES = {"lat": "ns", "lon": "ew"}


def degrees_in(cell: str, axis: str) -> float | None:
    """Of a cell such as 52°05'24"N, N 52 5.4 or 33.86 S. None if it is no angle on this axis."""
    if not (match := _DEGREES.fullmatch(narrow(cell).lower().replace("\u2212", "-"))):
        return None
    before, sign, *parts, after = match.groups()
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    side = before + after
    is_sound = len(side) <= 1 and side in _HEMISPHERES[axis] and not (sign == "-" and side in ("n", "e"))
    if not is_sound or max(minutes, seconds) > 60 or (parts[1] and not degrees.is_integer()):
        return None
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if sign == "-" or side in ("s", "w") else 1)


def degree_pair(cell: str) -> tuple[float, float] | None:
    """A latitude and a longitude in one cell."""
    text = narrow(cell).strip("()[] ")
    cuts = [*re.finditer(r"\s*;\s*|,\s+", text), *re.finditer(r"(?<=[NS])[\s,]*|\s+(?=[EW]\s*\d)|,", text)]
    for cut in cuts + ([*re.finditer(r"\s+", text)] if len(text.split()) == 2 else []):
        latitude, longitude = degrees_in(text[: cut.start()], "lat"), degrees_in(text[cut.end() :], "lon")
        if latitude is not None and longitude is not None:
            return latitude, longitude
    return None
