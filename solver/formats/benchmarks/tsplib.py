"""OPLib: TSPLIB files with a COST_LIMIT and a NODE_SCORE_SECTION, and their .sol solutions."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from solver.errors import InputError, suggestion
from solver.formats.cells.numbers import NumberReader
from solver.formats.draft import Draft, Source
from solver.formats.files.text import content_lines
from solver.formats.options import Options
from solver.model.arrays import Floats
from solver.model.limits import refuse_oversize

RULES = ("EUC_2D", "CEIL_2D", "ATT", "GEO", "EXPLICIT")
# The triangle that each layout fills row by row, and its distance from the diagonal.
_LAYOUTS: dict[str, tuple[Any, int]] = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}
_SECTIONS = ("NODE_COORD", "NODE_SCORE", "EDGE_WEIGHT", "DEPOT", "DISPLAY_DATA", "NODE_SEQUENCE")
_numbers = NumberReader()


@dataclass
class _File:
    path: Path
    entries: dict[str, tuple[str, str]] = field(default_factory=dict)  # value and place
    sections: dict[str, list[tuple[str, list[str]]]] = field(default_factory=dict)

    def entry(self, keyword: str) -> tuple[str, str]:
        if keyword not in self.entries:
            raise InputError(f"{self.path}: the line '{keyword} : ...' is missing.")
        return self.entries[keyword]

    def section(self, name: str) -> list[tuple[str, list[str]]]:
        if name not in self.sections:
            raise InputError(f"{self.path}: {name}_SECTION is missing.")
        return self.sections[name]

    def values(self, name: str) -> list[tuple[str, str]]:
        return [(value, place) for place, values in self.section(name) for value in values]

    def node_list(self, name: str) -> list[int]:
        return [_numbers.count(value, place, "the node") for value, place in self.values(name) if value != "-1"]

    def by_node(self, name: str, size: int, width: int) -> Floats:
        rows: dict[int, list[float]] = {}
        read = _numbers.amount if name == "NODE_SCORE" else _numbers.number
        for place, values in self.section(name):
            node = _numbers.count(values[0], place, "the node")
            if len(values) != 1 + width:
                raise InputError(f"{place}: expected a node and {width} value(s), but found {len(values) - 1}.")
            if node in rows or node > size:
                raise InputError(f"{place}: node {node} is {'repeated' if node in rows else 'above DIMENSION'}.")
            rows[node] = [read(value, place, "the value") for value in values[1:]]
        if len(rows) != size:
            place = self.entry("DIMENSION")[1]
            raise InputError(f"{place}: DIMENSION is {size}, but {name}_SECTION has {len(rows)} rows.")
        return np.array([rows[node] for node in range(1, size + 1)])


def is_tsplib(text: str) -> bool:
    return bool(re.search(r"^\s*(DIMENSION\s*:|NODE_\w+_SECTION)", text, re.MULTILINE))


def _parse(path: Path, text: str) -> _File:
    file, section = _File(path), None
    for number, line in content_lines(text):
        place = f"{path}, line {number}"
        keyword, colon, value = (part.strip() for part in line.partition(":"))
        if keyword == "EOF":
            break
        if keyword.endswith("_SECTION"):
            if keyword.removesuffix("_SECTION") not in _SECTIONS:
                raise InputError(f"{place}: {keyword} is not supported.")
            section = file.sections.setdefault(keyword.removesuffix("_SECTION"), [])
        elif colon:
            file.entries[keyword.upper()] = (value, place)
        elif section is not None:
            section.append((place, line.split()))
    return file


def read_tsplib(source: Source, text: str) -> Draft:
    path = source.path
    file = _parse(path, text)
    size = _numbers.count(*file.entry("DIMENSION"), "DIMENSION")
    refuse_oversize(size)
    rule, place = file.entry("EDGE_WEIGHT_TYPE")
    if rule not in RULES:
        raise InputError(f"{place}: the distance rule {rule} is not supported. {suggestion(rule, RULES)}")
    scores = file.by_node("NODE_SCORE", size, 1)[:, 0]
    depots = file.node_list("DEPOT") if "DEPOT" in file.sections else [1]
    if len(depots) != 1 or depots[0] > size:
        raise InputError(f"{path}: DEPOT_SECTION must name one node from 1 to {size}.")
    budget = _numbers.amount(*file.entry("COST_LIMIT"), "COST_LIMIT") if "COST_LIMIT" in file.entries else None
    options = Options(budget=budget, start=depots[0])
    draft = Draft(source, range(1, size + 1), scores.tolist(), options, base_score=scores[depots[0] - 1])
    if rule != "EXPLICIT":
        return replace(draft, metric=rule, coordinates=file.by_node("NODE_COORD", size, 2))
    picture = file.by_node("DISPLAY_DATA", size, 2) if "DISPLAY_DATA" in file.sections else None
    return replace(draft, matrix=_explicit_matrix(file, size), coordinates=picture)


def _explicit_matrix(file: _File, size: int) -> Floats:
    layout, place = file.entry("EDGE_WEIGHT_FORMAT")
    if layout == "FULL_MATRIX":
        rows, columns = np.indices((size, size)).reshape(2, -1)
    elif layout in _LAYOUTS:
        triangle, offset = _LAYOUTS[layout]
        rows, columns = triangle(size, offset)
    else:
        raise InputError(f"{place}: {layout} is not supported. {suggestion(layout, ['FULL_MATRIX', *_LAYOUTS])}")
    weights = [_numbers.amount(value, at, "the weight") for value, at in file.values("EDGE_WEIGHT")]
    if len(weights) != len(rows):
        raise InputError(f"{place}: {layout} for {size} nodes takes {len(rows)} weights, but {len(weights)} follow.")
    matrix = np.zeros((size, size))
    matrix[columns, rows] = weights  # the mirror image, which a full matrix then overwrites
    matrix[rows, columns] = weights
    return matrix


def read_tsplib_solution(path: Path, text: str) -> dict[str, Any]:
    """An OPLib solution in the form that `solve --json` prints."""
    file = _parse(path, text)
    return {
        "routes": [file.node_list("NODE_SEQUENCE")[1:]],
        "score": _numbers.amount(*file.entry("ROUTE_SCORE"), "ROUTE_SCORE"),
        "lengths": [_numbers.amount(*file.entry("ROUTE_COST"), "ROUTE_COST")],
    }
