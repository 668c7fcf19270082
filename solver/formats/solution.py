"""Solution files to check."""

from pathlib import Path
from typing import Any

from solver.errors import InputError
from solver.formats.benchmarks.tsplib import is_tsplib, read_tsplib_solution
from solver.formats.files.json_text import parse_json
from solver.formats.files.text import read_text


def read_solution(path: Path) -> dict[str, Any]:
    """An object with `routes`, and perhaps a claimed `score` and `lengths`."""
    text = read_text(path)
    solution = read_tsplib_solution(path, text) if is_tsplib(text) else parse_json(path, text)
    routes = solution.get("routes") if isinstance(solution, dict) else None
    if not isinstance(routes, list) or not all(isinstance(route, list) for route in routes):
        raise InputError(f'{path}: a solution is an object with "routes", a list of lists of ids.')
    lengths = solution.get("lengths", [])
    if not isinstance(lengths, list) or not all(type(n) in (int, float) for n in [solution.get("score", 0), *lengths]):
        raise InputError(f'{path}: "score" must be a number and "lengths" a list of numbers.')
    return dict(solution)
