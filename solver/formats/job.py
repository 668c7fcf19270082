"""A job: a YAML file with a table's name, its options, and the settings of `solve`."""

import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from solver.errors import InputError, suggestion
from solver.formats.fields import Field, Form, fields_of, option
from solver.formats.files.yaml_file import Document, Location, read_yaml
from solver.formats.keys import value_of, with_files
from solver.formats.options import FIELDS, Options

_SWITCHES = {"yes": True, "on": True, "no": False, "off": False}
_OF_EXPERIMENTS = ("name", "set", "first")


@dataclass(frozen=True)
class Settings:
    """The flags of `solve` that a job may hold."""

    time_limit: float | str | None = option(Form.DURATION, "", "", "")
    seed: int | None = option(Form.WHOLE, "", "", "")
    solver: str | None = option(Form.TEXT, "", "", "")
    threads: int | None = option(Form.COUNT, "", "", "")
    balance: bool | None = option(Form.SWITCH, "", "", "")
    prove: bool | None = option(Form.SWITCH, "", "", "")
    json: bool | None = option(Form.SWITCH, "", "", "")
    out: Path | list[Path] | None = option(Form.FILE, "", "", "", repeats=True)  # noqa: RUF009
    plot: Path | None = option(Form.FILE, "", "", "")  # noqa: RUF009


SETTINGS = fields_of(Settings)
_TABLE = Field("file", Form.FILE, "", "", "")
_KEYS = {each.key: each for each in (_TABLE, *FIELDS.values(), *SETTINGS.values())}


class JobFile(NamedTuple):
    table: Path
    options: Options
    settings: dict[str, Any]


def is_job(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml")


def read_job(path: Path) -> JobFile:
    document = read_yaml(path)
    content, given = document.content, {}
    if not isinstance(content, dict) or content.get("file") is None:
        is_experiment = isinstance(content, dict) and "instances" in content
        advice = " This is an experiment: run it with `top-scatter run`." if is_experiment else ""
        raise document.error((), f"a job names its table, as in 'file: stops.csv'.{advice}")
    for key, value in content.items():
        if key not in (*_KEYS, *_OF_EXPERIMENTS):
            raise document.error((key,), f"unknown key '{key}'. {suggestion(key, _KEYS)}")
        try:
            if key in _KEYS and value is not None:
                given[_KEYS[key].name] = value_of(_KEYS[key], _as_typed(document, (key,), value), path)
        except InputError as error:
            raise document.error((key,), error) from None
    if is_job(given["file"]):
        raise document.error(("file",), "a job's file is a table, and not another job.")
    options = Options(**{"title": content.get("name")} | {name: given[name] for name in given.keys() & FIELDS})
    return JobFile(given["file"], options, {name: given[name] for name in SETTINGS if name in given})


def _as_typed(document: Document, location: Location, value: Any) -> Any:
    """As the same text after a flag: where that is no number, neither is 007 or 9.30."""
    form = _KEYS[str(location[0])].form
    if isinstance(value, list):
        return [_as_typed(document, (*location, index), each) for index, each in enumerate(value)]
    if isinstance(value, dict):
        return {role: _as_typed(document, (*location, role), each) for role, each in value.items()}
    if form in (Form.TEXT, Form.IDS, Form.FILE, Form.ROLES, Form.PAIRS, Form.MOMENTS):
        return document.typed.get(location, value)
    return _SWITCHES.get(str(value).lower(), value) if form is Form.SWITCH else value


def job_text(path: Path, job: JobFile) -> str:
    """With the names of files relative to the job's own place."""

    def relative(file: Path) -> str:
        try:
            return Path(os.path.relpath(file.resolve(), path.parent.resolve())).as_posix()
        except ValueError:  # on another drive
            return str(file.resolve())

    given: dict[str, Any] = {"file": job.table, **vars(job.options), **job.settings}
    entries = ((key, with_files(each, given.get(each.name), relative)) for key, each in _KEYS.items())
    return "".join(f"{key}: {_yaml(value)}\n" for key, value in entries if value is not None and value != [])


def _yaml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_yaml(key)}: {_yaml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_yaml, value))}]"
    if isinstance(value, str) and re.fullmatch(r"(?!(?i:null|true|false|yes|no|on|off)$)[A-Za-z][\w./=-]*", value):
        return value
    return json.dumps(int(value) if isinstance(value, float) and value.is_integer() else value, ensure_ascii=False)
