"""Options as the keys of a file."""

import json
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from solver.errors import InputError, suggestion
from solver.formats.fields import Field, Form
from solver.formats.options import several
from solver.roads.router import is_url

_NUMBER = (int, float)
_TYPES: dict[Form, tuple[tuple[type, ...], str]] = {
    **dict.fromkeys((Form.COUNT, Form.WHOLE, Form.NUMBER, Form.FACTOR), (_NUMBER, "a number")),
    **dict.fromkeys((Form.AMOUNT, Form.DURATION), ((str, *_NUMBER), "a number, or text with a unit")),
    **dict.fromkeys((Form.MOMENTS, Form.IDS), ((str, list, *_NUMBER), "a number, text or a list")),
    Form.TEXT: ((str,), "text"),
    Form.PAIRS: ((str, dict), "text such as a=b, or an object"),
    Form.FILE: ((str,), "the name of a file"),
    Form.PERIODS: ((str,), "text such as 7:00-9:30=1.5"),
    Form.SWITCH: ((bool,), "true or false"),
    Form.ROLES: ((dict,), "an object"),
}


def value_of(field: Field, value: Any, file: Path) -> Any:
    """As `read` takes it. A count may be written as 2.0."""
    types, expected = _TYPES[Form.IDS if field.name == "end" else field.form]
    if field.name in ("keep", "initial"):
        types, expected = (list, str), "a list of routes, or the name of a plan's file"
    if not isinstance(value, types) and not (
        field.repeats and isinstance(value, list) and field.form is not Form.ROLES
    ):
        raise InputError(f"{field.key} must be {expected}, not {json.dumps(value):.60}.")
    refuse_other_choices(field, value, field.key)
    if field.form is Form.PAIRS:
        return as_pairs(value)
    if field.form in (Form.COUNT, Form.WHOLE) and isinstance(value, float) and value.is_integer():
        return int(value)
    return located(field, value, file.parent)


def refuse_other_choices(field: Field, value: Any, name: str) -> None:
    for each in several(value) if field.choices else ():
        if each not in field.choices:
            raise InputError(f"{name} is '{each}'. {suggestion(each, field.choices)}")


def as_pairs(value: Any) -> Any:
    """A mapping as the texts that the flags would have. A key may have several values."""
    if not isinstance(value, Mapping):
        return value
    return [f"{key}={each}" for key, values in value.items() for each in several(values) or [""]]


def located(field: Field, value: Any, folder: Path) -> Any:
    """With the name of a file made relative to this folder."""
    return with_files(field, value, lambda file: folder / file.expanduser())


def with_files(field: Field, value: Any, changed: Callable[[Path], Any]) -> Any:
    """With each file that the value names changed."""
    if isinstance(value, list) and field.repeats:
        return [with_files(field, each, changed) for each in value]
    if field.form is Form.FILE and isinstance(value, str | Path) and not is_url(value):
        return changed(Path(value))
    if field.form is Form.PERIODS and isinstance(value, str) and (file := file_of_period(value)):
        return f"{value.partition('=')[0]}={changed(file)}"
    return value


def file_of_period(text: str) -> Path | None:
    """Of WHEN=FILE. None for WHEN=FACTOR."""
    what = text.partition("=")[2].strip()
    return None if re.fullmatch(r"[-+x×]? ?[\d.,]* ?[%x×]?", what) else Path(what)
