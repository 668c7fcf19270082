"""The headings that people write above a table of stops."""

import re
import shlex
from difflib import get_close_matches

from solver.formats.cells.clock import clock_minutes, is_moment, split_range
from solver.formats.cells.numbers import is_amount
from solver.formats.cells.units import seconds_in, unit_in, words_of
from solver.formats.tables.roles import Role, Test
from solver.formats.tables.table import column_name

ANSWERS = dict.fromkeys(
    ["yes", "y", "true", "1", "1.0", "x", "✓", "✔", "ja", "oui", "si", "sí", "wahr", "required", "mandatory", "must"],
    True,
)
ANSWERS |= dict.fromkeys(["no", "n", "false", "0", "0.0", "", "-", "nein", "non", "falsch", "optional"], False)
WKT_POINT = re.compile(r"(?:SRID=(\d+);)?\s*POINT\s*Z?M?\s*\(\s*(\S+)\s+([^\s)]+)[^)]*\)", re.IGNORECASE)
PAIR = re.compile(r"[(\[]?\s*(-?\d+(?:\.\d+)?)\s*[,; ]\s*(-?\d+(?:\.\d+)?)\s*[)\]]?")
_THING = (
    "(place|stop|customer|cust|client|location|loc|site|node|point|poi|store|shop|job|order|control|waypoint|"
    "attraction|task|vertex)"
)
_WINDOW = "(tw|time_?window|window|slot|delivery_window|appointment)"


def is_duration(cell: str) -> bool:
    return is_amount(cell) or seconds_in(cell) is not None


def is_clock(cell: str) -> bool:
    return clock_minutes(cell) is not None


def _is_range(cell: str) -> bool:
    return split_range(cell) is not None


def _is_clock_range(cell: str) -> bool:
    return any(map(is_clock, split_range(cell) or ()))


def _is_answer(cell: str) -> bool:
    return cell.lower() in ANSWERS


def _has_digit(cell: str) -> bool:
    """A heading that is surely a window's gets an error for a bad cell, and is not passed over."""
    return any(map(str.isdigit, cell))


ROLES = {
    "id": Role(
        ("id",),
        f"{_THING}_?(id|no|nr|num|number|code)|identifier",
        f"no|nr|num|number|#|code|ref|fid|{_THING}",
        surely_fits=_has_digit,
        takes_the_first=True,
    ),
    "name": Role(
        ("name",),
        f"{_THING}_?name|title|label|naam|nom|nombre",
        f"{_THING}|city|town|company|venue",
        takes_the_first=True,
    ),
    "x": Role(("x",), "x_?(coord|coordinate|pos)|(coord|pos|point|utm)_?x|easting", "east", is_amount),
    "y": Role(("y",), "y_?(coord|coordinate|pos)|(coord|pos|point|utm)_?y|northing", "north", is_amount),
    "lat": Role(("lat", "latitude"), r"(\w+_)?(lat|latitude)(_dd|_wgs84)?|latitud|breitengrad", fits=is_amount),
    "lon": Role(
        ("lon", "lng", "long", "longitude"),
        r"(\w+_)?(lon|lng|long|longitude)(_dd|_wgs84)?|longitud|längengrad",
        fits=is_amount,
    ),
    "geometry": Role((), "wkt|(the_)?geom|geometry|wkt_geom", r"\w*", lambda cell: bool(WKT_POINT.fullmatch(cell))),
    "lat_lon": Role(
        (), "lat(itude)?_?(lon|lng|long|longitude)", "gps|coordinates|coords", lambda cell: bool(PAIR.fullmatch(cell))
    ),
    "score": Role(
        ("score", "prize", "profit", "reward"),
        r"points|pts|value|(\w+_)(score|prize|profit|reward|points)|scores|prizes|profits|rewards|revenue|"
        r"benefit|utility|punkte",
        r"priority|importance|rating|stars|gain|worth|bonus|sales|interest|popularity|margin|income|"
        r"\w+_(value|revenue)",
        is_amount,
    ),
    "service_time": Role(
        ("service_time", "servicetime", "service"),
        "duration|dauer|durée|service|(service|visit|visiting|stop|dwell|stay|job|task|work|handling|unload|"
        "unloading|on_?site|processing)_?(time|duration|length)"
        "|(time|minutes|mins|hours)_?(on_site|at_stop|spent|needed|required|per_visit)|(est|estimated|"
        "avg)_duration|dwell|stay",
        "visit|minutes|mins|min|on_?site",
        is_duration,
    ),
    "required": Role(
        ("required",),
        "(is_)?(required|mandatory|compulsory|obligatory)|must(_?(visit|see|do|go|serve))?",
        "essential|forced?",
        _is_answer,
    ),
    "earliest": Role(
        ("earliest",),
        f"{_WINDOW}_?(start|open|opens|from|begin|early|earliest|1|a)|(earliest|ready|early)(_?(time|start|"
        "arrival|at))?|not_before",
        "(time_|available_|arrive_)?(from|start|begin|after)(_?time)?",
        is_moment,
        is_clock,
    ),
    "latest": Role(
        ("latest",),
        f"{_WINDOW}_?(end|close|closes|to|until|late|latest|2|b)|(latest|due|late)(_?(time|date|start|arrival|"
        "by))?|deadline|not_after",
        "(time_|available_|arrive_)?(to|end|until|till|before|by)(_?time)?",
        is_moment,
        is_clock,
    ),
    "opens": Role(
        ("opens",),
        "(open|opens|opening)_?(time|at|from|hour)|opening",
        "open",
        is_moment,
        lambda cell: not _is_answer(cell),
    ),
    "closes": Role(
        ("closes",),
        "(close|closes|closing)_?(time|at|hour)|closing|open_(until|till|to)",
        "closed?",
        is_moment,
        lambda cell: not _is_answer(cell),
    ),
    "window": Role((), f"{_WINDOW}s?|time_?slot", "time|times|availability|available", _is_range, _is_clock_range),
    "hours": Role(
        (),
        "(opening|open|business|visiting|working|store|office)_?(hours|times)|öffnungszeiten",
        "hours|open|opening",
        _is_range,
    ),
    "demand": Role(
        ("demand",), "demands|load|quantity|qty", "weight|volume|pallets|parcels|packages|boxes|units|kg", is_amount
    ),
    "allowed_routes": Role(
        ("allowed_routes",),
        "(allowed|eligible|permitted|compatible)_?(routes?|vehicles?|drivers?|teams?|vans?|trucks?|"
        "technicians?)|(routes|vehicles)_allowed",
    ),
}
WINDOW_ROLES = ("earliest", "latest", "opens", "closes", "window", "hours")
_HINTS = {
    "service_time": "time|duration|minutes|mins?|hours?|hrs|secs?|seconds|service|wait|stay",
    "latest": "due|deadline|late|latest|close[sd]?|closing|until|end|to",
    "earliest": "open|opens|opening|early|earliest|ready|start|from|window|tw",
    "demand": "weight|volume|load|kg|demand|capacity|size|pallets|quantity",
}


def advice_for_unused(heading: str, cells: list[str]) -> str:
    """The advice for an unused column that may be a constraint."""

    def mostly(test: Test) -> bool:
        return sum(map(test, cells)) > len(cells) / 2

    words = words_of(heading)
    hinted = [role for role, pattern in _HINTS.items() if any(re.fullmatch(pattern, word) for word in words)]
    roles = get_close_matches(column_name(heading), ["service_time", "required", "allowed_routes"], n=1, cutoff=0.7)
    if mostly(_is_clock_range) or (hinted and mostly(lambda cell: any(split_range(cell) or ()))):
        roles = ["hours", "window"]
    elif mostly(is_clock):
        roles = ["earliest", "latest", "service_time"]
    elif mostly(lambda cell: seconds_in(cell) is not None) or (
        unit_in(heading, is_time=True) and words[-1] != "m" and mostly(is_amount)
    ):
        roles = ["service_time"]
    elif all(map(_is_answer, cells)) and any(ANSWERS[cell.lower()] or not cell[0].isdigit() for cell in cells):
        roles = ["required"]
    elif hinted and mostly(_has_digit):
        roles = hinted[:2]
    elif {"vehicle", "vehicles", "driver", "route", "routes", "technician", "skill", "skills"}.intersection(words):
        roles = ["allowed_routes"]
    options = " or ".join(f"--column {shlex.quote(f'{role}={heading}')}" for role in roles)
    return f"To use it, add {options}." if roles else ""
