"""How the options of a command go together with those of a job or a file."""

import re
from dataclasses import replace
from typing import Any

from solver.formats.fields import Form
from solver.formats.options import FIELDS, Options, several


def overridden(first: Options, other: Options) -> Options:
    """An end replaces an open end and the reverse, and a fleet a number of routes. What may be repeated adds up."""
    kept = replace(first, end=None, open_end=False) if other.end is not None or other.open_end else first
    kept = kept if other.fleet is None else replace(kept, routes=None)
    given = {name: value for name, value in vars(other).items() if value is not None}
    for name, value in given.items():
        own = getattr(first, name)
        if own is not None and FIELDS[name].form is Form.ROLES:
            given[name] = {**own, **value}
        elif own is not None and FIELDS[name].repeats and not name.startswith("break") and value != []:
            replaced = {_subject(name, each) for each in several(value)}
            given[name] = [
                *(each for each in several(own) if _subject(name, each) not in replaced),
                *several(value),
            ]
    return replace(kept, **given | _all_breaks(first, other))


def _subject(name: str, value: object) -> object:
    """What two values of an option have in common if the second replaces the first."""
    what, _, rest = (part.strip().casefold() for part in str(value).rpartition("="))
    if name in ("at_most", "at_least"):
        return what, rest.partition("/")[2].strip() or "route"
    return what if name in ("traffic", "unit") and isinstance(value, str) else str(value)


def parts_of(given: Any, are_several: bool) -> list[Any]:
    """Of the option for breaks or their windows. Two plain times are one window, unless there are several breaks."""
    if isinstance(given, str):
        return [part.strip() for part in given.split(";")]
    if not isinstance(given, list | tuple):
        return [] if given is None else [given]
    has_range = any(isinstance(each, list | tuple) or re.search(r"\w ?([-–~]|to) ?\d", str(each)) for each in given)
    return list(given) if are_several or len(given) != 2 or has_range else [given]


def _all_breaks(*both: Options) -> dict[str, Any]:
    """If each has whole breaks. One with the same window replaces the first's."""
    found: dict[str, tuple[Any, Any]] = {}
    for each in both:
        lengths = parts_of(each.break_, True)
        if not lengths or len(windows := parts_of(each.break_window, len(lengths) > 1)) != len(lengths):
            return {}
        found |= {str(window): (length, window) for length, window in zip(lengths, windows, strict=True)}
    return {name: [pair[side] for pair in found.values()] for side, name in enumerate(("break_", "break_window"))}
