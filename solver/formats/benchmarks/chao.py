"""Chao, Golden and Wasil's text format: n, m and tmax, then x, y and score for each point."""

import re

import numpy as np

from solver.errors import InputError, Where
from solver.formats.cells.numbers import NumberReader, looks_numeric
from solver.formats.draft import Draft, Source
from solver.formats.files.text import content_lines
from solver.formats.options import Options
from solver.model.sizes import refuse_oversize

KEYWORDS = ("n", "m", "tmax")


def _fields(line: str) -> list[str]:
    separator = r"[\s;]+" if re.search(r"[\w.,][\s;]+\S", line.replace(", ", ",")) else r"[\s,]+"
    return [field.strip('"') for field in re.split(separator, re.sub("[:=]", " ", line).strip(" \t;,")) if field]


def _from_header(text: str) -> list[tuple[int, list[str]]]:
    """The lines from the first that starts with a keyword or a number; those above are a title."""
    lines = [(number, fields) for number, line in content_lines(text) if (fields := _fields(line))]
    for index, (_, fields) in enumerate(lines[:10]):
        if len(fields) <= 4 and all(map(looks_numeric, fields[fields[0].lower() in KEYWORDS :])):
            return lines[index:]
    return []


def is_chao(text: str) -> bool:
    lines = _from_header(text[:10_000])
    return bool(lines) and (len(lines[0][1]) == 1 or lines[0][1][0].lower() in KEYWORDS)


def is_classic(text: str) -> bool:
    """Tsiligirides' format: the budget and the routes, then the start, the end and the stops."""
    lines = _from_header(text[:10_000])[:3]
    return [len(fields) for _, fields in lines] == [2, 3, 3] and all(
        looks_numeric(each) for _, fields in lines for each in fields
    )


def read_classic(source: Source, text: str) -> Draft:
    path = source.path
    (place, (budget, routes)), *rows = _numbered(path, text)
    refuse_oversize(len(rows))
    return _draft(source, (routes, place), (budget, place), rows, end=1)


def _numbered(path: Where, text: str) -> list[tuple[str, list[str]]]:
    """In these formats a comma or a point is always the decimal mark."""
    return [
        (f"{path}, line {number}", [field.replace(",", ".") for field in fields])
        for number, fields in _from_header(text)
    ]


def read_chao(source: Source, text: str) -> Draft:
    path = source.path
    lines = _numbered(path, text)
    if len(lines) < 3:
        raise InputError(f"{path}: the header needs three lines: n (points), m (routes) and tmax (budget).")
    numbers = NumberReader()
    header: dict[str, tuple[str, str]] = {}
    for expected, (place, fields) in zip(KEYWORDS, lines, strict=False):
        keyword = expected if len(fields) == 1 else fields[0].lower()
        if len(fields) > 2 or keyword not in KEYWORDS or keyword in header:
            raise InputError.at(place, f"expected '{expected}' and a number. The header has n, m and tmax, once each.")
        header[keyword] = (fields[-1], place)
    declared = numbers.count(*header["n"], "n")
    refuse_oversize(declared)

    rows = lines[3:]
    is_bare = len(lines[0][1]) == 1  # only such files ever leave the start and the end out of n
    if len(rows) != declared and not (is_bare and len(rows) == declared + 2):
        raise InputError(f"{header['n'][1]}: n is {declared}, but {len(rows)} points follow. Correct n or the rows.")
    return _draft(source, header["m"], header["tmax"], rows, end=len(rows) - 1)


def _draft(
    source: Source, routes: tuple[str, str], budget: tuple[str, str], rows: list[tuple[str, list[str]]], end: int
) -> Draft:
    numbers = NumberReader()
    for place, fields in rows:
        if len(fields) != 3:
            hint = " For time windows, use a table with a header." if len(fields) > 4 else ""
            raise InputError.at(place, f"expected x, y and score, but found {len(fields)} values.{hint}")
    options = Options(numbers.count(*routes, "m"), numbers.amount(*budget, "the budget tmax"), end=end)
    coordinates = np.array([[numbers.number(x, at, "x"), numbers.number(y, at, "y")] for at, (x, y, _) in rows])
    scores = [numbers.amount(fields[2], place, "the score") for place, fields in rows]
    return Draft(source, range(len(rows)), scores, options, coordinates)
