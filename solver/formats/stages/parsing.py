"""The first stage: tells the formats separated by their content, and applies the user's options to the draft."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from solver.errors import InputError
from solver.formats.benchmarks.chao import is_chao, is_classic, read_chao, read_classic
from solver.formats.benchmarks.relatives import is_mctopmtw, is_ophs, read_mctopmtw, read_ophs
from solver.formats.benchmarks.time_dependent import is_time_dependent, read_time_dependent
from solver.formats.benchmarks.toptw import is_toptw, read_toptw
from solver.formats.benchmarks.tsplib import is_tsplib, read_tsplib
from solver.formats.draft import Draft, Source
from solver.formats.files.json_text import parse_json
from solver.formats.files.size import head_of, refuse_large_problem
from solver.formats.files.text import read_text
from solver.formats.overriding import overridden
from solver.formats.stops.json_form import read_json
from solver.formats.stops.map_points import read_geojson, read_kmz, read_xml
from solver.formats.stops.table import read_stops
from solver.wording import named


def parse(source: Source) -> Draft:
    if not isinstance(path := source.path, Path):
        return read_stops(source)
    if path.suffix.lower() == ".npz":
        raise InputError(f"{path}: an .npz file holds many problems. Name it under `instances:` in an experiment.")
    refuse_large_problem(path)
    if head_of(path).startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return read_kmz(source, path) if path.suffix.lower() == ".kmz" else read_stops(source)
    text = read_text(path, source.options.encoding)
    if not text.strip():
        raise InputError(f"{path}: the file is empty.")
    if path.suffix.lower() in (".json", ".geojson") or re.match(r"\s*(\[\s*)?\{", text):
        document = parse_json(path, text)
        if is_time_dependent(document):
            return read_time_dependent(source, document)
        is_geojson = isinstance(document, dict) and "features" in document
        return read_geojson(source, document) if is_geojson else read_json(source, document)
    if re.match(r"\s*<(\?xml|!|gpx|kml)", text):
        return read_xml(source, text)
    for is_it, reader, name in (
        (is_mctopmtw, read_mctopmtw, "the benchmark format with limits and several windows"),
        (is_ophs, read_ophs, "the benchmark format with hotels"),
        (is_toptw, read_toptw, "the benchmark format with time windows"),
        (is_tsplib, read_tsplib, "a form of TSPLIB's format"),
        (is_chao, read_chao, "Chao's format"),
        (is_classic, read_classic, "the classic format, with the start and the end first"),
    ):
        if is_it(text):
            if source.columns:
                raise InputError(f"{path}: this is {name}, which has no columns to name. Leave out {named('columns')}.")
            source.summary.state(f"{path}: {name}.", is_plain=True)
            return reader(source, text)
    return read_stops(source)


def with_options(draft: Draft) -> Draft:
    """The start and the end may be given by name, and become ids here."""
    options = overridden(draft.options, draft.source.options)
    found: dict[str, Any] = {}
    for name, role in (("start", "start"), ("overnight", "place for the night"), ("reload", "place to reload")):
        if (given := getattr(options, name)) is not None:
            ids = list(dict.fromkeys(draft.find_all(given, f"The {role}")))
            found[name] = ids[0] if name == "start" and len(ids) == 1 else ids
    end = None if options.end is None else draft.ids[draft.find(options.end, "The end")]
    return replace(draft, options=replace(options, end=end, **found))
