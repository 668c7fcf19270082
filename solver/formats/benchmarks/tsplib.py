"""Files in TSPLIB's form, and their solutions: those of OPLib, of set orienteering, and of PyVRP's prize collecting."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from solver.errors import InputError, Where, suggestion
from solver.formats.cells.numbers import NumberReader
from solver.formats.cells.units import Times
from solver.formats.draft import Draft, Hours, Meaning, Source, WindowColumns
from solver.formats.files.text import content_lines
from solver.formats.options import Options
from solver.model.arrays import Floats
from solver.model.sizes import refuse_oversize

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
_SECTIONS: tuple[str, ...] = ("NODE_COORD", "NODE_SCORE", "EDGE_WEIGHT", "DEPOT", "DISPLAY_DATA", "NODE_SEQUENCE")
_SECTIONS += ("GTSP_SET", "GTSP_SET_CENTER_COORD", "DEMAND", "TIME_WINDOW", "PRIZE")
_numbers = NumberReader()


@dataclass
class _File:
    path: Where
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
                raise InputError.at(place, f"expected a node and {width} value(s), but found {len(values) - 1}.")
            if node in rows or node > size:
                raise InputError.at(place, f"node {node} is {'repeated' if node in rows else 'above DIMENSION'}.")
            rows[node] = [read(value, place, "the value") for value in values[1:]]
        if len(rows) != size:
            place = self.entry("DIMENSION")[1]
            raise InputError.at(place, f"DIMENSION is {size}, but {name}_SECTION has {len(rows)} rows.")
        return np.array([rows[node] for node in range(1, size + 1)])


def is_tsplib(text: str) -> bool:
    return bool(re.search(r"^\s*(DIMENSION\s*:|NODE_\w+_SECTION)", text, re.MULTILINE))


def _parse(path: Where, text: str) -> _File:
    file, section = _File(path), None
    for number, line in content_lines(text):
        place = f"{path}, line {number}"
        keyword, colon, value = (part.strip() for part in line.partition(":"))
        if keyword == "EOF":
            break
        if keyword.endswith("_SECTION"):
            if keyword.removesuffix("_SECTION") not in _SECTIONS:
                raise InputError.at(place, f"{keyword} is not supported.")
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
        raise InputError.at(place, f"the distance rule {rule} is not supported. {suggestion(rule, RULES)}")
    if "GTSP_SET" in file.sections:
        return _set_orienteering(source, file, size, rule)
    if "PRIZE" in file.sections:
        return _prize_collecting(source, file, size, rule)
    if name := min(file.sections.keys() & {"DEMAND", "TIME_WINDOW"}, default=None):
        raise InputError(f"{path}: {name}_SECTION is read only with a PRIZE_SECTION.")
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


def _set_orienteering(source: Source, file: _File, size: int, rule: str) -> Draft:
    """A set's line has its number, its score and its points. The score is collected once, at any of them."""
    scores, groups, members = [0.0] * size, [""] * size, dict[str, list[int]]()
    for place, (name, score, *nodes) in (line for line in file.section("GTSP_SET") if len(line[1]) > 1):
        members[name] = [_numbers.count(node, place, "the node") for node in nodes]
        for node in members[name]:
            if node > size or groups[node - 1]:
                raise InputError.at(place, f"node {node} is {'above DIMENSION' if node > size else 'in two sets'}.")
            scores[node - 1], groups[node - 1] = _numbers.amount(score, place, "the score"), name
    ends = [members.get(file.entries.get(key, ("0", ""))[0], []) for key in ("START_SET", "END_SET")]
    if list(map(len, ends)) != [1, 1] or rule == "EXPLICIT":
        raise InputError(f"{file.path}: the sets of the start and the end must have one node each, with coordinates.")
    options = Options(budget=_numbers.amount(*file.entry("TMAX"), "TMAX"), start=ends[0][0], end=ends[1][0])
    return Draft(
        source,
        range(1, size + 1),
        scores,
        options,
        file.by_node("NODE_COORD", size, 2),
        rule,
        one_of=[(name,) if name else () for name in groups],
    )


def _prize_collecting(source: Source, file: _File, size: int, rule: str) -> Draft:
    """The published cost is the distance plus the prizes left out, so the score is all prizes less that cost."""
    known = {"NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "CAPACITY", "SERVICE_TIME", "EDGE_WEIGHT_TYPE"}
    if keyword := min(file.entries.keys() - known, default=None):
        raise InputError(f"{file.entries[keyword][1]}: {keyword} is not supported.")
    if rule != "EUC_2D" or len(depots := file.node_list("DEPOT")) != 1:
        raise InputError(f"{file.path}: a problem with prizes must have EUC_2D distances and one depot.")
    source.summary.state("Trips are rounded down to one decimal, and each unit of distance costs 1.", is_plain=True)
    routes, capacity = (
        _numbers.count(*file.entry("VEHICLES"), "VEHICLES"),
        _numbers.amount(*file.entry("CAPACITY"), "CAPACITY"),
    )
    service = _numbers.amount(*file.entries.get("SERVICE_TIME", ("0", "")), "SERVICE_TIME") * (
        np.arange(size) + 1 != depots[0]
    )
    opens, closes = (Times(side, None, "the file") for side in file.by_node("TIME_WINDOW", size, 2).T)
    return Draft(
        source,
        range(1, size + 1),
        file.by_node("PRIZE", size, 1)[:, 0].tolist(),
        Options(routes, start=depots[0], capacity=capacity, travel_cost=1.0),
        file.by_node("NODE_COORD", size, 2),
        "FLOOR_1",
        demands=file.by_node("DEMAND", size, 1)[:, 0].tolist(),
        service_times=Times(service, None, "the file"),
        hours=Hours([WindowColumns(Meaning.START, opens, closes)]),
    )


def _explicit_matrix(file: _File, size: int) -> Floats:
    layout, place = file.entry("EDGE_WEIGHT_FORMAT")
    if layout == "FULL_MATRIX":
        rows, columns = np.indices((size, size)).reshape(2, -1)
    elif layout in _LAYOUTS:
        triangle, offset = _LAYOUTS[layout]
        rows, columns = triangle(size, offset)
    else:
        raise InputError.at(place, f"{layout} is not supported. {suggestion(layout, ['FULL_MATRIX', *_LAYOUTS])}")
    weights = [_numbers.amount(value, at, "the weight") for value, at in file.values("EDGE_WEIGHT")]
    if len(weights) != len(rows):
        raise InputError.at(place, f"{layout} for {size} nodes takes {len(rows)} weights, but {len(weights)} follow.")
    matrix = np.zeros((size, size))
    matrix[columns, rows] = weights  # the mirror image, which a full matrix then overwrites
    matrix[rows, columns] = weights
    return matrix


def read_tsplib_solution(path: Where, text: str) -> dict[str, Any]:
    """An OPLib solution in the form that `solve --json` prints."""
    file = _parse(path, text)
    return {
        "routes": [file.node_list("NODE_SEQUENCE")[1:]],
        "score": _numbers.amount(*file.entry("ROUTE_SCORE"), "ROUTE_SCORE"),
        "lengths": [_numbers.amount(*file.entry("ROUTE_COST"), "ROUTE_COST")],
    }
