"""How a message names an option: as a flag, as a file's key, or as one of Python's keywords."""

import json
import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum, auto
from typing import Any


class Wording(Enum):
    FLAGS = auto()
    KEYS = auto()
    KEYWORDS = auto()


_current = ContextVar("wording", default=Wording.KEYWORDS)


def wording() -> Wording:
    return _current.get()


@contextmanager
def worded_as(chosen: Wording) -> Iterator[None]:
    token = _current.set(chosen)
    try:
        yield
    finally:
        _current.reset(token)


def flag_of(name: str) -> str:
    return "--" + name.rstrip("_").replace("columns", "column").replace("_", "-")


def named(name: str, value: Any = None) -> str:
    """The option with this keyword, and with its value as one would give it."""
    if wording() is Wording.KEYWORDS:
        return name if value is None else f"{name}={value!r}"
    if wording() is Wording.KEYS:
        return name.rstrip("_") + ("" if value is None else f": {json.dumps(value, ensure_ascii=False)}")
    if value is None or value is True:
        return flag_of(name)
    values = [f"{key}={each}" for key, each in value.items()] if isinstance(value, Mapping) else value
    texts = map(str, values if isinstance(values, list) else [values])
    return " ".join(f"{flag_of(name)}{'=' if text.startswith('-') else ' '}{shlex.quote(text)}" for text in texts)
