"""`read`: tells the formats apart by content, and applies the user's options."""

from os import PathLike
from pathlib import Path
from typing import Any

from solver.errors import InputError
from solver.formats.chao import has_time_windows, is_chao, read_chao
from solver.formats.json_form import read_json
from solver.formats.matrix import read_matrix
from solver.formats.stops import read_stops
from solver.formats.text import read_bytes, read_text
from solver.formats.tsplib import is_tsplib, read_tsplib
from solver.problem import Id, Problem


def read(
    path: str | PathLike[str],
    *,
    routes: int | None = None,
    budget: float | None = None,
    start: Id | None = None,
    end: Id | None = None,
    open_end: bool = False,
    matrix: str | PathLike[str] | None = None,
    speed: float | None = None,
    encoding: str | None = None,
) -> Problem:
    """Reads a Chao, OPLib or JSON file, or a CSV, TSV or xlsx table of stops. Options override the file."""
    path = Path(path)
    fields = _read_fields(path, encoding, {str(point) for point in (start, end) if point is not None})
    if open_end or end is not None:
        fields |= {"end": end, "open_end": open_end}
    options = {"routes": routes, "budget": budget, "start": start, "speed": speed}
    fields |= {name: value for name, value in options.items() if value is not None}
    if matrix is not None:
        fields["matrix"] = read_matrix(Path(matrix), fields.get("ids", range(len(fields["scores"]))), encoding)
    if "budget" not in fields:
        raise InputError(f"{path}: the file has no budget. Give one, as with --budget 480.")
    if fields.get("coordinates") is None and "matrix" not in fields:
        raise InputError(f"{path}: no x and y, or lat and lon, were found. Add them, or give --matrix FILE.")
    try:
        return Problem(**fields)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _read_fields(path: Path, encoding: str | None, ends: set[str]) -> dict[str, Any]:
    if read_bytes(path).startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return read_stops(path, encoding, ends)
    text = read_text(path, encoding)
    if not text.strip():
        raise InputError(f"{path}: the file is empty.")
    if path.suffix.lower() == ".json" or text.lstrip().startswith("{"):
        return read_json(path, text, ends)
    if has_time_windows(text):
        raise InputError(f"{path}: this file has time windows, which are not yet supported.")
    if is_tsplib(text):
        return read_tsplib(path, text)
    if is_chao(text):
        return read_chao(path, text)
    return read_stops(path, encoding, ends)
